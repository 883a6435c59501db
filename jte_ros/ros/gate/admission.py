"""Deciding on a goal before it is sent, and on the rest of it when the scene changes."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from control_msgs.msg import JointTolerance

from jte_ros.errors import InvalidInputError
from jte_ros.model.trajectory import Trajectory
from jte_ros.report.text import summary
from jte_ros.ros.answers import repair_path
from jte_ros.ros.gate.endings import GateError, refused, stopped
from jte_ros.ros.gate.motion import Motion, jump_allowance, motion_of, remainder
from jte_ros.ros.gate.proofs import Proof, Prover
from jte_ros.ros.refusals import RefusalError
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.ros.workcell import Overrides
from jte_ros.solve.results import RepairResult

_QUICK_SECONDS = 0.025
"""For refining the first segments, while a goal or a verdict on the scene waits."""

_TURN_SECONDS = 0.2
"""For each further turn of refining. A change of scene may have to wait for one."""

_HEADROOM = 1.1
"""A repair aims this much above gate.required, so that the gate's own proof reaches that."""

_GRACE_SECONDS = 0.25
"""MoveIt cancels a goal 0.5 s after 1.2 times its duration. The other half is the arm's to lag."""


@dataclass(frozen=True)
class ApprovedGoal:
    """A goal that may be sent.

    Attributes:
        tolerance: [rad] for the whole motion.
        original: The path that was asked for, if it was repaired.
        repaired_by: [rad or m] how far that repair moved it.
    """

    goal: Any
    motion: Motion
    proof: Proof
    tolerance: float
    original: Trajectory | None = None
    repaired_by: float = 0.0


def admit(prover: Prover, goal: Any) -> ApprovedGoal:
    """Prove a FollowJointTrajectory goal, or raise the GateError that refuses it."""
    try:
        if goal.multi_dof_trajectory.points:
            raise InvalidInputError("a goal that moves a multi-DOF joint cannot be checked")
        motion = _motion(prover, goal.trajectory)
        try:
            approved = _approve(prover, goal, motion)
        except GateError as shortfall:
            if not (shortfall.proof and prover.gate.repair):
                raise
            approved = _repaired(prover, goal, motion, shortfall)
    except (InvalidInputError, RefusalError) as error:
        raise refused(str(error)) from None
    return _with_tolerances(approved) if prover.gate.fill_tolerances else approved


def prove_remainder(prover: Prover, whole: Proof, time: float) -> Proof:
    """Prove a running path again from a time [s] on, or raise the GateError that stops it."""
    path = remainder(whole.path, time)
    try:
        proof = prover.prove(path, whole.held)
    except (InvalidInputError, RefusalError) as error:
        raise stopped(str(error)) from None
    # Two proofs of the same curve may differ by their precision, which must not stop a run.
    if proof.result.tolerance < prover.gate.required * (1 - prover.paths.precision):
        raise stopped(f"a change spoils the rest of the path: {_shortfall(proof)}", proof)
    return refine(proof, _QUICK_SECONDS)


def refine(proof: Proof, seconds: float = _TURN_SECONDS) -> Proof:
    """Give a certified proof a turn at widening its tube."""
    proof = proof.refined(seconds)
    proof.tube  # noqa: B018 (built on this thread, not on the one that watches)
    return proof


def _motion(prover: Prover, trajectory: Any) -> Motion:
    return motion_of(trajectory, prover.cell.usable_robot(), prover.cell.states, prover.paths.curve)


def _approve(prover: Prover, goal: Any, motion: Motion) -> ApprovedGoal:
    required, proof = prover.gate.required, prover.prove(motion.path, {})
    if proof.result.tolerance < required:
        raise refused(_shortfall(proof), proof=proof)
    refined = refine(proof, _QUICK_SECONDS)
    allowance = jump_allowance(motion, refined.weights)
    if refined.result.segments[0].tolerance - allowance < required:
        refined = refine(proof)  # Time may have been short.
    at_start = refined.result.segments[0].tolerance - allowance
    if at_start < required:
        cause = (
            "its first point is at time 0 and away from the arm, and joints that jump there may "
            "arrive in any order; give the first point a later time"
        )
        raise refused(cause)
    goal = copy(goal)
    goal.trajectory = motion.message
    return ApprovedGoal(goal, motion, refined, min(proof.result.tolerance, at_start))


def _repaired(prover: Prover, goal: Any, old: Motion, shortfall: GateError) -> ApprovedGoal:
    """The repair only proposes. Its path goes through the same proof as any goal's."""
    try:
        message, repair = _repaired_message(prover, old)
        approved = _approve(prover, goal, _motion(prover, message))
    except (InvalidInputError, GateError) as error:
        raise refused(f"{shortfall}; it was not repaired: {error}", proof=shortfall.proof) from None
    added = [w for w in repair.warnings if w not in approved.proof.result.warnings]
    motion = approved.motion._replace(notes=[*old.notes, *added])
    return replace(approved, motion=motion, original=old.path, repaired_by=repair.deviation)


def _repaired_message(prover: Prover, motion: Motion) -> tuple[Any, RepairResult]:
    """A JointTrajectory, and the repair that it stems from. Raises if there is none.

    A timed move to the first point is repaired with the rest, and so becomes a part of the goal.
    """
    cell, gate = prover.cell, prover.gate
    if any(point.effort for point in motion.message.points):
        raise refused("its efforts would not fit another path")
    path = remainder(motion.path, 0.0) if motion.jumps else motion.path
    wanted = min(_HEADROOM * gate.required, cell.settings.max_tolerance)
    options = {"tolerance": wanted, "max_deviation": gate.max_deviation, **prover.options}
    repair = repair_path(cell, cell.solver(Overrides()), path, **options)
    assert path.times and repair.trajectory.times
    if repair.limit and repair.tolerance < gate.required:
        raise refused(repair.message)
    duration = repair.trajectory.times[-1]
    if duration > gate.max_slowdown * path.times[-1] + _GRACE_SECONDS:
        raise refused(
            f"it would last {duration:.2f} s and not {path.times[-1]:.2f} s, "
            f"which is past gate.max_slowdown ({gate.max_slowdown:g})"
        )
    message = trajectory_message(repair.trajectory)
    message.header = motion.message.header
    return message, repair


def _shortfall(proof: Proof) -> str:
    """The time, the link and the obstacle of a proof that falls short."""
    result, times = proof.result, proof.path.times or [0.0]
    time = times[result.tightest_segment] if result.time is None else result.time
    # The segments' numbers are not the goal's, which lacks the move to its first point.
    finding = summary(result).removeprefix(f"segment {result.tightest_segment}: ")
    if result.certified:
        finding = f"less than gate.required ({proof.prover.gate.required:g} rad): {finding}"
    return f"at {max(time, 0.0):.2f} s, {finding}"


def _with_tolerances(approved: ApprovedGoal) -> ApprovedGoal:
    """Fill in each position tolerance that the goal leaves to the controller's default."""
    goal = copy(approved.goal)
    for field in ("path_tolerance", "goal_tolerance"):
        entries = {entry.name: copy(entry) for entry in getattr(goal, field)}
        for name, weight in zip(approved.motion.path.joint_names, approved.proof.weights):
            entry = entries.setdefault(name, JointTolerance(name=name))
            entry.position = entry.position or float(weight * approved.tolerance)
        setattr(goal, field, list(entries.values()))
    return replace(approved, goal=goal)
