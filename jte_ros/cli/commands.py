"""What each subcommand does. Each returns the exit status."""

import json
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from jte_ros.cli.batch import progress_bar, run_all
from jte_ros.cli.options import reading_options
from jte_ros.errors import CertificateError, InvalidInputError, JteError
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.packages import DATA
from jte_ros.readers.paths.load import load_trajectory
from jte_ros.readers.paths.options import ReadOptions
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.syntax.text import files_read
from jte_ros.report.formats import printable
from jte_ros.report.json_keys import as_json
from jte_ros.report.page.library import require_plotly
from jte_ros.report.page.save import save_report
from jte_ros.report.text import as_text, repair_as_text, shortfall
from jte_ros.solve import solver
from jte_ros.solve.results import (
    Answer,
    RepairResult,
    Result,
    Status,
    TrajectoryResult,
    with_warnings,
    without_question,
)
from jte_ros.writers.staging import check_outputs, staged

Job = Callable[..., Answer]
"""Reads a file, asks the solver, and saves what the options ask for."""


def compute(options: Namespace) -> int:
    """`jte compute`."""
    return _answer_all(_pose_job, Result, options.problems, options, typical=0.05)


def trajectory(options: Namespace) -> int:
    """`jte trajectory`."""
    return _answer_all(_path_job, TrajectoryResult, options.paths, options, typical=0.2)


def repair(options: Namespace) -> int:
    """`jte repair`."""
    answer, required = _answer(_repair_job, TrajectoryResult, options, options.path), None
    if isinstance(answer, RepairResult):
        required = answer.wanted if options.require is None else options.require
    output = str(options.output) if answer.certified else None
    return _print(answer, options, required, file=str(options.path), output=output)


def program(options: Namespace) -> int:
    """`jte program`."""
    from jte_ros.cli import programs  # Only programs need it.

    return programs.answer(options)


def verify(options: Namespace) -> int:
    """`jte verify`."""
    # Only this command needs the checker.
    from jte_ros.certificates.match import verify_certificate
    from jte_ros.report.claim import claim_as_json, claim_as_text

    try:
        if options.program:
            from jte_ros.cli import programs

            return programs.verify(options)
        if options.certificate.is_dir():
            raise InvalidInputError("a folder of certificates needs its program: give --program")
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
    from jte_ros.report.paper import TABLE_I, experiments_as_text, run_experiment

    check_outputs([options.plot])
    experiments = [
        run_experiment(case, load_problem(DATA / "paper" / f"{case}.yaml")) for case in TABLE_I
    ]
    if failed := [item for item in experiments if not item.sos.certified]:
        print(f"{failed[0].case}: {failed[0].sos.message}")
        return 1
    print(experiments_as_text(experiments))
    if options.plot:
        from jte_ros.report.plots.paper import plot_samples  # Matplotlib is slow to import.

        plot_samples(experiments, options.plot)
    return 0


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
    job: Job, kind: type[Answer], files: Sequence[Path], options: Namespace, typical: float
) -> int:
    if len(files) > 1 and (options.certificate or options.plot):
        raise InvalidInputError("--certificate and --plot take one file at a time")
    if len(files) > 1 and options.report:
        raise InvalidInputError("--report takes one file at a time; a program takes many moves")
    status, has_headings = 0, len(files) > 1 and not options.json
    for answer, file in zip(run_all(partial(_answer, job, kind, options), files, typical), files):
        if has_headings:
            print(printable(f"== {file}"))
        status = max(status, _print(answer, options, options.require, file=str(file)))
        if has_headings:
            print(flush=True)
    return status


def _answer(job: Job, kind: type[Answer], options: Namespace, file: Path) -> Answer:
    """Run a job. If its input is bad, the answer is an invalid one of that `kind`."""
    settings = {name: getattr(options, name) for name in ("method", "precision", "time_budget")}
    try:
        answer = without_question(job(options, file, **settings))
    except JteError as error:
        return kind(status=Status.INVALID, message=str(error), method=options.method)
    outputs = filter(None, (getattr(options, "output", None), options.certificate))
    unwritten = [f"nothing is proved, so {output} was not written" for output in outputs]
    return answer if answer.certified else with_warnings(answer, *unwritten)


