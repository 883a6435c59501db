"""How far an arm gets from a path that is too fast for its joints.

A joint that is asked for more than its speed limit falls behind, and then catches up at that limit.
Meanwhile the others go on, so the arm leaves the path. A step is just the extreme case.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jte_ros.guard.curves import Polyline
from jte_ros.model.numbers import Array


class Jump(NamedTuple):
    """From `start` to `end` [s], the arm may be up to an `allowance` [rad] from its path."""

    start: float
    end: float
    allowance: float


def jumps_of(line: Polyline, weights: Array, speeds: Array, slight: float) -> Iterator[Jump]:
    """Each span of time in which some joint is behind, at times by more than `slight` [rad]."""
    points, reach = line.points / weights, np.outer(line.times, speeds / weights)
    rising, falling = points - reach, -points - reach
    lags = np.maximum(*(side - np.minimum.accumulate(side) for side in (rising, falling)))
    lags = lags.max(axis=1)
    on_time = np.append(np.flatnonzero(lags[:-1] == 0), len(lags) - 1)
    worst = np.maximum.reduceat(lags, on_time[:-1])
    worst[-1] = max(worst[-1], lags[-1])
    for index in np.flatnonzero(worst > slight):
        first, last = int(on_time[index]), int(on_time[index + 1])
        allowance = min(worst[index], _in_any_order(points[first : last + 1]))
        if allowance > 0:
            yield Jump(line.times[first], line.times[last], allowance)


def _in_any_order(points: Array) -> float:
    """[rad] How far from a path an arm gets, if each joint may be at any of its values on it.

    There is a time at which the joint with the longest range is right, and the others are then
    off by at most their ranges. If the path is nearly straight, there is a better bound: of the
    box around a straight line, the furthest corner is set by the two longest sides.
    """
    if points.shape[1] < 2:
        return 0.0
    offsets = points - points[0]
    second, longest = np.sort(np.abs(offsets[-1]))[-2:]
    by_ranges = float(np.sort(np.ptp(points, axis=0))[-2])
    if not longest:
        return by_ranges
    leader = np.abs(offsets[-1]).argmax()
    shares = np.clip(offsets[:, leader] / offsets[-1, leader], 0, 1)
    bend = np.abs(offsets - np.outer(shares, offsets[-1])).max()
    return min(by_ranges, float(second * longest / (second + longest) + 2 * bend))
