"""Where a path stands still. The arm may have work to do there, so a repair leaves it there."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.path import PiecewisePath

_KINDS = ((0.02, 1e-9), (0.25, 1e-4))
"""A dwell lasts at least so long [s] within such a spread [rad or m]: in a plan, or a recording."""

_CREEP = 0.01
"""A dwell also has less than this share of the path's mean speed."""


def dwells(path: PiecewisePath) -> Array:
    """The first and the last waypoint of each dwell; shape (dwells, 2).

    Only the waypoints count. MoveIt leaves accelerations at the ends of a plan, so the curve of a
    wait between two plans is not still.
    """
    is_still = np.zeros(path.segments, dtype=bool)
    if path.times is not None:
        positions, times, is_moving = path.positions, path.times, path.moving()
        is_moving &= path.curve != "linear"
        speed = np.abs(np.diff(positions, axis=0)).max(axis=1).sum() / path.durations.sum()
        for seconds, spread in _KINDS:
            within = min(spread, _CREEP * speed * seconds)
            lasts = np.searchsorted(times, times + seconds * (1 - 1e-4))
            firsts = np.flatnonzero(lasts < len(times))
            returns = np.abs(positions[lasts[firsts]] - positions[firsts]).max(axis=1) <= within
            for first, last in zip(firsts[returns], lasts[firsts[returns]]):
                window = slice(first, last + 1)
                stays = np.ptp(positions[window], axis=0).max() <= within
                if stays and not is_moving[window].any():
                    is_still[first:last] = True
    return np.flatnonzero(np.diff(is_still, prepend=False, append=False)).reshape(-1, 2)
