"""Proving a course: whole when its goal comes, and stretch by stretch after a change.

These functions are the work of jobs. A yes or no for what each piece needs takes a fraction of the
time of its own tolerance. So that decides, and the tube is widened while the arm is on its way.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.guard.course import Course
from jte_ros.guard.curves import stretch_of
from jte_ros.guard.drives import drives_of
from jte_ros.guard.endings import GateError, refused, stopped
from jte_ros.guard.history import is_periodic, unit
from jte_ros.guard.motion import Start
from jte_ros.guard.tube import Tube
from jte_ros.guard.world import Cell
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory
from jte_ros.report.text import summary
from jte_ros.solve.results import SegmentResult, TrajectoryResult
from jte_ros.solve.solver import Solver, count_clear, rough_tolerances, survey


@dataclass(frozen=True)
class Proof:
    """What is known of a path in one cell, whether or not that is enough.

    Attributes:
        held: The value of each other joint that moves a checked shape.
        result: The least tolerance of the course's outline.
        tight_ends: Whether the start, and the goal, itself has less than `gate.required`.
        tolerances: [rad] What is proved for each piece.
        shortfall: Why that is not enough, if it is not.
    """

    cell: Cell
    solver: Solver
    course: Course
    tube: Tube
    held: Mapping[str, float]
    result: TrajectoryResult
    tight_ends: tuple[bool, bool]
    tolerances: Array
    shortfall: GateError | None = None

    @property
    def tolerance(self) -> float:
        """[rad] What is left for the arm's own errors, all along the path."""
        course = self.course
        return max(float((self.tolerances - course.allowances).min()) - course.slack, 0.0)


@lru_cache(maxsize=2)
def solver_for(cell: Cell) -> Solver:
    """For the cell's problem, except that a joint which it holds may move by `gate.still`.

    No sensor shows a joint to be held exactly, so the watch could not keep to such a proof.
    """
    solver = cell.solver()
    if all(solver.weights.values()):
        return solver
    share = min(cell.settings.still / cell.settings.least_required, 1.0)
    weights = {name: w or share * unit(cell.robot, name) for name, w in solver.weights.items()}
    free = cell.robot.joint_names
    return Solver(replace(solver.problem, joints=free, weights=weights, accuracy={}))


def prove(cell: Cell, path: Trajectory, start: Start) -> Proof:
    """Prove a whole path, with the joints that it omits at their state."""
    solver, settings, names = solver_for(cell), cell.settings, path.joint_names
    others = [name for name in solver.needed_joints if name not in names]
    if complaint := start.states.complaint(others):
        raise refused(complaint)
    held = {name: start.positions[name] for name in others}
    weights = np.array([solver.weights[name] for name in names])
    speeds = drives_of(solver.problem).speeds[[cell.robot.variable(name) for name in names]]
    course = Course(path, weights, speeds, settings)
    tube = Tube(course.pieces, weights, [is_periodic(cell.robot, n) for n in names], course.stray)
    result = solver.compute_trajectory(
        course.outline,
        reference=held,
        method=cell.method,
        precision=cell.precision,
        time_budget=settings.time_budget,
        overall=True,
    )

    def is_tight(pose: Array) -> bool:
        if settings.least_required == settings.required or result.tolerance >= settings.required:
            return False
        lone = Trajectory(names, [pose])
        return not count_clear(solver, lone, held, [settings.required], settings.time_budget)

    tight_ends = is_tight(np.array(path.positions[0])), is_tight(np.array(path.positions[-1]))
    tolerances = np.full(course.count, result.tolerance)
    proof = Proof(cell, solver, course, tube, held, result, tight_ends, tolerances)
    required = course.required(settings, tight_ends)
    if result.tolerance < required.min() + course.slack:
        cause = _shortfall(result, required.min(), cell)
        return replace(proof, shortfall=refused(cause, result=result))
    needs = required + course.allowances + course.slack
    try:
        _require(cell, proof, 0, np.where(needs > tolerances, needs, 0.0))
    except GateError as error:
        return replace(proof, shortfall=refused(str(error), result=error.result))
    return replace(proof, tolerances=np.maximum(tolerances, needs))


