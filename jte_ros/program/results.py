"""The answers for a program and for its moves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from jte_ros.model.program import Move, Program
from jte_ros.model.robot import Source
from jte_ros.model.trajectory import trajectory_sources
from jte_ros.solve.results import Result, TrajectoryResult


@dataclass(frozen=True, kw_only=True)
class Gap:
    """Where a move does not start where the last one ended.

    Attributes:
        joint: The joint that differs most.
        distance: [rad or m] by how much.
        lower: [rad or m] by joint: the box between the two poses, grown by what is required.
        upper: Likewise.
        proved: Whether all of that box is proved clear, in the cell of the move that follows.
        message: The gap in words, with the cause if it is not proved.
    """

    joint: str
    distance: float
    lower: Mapping[str, float]
    upper: Mapping[str, float]
    proved: bool
    message: str
    _proof: Result | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class MoveResult(TrajectoryResult):
    """The answer for a move's path, in the cell as it is at that step, and whether it passes.

    Attributes:
        step: Its number among all steps of the program, from 1.
        name: The move's name.
        required: [rad] the tolerance that it must have.
        gap: None if it is the first move, or starts exactly where the last one ended.
        failure: Why it does not pass; empty if it does.
    """

    step: int
    name: str
    required: float
    gap: Gap | None
    failure: str

    @property
    def meets_required(self) -> bool:
        """Whether what is required is proved, along its path and over any gap before it."""
        return not self.failure


@dataclass(frozen=True, kw_only=True)
class ProgramResult:
    """What `compute_program` returns.

    Attributes:
        program: What it is about.
        moves: The answer for each move, in order.
        message: The verdict in words. It names the first move that does not pass.
        seconds: [s] the time of all proofs, without loading.
        warnings: What may be wrong with the input. One that holds for only some moves names them.
    """

    program: Program = field(repr=False)
    moves: tuple[MoveResult, ...]
    message: str
    seconds: float = 0.0
    warnings: tuple[str, ...] = ()

    @property
    def meets_required(self) -> bool:
        """Whether every move passes."""
        return all(move.meets_required for move in self.moves)


def program_sources(program: Program) -> list[Source]:
    """The name and hash of each file that was read for a program."""
    problem = program.problem
    paths = (step.trajectory for step in program.steps if isinstance(step, Move))
    sources = [*program._provenance.sources, *problem._provenance.sources, *problem.robot.sources]
    return list(dict.fromkeys([*sources, *(s for path in paths for s in trajectory_sources(path))]))


def program_files(program: Program) -> set[Path]:
    """The places of those files, which no output may replace."""
    problem = program.problem
    origins = (step.trajectory._origin for step in program.steps if isinstance(step, Move))
    files = {*program._provenance.files, *problem._provenance.files, *problem.robot.files}
    return files.union(*(origin.files for origin in origins if origin))
