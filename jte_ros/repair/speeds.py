"""How fast a timed path moves, and how fast its repair may."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.spline import bernstein_basis
from jte_ros.proof.ranges import highest
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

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

    @property
    def acceleration(self) -> Array:
        """[rad/s² or m/s²] The peak anywhere on the path."""
        return np.asarray(np.maximum(self.at_waypoints, self.between))


class Motion:
    """How a timed `path` moves. Segments that take no time are left out."""

    def __init__(self, path: PiecewisePath) -> None:
        assert path.times is not None
        self.path, lasting = path, (path.durations > 0).nonzero()[0]
        self._corners = np.concatenate([lasting, lasting[-1:] + 1])
        self._times, self._durations = path.times[self._corners], path.durations[lasting]
        self._is_curved = path.segment_orders[lasting] > 0
        # The velocities and the accelerations are Bezier curves too.
        controls, durations = path.quintics[lasting], self._durations[:, None, None]
        self._velocities = velocities = 5 * (controls[:, 1:] - controls[:, :-1]) / durations
        changes = (velocities[:, 1:] - velocities[:, :-1]) * self._is_curved[:, None, None]
        self._accelerations = 4 * changes / durations

    @cached_property
    def peaks(self) -> Peaks:
        """The most that each joint has."""
        at_waypoints = np.abs(self.at_waypoints.accelerations).max(axis=0)
        return Peaks(_largest(self._velocities), at_waypoints, _largest(self._accelerations))

    @cached_property
    def at_waypoints(self) -> MotionSamples:
        """Where lines meet, the velocity jumps. That counts as spread over the time around them."""
        velocities, accelerations = (
            np.concatenate([curves[:, 0], curves[-1:, -1]])
            for curves in (self._velocities, self._accelerations)
        )
        is_stated = self.path.orders[self._corners, None] == 2
        accelerations = np.where(is_stated, self.path.states[2, self._corners], accelerations)
        if self._is_curved.all():
            return MotionSamples(self._times, velocities, accelerations)

        rest, is_curved = np.zeros_like(velocities[:1]), self._is_curved
        leaving = np.concatenate([self._velocities[:, 0], rest])
        arriving = np.concatenate([rest, self._velocities[:, -1]])
        spans = np.convolve(self._durations, [0.5, 0.5])[:, None]
        is_smooth = (np.append(is_curved, True) & np.append(True, is_curved))[:, None]
        return MotionSamples(
            self._times,
            np.where(is_smooth, velocities, (arriving + leaving) / 2),
            np.where(is_smooth, accelerations, (leaving - arriving) / spans),
        )

    def within_segments(self, shares: Array) -> MotionSamples:
        """The motion at some shares of each segment."""
        times = (self._times[:-1, None] + self._durations[:, None] * shares).ravel()
        velocities, accelerations = (
            (bernstein_basis(curves.shape[1] - 1, shares) @ curves).reshape(len(times), -1)
            for curves in (self._velocities, self._accelerations)
        )
        return MotionSamples(times, velocities, accelerations)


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
    corners = 0.0
    if not old.segment_orders.all():
        corners = np.abs(Motion(old).at_waypoints.accelerations).max(axis=0)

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


def _of_its_kind(peaks: Array, joints: PathJoints) -> Array:
    """For each joint, the greatest of the peaks of all that turn, or of all that slide."""
    return np.asarray(np.where(joints.slides[:, None] == joints.slides, peaks, 0).max(axis=1))


def _largest(controls: Array) -> Array:
    """The greatest size of each joint's value on some curves."""
    at_ends = np.abs(controls[:, [0, -1]]).max(axis=(0, 1))
    return highest(np.concatenate([controls, -controls]), at_ends, _PRECISION).max(axis=0)
