"""The old path, with enough waypoints to be bent, and the displacements that it can take."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.banded import BandedRows
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.splines import SplineBasis

MOST_WAYPOINTS = 200
"""Points are added only up to this count, which is all that the GP50's driver takes."""

_SPAN, _END_SPAN = 0.2, 0.03
"""[rad] The distance between knots, and the shorter one next to the ends and the dwells."""

_LEAST_SPANS = 12
_OVERLONG = 0.3
"""A segment may be this many spans too long before it gets another waypoint."""

_SAMPLES_IN_A_SPAN = 3
_FINE = 16
"""A curved segment is measured in so many chords."""


class Baseline:
    """The path that displacements are added to.

    An *arc* [rad] is a distance along it, in which the joint that moves most counts. A displacement
    is a spline for each joint. It runs with the time if the path has velocities, so that the sum
    is as smooth as the path; otherwise it runs with the arc.

    Attributes:
        waypoints: The old ones, and those that are added.
        corner_arcs: [rad] Their arcs.
        old_segments: For each segment, the index of the old one that it is part of.
        is_undivided: Whether it is the whole of that.
        stop_arcs: [rad] Those of the start, of each dwell and of the goal.
        splines: The displacements. Their knots are at waypoints.
        knot_places: Those waypoints.
        samples: Places at which to look for obstacles.
        pinned: Which of a displacement's coefficients must be zero.
    """

    def __init__(self, old: PiecewisePath, dwells: Array) -> None:
        """`dwells` has the first and the last of the old waypoints in each."""
        stops = np.array([0, *dwells[:, 0], old.segments])
        places = _enough_places(old, stops)
        self.waypoints, self._is_added = old.divided(places), places % 1 != 0
        self.old_segments = places[:-1].astype(int)
        self.is_undivided = ~(self._is_added[:-1] | self._is_added[1:])
        self._fine, self._arcs = self.waypoints.distances(_FINE, np.inf)
        self._dwells = np.searchsorted(places, dwells)
        self.stop_arcs = self.arcs(np.searchsorted(places, stops))

        corners = np.arange(self.waypoints.segments + 1.0)
        self.corner_arcs, times = self.arcs(corners), self.waypoints.times
        self._has_velocities = times is not None and bool(old.orders.any())
        self._mean_speed, self._parameters = 0.0, self.corner_arcs
        if times is not None and self._has_velocities:  # Scaled so that the mean speed is 1.
            self._mean_speed = self._arcs[-1] / (times[-1] - times[0])
            self._parameters = (times - times[0]) * self._mean_speed
        spans = _spans(self._arcs, self.stop_arcs)
        # Along the arc, a dwell is a single point.
        bounds = self._dwells if self._has_velocities else self._dwells[:, 0]
        self.knot_places = _thinned(np.interp(corners, self._fine, spans), bounds.ravel())
        self.splines = SplineBasis(np.unique(self.parameters(self.knot_places)))
        even = np.arange(0, spans[-1], 1 / _SAMPLES_IN_A_SPAN)
        self.samples = np.union1d(np.interp(even, spans, self._fine), self.knot_places)
        self._at_corners = self._rows_at_corners()
        self.pinned = self._pinned()

    def arcs(self, places: Array) -> Array:
        """[rad] How far along the path some places are."""
        return np.interp(places, self._fine, self._arcs)

    def parameters(self, places: Array) -> Array:
        """The splines' parameter at some places."""
        return self.waypoints.between(self._parameters, places)

    def arcs_of_parameters(self, parameters: Array) -> Array:
        """[rad] The arcs at which the splines' parameter has some values."""
        return np.interp(parameters, self.parameters(self._fine), self._arcs)

    def influence(self, places: Array) -> BandedRows:
        """The matrix that takes a displacement's coefficients to how far it moves some places."""
        index, share = self.waypoints.split(places)
        middles = self.parameters(index + 0.5)
        on_curves = self.splines.rows(self.parameters(places), beside=middles)
        is_line = self.waypoints.segment_orders[index, None] == 0
        if not is_line.any():
            return on_curves
        starts, ends = (
            self.splines.rows(self._parameters[corner], beside=middles).values
            for corner in (index, index + 1)
        )
        on_lines = starts + share[:, None] * (ends - starts)
        return BandedRows(on_curves.firsts, np.where(is_line, on_lines, on_curves.values))

    def displaced(self, coefficients: Array) -> PiecewisePath:
        """The path plus a displacement, which has one column of coefficients for each joint."""
        path = self.waypoints
        shifts = self._at_corners.times(coefficients).reshape(path.states.shape)
        return PiecewisePath(path.states + shifts, path.orders, path.times, path.curve)

    def without_spare_waypoints(self, path: PiecewisePath) -> PiecewisePath:
        """Drop the added waypoints again wherever a displaced path kept its shape and timing."""
        old, is_spare = self.waypoints, self._is_added.copy()
        is_still = (path.positions == old.positions).all(axis=1)
        is_spare[1:-1] &= is_still[:-2] & is_still[1:-1] & is_still[2:]
        early = path.durations[:-1] * old.durations[1:]
        late = path.durations[1:] * old.durations[:-1]
        is_spare[1:-1] &= np.abs(early - late) <= 1e-6 * late
        return path.only(~is_spare) if is_spare.any() else path

    def _rows_at_corners(self) -> BandedRows:
        """The matrix that takes a displacement's coefficients to the changes of the `states`."""
        rows = [self.splines.rows(self._parameters, order) for order in range(3)]
        values = [
            self._mean_speed**order * (order <= self.waypoints.orders[:, None]) * each.values
            for order, each in enumerate(rows)
        ]
        return BandedRows(np.concatenate([each.firsts for each in rows]), np.concatenate(values))

    def _pinned(self) -> Array:
        """An end keeps its position and its velocity, and a dwell keeps everything.

        An end keeps its acceleration too if it has none, or if it is in motion and so cannot be
        slowed.
        """
        path, pinned = self.waypoints, np.zeros(self.splines.size, dtype=bool)
        is_moving = path.moving_ends()
        for end, coefficients in ((0, pinned), (-1, pinned[::-1])):
            coefficients[0] = True
            if self._has_velocities and path.orders[end]:
                has_none = path.orders[end] == 2 and not path.states[2, end].any()
                coefficients[1:3] = True, has_none or is_moving[end]
        for first, last in self._parameters[self._dwells]:
            pinned |= (self.splines.starts < last) & (self.splines.ends > first)
        return pinned


