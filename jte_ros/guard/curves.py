"""Cutting a timed path's curves, and replacing them by straight chords.

Distances are weighted as tolerances are: the largest of each joint's offset over its weight.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.spline import Spline, bernstein_basis
from jte_ros.model.trajectory import Trajectory, spline_of

_MOST_IN_A_SEGMENT, _MOST_CHORDS = 1024, 200_000
"""If chords are too few, they just stray further."""

_SAME_TIME = 1e-9
"""[s] A cut that is this near to a waypoint is not made."""


class Polyline(NamedTuple):
    """Straight chords that stand for a path.

    Attributes:
        times: [s] Of the corners.
        points: [rad or m] The corners.
        strays: [rad] For each chord, how far the path may be from it at the same time.
    """

    times: Array
    points: Array
    strays: Array


def polyline_of(path: Trajectory, weights: Array, stray: float) -> Polyline:
    """Chords that keep within about `stray` [rad] of a path. Its waypoints are among the corners.

    Over a share h of its time, a curve strays from its chord by at most h² / 8 times its largest
    second derivative, which the control points bound.
    """
    spline, times = spline_of(path), np.array(path.times)
    bends = np.zeros(len(spline.degrees))
    for indices, controls in spline.by_degree():
        degree, second = controls.shape[1] - 1, np.diff(controls, 2, axis=1) / weights
        bends[indices] = degree * (degree - 1) * np.abs(second).max(axis=(1, 2), initial=0.0)
    most = min(max(_MOST_CHORDS // len(bends), 1), _MOST_IN_A_SEGMENT)
    counts = np.clip(np.ceil(np.sqrt(bends / (8 * stray))), 1, most).astype(int)
    segments, shares = even_shares(counts)
    points = np.vstack([_rates(spline, segments, shares, 1)[0], path.positions[-1]])
    corner_times = np.append(times[segments] + shares * np.diff(times)[segments], times[-1])
    return Polyline(corner_times, points, (bends / (8 * counts**2))[segments])


def even_shares(counts: Array) -> tuple[Array, Array]:
    """For segments that are each cut into so many parts: each part's segment, and its start."""
    segments = np.repeat(np.arange(len(counts)), counts)
    firsts = np.cumsum(counts) - counts
    return segments, (np.arange(len(segments)) - firsts[segments]) / counts[segments]


def thinned(line: Polyline, weights: Array, stray: float) -> Polyline:
    """Only those corners that are needed to keep within a further `stray` [rad].

    It starts with one chord, and halves each that misses a corner by more. Between two corners
    both lines are straight, so they are furthest apart at a corner.
    """
    times, points = line.times, (line.points / weights).T
    kept = np.array([0, len(times) - 1])
    while True:
        misses = np.max([abs(q - np.interp(times, times[kept], q[kept])) for q in points], axis=0)
        worst = np.maximum.reduceat(misses, kept[:-1])
        middles = ((kept[:-1] + kept[1:]) // 2)[(worst > stray) & (np.diff(kept) > 1)]
        if not len(middles):
            strays = worst + np.maximum.reduceat(line.strays, kept[:-1])
            return Polyline(times[kept], line.points[kept], strays)
        kept = np.union1d(kept, middles)


def divided(path: Trajectory, cuts: Array) -> Trajectory:
    """The same curve, with further waypoints at some times [s]."""
    times, cuts = np.array(path.times), np.unique(cuts)
    segments = np.clip(np.searchsorted(times, cuts) - 1, 0, len(times) - 2)
    before = np.maximum(times[segments], np.append(-np.inf, cuts[:-1]))
    is_apart = np.minimum(cuts - before, times[segments + 1] - cuts) > _SAME_TIME
    cuts, segments = cuts[is_apart], segments[is_apart]
    if not len(cuts):
        return path
    spline, shares = spline_of(path), (cuts - times[segments]) / np.diff(times)[segments]
    order = np.argsort(np.append(times, cuts), kind="stable").tolist()
    fields = []
    olds = path.positions, path.velocities, path.accelerations
    for count, (old, new) in enumerate(zip(olds, _rates(spline, segments, shares, 3))):
        # A waypoint has only the rates that its curve matches, so that the degree stays.
        rows = [row if has else () for row, has in zip(new, spline.degrees[segments] > 2 * count)]
        rows = [*old, *rows]
        fields.append([rows[index] for index in order])
    positions, velocities, accelerations = fields
    all_times = np.append(times, cuts)[order].tolist()
    return Trajectory(path.joint_names, positions, all_times, velocities, accelerations)


def stretch_of(path: Trajectory, first: int, last: int) -> Trajectory:
    """The segments from `first` up to, but not including, `last`."""
    part = slice(first, last + 1)
    rates = path.velocities[part], path.accelerations[part]
    return Trajectory(path.joint_names, path.positions[part], (path.times or ())[part], *rates)


def _rates(spline: Spline, segments: Array, shares: Array, count: int) -> Array:
    """Positions, velocities and accelerations within segments, or the first `count` of these."""
    assert spline.durations is not None
    rates = np.zeros((count, len(segments), spline.controls.shape[2]))
    for degree in set(spline.degrees[segments].tolist()):
        rows = np.flatnonzero(spline.degrees[segments] == degree)
        controls = spline.controls[segments[rows], : degree + 1]
        durations = spline.durations[segments[rows], None, None]
        for order in range(min(count, degree + 1)):
            basis = bernstein_basis(degree - order, shares[rows])
            rates[order, rows] = np.einsum("rk,rkj->rj", basis, controls)
            controls = np.diff(controls, axis=1) * (degree - order) / durations
    return rates
