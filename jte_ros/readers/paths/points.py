"""The rules for a JointTrajectory's points, whether it comes from a file or from a topic."""

from collections.abc import Callable, Sequence
from typing import Any

from jte_ros import limits
from jte_ros.model.numbers import Array

NANOSECONDS = 10**9

Point = tuple[Array, Array, Array, float]
"""Its positions, velocities, accelerations and time [s]."""


def read_points(
    points: Sequence[Any], read: Callable[[int, Any], Point]
) -> tuple[list[Array], list[Array], list[Array], list[float] | None]:
    """Each field of all points. Several points that are all at time 0 have not been timed yet."""
    limits.require_at_most(len(points), limits.WAYPOINTS, "waypoints")
    rows = [read(index, point) for index, point in enumerate(points)]
    positions, velocities, accelerations, times = map(list, zip(*rows) if rows else [()] * 4)
    return positions, velocities, accelerations, times if any(times) or len(times) == 1 else None
