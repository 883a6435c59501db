"""The job that decides on a goal: prove it, or else repair it, and write what may be sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.guard.endings import GateError, refused
from jte_ros.guard.goals import Contents, Edits, Goal
from jte_ros.guard.motion import Motion, Start, motion_of
from jte_ros.guard.proofs import Proof, prove
from jte_ros.guard.world import Cell
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.solve.results import NO_OBSTACLES, RepairResult

_HEADROOMS = (1.1, 1.5, 2.0)
"""A repair aims this much above gate.required, so that the gate's own proof reaches that. Near a
tight end it settles for less than its aim, and is then tried again with the next."""

_GRACE_SECONDS = 0.25
"""MoveIt cancels a goal 0.5 s after 1.2 times its duration. The other half is the arm's to lag."""


@dataclass(frozen=True)
class Verdict:
    """On a goal that could be read.

    Attributes:
        start: What it was proved from.
        asked: The proof of the goal's own path.
        proof: That of the path to send, which is another after a repair.
        refusal: Why the goal must not be sent, if so.
        message: Otherwise, what to send.
        repaired_by: [rad or m] How far a repair has moved the path, if there was one.
        goal_tolerances: [rad or m] The goal's own.
        notes: What the user should know of the goal.
    """

    start: Start
    asked: Proof
    proof: Proof
    refusal: GateError | None
    goal_tolerances: Mapping[str, float]
    notes: Sequence[str]
    message: Any = None
    repaired_by: float | None = None

    @property
    def warnings(self) -> list[str]:
        """About the goal, its proof and the cell."""
        proof = self.proof
        found = [*proof.result.warnings, *proof.cell.warnings, *self.notes]
        return list(dict.fromkeys(found + [NO_OBSTACLES] * (not proof.result.pairs)))


def decide(cell: Cell, goal: Goal, start: Start) -> Verdict:
    """Raises only for a goal that has no path to prove."""
    contents = goal.read(cell.curve)
    motion = motion_of(contents, cell.robot, start)
    proof, edits = prove(cell, motion.path, start), motion.edits
    verdict = Verdict(start, proof, proof, proof.shortfall, contents.goal_tolerances, motion.notes)
    if (shortfall := proof.shortfall) and cell.settings.repair:
        try:
            repair, proof = _repaired(contents, motion, proof, start)
        except (InvalidInputError, GateError) as error:
            cause = f"{shortfall}; it was not repaired: {error}"
            return replace(verdict, refusal=refused(cause, result=shortfall.result))
        edits, notes = Edits(replacement=repair.trajectory), [*verdict.notes, *repair.warnings]
        verdict = replace(
            verdict, proof=proof, refusal=None, notes=notes, repaired_by=repair.deviation
        )
    if verdict.refusal:
        return verdict
    if cell.settings.fill_tolerances:
        radii = (proof.course.weights * proof.tolerance).tolist()
        edits = edits._replace(tolerances=dict(zip(goal.joint_names, radii)))
    return replace(verdict, message=goal.write(edits))


def _repaired(
    goal: Contents, motion: Motion, old: Proof, start: Start
) -> tuple[RepairResult, Proof]:
    """A repair only proposes. Its path goes through the same proof as any goal's."""
    if goal.has_efforts:
        raise refused("its efforts would not fit another path")
    cell, shortfalls = old.cell, []
    for headroom in _HEADROOMS if any(old.tight_ends) else _HEADROOMS[:1]:
        repair = _repair(motion, old, headroom)
        proof = prove(cell, motion_of(Contents(repair.trajectory), cell.robot, start).path, start)
        if not proof.shortfall:
            return repair, proof
        shortfalls.append(proof.shortfall)
    raise shortfalls[0]


def _repair(motion: Motion, proof: Proof, headroom: float) -> RepairResult:
    """A timed move to the first point is repaired with the rest. Raises if there is no repair."""
    cell, solver, settings = proof.cell, proof.solver, proof.cell.settings
    repair = solver.repair_trajectory(
        motion.points,
        tolerance=min(headroom * settings.required, solver.problem.max_tolerance),
        max_deviation=settings.max_deviation,
        reference=proof.held,
        method=cell.method,
        precision=cell.precision,
        time_budget=settings.time_budget,
        rounding=_in_nanoseconds,
    )
    if repair.limit and repair.tolerance < settings.least_required:
        raise refused(repair.message)
    assert motion.points.times and repair.trajectory.times
    old, new = motion.points.times[-1], repair.trajectory.times[-1]
    if new > settings.max_slowdown * old + _GRACE_SECONDS:
        raise refused(
            f"it would last {new:.2f} s and not {old:.2f} s, "
            f"which is past gate.max_slowdown ({settings.max_slowdown:g})"
        )
    return repair


def _in_nanoseconds(path: Trajectory) -> Trajectory:
    """A message's times are whole nanoseconds, so its splines are not quite the proposal's."""
    return replace(path, times=[round(t * NANOSECONDS) / NANOSECONDS for t in path.times or ()])
