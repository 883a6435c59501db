"""A path in joint space, and the curves that a controller draws between its waypoints."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.numbers import Array, finite_array, store
from jte_ros.model.robot import Source

Rows = Sequence[Sequence[float]]


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Waypoints, interpolated as joint_trajectory_controller does.

    A segment is cubic when both of its ends have velocities, quintic when both have
    accelerations too, and linear otherwise.

    Attributes:
        joint_names: The joints, in the order of each row.
        positions: [rad or m] one row for each waypoint.
        times: [s] when each waypoint is reached. Only velocities make them necessary.
        velocities: One row for each waypoint, which may be empty; or no rows.
        accelerations: Likewise.
    """

    joint_names: Sequence[str]
    positions: Rows
    times: Sequence[float] | None = None
    velocities: Rows = ()
    accelerations: Rows = ()
    _sources: Sequence[Source] = ()

    def __post_init__(self) -> None:
        count = len(self.positions)
        limits.require_at_most(count, limits.WAYPOINTS, "waypoints")
        if not count or not len(self.joint_names):
            raise InvalidInputError("a trajectory needs joint names and at least one waypoint")
        if len(set(self.joint_names)) < len(self.joint_names):
            raise InvalidInputError("a trajectory names a joint twice")
        for name in ("positions", "velocities", "accelerations"):
            store(self, **{name: self._checked_rows(name)})
        if any(len(bend) > len(speed) for speed, bend in zip(self.velocities, self.accelerations)):
            raise InvalidInputError("a waypoint with accelerations needs velocities")
        if self.times is None:
            if any(map(len, self.velocities)):
                raise InvalidInputError("a trajectory with velocities needs times")
            return
        times = np.array(self.times, dtype=float)
        if times.shape != (count,) or not np.isfinite(times).all():
            raise InvalidInputError(f"a trajectory needs a finite time for all {count} waypoints")
        for index in np.flatnonzero(np.diff(times) <= 0):
            raise InvalidInputError(f"the time of waypoint {index + 1} does not increase")
        store(self, times=times.tolist())

    def _checked_rows(self, name: str) -> list[Array]:
        given, count = getattr(self, name), len(self.positions)
        if len(given) not in (0, count):
            raise InvalidInputError(f"{name} has {len(given)} rows for {count} waypoints")
        rows = []
        for index, row in enumerate(given if len(given) else [()] * count):
            size = len(self.joint_names) if len(row) or name == "positions" else 0
            rows.append(finite_array(row, (size,), f"{name} of waypoint {index}"))
        return rows


def segment_curves(path: Trajectory, linear: bool) -> list[Array]:
    """Each segment's Bezier control points, shape (degree + 1, joints).

    A lone waypoint is one segment that stays in place.
    """
    curves = []
    for start in range(max(len(path.positions) - 1, 1)):
        ends = slice(start, start + 2)
        points, speeds, bends = (
            path.positions[ends],
            path.velocities[ends],
            path.accelerations[ends],
        )
        if linear or path.times is None or len(points) == 1 or not all(map(len, speeds)):
            curves.append(np.array(points))
            continue
        duration = path.times[start + 1] - path.times[start]
        (p0, p1), (v0, v1) = np.array(points), np.array(speeds) * duration
        controls = [p0, p0 + v0 / 3, p1 - v1 / 3, p1]
        if all(map(len, bends)):
            a0, a1 = np.array(bends) * duration * duration
            inner = [p0 + 2 * v0 / 5 + a0 / 20, p1 - 2 * v1 / 5 + a1 / 20]
            controls = [p0, p0 + v0 / 5, *inner, p1 - v1 / 5, p1]
        with about(f"segment {start}"):
            curves.append(finite_array(controls, (-1, -1), "the spline"))
    return curves
