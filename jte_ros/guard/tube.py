"""The joint values that a path's proof covers, and where among them an arm is.

Distances are weighted as tolerances are: the largest of each joint's offset over its weight. The
curve is replaced by short straight chords, and a chord's tube is narrowed by the most that the
curve can stray from it. So a state that is found inside is one that was proved.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.guard.curves import polyline_of
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory

_AS_NEAR = 1e-3
"""[rad] Points whose distances differ by less are as good as equally near."""

_TINY = np.finfo(float).tiny


class Place(NamedTuple):
    """The point of a path that is nearest to a state.

    Attributes:
        distance: [rad]
        stray: [rad] How much more the distance may be.
        segment: The one that it lies in.
        time: [s] The last time at which the path is as near.
        earliest: [s] The first time at which the path is near enough to be the arm's place.
        latest: [s] The last such time.
    """

    distance: float
    stray: float
    segment: int
    time: float
    earliest: float
    latest: float


class Tube:
    """A timed path, with a weight above 0 for each joint. Its chords keep within `stray` [rad].

    A joint that is `periodic` may be reported any number of whole turns away.
    """

    def __init__(
        self, path: Trajectory, weights: Array, periodic: Sequence[bool], stray: float
    ) -> None:
        self._weights, self._periodic = weights, np.flatnonzero(periodic).tolist()
        times, points, self._strays = polyline_of(path, weights, stray)
        self._times = times.tolist()
        segments = np.searchsorted(np.array(path.times), times[:-1], "right") - 1
        self._segments = np.minimum(segments, len(path.positions) - 2)
        # Each chord is mirrored so that all of its joints rise.
        steps = np.diff(points, axis=0) / weights
        self._starts, self._steps = points[:-1] / weights, np.abs(steps)
        self._signs = np.where(steps < 0, -1.0, 1.0)

    def nearest(
        self, state: Array, since: float = -math.inf, until: float = math.inf, doubt: float = 0.0
    ) -> Place:
        """Search the path from about one time [s] to about another.

        The arm's place may be any that is at most `doubt` [rad] further than the nearest.
        """
        count, doubt = len(self._steps), max(doubt, _AS_NEAR)
        first = min(max(bisect_right(self._times, since) - 1, 0), count - 1)
        window = slice(first, max(bisect_right(self._times, until), first + 1))
        offsets, steps = self._offsets(state, window), self._steps[window]
        bound = np.abs(offsets).max(axis=1).min() + doubt
        (near,) = (_box_distances(offsets, steps) <= bound).nonzero()
        distances = _distances(offsets[near], steps[near]).tolist()
        found, least = list(zip(near.tolist(), distances)), min(distances)

        def time_of(level: float, side: int) -> float:
            """The first (0) or the last (−1) time at which the path is within a distance."""
            row = [row for row, distance in found if distance <= level][side]
            start, end = self._times[first + row : first + row + 2]
            return start + _span(offsets[row], steps[row], level)[side] * (end - start)

        chord = first + found[distances.index(least)][0]
        times = time_of(least + _AS_NEAR, -1), time_of(least + doubt, 0), time_of(least + doubt, -1)
        return Place(least, float(self._strays[chord]), int(self._segments[chord]), *times)

    def holds(self, state: Array, tolerances: Array) -> bool:
        """Whether a state is within some segment's tolerance [rad], the nearest or not."""
        offsets, steps = self._offsets(state, slice(None)), self._steps
        reaches = tolerances[self._segments] - self._strays
        near = _box_distances(offsets, steps) < reaches
        return bool((_distances(offsets[near], steps[near]) < reaches[near]).any())

    def _offsets(self, state: Array, window: slice) -> Array:
        """The state, seen from the start of each mirrored chord."""
        offsets = (state / self._weights - self._starts[window]) * self._signs[window]
        for joint in self._periodic:
            turn, column = math.tau / self._weights[joint], offsets[:, joint]
            column -= turn * np.rint((column - self._steps[window, joint] / 2) / turn)
        return offsets


def _box_distances(offsets: Array, steps: Array) -> Array:
    """To the box around each chord, which is never more than to the chord."""
    return np.maximum(-offsets, offsets - steps).max(axis=1, initial=0.0)


def _distances(offsets: Array, steps: Array) -> Array:
    """To each chord, exactly.

    Within a distance d, each joint allows an interval of the chord. The intervals share a point as
    soon as each two of them do, and joints j and k need d ≥ (r_j a_k − r_k a_j) / (a_j + a_k), for
    offsets r and steps a.
    """
    crossed = offsets[:, :, None] * steps[:, None, :]
    sums = np.maximum(steps[:, :, None] + steps[:, None, :], _TINY)
    pairs = ((crossed - crossed.transpose(0, 2, 1)) / sums).max(axis=(1, 2), initial=0.0)
    return np.maximum(pairs, _box_distances(offsets, steps))


def _span(offset: Array, step: Array, distance: float) -> tuple[float, float]:
    """The shares of a chord between which it is within a distance that it does reach."""
    moving = [(r, a) for r, a in zip(offset.tolist(), step.tolist()) if a]
    low = max([0.0, *((r - distance) / a for r, a in moving)])
    high = min([1.0, *((r + distance) / a for r, a in moving)])
    return min(low, 1.0), max(high, 0.0)
