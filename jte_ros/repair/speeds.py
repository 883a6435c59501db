"""How fast a timed path moves, and how fast its repair may."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.ranges import highest
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

_ALL_BUT_ONE = 1 - 1e-9
"""The share of a segment at its very end, which still belongs to it."""

_PRECISION = 1e-6

_NO_ACCELERATION = 1e-6
"""[rad/s² or m/s²] A lower peak is that of joints at rest, and limits nothing."""

_ALIKE = 1.01
"""Accelerations within this factor count as the same."""

_SLIGHT = 1e-3
"""[rad/s² or m/s²] A smaller rise is not worth a warning."""

_MOST_OVERSHOOT = 2.0
"""Between its waypoints, the curve of a MoveIt plan has up to 1.7 times their acceleration."""


class MotionSamples(NamedTuple):
    """Velocities and accelerations, with one row for each of some times."""

    times: Array
    velocities: Array
    accelerations: Array


class Peaks(NamedTuple):
    """The most that each joint has, or may have.

    Attributes:
        speed: [rad/s or m/s]
        at_waypoints: [rad/s² or m/s²] The acceleration there, where the planner set it.
        between: The same on the curves between them, which overshoot it.
    """

    speed: Array
    at_waypoints: Array
    between: Array

    @staticmethod
    def of(path: PiecewisePath) -> "Peaks":
        """The peaks of a path."""
        lasting = path.durations > 0
        durations = path.durations[lasting, None, None]
        velocities = 5 * np.diff(path.quintics[lasting], axis=1) / durations
        is_curved = path.segment_orders[lasting, None, None] > 0
        accelerations = 4 * np.diff(velocities, axis=1) / durations * is_curved
        at_waypoints = np.abs(motions(path, 2)[0].accelerations).max(axis=0)
        return Peaks(_largest(velocities), at_waypoints, _largest(accelerations))

    @property
    def acceleration(self) -> Array:
        """[rad/s² or m/s²] The peak anywhere on the path."""
        return np.asarray(np.maximum(self.at_waypoints, self.between))


def permitted(old: PiecewisePath, shown: Peaks, joints: PathJoints) -> Peaks:
    """The most that a repair of the `old` path may have, whose baseline has `shown` some peaks.

    Each joint keeps its own limits. Nor may it pass the old path's greatest acceleration of any
    joint of its kind, so that a gentle plan stays gentle.
    """
    limit = joints.acceleration_limits()
    # A joint that was timed for its limit may overshoot it between the waypoints, as it did.
    stated = np.abs(old.states[2]).max(axis=0)
    overshoot = np.minimum(shown.between, _MOST_OVERSHOOT * stated) * (stated <= _ALIKE * limit)
    # Lines change speed at once at a corner, so no slowing would bring them within a limit.
    corners = 0 if old.segment_orders.all() else Peaks.of(old).at_waypoints

    def as_limits(peaks: Array) -> Array:
        greatest = _of_its_kind(peaks, joints)
        return np.where(greatest > _NO_ACCELERATION, greatest, np.inf)

    return Peaks(
        joints.speed_limits(shown.speed),
        np.minimum(np.maximum(limit, corners), as_limits(shown.at_waypoints)),
        np.minimum(np.maximum(limit, overshoot), as_limits(shown.acceleration)),
    )


def unlimited(new: Peaks, old: Peaks, joints: PathJoints) -> Iterator[str]:
    """Warnings about joints that a repair may drive too hard, as it keeps no limit for that."""
    noticeable = np.maximum((_ALIKE - 1) * _of_its_kind(old.acceleration, joints), _SLIGHT)
    is_harder = new.acceleration > old.acceleration + noticeable
    changes = ", ".join(
        f"{joints.names[index]} from {old.acceleration[index]:.3f} to {new.acceleration[index]:.3f}"
        + (" m/s²" if joints.slides[index] else " rad/s²")
        for index in np.flatnonzero(is_harder & np.isinf(joints.acceleration_limits()))
    )
    if changes:
        yield f"joint_limits gives no acceleration limit, and the repair takes {changes}"
    if names := joints.with_other_limits:
        yield f"the repair does not keep the jerk or deceleration limits of {', '.join(names)}"


def motions(path: PiecewisePath, count: int) -> tuple[MotionSamples, MotionSamples]:
    """The motion at the waypoints, and that at `count` places in each segment."""
    assert path.times is not None
    lasting = np.flatnonzero(path.durations > 0)
    places = (lasting[:, None] + np.linspace(0, _ALL_BUT_ONE, count)).ravel()
    inside = MotionSamples(path.between(path.times, places), path.at(places, 1), path.at(places, 2))

    # Where lines meet, the velocity jumps. That counts as spread over the time around the corner.
    leaving = np.pad(inside.velocities[::count], ((0, 1), (0, 0)))
    arriving = np.pad(inside.velocities[count - 1 :: count], ((1, 0), (0, 0)))
    durations = np.pad(path.durations[lasting], 1)
    jumps = (leaving - arriving) / ((durations[:-1] + durations[1:]) / 2)[:, None]
    is_curved = np.pad(path.segment_orders[lasting], 1, mode="edge") > 0
    is_smooth = (is_curved[:-1] & is_curved[1:])[:, None]
    corners, waypoints = [*range(0, len(places), count), -1], [*lasting, lasting[-1] + 1]
    velocities = np.where(is_smooth, inside.velocities[corners], (arriving + leaving) / 2)
    is_stated = (path.orders[waypoints] == 2)[:, None]
    smooth = np.where(is_stated, path.states[2, waypoints], inside.accelerations[corners])
    return MotionSamples(
        inside.times[corners], velocities, np.where(is_smooth, smooth, jumps)
    ), inside


def _of_its_kind(peaks: Array, joints: PathJoints) -> Array:
    """For each joint, the greatest of the peaks of all that turn, or of all that slide."""
    return np.array([peaks[joints.slides == slides].max() for slides in joints.slides])


def _largest(controls: Array) -> Array:
    """The greatest size of each joint's value on some curves."""
    at_ends = np.abs(controls[:, [0, -1]]).max(axis=(0, 1))
    return highest(np.concatenate([controls, -controls]), at_ends, _PRECISION).max(axis=0)
