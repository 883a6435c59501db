"""A folder with the certificates of a program, and holding it against that program.

Each is an ordinary certificate. A move has `step-003.json`, by its number among the steps. A gap
before it has `step-003-gap.json`, which is about the pose in the middle of the gap.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path

from jte_ros.certificates.match import verify_certificate
from jte_ros.certificates.save import save_certificate
from jte_ros.errors import CertificateError, InvalidInputError
from jte_ros.model.program import Move, Program
from jte_ros.model.trajectory import Trajectory
from jte_ros.program.gaps import gap_before, middle_of, missing_move
from jte_ros.program.results import Gap, ProgramResult, program_files
from jte_ros.program.stages import Pose, Stage, stages_of
from jte_ros.solve.results import Result, TrajectoryResult
from jte_ros.verifier.check import Verified
from jte_ros.writers.staging import check_outputs, output_folder, staged


def certificate_files(program: Program, folder: Path) -> list[Path]:
    """Every file that a program's certificates may take."""
    steps = [number for number, step in enumerate(program.steps, 1) if isinstance(step, Move)]
    return [folder / name(step) for step in steps for name in (_gap_file, _move_file)]


def save_certificates(
    result: ProgramResult,
    folder: str | PathLike[str],
    *,
    progress: Callable[[], object] | None = None,
) -> list[Path]:
    """Save the proof of each certified move and each proved gap, for `verify_program` to recheck.

    Args:
        result: What `compute_program` returned.
        folder: It is made if need be. Other files in it are left alone.
        progress: Called once for each move that is done.

    Returns:
        The files that were written.

    Raises:
        InvalidInputError: A file cannot be written, or the program was read from it.
        JteError: A proof could not be found again. No file is replaced until all are ready.
    """
    folder, written = Path(folder), []
    with output_folder(folder), ExitStack() as drafts:
        check_outputs(certificate_files(result.program, folder), program_files(result.program))
        for move in result.moves:
            proofs: dict[str, Result | TrajectoryResult | None] = {
                _gap_file(move.step): move.gap._proof if move.gap else None,
                _move_file(move.step): move if move.certified else None,
            }
            for name, proof in proofs.items():
                if proof:
                    save_certificate(proof, drafts.enter_context(staged(folder / name)))
                    written.append(folder / name)
            if progress:
                progress()
    return written


def verify_program(
    folder: str | PathLike[str],
    program: Program,
    *,
    time_budget: float | None = None,
    progress: Callable[[], object] | None = None,
) -> dict[str, Verified]:
    """Recheck that a folder's certificates prove all that a program requires.

    Each move needs one that is about its path, its cell and its margins, and that has at least its
    required tolerance. Each gap between two moves needs one whose box holds the gap.

    Args:
        folder: As `save_certificates` wrote it.
        program: The program.
        time_budget: As for `verify_certificate`, for each file.
        progress: Called once for each move that is done.

    Returns:
        What each file proves, by its name, in the program's order.

    Raises:
        InvalidInputError: The folder is not there, a file in it cannot be read as a certificate, or
            a step of the program cannot be taken.
        CertificateError: A certificate is missing, false or about something else. The message
            names the first such step.
    """
    folder, stages, verified = Path(folder), stages_of(program), {}
    if not folder.is_dir():
        raise InvalidInputError(f"{folder}: not a folder of a program's certificates")
    for stage in stages:
        try:
            if gap := gap_before(stage):
                file = folder / _gap_file(stage.step)
                verified[file.name] = _verify_gap(file, stage, gap, time_budget)
            file = folder / _move_file(stage.step)
            verified[file.name] = _verify_move(file, stage, time_budget)
        except CertificateError as error:
            raise CertificateError(f"{stage.label}: {error}") from None
        if progress:
            progress()
    return verified


def _move_file(step: int) -> str:
    return f"step-{step:03}.json"


def _gap_file(step: int) -> str:
    return f"step-{step:03}-gap.json"


def _verify_move(file: Path, stage: Stage, time_budget: float | None) -> Verified:
    verified = _verify(file, stage, stage.before, stage.move.trajectory, time_budget)
    if verified.tolerance < stage.required:
        raise CertificateError(f"{file.name} proves less than the required {stage.required:g} rad")
    return verified


def _verify_gap(file: Path, stage: Stage, gap: Gap, time_budget: float | None) -> Verified:
    try:
        if cause := missing_move(stage):
            raise CertificateError(cause)
        verified = _verify(file, stage, middle_of(gap), None, time_budget)
        variables, (box,) = verified.statement["variables"], verified.statement["segments"]
        for name, middle, low, high in zip(variables, box["curve"][0], box["lower"], box["upper"]):
            if name in gap.lower and (
                middle + low > gap.lower[name] or middle + high < gap.upper[name]
            ):
                raise CertificateError(f"the box of {file.name} is too small in {name}")
    except CertificateError as error:
        raise CertificateError(f"{gap.message}; {error}") from None
    return verified


def _verify(
    file: Path, stage: Stage, pose: Pose, path: Trajectory | None, time_budget: float | None
) -> Verified:
    if not file.exists():
        raise CertificateError(f"its certificate {file.name} is missing")
    problem = replace(stage.solver.problem, reference=pose)
    try:
        return verify_certificate(file, problem=problem, trajectory=path, time_budget=time_budget)
    except CertificateError as error:
        raise CertificateError(f"{file.name}: {error}") from None
