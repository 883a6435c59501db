"""Deciding on a goal before it is sent, and on the rest of it when the scene changes."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from control_msgs.msg import JointTolerance

from jte_ros.errors import InvalidInputError
from jte_ros.report.text import summary
from jte_ros.ros.answers import RefusalError, Reply, usable_robot
from jte_ros.ros.gate.course import Course, course_of, jump_allowance, remainder
from jte_ros.ros.gate.cover import Cover, cover_of, prove_least, settings_of
from jte_ros.ros.gate.endings import GateError, refused, stopped
from jte_ros.ros.gate.mending import mended
from jte_ros.ros.inputs import Snapshot
from jte_ros.solve.results import TrajectoryResult

_QUICK_SECONDS = 0.025
"""For widening the tube's first stretches, while a goal or a verdict on the scene waits."""

_TURN_SECONDS = 0.2
"""For each further piece of widening. A change of scene may have to wait for one."""


@dataclass(frozen=True)
class Passage:
    """A goal that may be sent.

    Attributes:
        tolerance: [rad] for the whole course.
        repaired_by: [rad or m] how far a repair moved the path, if there was one.
    """

    goal: Any
    course: Course
    cover: Cover
    tolerance: float
    repaired_by: float | None = None


def admit(snapshot: Snapshot, goal: Any) -> Passage:
    """Prove a FollowJointTrajectory goal, or raise the GateError that refuses it."""
    try:
        if goal.multi_dof_trajectory.points:
            raise InvalidInputError("a goal that moves a multi-DOF joint cannot be checked")
        course = _course(snapshot, goal.trajectory)
        try:
            passage = _passage(snapshot, goal, course)
        except GateError as shortfall:
            if not (shortfall.reply and snapshot.config["gate.repair"]):
                raise
            passage = _repaired(snapshot, goal, course, shortfall)
    except (InvalidInputError, RefusalError) as error:
        raise refused(str(error)) from None
    return _with_tolerances(passage) if snapshot.config["gate.fill_tolerances"] else passage


def prove_rest(snapshot: Snapshot, passage: Passage, time: float) -> Cover:
    """Prove a running goal from a time [s] on, or raise the GateError that stops it."""
    path, config = remainder(passage.course.path, time), snapshot.config
    held = {name: value for name, (value, _) in passage.cover.held.items()}
    # Two proofs of the same curve may differ by their precision, which must not stop a run.
    required = config["gate.required"] * (1 - config["trajectory.precision"])
    try:
        reply = prove_least(snapshot, path, held)
    except (InvalidInputError, RefusalError) as error:
        raise stopped(str(error)) from None
    if reply.answer.tolerance < required:
        raise stopped(f"a change spoils the rest of the path: {_shortfall(snapshot, reply)}", reply)
    return cover_of(snapshot, reply, _QUICK_SECONDS)


def widen(cover: Cover) -> Cover:
    """Go on with a tube that is not yet as wide as it can be."""
    return cover_of(cover.snapshot, cover.reply, _TURN_SECONDS, cover.wide)


def _course(snapshot: Snapshot, trajectory: Any) -> Course:
    curve = snapshot.config["trajectory.curve"]
    return course_of(trajectory, usable_robot(snapshot), snapshot.moment, curve)


def _passage(snapshot: Snapshot, goal: Any, course: Course) -> Passage:
    required, reply = snapshot.config["gate.required"], prove_least(snapshot, course.path, {})
    if reply.answer.tolerance < required:
        raise refused(_shortfall(snapshot, reply), reply=reply)
    cover = cover_of(snapshot, reply, _QUICK_SECONDS)
    allowance = jump_allowance(course, cover.weights)
    if cover.result.segments[0].tolerance - allowance < required:  # Time may have been short.
        cover = cover_of(snapshot, reply, _TURN_SECONDS)
    at_start = cover.result.segments[0].tolerance - allowance
    if at_start < required:
        cause = (
            "its first point is at time 0 and away from the arm, and joints that jump there may "
            "arrive in any order; give the first point a later time"
        )
        raise refused(cause)
    goal = copy(goal)
    goal.trajectory = course.message
    return Passage(goal, course, cover, min(cover.result.tolerance, at_start))


def _repaired(snapshot: Snapshot, goal: Any, course: Course, shortfall: GateError) -> Passage:
    """The repair only proposes. Its path goes through the same proof as any goal's."""
    try:
        message, repair = mended(snapshot, course, settings_of(snapshot))
        passage = _passage(snapshot, goal, _course(snapshot, message))
    except (InvalidInputError, GateError) as error:
        raise refused(f"{shortfall}; it was not repaired: {error}", reply=shortfall.reply) from None
    cover = replace(passage.cover, reply=replace(passage.cover.reply, original=course.path))
    added = [w for w in repair.warnings if w not in passage.cover.result.warnings]
    course = passage.course._replace(notes=[*course.notes, *added])
    return replace(passage, course=course, cover=cover, repaired_by=repair.deviation)


def _shortfall(snapshot: Snapshot, reply: Reply) -> str:
    """The time, the link and the obstacle of a proof that falls short."""
    result, path = reply.answer, reply.trajectory
    assert isinstance(result, TrajectoryResult) and path and path.times
    time = path.times[result.tightest_segment] if result.time is None else result.time
    # The segments' numbers are not the goal's, which lacks the move to its first point.
    finding = summary(result).removeprefix(f"segment {result.tightest_segment}: ")
    if result.certified:
        finding = f"less than gate.required ({snapshot.config['gate.required']:g} rad): {finding}"
    return f"at {max(time, 0.0):.2f} s, {finding}"


def _with_tolerances(passage: Passage) -> Passage:
    """Fill in each position tolerance that the goal leaves to the controller's default."""
    goal = copy(passage.goal)
    for field in ("path_tolerance", "goal_tolerance"):
        entries = {entry.name: copy(entry) for entry in getattr(goal, field)}
        for name, weight in zip(passage.course.path.joint_names, passage.cover.weights):
            entry = entries.setdefault(name, JointTolerance(name=name))
            entry.position = entry.position or float(weight * passage.tolerance)
        setattr(goal, field, list(entries.values()))
    return replace(passage, goal=goal)