def _spans(arcs: Array, stop_arcs: Array) -> Array:
    """For some arcs from start to goal, how many spans between knots should lie before each."""
    middle = min(_SPAN, arcs[-1] / _LEAST_SPANS)
    end = middle * _END_SPAN / _SPAN

    def from_a_stop(distance: Array) -> Array:
        """A span grows by half of its distance from a stop, until it is as in the middle."""
        graded = np.minimum(distance, 2 * (middle - end))
        return 2 * np.log1p(graded / (2 * end)) + (distance - graded) / middle

    lengths = np.diff(stop_arcs)
    leg = np.searchsorted(stop_arcs[1:-1], arcs)
    done, length = arcs - stop_arcs[leg], lengths[leg]
    totals = 2 * from_a_stop(lengths / 2)
    left = from_a_stop(np.maximum(length - done, 0))
    within = np.where(done < length / 2, from_a_stop(done), totals[leg] - left)
    return np.asarray((np.cumsum(totals) - totals)[leg] + within)


def _enough_places(path: PiecewisePath, stops: Array) -> Array:
    """The places of the waypoints, and further places in each segment that is too long."""
    fine, arcs = path.distances(_FINE, np.inf)
    is_corner = fine % 1 == 0
    spans = _spans(arcs, arcs[is_corner][stops])
    at_corners = spans[is_corner]
    extra = np.maximum(np.diff(at_corners) - 1 + _OVERLONG, 0)
    extra *= min(1, max(MOST_WAYPOINTS - len(at_corners), 0) / max(extra.sum(), 1))
    added = [
        np.linspace(at_corners[index], at_corners[index + 1], int(extra[index]) + 2)[1:-1]
        for index in np.flatnonzero(extra >= 1)
    ]
    return np.union1d(fine[is_corner], np.interp(np.concatenate([[], *added]), spans, fine))


def _thinned(spans: Array, needed: Array) -> Array:
    """The first, the last and the `needed` waypoints, and others about half a span apart."""
    kept, before = [0], spans.tolist()
    for last in sorted({*needed.tolist(), len(spans) - 1} - {0}):
        for index in range(kept[-1] + 1, last):
            if min(before[index] - before[kept[-1]], before[last] - before[index]) >= 0.5:
                kept.append(index)
        kept.append(last)
    return np.array(kept, dtype=float)
