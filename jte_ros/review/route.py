"""A plan as a line through joint space, and the places on it that are nearest to some samples.

A place is an *arc*, the length along the line. Unlike a time, it stands still in a dwell. All
values are divided by their joints' weights, as for a tolerance.
"""

import numpy as np

from jte_ros.guard.curves import polyline_of
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory

_STRAY = 1e-5
"""[rad] Of the line from the plan's curve."""

_GRID, _HALVINGS, _BLOCK = 8, 15, 8192
"""A search tries so many places, then closes in so often, for so many samples at once."""


class Route:
    """Short chords along a timed plan.

    Attributes:
        points: [rad] The corners.
        times: [s] Of the corners.
        arcs: [rad] Likewise.
    """

    def __init__(self, plan: Trajectory, weights: Array) -> None:
        self.times, points, _ = polyline_of(plan, weights, _STRAY)
        self.points = points / weights
        self._columns = np.ascontiguousarray(self.points.T)
        self.arcs = np.append(0.0, np.linalg.norm(np.diff(self.points, axis=0), axis=1).cumsum())
        self._reaches = np.maximum.accumulate(np.abs(self.points - self.points[0]).max(axis=1))

    @property
    def extent(self) -> float:
        """[rad] How far it gets from its start."""
        return float(self._reaches[-1])

    def time_to_move(self, distance: float) -> float:
        """[s] When it is first so far [rad] from its start."""
        return float(np.interp(distance, self._reaches, self.times))

    def earliest_time(self, arcs: Array | float) -> Array:
        """[s] When the plan comes to some arcs."""
        return -np.asarray(np.interp(-arcs, -self.arcs[::-1], -self.times[::-1]))

    def at(self, arcs: Array) -> Array:
        """[rad] A row for each arc."""
        return np.array([np.interp(arcs, self.arcs, column) for column in self._columns]).T

    def at_times(self, times: Array) -> Array:
        """[rad] A row for each time [s]."""
        return np.array([np.interp(times, self.times, column) for column in self._columns]).T

    def nearest(self, points: Array, lower: Array, upper: Array, norm: float) -> Array:
        """For each point, the nearest arc in a `norm`, from about `lower` to about `upper`."""
        lower, upper = np.maximum(lower, 0), np.minimum(upper, self.arcs[-1])
        blocks = (slice(first, first + _BLOCK) for first in range(0, len(points), _BLOCK))
        return np.concatenate([self._nearest(points[b], lower[b], upper[b], norm) for b in blocks])

    def _nearest(self, points: Array, lower: Array, upper: Array, norm: float) -> Array:
        best, least, step = lower.copy(), np.full(len(points), np.inf), (upper - lower) / _GRID
        columns = np.ascontiguousarray(points.T)

        def try_arcs(arcs: Array) -> None:
            costs = np.linalg.norm(self.at(arcs).T - columns, norm, axis=0)
            np.copyto(best, arcs, where=costs < least)
            np.minimum(least, costs, out=least)

        for share in range(_GRID + 1):
            try_arcs(lower + share * step)
        for _ in range(_HALVINGS):
            step, middle = step / 2, best.copy()
            try_arcs(np.maximum(middle - step, 0))
            try_arcs(np.minimum(middle + step, self.arcs[-1]))
        return best
