"""Proving every move of a program, and the verdict on the whole."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter

from jte_ros.errors import about
from jte_ros.model.program import Program, step_label
from jte_ros.program.gaps import prove_gap
from jte_ros.program.results import Gap, MoveResult, ProgramResult
from jte_ros.program.stages import Stage, stages_of
from jte_ros.program.warnings import program_warnings
from jte_ros.solve.accuracy import needed_tolerance
from jte_ros.solve.results import TrajectoryResult, extended
from jte_ros.solve.settings import FOR_PATHS, Settings


def compute_program(
    program: Program,
    *,
    method: str = FOR_PATHS.method,
    precision: float = FOR_PATHS.precision,
    time_budget: float = FOR_PATHS.time_budget,
    overall: bool = False,
    progress: Callable[[MoveResult], object] | None = None,
) -> ProgramResult:
    """Prove a tolerance for every move, each in the cell as the steps before it have left it.

    A move that fails does not stop the work. Objects are attached and detached where the paths say
    that the arm is, so what an error of the arm does to an object's place is not covered.

    Args:
        program: The program.
        method: As for `Solver.compute_trajectory`.
        precision: Likewise.
        time_budget: [s] For each move, and for each gap between two.
        overall: As for `Solver.compute_trajectory`.
        progress: Called with each move's answer, as soon as that is there.

    Raises:
        InvalidInputError: A step cannot be taken. The message names it, and nothing was proved.
    """
    started, settings, moves = perf_counter(), Settings(method, precision, time_budget), []
    for stage in (stages := stages_of(program)):
        with about(stage.label):
            moves.append(_prove(stage, settings, overall))
        if progress:
            progress(moves[-1])
    return ProgramResult(
        program=program,
        moves=tuple(moves),
        message=_verdict(moves),
        warnings=tuple(program_warnings(program, stages, moves)),
        seconds=perf_counter() - started,
    )


def _prove(stage: Stage, settings: Settings, overall: bool) -> MoveResult:
    result = stage.solver.compute_trajectory(
        stage.move.trajectory,
        reference=stage.before,
        method=settings.method,
        precision=settings.precision,
        time_budget=settings.time_budget,
        overall=overall,
    )
    gap = prove_gap(stage, settings.time_budget)
    return extended(
        result,
        MoveResult,
        step=stage.step,
        name=stage.move.name,
        required=stage.required,
        gap=gap,
        failure="; and ".join(_failures(stage, result, gap)),
    )


def _failures(stage: Stage, result: TrajectoryResult, gap: Gap | None) -> Iterator[str]:
    if gap and not gap.proved:
        yield gap.message
    if not result.certified:
        yield result.message or result.status.value  # Without a cause, the move would pass.
    elif result.tolerance < stage.required:
        is_for_accuracy = stage.required == needed_tolerance(stage.layout)
        who = "that the stated accuracy needs" if is_for_accuracy else "that is required"
        limit = f", for {' against '.join(result.limiting)}" if result.limiting else ""
        caveat = f" ({result.message})" if result.message else ""
        yield f"less is proved than the {stage.required:g} rad {who}{limit}{caveat}"


def _verdict(moves: Sequence[MoveResult]) -> str:
    failed = [move for move in moves if not move.meets_required]
    if not failed:
        return "its one move passes" if len(moves) == 1 else f"all {len(moves)} moves pass"
    first = f"{step_label(failed[0].step, failed[0].name)}: {failed[0].failure}"
    if len(failed) == 1:
        return first
    return f"{len(failed)} of {len(moves)} moves fail, and the first is {first}"
