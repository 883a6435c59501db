"""From a goal's trajectory and the arm's state to the curve that the controller will run.

It follows joint_trajectory_controller. Where the curve would depend on when the goal arrives, or
on how the controller is set up, the goal is rewritten so that it does not, or else refused.
"""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from builtin_interfaces.msg import Time

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.spline import bernstein_basis
from jte_ros.model.trajectory import Trajectory, segment_curves
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.ros.from_messages import trajectory_of
from jte_ros.ros.gate.endings import Result, refused
from jte_ros.ros.gate.rest import is_periodic
from jte_ros.ros.joint_states import JointStates, Reading, nanoseconds
from jte_ros.ros.to_messages import duration_message

_OLDEST_SECONDS = 0.5
"""A goal that is stamped "now" is this late at most. An older one is meant to be joined midway."""

_LONGEST_SECONDS = 86_400
"""Past this, a stamp is another clock's, and the wait for it may not fit into a message."""

_JUMP_SECONDS = 1e-6
"""A path's times must increase, so a jump takes this long."""


class Motion(NamedTuple):
    """What to send, and what will then run.

    Attributes:
        message: The JointTrajectory for the controller.
        path: Its curve, from the arm's state on, in seconds from the start of the run.
        jumps: Whether the first segment is a step to a first point at time 0.
        notes: How `message` differs from the goal's.
    """

    message: Any
    path: Trajectory
    jumps: bool
    notes: Sequence[str]


def motion_of(message: Any, robot: Robot, states: JointStates, curve: str) -> Motion:
    """The motion of a JointTrajectory from a state, for a controller that draws `curve`."""
    for name in message.joint_names:
        try:
            robot.variable(name)
        except InvalidInputError as error:
            raise refused(str(error), Result.INVALID_JOINTS) from None
    times = [nanoseconds(point.time_from_start) for point in message.points]
    if any(later <= earlier for earlier, later in pairwise([-1, *times])):
        raise InvalidInputError("the times of its points must increase, from 0 or later")
    path = _as_drawn(message, curve)
    if complaint := states.complaint(message.joint_names):
        raise refused(complaint)

    wait, notes = _wait(message, states.now), []
    if (end := (times[-1] + wait) / NANOSECONDS) > _LONGEST_SECONDS:
        raise InvalidInputError(
            f"it would end only in {end:.3g} s; is it stamped by another clock?"
        )
    if nanoseconds(message.header.stamp):
        notes.append("a goal's stamp is cleared, and the wait for it is added to the points' times")
    is_at_once = times[0] + wait == 0
    turns = _whole_turns(path, robot, states.readings, is_at_once)
    if turns.any():
        notes.append(
            "a continuous joint's angles are shifted by whole turns, to start at its state"
        )
    if notes:
        message = _rewritten(message, wait, turns)
        path = _as_drawn(message, curve)

    start = [states.readings[name] for name in path.joint_names]
    state = [reading.position for reading in start]
    if is_at_once and state == list(path.positions[0]):
        return Motion(message, path, False, notes)
    if is_at_once:
        return Motion(message, _from(-_JUMP_SECONDS, [state], path, 0), True, notes)
    fields = [state, [reading.velocity for reading in start], [0.0] * len(start)]
    count = 1 + bool(len(path.velocities[0])) + bool(len(path.accelerations[0]))
    return Motion(message, _from(0.0, fields[:count], path, 0), False, notes)


def jump_allowance(motion: Motion, weights: Array) -> float:
    """[rad] How far the arm may get from the straight line of a jump.

    After a step, each joint moves at its own pace, anywhere in the box between the two poses. The
    corner that is furthest from the diagonal is set by the two longest sides.
    """
    if not motion.jumps or len(weights) < 2:
        return 0.0
    step = np.subtract(motion.path.positions[1], motion.path.positions[0])
    second, longest = np.sort(np.abs(step) / weights)[-2:]
    return float(second * longest / (second + longest))


def remainder(path: Trajectory, time: float) -> Trajectory:
    """The same curve from a time [s] on."""
    times = path.times or [0.0]
    after = bisect_right(times, time)
    if after == 0:
        return path
    if after == len(times):
        return Trajectory(path.joint_names, path.positions[-1:], times[-1:])
    controls, duration = segment_curves(path)[after - 1], times[after] - times[after - 1]
    fields, share = [], np.array([(time - times[after - 1]) / duration])
    for _ in range(len(controls) // 2):  # Each two control points call for one more derivative.
        fields.append(bernstein_basis(len(controls) - 1, share)[0] @ controls)
        controls = np.diff(controls, axis=0) * (len(controls) - 1) / duration
    return _from(time, fields, path, after)


def _as_drawn(message: Any, curve: str) -> Trajectory:
    """With only the fields that the controller uses, so that they decide each segment's curve."""
    path = trajectory_of(message, curve)
    return replace(path, accelerations=() if curve == "cubic" else path.accelerations, curve="auto")


def _wait(message: Any, now: int) -> int:
    """[ns] Until the stamp.

    With a stamp, the controller shapes the move to the first point by the time that is left when
    the goal arrives, and skips what lies in the past. No proof made beforehand can know either.
    """
    stamp = nanoseconds(message.header.stamp)
    late = (now - stamp - nanoseconds(message.points[0].time_from_start)) / NANOSECONDS
    if stamp and late > _OLDEST_SECONDS:
        cause = f"by its stamp, the first point was due {late:.1f} s ago"
        raise refused(cause, Result.OLD_HEADER_TIMESTAMP)
    return max(stamp - now, 0)


def _whole_turns(
    path: Trajectory, robot: Robot, readings: Mapping[str, Reading], is_at_once: bool
) -> Array:
    """[rad] What to add to each joint's angles.

    Some controllers take a continuous joint to the first point the short way round, and others go
    by the numbers. Within half a turn they agree, and nobody means a whole turn in no time.
    """
    turns = np.zeros(len(path.joint_names))
    for index, (name, first) in enumerate(zip(path.joint_names, path.positions[0])):
        state = readings[name].position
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


def _rewritten(message: Any, wait: int, turns: Array) -> Any:
    message = deepcopy(message)
    message.header.stamp = Time()
    for point in message.points:
        point.positions = (turns + point.positions).tolist()
        point.time_from_start = duration_message(nanoseconds(point.time_from_start) + wait)
    return message


def _from(
    time: float, fields: Sequence[Sequence[float]], path: Trajectory, index: int
) -> Trajectory:
    """A point with positions and perhaps their derivatives, then a path from `index` on."""
    positions, velocities, accelerations = [*fields, (), ()][:3]
    return Trajectory(
        path.joint_names,
        [positions, *path.positions[index:]],
        [time, *(path.times or ())[index:]],
        [velocities, *path.velocities[index:]],
        [accelerations, *path.accelerations[index:]],
    )
