"""Proving a goal before it is sent, and the rest of it again when the scene changes."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np
from control_msgs.msg import JointTolerance

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.result import TrajectoryResult
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.ros.answers import RefusalError, Reply, prepare, prove_path, usable_robot
from jte_ros.ros.gate.course import Course, course_of, is_periodic, jump_allowance, remainder
from jte_ros.ros.gate.endings import GateError, refused, stopped
from jte_ros.ros.gate.mending import mended
from jte_ros.ros.gate.rest import unit
from jte_ros.ros.gate.tube import Tube
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.settings import Settings
from jte_ros.writers.report import summary


@dataclass(frozen=True)
class Cover:
    """What is proved of a path, or of its rest, in one snapshot.

    Attributes:
        weights: Of the path's joints.
        held: For each other joint that matters, its value and how far [rad or m] it may move.
    """

    snapshot: Snapshot
    robot: Robot
    reply: Reply
    result: TrajectoryResult
    weights: Array
    tube: Tube
    held: Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Passage:
    """A goal that may be sent.

    Attributes:
        tolerance: [rad] for the whole course.
        repaired_by: [rad] how far a repair moved the path, if there was one.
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
        for overall in (True, False):  # The first is quick to fail, and the second's tube is wider.
            reply = _prove(snapshot, path, held, overall)
            if reply.answer.tolerance < required:
                cause = f"a change spoils the rest of the path: {_shortfall(snapshot, reply)}"
                raise stopped(cause, reply)
    except (InvalidInputError, RefusalError) as error:
        raise stopped(str(error)) from None
    return _cover(snapshot, reply)


def _course(snapshot: Snapshot, trajectory: Any) -> Course:
    curve = snapshot.config["trajectory.curve"]
    return course_of(trajectory, usable_robot(snapshot), snapshot.moment, curve)


def _passage(snapshot: Snapshot, goal: Any, course: Course) -> Passage:
    required, reply = snapshot.config["gate.required"], _prove(snapshot, course.path, {})
    if reply.answer.tolerance < required:
        raise refused(_shortfall(snapshot, reply), reply=reply)
    cover = _cover(snapshot, reply)
    at_start = cover.result.segments[0].tolerance - jump_allowance(course, cover.weights)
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
        message, deviation = mended(snapshot, course, _settings(snapshot))
        passage = _passage(snapshot, goal, _course(snapshot, message))
    except (InvalidInputError, GateError) as error:
        raise refused(f"{shortfall}; it was not repaired: {error}", reply=shortfall.reply) from None
    cover = replace(passage.cover, reply=replace(passage.cover.reply, original=course.path))
    course = passage.course._replace(notes=course.notes)
    return replace(passage, course=course, cover=cover, repaired_by=deviation)


def _prove(
    snapshot: Snapshot, path: Trajectory, held: Mapping[str, float], overall: bool = False
) -> Reply:
    started, settings = perf_counter(), _settings(snapshot)
    return prove_path(snapshot, _prepared(snapshot), path, held, settings, started, overall)


def _settings(snapshot: Snapshot) -> Settings:
    names = ("trajectory.method", "trajectory.precision", "gate.time_budget")
    return Settings(*(snapshot.config[name] for name in names))


def _prepared(snapshot: Snapshot) -> PreparedProblem:
    """The node's problem, except that a held joint has room for `gate.still` at `gate.required`.

    No sensor shows a joint to be held exactly, so the watch could not keep to such a proof.
    """
    prepared, config = prepare(snapshot, Question()), snapshot.config
    robot, weights = prepared.layout.robot, prepared.layout.weights
    if all(weights):
        return prepared
    share = min(config["gate.still"] / config["gate.required"], 1.0)
    named = zip(robot.joint_names, weights)
    raised = tuple((name, weight or share * unit(robot, name)) for name, weight in named)
    return prepare(snapshot, Question(joints=robot.joint_names, weights=raised))


def _cover(snapshot: Snapshot, reply: Reply) -> Cover:
    layout, path, result = reply.layout, reply.trajectory, reply.answer
    assert layout and path and reply.reference and isinstance(result, TrajectoryResult)
    robot, held = layout.robot, {}
    for variable in layout.needed:
        if (name := robot.joint_names[variable]) not in path.joint_names:
            still = snapshot.config["gate.still"] * unit(robot, name)
            proved = layout.weights[variable] * result.tolerance
            held[name] = reply.reference[name], min(still, proved)
    weights = np.array([layout.weights[robot.variable(name)] for name in path.joint_names])
    periodic = [is_periodic(robot, name) for name in path.joint_names]
    tube = Tube(path, [segment.tolerance for segment in result.segments], weights, periodic)
    return Cover(snapshot, robot, reply, result, weights, tube, held)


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
