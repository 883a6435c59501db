"""Waypoints from trajectory messages, or from a recording of joint states."""

from functools import partial
from typing import Any

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.problem import Problem
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.legs import joined
from jte_ros.readers.paths.points import Point, read_points
from jte_ros.readers.paths.start import read_start
from jte_ros.readers.paths.waypoints import Waypoints

_POINT = ("positions", "velocities", "accelerations", "effort", "time_from_start")
_JOINT_STATE = ("header", "name", "position", "velocity", "effort")
_ROBOT_TRAJECTORY = ("joint_trajectory", "multi_dof_joint_trajectory")

_AROUND_A_TRAJECTORY = (
    *("header", "trajectory", "trajectory_start", "model_id"),  # DisplayTrajectory
    *("group_name", "planning_time", "error_code"),  # MotionPlanResponse
    *("controller_names", "multi_dof_trajectory"),  # The goals that execute one
    *("path_tolerance", "goal_tolerance", "goal_time_tolerance"),
    *("component_path_tolerance", "component_goal_tolerance"),
)


def waypoints_of(messages: list[Any], problem: Problem) -> Waypoints:
    """The one path that a file's messages give."""
    if not messages:
        raise InvalidInputError("there is no message")
    if is_joint_state(messages[0]):
        return _recording(messages)
    first = _path(messages[0], problem)
    repeated = (len(messages) - 1) * first.positions.size
    limits.require_at_most(repeated, limits.PARSED_VALUES, "positions in further messages")
    for index, message in enumerate(messages[1:], 1):
        with about(f"message {index}"):
            is_repeat = _contents(_path(message, problem)) == _contents(first)
        if not is_repeat:
            raise InvalidInputError(
                f"the file holds {len(messages)} messages, which differ; give each a file of its "
                "own, as `ros2 topic echo --once` does"
            )
    return first


def is_joint_state(message: Any) -> bool:
    """Whether a message is one sample of a recording, and not a whole trajectory."""
    return "name" in fields.mapping(message) and "position" in message


def _contents(path: Waypoints) -> list[Any]:
    rows = (*path.positions, *path.velocities, *path.accelerations)
    return [path.names, path.times, *(row.tobytes() for row in rows)]


def _path(value: Any, problem: Problem) -> Waypoints:
    if "trajectory" not in fields.mapping(value):
        return _leg(value)
    message = fields.mapping(value, _AROUND_A_TRAJECTORY)
    _refuse_multi_dof(message, "multi_dof_trajectory")
    is_one = isinstance(message["trajectory"], dict)
    legs = []
    for index, leg in enumerate(
        [message["trajectory"]] if is_one else fields.items(message, "trajectory")
    ):
        with about("trajectory" if is_one else f"trajectory[{index}]"):
            legs.append(_leg(leg))
    if not legs:
        raise InvalidInputError("the message holds no trajectory")
    with about("trajectory_start"):
        start, warnings = read_start(message.get("trajectory_start"), problem)
    path = joined(legs, start, problem)
    path.warnings += warnings
    if (model := message.get("model_id")) and model != problem.robot.name:
        path.warnings.append(
            f"the path is for the robot {brief(model)}, not {problem.robot.name!r}"
        )
    return path


def _leg(value: Any) -> Waypoints:
    """A JointTrajectory, or a RobotTrajectory around one."""
    if any(key in fields.mapping(value) for key in _ROBOT_TRAJECTORY):
        _refuse_multi_dof(fields.mapping(value, _ROBOT_TRAJECTORY), "multi_dof_joint_trajectory")
        value = value.get("joint_trajectory")
    message = fields.mapping(value, ("header", "joint_names", "points"))
    names, points = fields.names(message, "joint_names"), fields.items(message, "points")
    if not names or not points:
        raise InvalidInputError("a trajectory needs joint_names and points")
    limits.require_at_most(len(names), limits.LINKS, "joints")

    def read(index: int, item: Any) -> Point:
        with about(f"points[{index}]"):
            point = fields.mapping(item, _POINT)
            row = partial(fields.row, point, count=len(names), optional=True)
            motion = row("positions", optional=False), row("velocities"), row("accelerations")
            if point.get("time_from_start") is None and index and "time_from_start" in points[0]:
                raise InvalidInputError("it has no time_from_start; is the file cut short?")
            return *motion, float(fields.seconds(point.get("time_from_start"), "time_from_start"))

    positions, velocities, accelerations, times = read_points(points, read)
    return Waypoints(names, np.array(positions), velocities, accelerations, times)


def _refuse_multi_dof(message: dict[str, Any], key: str) -> None:
    with about(key):
        part = fields.mapping(message.get(key))
        if fields.items(part, "points"):
            joints = ", ".join(fields.names(part, "joint_names")) or "a joint"
            raise InvalidInputError(f"it moves {joints}, and only single-axis joints can be proved")


def _recording(messages: list[Any]) -> Waypoints:
    """JointState messages, one for each waypoint."""
    limits.require_at_most(len(messages), limits.WAYPOINTS, "waypoints")
    names = fields.names(messages[0], "name")
    limits.require_at_most(len(names), limits.LINKS, "joints")
    positions, velocities, stamps = [], [], []
    for index, value in enumerate(messages):
        with about(f"message {index}"):
            state = fields.mapping(value, _JOINT_STATE)
            places = {name: place for place, name in enumerate(fields.names(state, "name"))}
            if odd := places.keys() ^ set(names):
                raise InvalidInputError(
                    f"it differs from the first in the joints {', '.join(sorted(odd))}; "
                    "record a topic that has all joints in each message"
                )
            order = [places[name] for name in names]
            positions.append(fields.row(state, "position", len(names))[order])
            speeds = fields.row(state, "velocity", len(names), optional=True)
            is_measured = len(speeds) and not np.isnan(speeds).any()
            velocities.append(speeds[order] if is_measured else np.empty(0))
            stamps.append(fields.seconds(fields.mapping(state.get("header")).get("stamp"), "stamp"))
    times, none = [float(stamp - stamps[0]) for stamp in stamps], [np.empty(0)] * len(messages)
    return Waypoints(names, np.array(positions), velocities, none, times, is_recording=True)