def prove_stretch(
    cell: Cell, proof: Proof, first: int, last: int, wishes: Sequence[Array | float]
) -> Array:
    """[rad] What some pieces have in another cell, or the GateError that stops their run.

    Beyond their needs, it briefly tries for some `wishes` [rad], which the arm may have use for.
    """
    course, solver, scale = proof.course, solver_for(cell), _scale(cell, proof)
    # Two proofs of the same curve may differ by their precision, which must not stop a run.
    needs = course.required(cell.settings, proof.tight_ends) * (1 - cell.precision)
    needs = (needs + (course.allowances + course.slack) / scale)[first:last]
    try:
        _require(cell, proof, first, needs)
    except GateError as error:
        raise stopped(f"a change spoils the rest of the path: {error}", error.result) from None
    for wish in wishes:
        if (asked := np.where(wish > needs, wish, 0.0)).any():
            stretch = stretch_of(course.pieces, first, last)
            count = count_clear(solver, stretch, proof.held, asked.tolist(), cell.turn / 4)
            needs[:count] = np.maximum(needs, asked)[:count]
    return needs * scale


def widen(cell: Cell, proof: Proof, first: int, last: int) -> Array:
    """[rad] The own tolerances of as many of some pieces as one turn reaches."""
    stretch = stretch_of(proof.course.pieces, first, last)
    tolerances = rough_tolerances(solver_for(cell), stretch, proof.held, cell.turn)
    return np.array(tolerances) * _scale(cell, proof)


def _scale(cell: Cell, proof: Proof) -> float:
    """What a cell's tolerances are worth in the weights that the run is watched by."""
    solver, names = solver_for(cell), {*proof.course.pieces.joint_names, *proof.held}
    if unwatched := sorted({*solver.needed_joints} - names | names - solver.weights.keys()):
        raise InvalidInputError(f"the joints that matter have changed: {', '.join(unwatched)}")
    return min(solver.weights[name] / proof.solver.weights[name] for name in names)


def _require(cell: Cell, proof: Proof, first: int, needs: Array) -> None:
    """Prove the pieces from `first` on with their `needs` [rad], or raise for one that fails."""
    solver, course, seconds = solver_for(cell), proof.course, cell.settings.time_budget
    piece, last = first, first + len(needs)
    while needs[piece - first :].any():
        stretch = stretch_of(course.pieces, piece, last)
        piece += count_clear(solver, stretch, proof.held, needs[piece - first :].tolist(), seconds)
        if piece == last:
            break
        # A search says why not, or else succeeds where the plain test has given up.
        lone, need = stretch_of(course.pieces, piece, piece + 1), needs[piece - first]
        result = survey(solver, lone, proof.held, need * (1 + cell.precision), seconds)
        if result.tolerance < need:
            required = course.required(cell.settings, proof.tight_ends)[piece]
            cause = _shortfall(result.segments[0], required, cell, course.allowances[piece])
            raise stopped(cause, result)
        piece += 1


def _shortfall(result: SegmentResult, required: float, cell: Cell, allowance: float = 0) -> str:
    """The time, the link and the obstacle of a proof that falls short."""
    # The segments' numbers are the course's, not the goal's.
    finding = re.sub(r"^segment \d+: |; segment \d+ is in collision too", "", summary(result))
    if result.certified:
        need = f"gate.required ({required:g} rad)"
        if required < cell.settings.required:
            need = f"the {required:.3g} rad that gate.required_at_ends asks there"
        if allowance:
            need += (
                f" and {allowance:.3g} rad for a jump, as the joints cannot follow it within "
                "their speed limits and may arrive in any order"
            )
        finding = f"less than {need}: {finding}"
    return finding if result.time is None else f"at {max(result.time, 0.0):.2f} s, {finding}"
