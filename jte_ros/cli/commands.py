"""What each subcommand does. Each returns the exit status."""

import json
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from jte_ros.cli.batch import progress_bar, run_all
from jte_ros.errors import CertificateError, InvalidInputError, JteError
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.load import load_trajectory
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.text import files_read
from jte_ros.report import text
from jte_ros.report.formats import printable
from jte_ros.report.json_keys import as_json
from jte_ros.solve import solver
from jte_ros.solve.results import (
    Answer,
    Result,
    Status,
    TrajectoryResult,
    with_warnings,
    without_question,
)
from jte_ros.writers.staging import check_outputs


def compute(options: Namespace) -> int:
    """`jte compute`."""
    return _answer_all(_pose_job, options.problems, options, typical=0.05)


def trajectory(options: Namespace) -> int:
    """`jte trajectory`."""
    return _answer_all(_path_job, options.paths, options, typical=0.2)


def repair(options: Namespace) -> int:
    """`jte repair`."""
    from jte_ros.cli.repair import run  # Only this command needs the writers of paths.

    return run(options)


def verify(options: Namespace) -> int:
    """`jte verify`."""
    # Only this command needs the checker.
    from jte_ros.certificates.match import verify_certificate
    from jte_ros.report.claim import claim_as_json, claim_as_text

    try:
        if options.path and not options.problem:
            raise InvalidInputError("--path needs --problem")
        problem = options.problem and load_problem(options.problem)
        verified = verify_certificate(
            options.certificate,
            problem=problem,
            trajectory=options.path and _load_path(options.path, problem, options),
            time_budget=options.time_budget,
        )
    except JteError as error:
        status = "rejected" if isinstance(error, CertificateError) else "invalid"
        line = {"status": status, "message": str(error), "tolerance": 0.0}
        print(json.dumps(line) if options.json else printable(f"{status}: {error}"))
        return 1 if isinstance(error, CertificateError) else 2
    compared = [str(file) for file in (options.problem, options.path) if file]
    if options.json:
        print(json.dumps(claim_as_json(verified, compared)))
    else:
        print(claim_as_text(verified, compared))
    return 0


def paper(options: Namespace) -> int:
    """`jte paper`."""
    from jte_ros.cli.paper import run

    return run(options)


def node(options: Namespace) -> int:
    """`jte node`."""
    try:
        from jte_ros.ros.main import run
    except ImportError as error:
        raise InvalidInputError(
            f"the node needs ROS 2 ({error}): build with colcon, "
            "or install with pip on Linux x86-64, with a C++ compiler"
        ) from None
    return run(options.ros_arguments)


def _answer_all(
    job: Callable[[Namespace, Path], Answer],
    files: Sequence[Path],
    options: Namespace,
    typical: float,
) -> int:
    if len(files) > 1 and (options.certificate or options.plot):
        raise InvalidInputError("--certificate and --plot take one file at a time")
    status = 0
    for answer, file in zip(run_all(partial(job, options), files, typical), files):
        passes = answer.certified and answer.tolerance >= (options.require or 0.0)
        if options.json:
            line = {"file": str(file)} | as_json(answer)
            if options.require is not None:
                line |= {"required": options.require, "meets_required": passes}
            print(json.dumps(line), flush=True)
        else:
            words = text.as_text(answer)
            if answer.certified and not passes:
                words += f"\n\nnot enough: {options.require:g} rad is required"
            heading = printable(f"== {file}") + "\n" if len(files) > 1 else ""
            print(heading + words, end="\n\n" if heading else "\n", flush=True)
        status = max(status, 2 if answer.status is Status.INVALID else int(not passes))
    return status


def _pose_job(options: Namespace, file: Path) -> Result:
    try:
        with files_read() as inputs:
            problem = load_problem(file)
        check_outputs([options.certificate, options.plot], inputs)
        result = solver.compute(problem, widen=options.widen, **_settings(options))
        if options.plot:
            from jte_ros.report.plots.answers import plot_pose  # Matplotlib is slow to import.

            plot_pose(result, options.plot)
        return without_question(with_warnings(result, *_certify(result, options)))
    except JteError as error:
        return Result(status=Status.INVALID, message=str(error), method=options.method)


def _path_job(options: Namespace, file: Path) -> TrajectoryResult:
    try:
        with files_read() as inputs:
            problem = load_problem(options.problem)
            waypoints = _load_path(file, problem, options)
        check_outputs([options.certificate, options.plot], inputs)
        with progress_bar(len(waypoints.positions) - 1, "segment") as bar:
            result = solver.compute_trajectory(
                problem,
                waypoints,
                overall=options.overall,
                progress=bar.update,
                **_settings(options),
            )
        if options.plot:
            from jte_ros.report.plots.answers import plot_path

            plot_path(result, options.plot)
        return without_question(with_warnings(result, *_certify(result, options)))
    except JteError as error:
        return TrajectoryResult(status=Status.INVALID, message=str(error), method=options.method)


def _load_path(file: Path, problem: Problem, options: Namespace) -> Trajectory:
    return load_trajectory(file, problem, angle_unit=options.angle_unit, curve=options.curve)


def _settings(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("method", "precision", "time_budget")}


def _certify(result: Result | TrajectoryResult, options: Namespace) -> tuple[str, ...]:
    """Save a certificate if one is wanted. Returns a warning if there can be none."""
    if options.certificate and not result.certified:
        return (f"nothing is proved, so {options.certificate} was not written",)
    if options.certificate:
        from jte_ros.certificates.save import save_certificate

        save_certificate(result, options.certificate)
    return ()