def _print(answer: Answer, options: Namespace, required: float | None, **files: str | None) -> int:
    """Returns 0 if enough is proved, 1 if not, and 2 for invalid input.

    Enough is `required` [rad], and any accuracy that the problem states.
    `files` are the first keys of the JSON.
    """
    lacks = shortfall(answer, required)
    passes = answer.certified and not lacks
    if options.json:
        keys: dict[str, object] = {} if required is None else {"required": required}
        if keys or answer.safety_factor is not None:
            keys["meets_required"] = passes
        text = json.dumps(files | as_json(answer) | keys)
    elif isinstance(answer, RepairResult):
        text = repair_as_text(answer, files["output"])
    else:
        text = as_text(answer)
    if lacks and not options.json:
        text += f"\n\nnot enough: {lacks}"
        text += "; the best path was written" * isinstance(answer, RepairResult)
    print(text, flush=True)
    return 2 if answer.status is Status.INVALID else int(not passes)


def _pose_job(options: Namespace, file: Path, **settings: Any) -> Answer:
    with files_read() as inputs:
        problem = load_problem(file)
    check_outputs(_outputs(options), inputs)
    return _saved(solver.compute(problem, widen=options.widen, **settings), options)


def _path_job(options: Namespace, file: Path, **settings: Any) -> Answer:
    with files_read() as inputs:
        problem = load_problem(options.problem)
        path = _load_path(file, problem, options)
    check_outputs(_outputs(options), inputs)
    with progress_bar(len(path.positions) - 1, "segment") as bar:
        result = solver.compute_trajectory(
            problem, path, overall=options.overall, progress=bar.update, **settings
        )
    return _saved(result, options)


def _repair_job(options: Namespace, file: Path, **settings: Any) -> Answer:
    """The new path is put in place last, so that an error leaves its file as it was."""
    from jte_ros.writers.rewriter import Rewriter  # Only this command needs the writers of paths.

    with files_read() as inputs:
        problem = load_problem(options.problem)
    check_outputs([options.output, *_outputs(options)], inputs)
    check_outputs(_outputs(options), [file])
    reading = ReadOptions(**reading_options(options))
    with files_read() as read:
        rewriter = Rewriter(file, options.output.name, problem, reading, options.curve)
    # A path may be repaired in place, but a recording is not replaced by a part of it.
    check_outputs([options.output if rewriter.warnings else None, *_outputs(options)], read)
    result = solver.Solver(problem).repair_trajectory(
        rewriter.old.trajectory,
        tolerance=options.tolerance,
        max_deviation=options.max_deviation,
        rounding=rewriter.rounded,
        fixed=rewriter.fixed_joints,
        **settings,
    )
    new, losses = rewriter.latest if result.changed else (rewriter.old, [])
    result = with_warnings(result, *rewriter.warnings)
    if not result.certified:
        return _saved(result, options)
    with staged(options.output) as draft:
        draft.write_bytes(new.data)
        return _saved(with_warnings(result, *losses), options)


def _load_path(file: Path, problem: Problem, options: Namespace) -> Trajectory:
    return load_trajectory(file, problem, curve=options.curve, **reading_options(options))


def _outputs(options: Namespace) -> list[Path | None]:
    """The files that `_saved` may write. A page that could not be drawn is refused now."""
    if options.report:
        require_plotly()
    return [options.certificate, options.plot, options.report]


def _saved(result: Result | TrajectoryResult, options: Namespace) -> Answer:
    """Save the picture, the page and the certificate, if they are wanted."""
    if options.plot:
        from jte_ros.report.plots.answers import plot_answer  # Matplotlib is slow to import.

        plot_answer(result, options.plot)
    if options.report:
        save_report(result, options.report, required=options.require)
    if options.certificate and result.certified:
        from jte_ros.certificates.save import save_certificate

        save_certificate(result, options.certificate)
    return result
