"""A trajectory as arrays, which can be evaluated, divided and thinned out.

A *place* on it is a segment's index plus the share of that segment that has passed.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory, rates_of

_AT_REST = 0.01
"""A waypoint with less than this share of the top speed is at rest. MoveIt's ends never have 0."""

_MOST_PLACES = 50_000

_CHORD = 0.1
"""A tangent is that of a chord, which reaches this share of a segment to either side."""

_MOST_DERIVATIVES = {"linear": 0, "cubic": 1, "quintic": 2, "auto": 2}


def _hermite(order: int) -> Array:
    """The matrix that takes both ends' derivatives, up to `order`, to polynomial coefficients."""
    size = 2 * order + 2
    ends = [
        [math.perm(power, derivative) * time ** max(power - derivative, 0) for power in range(size)]
        for derivative in range(order + 1)
        for time in (0, 1)
    ]
    return np.pad(np.linalg.inv(ends), (0, 6 - size))


def _bezier(degree: int) -> Array:
    """The matrix that takes a polynomial's coefficients to its Bezier control points."""
    span = range(degree + 1)
    return np.array([[math.comb(k, i) / math.comb(degree, i) for i in span] for k in span])


_HERMITE = np.array([_hermite(order) for order in range(3)])
_BEZIER = {degree: _bezier(degree) for degree in (1, 3, 5)}
_DERIVING = np.array([[math.perm(power, order) for power in range(6)] for order in range(3)])
"""For each order of derivative, the factor that it puts on each power's coefficient."""


@cache
def _even_powers(count: int) -> Array:
    """The powers of `count` evenly spaced shares of a segment, from its start on."""
    return np.vander(np.arange(count) / count, 6, increasing=True)


