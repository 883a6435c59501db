"""Waypoints from the messages that hold a whole trajectory."""

from functools import partial
from typing import Any

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief, listed
from jte_ros.model.problem import Problem
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.envelopes import unwrapped
from jte_ros.readers.paths.legs import joined
from jte_ros.readers.paths.options import ReadOptions
from jte_ros.readers.paths.points import Point, read_points
from jte_ros.readers.paths.start import Rename, read_start
from jte_ros.readers.paths.waypoints import Waypoints

_POINT = ("positions", "velocities", "accelerations", "effort", "time_from_start")
_ROBOT_TRAJECTORY = ("joint_trajectory", "multi_dof_joint_trajectory")

_AROUND_A_TRAJECTORY = (
    *("header", "trajectory", "trajectory_start", "model_id"),  # DisplayTrajectory
    *("group_name", "planning_time", "error_code"),  # MotionPlanResponse
    *("executed_trajectory", "fraction"),  # MoveGroup and GetCartesianPath
    *("controller_names", "multi_dof_trajectory"),  # The goals that execute one
    *("path_tolerance", "goal_tolerance", "goal_time_tolerance"),
    *("component_path_tolerance", "component_goal_tolerance"),
)


def waypoints_of(messages: list[Any], problem: Problem, options: ReadOptions) -> Waypoints:
    """The one path that a file's messages give."""
    if not messages:
        raise InvalidInputError("there is no message")
    first = _path(messages[0], problem, options)
    repeated = (len(messages) - 1) * first.positions.size
    limits.require_at_most(repeated, limits.PARSED_VALUES, "positions in further messages")
    for index, message in enumerate(messages[1:], 1):
        with about(f"message {index}"):
            is_repeat = _contents(_path(message, problem, options)) == _contents(first)
        if not is_repeat:
            raise InvalidInputError(
                f"the file holds {len(messages)} messages, which differ; give each a file of its "
                "own, as `ros2 topic echo --once` does"
            )
    return first


def _contents(path: Waypoints) -> list[Any]:
    rows = (*path.positions, *path.velocities, *path.accelerations)
    return [path.names, path.times, *(row.tobytes() for row in rows)]


def _path(value: Any, problem: Problem, options: ReadOptions) -> Waypoints:
    seen: list[str] = []  # The joints as the message calls them.

    def rename(name: str) -> str | None:
        seen.append(name)
        return options.renamed(name)

    value = unwrapped(value)
    path = _plan(value, problem, rename) if "trajectory" in value else _leg(value, rename)
    options.require_used(map(options.key_of, seen), seen)
    if left := [name for name in seen if options.renamed(name) is None]:
        path.warnings.append(f"these joints are left out, as asked: {listed(left, 20)}")
    return path


def _plan(value: dict[str, Any], problem: Problem, rename: Rename) -> Waypoints:
    """A message with one trajectory or several, and perhaps the state that they start from."""
    message = fields.mapping(value, _AROUND_A_TRAJECTORY)
    _refuse_multi_dof(message, "multi_dof_trajectory")
    is_one = isinstance(message["trajectory"], dict)
    legs = []
    for index, leg in enumerate(
        [message["trajectory"]] if is_one else fields.items(message, "trajectory")
    ):
        with about("trajectory" if is_one else f"trajectory[{index}]"):
            legs.append(_leg(leg, rename))
    if not legs:
        raise InvalidInputError("the message holds no trajectory")
    with about("trajectory_start"):
        start, warnings = read_start(message.get("trajectory_start"), problem, rename)
    path = joined(legs, start, problem)
    path.warnings += warnings
    if (model := message.get("model_id")) and model != problem.robot.name:
        path.warnings.append(
            f"the path is for the robot {brief(model)}, not {problem.robot.name!r}"
        )
    executed = fields.mapping(message.get("executed_trajectory")).get("joint_trajectory")
    if fields.mapping(executed).get("points"):
        path.warnings.append("the planned trajectory is read, and executed_trajectory is left out")
    if "fraction" in message and (share := fields.number(message["fraction"], "fraction")) < 1:
        path.warnings.append(f"the planner found only {share:.0%} of the Cartesian path")
    return path


def _leg(value: Any, rename: Rename) -> Waypoints:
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
    renamed = [rename(name) for name in names]
    kept = [index for index, name in enumerate(renamed) if name is not None]
    if len(kept) < len(names):
        velocities, accelerations = (
            [row[kept] if len(row) else row for row in rows] for rows in (velocities, accelerations)
        )
    names = [name for name in renamed if name is not None]
    return Waypoints(names, np.array(positions)[:, kept], velocities, accelerations, times)


def _refuse_multi_dof(message: dict[str, Any], key: str) -> None:
    with about(key):
        part = fields.mapping(message.get(key))
        if fields.items(part, "points"):
            joints = ", ".join(fields.names(part, "joint_names")) or "a joint"
            raise InvalidInputError(f"it moves {joints}, and only single-axis joints can be proved")
