"""From ROS messages to model values."""

import math
from typing import Any

from jte_ros.guard.states import Reading
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.points import NANOSECONDS, Point, read_points


def readings_of(message: Any, now: int, steady: float) -> dict[str, Reading]:
    """A sensor_msgs/JointState that has just come. If malformed, it spoils the joints it names."""
    if not message.position:
        return {}
    stamp = nanoseconds(message.header.stamp) or now
    whole = len(message.position) == len(set(message.name)) == len(message.name)
    positions = message.position if whole else [math.nan] * len(message.name)
    return {
        name: Reading(value, stamp, now, steady) for name, value in zip(message.name, positions)
    }


def nanoseconds(time: Any) -> int:
    """A builtin_interfaces Time or Duration as one number."""
    return time.sec * NANOSECONDS + time.nanosec


def trajectory_of(message: Any, curve: str) -> Trajectory:
    """A trajectory_msgs/JointTrajectory, for a controller that draws `curve`."""
    positions, velocities, accelerations, times = read_points(message.points, _point)
    if curve == "linear":
        velocities = accelerations = []
    return Trajectory(list(message.joint_names), positions, times, velocities, accelerations, curve)


def _point(_: int, point: Any) -> Point:
    time = nanoseconds(point.time_from_start) / NANOSECONDS
    return point.positions, point.velocities, point.accelerations, time