@dataclass(frozen=True, eq=False)
class PiecewisePath:
    """At least two waypoints, joined by polynomials.

    Attributes:
        states: Positions, velocities and accelerations; shape (3, waypoints, joints).
        orders: For each waypoint, how many of the derivatives it has. The others are zero.
        times: [s] or None.
        curve: As a `Trajectory`'s.
    """

    states: Array
    orders: Array
    times: Array | None
    curve: str

    @staticmethod
    def of(path: Trajectory, linear: bool = False) -> "PiecewisePath":
        """A trajectory's waypoints. `linear` overrides its curve."""
        rows = path.positions, path.velocities, path.accelerations
        states, is_given = zip(*(rates_of(each, len(path.joint_names)) for each in rows))
        orders = np.sum(is_given[1:], axis=0)
        times = None if path.times is None else np.array(path.times)
        return PiecewisePath(np.array(states), orders, times, "linear" if linear else path.curve)

    def as_trajectory(self, like: Trajectory) -> Trajectory:
        """The path as a trajectory, with the joint names and the curve of `like`."""
        orders = self.orders.tolist()
        positions, velocities, accelerations = (
            [row if order <= given else () for row, given in zip(rows, orders)]
            for order, rows in enumerate(self.states)
        )
        times = None if self.times is None else self.times.tolist()
        return Trajectory(like.joint_names, positions, times, velocities, accelerations, like.curve)

    @property
    def positions(self) -> Array:
        """[rad or m] One row for each waypoint."""
        return self.states[0]

    @property
    def segments(self) -> int:
        """The number of segments, which is also the place of the goal."""
        return len(self.orders) - 1

    @cached_property
    def segment_orders(self) -> Array:
        """For each segment: 0 if it is a line, 1 if cubic, and 2 if quintic."""
        given = np.minimum(self.orders[:-1], self.orders[1:])
        return np.minimum(given, _MOST_DERIVATIVES[self.curve])

    @cached_property
    def durations(self) -> Array:
        """[s] Of each segment; 1 without times."""
        return np.ones(self.segments) if self.times is None else self.times[1:] - self.times[:-1]

    @cached_property
    def quintics(self) -> Array:
        """Each segment as a Bezier curve of degree 5; shape (segments, 6, joints)."""
        return np.asarray(_BEZIER[5] @ self._coefficients)

    def moving(self) -> Array:
        """Whether each waypoint is in motion, by its velocities."""
        speeds = np.abs(self.states[1]).max(axis=1)
        return np.asarray(speeds > _AT_REST * speeds.max())

    def moving_ends(self) -> Array:
        """Likewise, for the start and the goal."""
        return self.moving()[[0, -1]]

    def at(self, places: Array, order: int = 0) -> Array:
        """The positions at some places, or their derivatives of an `order` with respect to time."""
        index, share = self.split(places)
        powers = np.vander(share, 6 - order, increasing=True)
        coefficients = self._coefficients.take(index, axis=0)[:, order:]
        values = np.asarray((_DERIVING[order, order:] * powers)[:, None] @ coefficients)[:, 0]
        if order:
            values /= np.where(self.durations > 0, self.durations, 1.0)[index, None] ** order
        return values

    def with_tangents(self, places: Array) -> tuple[Array, Array]:
        """The positions at some places, and the way that the path runs there.

        A tangent is scaled so that its largest entry is 1.
        """
        ahead, behind = np.minimum(places + _CHORD, self.segments), np.maximum(places - _CHORD, 0)
        positions = self.at(np.concatenate([places, ahead, behind]))
        here, later, earlier = positions.reshape(3, len(places), positions.shape[1])
        chords = later - earlier
        return here, chords / np.maximum(np.abs(chords).max(axis=1, keepdims=True), 1e-9)

    def control_points(self) -> list[Array]:
        """Each segment as a Bezier curve of its own degree."""
        degrees = (2 * self.segment_orders + 1).tolist()
        curves = {n: _BEZIER[n] @ self._coefficients[:, : n + 1] for n in set(degrees)}
        return [curves[degree][index] for index, degree in enumerate(degrees)]

    def split(self, places: Array) -> tuple[Array, Array]:
        """Each place's segment, and the share of it."""
        index = np.minimum(places.astype(int), self.segments - 1)
        return index, places - index

    def sampled(self, count: int) -> tuple[Array, Array]:
        """`count` evenly spaced places in each segment and the goal, and the positions there.

        A long path gets fewer.
        """
        count = max(min(count, _MOST_PLACES // max(self.segments, 1)), 1)
        inside = (_even_powers(count) @ self._coefficients).reshape(-1, self.states.shape[2])
        places = np.arange(self.segments * count + 1) / count
        return places, np.concatenate([inside, self.positions[-1:]])

    def distances(self, count: int, norm: float = 2) -> tuple[Array, Array]:
        """The same places, and how far [rad] along the path each is, by the chords between them."""
        places, positions = self.sampled(count)
        chords = np.linalg.norm((positions[1:] - positions[:-1]).T.copy(), norm, axis=0)
        return places, np.concatenate([[0], chords.cumsum()])

    def offsets_from(self, other: "PiecewisePath", count: int) -> Array:
        """From nearby points of another path to `count` samples in each segment of this one.

        The other has as many segments. The shape is (segments, count, joints).
        """
        segments = np.arange(self.segments).repeat(count)
        places = segments + np.tile((np.arange(count) + 0.5) / count, self.segments)
        own, rates = self.at(places), other.at(places, 1) * other.durations[segments, None]
        along = ((own - other.at(places)) * rates).sum(axis=1)
        slides = along / np.maximum((rates * rates).sum(axis=1), 1e-30)
        nearby = other.at(np.clip(places + slides, segments, segments + 1))
        return np.asarray(own - nearby).reshape(self.segments, count, -1)

    def between(self, values: Array, places: Array) -> Array:
        """Interpolate linearly between one number for each waypoint."""
        return np.interp(places, np.arange(len(values)), values)

    def divided(self, places: Array) -> "PiecewisePath":
        """The same curve with waypoints at these places, which must include the present ones."""
        index, share = self.split(places)
        orders = np.minimum(self.orders[index], self.orders[index + 1])
        states = np.array([self.at(places, order) for order in range(3)])
        # A line ignores the derivatives that it is given, so they are only carried along.
        early, late = self.states[:, index], self.states[:, index + 1]
        is_line = self.segment_orders[index] == 0
        states[:, is_line] = (early + share[:, None] * (late - early))[:, is_line]
        is_still = (early[0] == late[0]) & ~(early[1:].any(axis=0) | late[1:].any(axis=0))
        states[:, is_still] = early[:, is_still]  # Exactly, so that a held joint does not stir.
        is_old = places % 1 == 0
        states[:, is_old], orders[is_old] = self.states, self.orders
        times = None if self.times is None else self.between(self.times, places)
        return PiecewisePath(states, orders, times, self.curve)

    def only(self, kept: Array) -> "PiecewisePath":
        """Just the waypoints for which `kept` is true."""
        times = None if self.times is None else self.times[kept]
        return replace(self, states=self.states[:, kept], orders=self.orders[kept], times=times)

    @cached_property
    def _coefficients(self) -> Array:
        """Each segment's polynomial in its share; shape (segments, 6, joints)."""
        scales = self.durations[:, None, None] ** np.arange(3)[:, None]
        ends = np.empty((self.segments, 6, self.states.shape[2]))
        by_waypoint = self.states.swapaxes(0, 1)
        ends[:, 0::2], ends[:, 1::2] = scales * by_waypoint[:-1], scales * by_waypoint[1:]
        return _HERMITE[self.segment_orders] @ ends
