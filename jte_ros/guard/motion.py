"""From a goal's points and the arm's state to the curve that the controller will run.

It follows joint_trajectory_controller. Where the curve would depend on when the goal arrives, or
on the controller's version or settings, the goal is edited so that it does not, or else refused.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError, brief
from jte_ros.guard.endings import Code, refused
from jte_ros.guard.goals import Contents, Edits
from jte_ros.guard.history import is_periodic
from jte_ros.guard.states import JointStates
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory, require_increasing
from jte_ros.readers.paths.points import NANOSECONDS

_OLDEST_SECONDS = 0.5
"""A goal that is stamped "now" is this late at most. An older one is meant to be joined midway."""

_LONGEST_SECONDS = 86_400
"""Past this, a stamp is another clock's, and the wait for it may not fit into a message."""

_JUMP_SECONDS = 1e-6
"""A path's times must increase, so a jump takes this long."""

_ENDS_IN_MOTION = (
    "the goal ends in motion; some controllers reject that, and others go on past its last "
    "point, where nothing is proved"
)


class Start(NamedTuple):
    """What a goal starts from.

    Attributes:
        states: The joint states.
        positions: [rad or m] Of each joint whose state can be used, without its noise.
        doubts: [rad or m] For each, how far off a value may be and still mean that position.
        arrival: [ns] When the goal came.
        departure: [ns] About when it is sent.
        interpolation: The controller's `interpolation_method`, if it has one.
    """

    states: JointStates
    positions: Mapping[str, float]
    doubts: Mapping[str, float]
    arrival: int
    departure: int
    interpolation: str = ""


class Motion(NamedTuple):
    """What to send, and what will then run.

    Attributes:
        edits: To the goal.
        points: The goal's points after those.
        path: The commanded curve, from the arm's state on, in seconds from the start of the run.
        notes: What the user should know of the goal and its edits.
    """

    edits: Edits
    points: Trajectory
    path: Trajectory
    notes: Sequence[str]


def motion_of(goal: Contents, robot: Robot, start: Start) -> Motion:
    """The motion of a goal from a start."""
    points, names = _as_drawn(goal.path), goal.path.joint_names
    times = require_increasing(points)
    if complaint := start.states.complaint(names):
        raise refused(complaint)
    state, wait = np.array([start.positions[name] for name in names]), _wait(goal, times, start)
    times += wait / NANOSECONDS
    turns = _whole_turns(points, robot, state, is_at_once=times[0] == 0)

    edits, notes = Edits(wait), [_ENDS_IN_MOTION] * goal.ends_in_motion
    if goal.stamp:
        notes.append("a goal's stamp is cleared, and the wait for it is added to the points' times")
    if turns.any():
        edits = edits._replace(turns=turns.tolist())
        notes.append(
            "a continuous joint's angles are shifted by whole turns, to start at its state"
        )
    if wait or turns.any():
        points = replace(points, positions=points.positions + turns, times=times.tolist())

    if start.interpolation not in ("", "splines", "none"):
        raise refused(f"the controller's interpolation_method is {brief(start.interpolation)}")
    if start.interpolation == "none":
        return Motion(edits, points, _steps(points, state), notes)
    if times[0] > 0:
        # Left to itself, a controller would start from its own idea of the state and its rates.
        rates = [np.zeros(len(rows[0])) for rows in (points.velocities, points.accelerations)]
        points = _after(0.0, [state, *rates], points)
        return Motion(edits._replace(start=state.tolist()), points, points, notes)
    is_there = (abs(state - points.positions[0]) <= [start.doubts[name] for name in names]).all()
    if is_there and len(times) > 1:
        return Motion(edits, points, points, notes)
    return Motion(edits, points, _after(-_JUMP_SECONDS, [state, (), ()], points), notes)


def _as_drawn(path: Trajectory) -> Trajectory:
    """With only the fields that the controller uses, so that they decide each segment's curve."""
    if path.curve == "auto":
        return path
    velocities = () if path.curve == "linear" else path.velocities
    accelerations = path.accelerations if path.curve == "quintic" else ()
    return replace(path, velocities=velocities, accelerations=accelerations, curve="auto")


def _wait(goal: Contents, times: Array, start: Start) -> int:
    """[ns] Until the stamp.

    With a stamp, the controller shapes the move to the first point by the time that is left when
    the goal arrives, and skips what lies in the past. No proof made beforehand can know either.
    """
    late = (start.arrival - goal.stamp) / NANOSECONDS - times[0]
    if goal.stamp and late > _OLDEST_SECONDS:
        cause = f"by its stamp, the first point was due {late:.1f} s ago"
        raise refused(cause, Code.OLD_HEADER_TIMESTAMP)
    wait = max(goal.stamp - start.departure, 0)
    if (end := times[-1] + wait / NANOSECONDS) > _LONGEST_SECONDS:
        raise InvalidInputError(
            f"it would end only in {end:.3g} s; is it stamped by another clock?"
        )
    return wait


def _whole_turns(path: Trajectory, robot: Robot, states: Array, is_at_once: bool) -> Array:
    """[rad] What to add to each joint's angles.

    Some controllers take a continuous joint to the first point the short way round, and others go
    by the numbers. Within half a turn they agree, and nobody means a whole turn in no time.
    """
    turns = np.zeros(len(path.joint_names))
    for index, (name, state, first) in enumerate(zip(path.joint_names, states, path.positions[0])):
        if robot.joints[name].kind != "continuous" or abs(state - first) < math.pi:
            continue
        if not (is_at_once and is_periodic(robot, name)):
            raise InvalidInputError(
                f"continuous joint {name} is at {state:.4g} rad and the first point at "
                f"{first:.4g}, so controllers differ in which way round they go; "
                "start the trajectory within half a turn of the state"
            )
        turns[index] = math.tau * round((state - first) / math.tau)
    return turns


def _after(time: float, rows: Sequence[Sequence[float] | Array], path: Trajectory) -> Trajectory:
    """A path after a further point, which has `rows` of positions, velocities and accelerations."""
    fields = path.positions, path.velocities, path.accelerations
    positions, velocities, accelerations = ([row, *field] for row, field in zip(rows, fields))
    times = [time, *(path.times or ())]
    return Trajectory(path.joint_names, positions, times, velocities, accelerations)


def _steps(points: Trajectory, state: Array) -> Trajectory:
    """Without interpolation, the controller commands at each point's time the point after it."""
    times, targets = np.array(points.times), [*points.positions[1:], points.positions[-1]]
    before = times - np.minimum(np.diff(times, prepend=times[0] - 1) / 2, _JUMP_SECONDS)
    positions = [row for pair in zip([state, *targets], targets) for row in pair]
    path = Trajectory(
        points.joint_names, positions, np.column_stack([before, times]).ravel().tolist()
    )
    return _after(0.0, [state, (), ()], path) if before[0] > 0 else path
