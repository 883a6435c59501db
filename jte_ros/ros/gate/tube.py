"""The joint values that a path's proof covers, and where among them an arm is.

Distances are weighted as tolerances are: the largest of each joint's offset over its weight. The
curve is replaced by short straight chords, and a chord's tube is narrowed by the most that the
curve can stray from it. So a state that is found inside is one that was proved.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.spline import bernstein_basis
from jte_ros.model.trajectory import Trajectory, segment_curves

_STRAY, _STRAY_SHARE = 1e-4, 0.01
"""A chord stays this near [rad] to its curve, and within this share of the tolerance."""

_MOST_CHORDS = 1024
"""For one segment. If they stray further for being so few, the tube is the narrower."""

_AS_NEAR = 1e-3
"""[rad] Points whose distances differ by less cannot be told apart through a sensor's noise."""


class NearestPoint(NamedTuple):
    """The point of a path that is nearest to a state.

    Attributes:
        distance: [rad]
        tolerance: [rad] what is proved there.
        is_inside: Whether the state is in the tube there.
        earliest: [s] the first time at which the path is about as near.
        latest: [s] the last such time.
    """

    distance: float
    tolerance: float
    is_inside: bool
    earliest: float
    latest: float


class Tube:
    """A timed path, with a tolerance [rad] for each segment and a weight above 0 for each joint.

    A joint that is `periodic` may be reported any number of whole turns away.
    """

    def __init__(
        self,
        path: Trajectory,
        tolerances: Sequence[float],
        weights: Array,
        periodic: Sequence[bool],
    ) -> None:
        self._weights, self._periodic = weights, np.flatnonzero(periodic)
        times = list(path.times or [0.0])
        spans = zip(times, times[1:] or times)
        parts = [
            _chords(controls / weights, tolerance, *span)
            for controls, tolerance, span in zip(segment_curves(path), tolerances, spans)
        ]
        self._starts, self._ends, self._times, self._tolerances, self._reaches = map(
            np.concatenate, zip(*parts)
        )
        self._end_times = np.append(self._times[1:], times[-1])

    def nearest(
        self, state: Array, since: float = -math.inf, until: float = math.inf
    ) -> NearestPoint:
        """Search the path from one time [s] to about another."""
        first = max(int(np.searchsorted(self._times, since, "right")) - 1, 0)
        window = slice(first, max(int(np.searchsorted(self._times, until, "right")), first + 1))
        starts, ends = self._starts[window].copy(), self._ends[window]
        times, end_times = self._times[window].copy(), self._end_times[window]
        if times[0] < min(since, end_times[0]):
            share = min((since - times[0]) / (end_times[0] - times[0]), 1.0)
            starts[0] += share * (ends[0] - starts[0])
            times[0] += share * (end_times[0] - times[0])

        offsets, steps = self._relative(state, starts, ends)
        bound = np.abs(offsets).max(axis=1).min() + _AS_NEAR
        near = np.flatnonzero(_box_distances(offsets, steps) <= bound)
        distances = _distances(offsets[near], steps[near])
        best, level = distances.argmin(), distances.min() + _AS_NEAR
        early, late = near[distances <= level][[0, -1]]
        shares = (
            _span(offsets[early], steps[early], level)[0],
            _span(offsets[late], steps[late], level)[1],
        )
        earliest, latest = (
            float(times[chord] + share * (end_times[chord] - times[chord]))
            for chord, share in zip((early, late), shares)
        )
        chord, distance = first + near[best], float(distances[best])
        is_inside = bool(distance <= self._reaches[chord])
        return NearestPoint(distance, float(self._tolerances[chord]), is_inside, earliest, latest)

    def holds(self, state: Array) -> bool:
        """Whether a state is in the tube of any part of the path, which need not be the nearest."""
        offsets, steps = self._relative(state, self._starts, self._ends)
        near = _box_distances(offsets, steps) <= self._reaches
        return bool((_distances(offsets[near], steps[near]) <= self._reaches[near]).any())

    def _relative(self, state: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The state and each chord's end, seen from its start and mirrored so that it rises."""
        offsets, steps = state / self._weights - starts, ends - starts
        for joint in self._periodic:
            turn = math.tau / self._weights[joint]
            offsets[:, joint] -= turn * np.round((offsets[:, joint] - steps[:, joint] / 2) / turn)
        return np.where(steps < 0, -offsets, offsets), np.abs(steps)


def _chords(controls: Array, tolerance: float, start: float, end: float) -> tuple[Array, ...]:
    """The starts, ends, start times, tolerances and narrowed tolerances of a Bezier curve's chords.

    Over a share h of its time, a curve strays from its chord by at most h² / 8 times its largest
    second derivative, which the control points bound.
    """
    degree = len(controls) - 1
    bend = degree * (degree - 1) * np.abs(np.diff(controls, 2, axis=0)).max(initial=0.0)
    for_accuracy = math.sqrt(bend / (8 * min(_STRAY, _STRAY_SHARE * tolerance)))
    for_turns = np.abs(np.diff(controls, axis=0)).max(initial=0.0) * degree  # 1 rad each at most.
    count = min(max(math.ceil(max(for_accuracy, for_turns)), 1), _MOST_CHORDS)
    shares = np.arange(count + 1) / count
    points = bernstein_basis(degree, shares) @ controls
    times, tolerances = start + shares[:-1] * (end - start), np.full(count, tolerance)
    return points[:-1], points[1:], times, tolerances, tolerances - bend / (8 * count**2)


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
    sums = np.maximum(steps[:, :, None] + steps[:, None, :], np.finfo(float).tiny)
    pairs = ((crossed - crossed.transpose(0, 2, 1)) / sums).max(axis=(1, 2), initial=0.0)
    return np.maximum(pairs, _box_distances(offsets, steps))


def _span(offset: Array, step: Array, distance: float) -> tuple[float, float]:
    """The shares of a chord between which it is within a distance that it does reach."""
    moving = [(r, a) for r, a in zip(offset.tolist(), step.tolist()) if a]
    low = max([0.0, *((r - distance) / a for r, a in moving)])
    high = min([1.0, *((r + distance) / a for r, a in moving)])
    return min(low, 1.0), max(high, 0.0)
