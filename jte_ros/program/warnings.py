"""Warnings about a program: those of its moves, and those about steps that look like slips."""

from collections.abc import Iterator, Sequence

from jte_ros.errors import listed
from jte_ros.model.program import Add, Attach, Program, step_label
from jte_ros.program.results import MoveResult
from jte_ros.program.stages import Stage
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Pair
from jte_ros.solve.pairs import clearance

_FARTHEST_GRASP = 0.05
"""[m] An object that is further from all that could hold it is probably the wrong one."""

_PRECISION = 0.01
_SECONDS = 1.0
"""For measuring that."""


def program_warnings(
    program: Program, stages: Sequence[Stage], moves: Sequence[MoveResult]
) -> Iterator[str]:
    """All of them, each once."""
    yield from program._provenance.warnings
    yield from _merged(moves)
    upcoming = iter(stages)
    stage: Stage | None = next(upcoming)
    for number, step in enumerate(program.steps, 1):
        if stage is None:
            if isinstance(step, Add):
                yield f"{step_label(number, step)}: no move follows, so this is not checked"
        elif number == stage.step:
            stage = next(upcoming, None)
        elif isinstance(step, Attach) and (reach := _reach(step, stage)) > _FARTHEST_GRASP:
            yield (
                f"{step_label(number, step)}: the object is {1e3 * reach:.0f} mm from the nearest "
                "shape that could hold it, and is carried at that distance"
            )


def _merged(moves: Sequence[MoveResult]) -> Iterator[str]:
    """Each warning with its steps, unless every move has it."""
    steps: dict[str, list[str]] = {}
    for move in moves:
        for warning in dict.fromkeys(move.warnings):
            steps.setdefault(warning, []).append(str(move.step))
    for warning, numbers in steps.items():
        where = f"step{'s' * (len(numbers) > 1)} {listed(numbers)}: "
        yield warning if len(numbers) == len(moves) else where + warning


def _reach(step: Attach, stage: Stage) -> float:
    """[m] From an object to all else that its link moves, before the next move; 0 if unknown."""
    layout, kinematics = stage.layout, stage.layout.kinematics
    frame, _ = kinematics.mounts[step.link]
    held = [part for part in layout.carried if (part.name, part.link) == (step.id, step.link)]
    holders = [
        part
        for part in layout.parts
        if part.link and part.name != step.id and frame in kinematics.lineage(part.frame)
    ]
    if not (pairs := [Pair(holder, part, 0.0) for holder in holders for part in held]):
        return 0.0
    values, _ = layout.configuration({**stage.start, **stage.before})
    return clearance(layout.with_pairs(pairs), values, _PRECISION, Deadline.after(_SECONDS)) or 0.0
