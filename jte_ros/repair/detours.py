"""Starting points for the optimiser, for a path that may be on the wrong side of an obstacle."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.baseline import Baseline

SIZES = (0.15, 0.15, 0.3, 0.3, 0.3, 0.5, 0.5, 0.5, 0.8, 0.8, 0.8, 0.8)
"""[rad or m] How far each restart moves the path aside."""

_WIDTH = 2.0
"""A detour fades over this many times its size, to either side."""


def detour(baseline: Baseline, is_bad: Array, worst: int, direction: Array, size: float) -> Array:
    """The coefficients of a bump, over the run of bad segments that holds the `worst`.

    It goes as near to a `direction` as it can while leading across the path.
    """
    good = np.flatnonzero(~is_bad)
    first = max(good[good < worst], default=-1) + 1
    last = min(good[good > worst], default=len(is_bad))

    positions, is_free = baseline.waypoints.positions, direction != 0
    along = (positions[last] - positions[first]) * is_free
    if is_free.sum() > 1 and along.any():
        direction = direction - along * (direction @ along) / (along @ along)

    splines, (start, end) = baseline.splines, baseline.corner_arcs[[first, last]]
    arcs = baseline.arcs_of_parameters((splines.starts + splines.ends) / 2)
    outside = np.abs(arcs - np.clip(arcs, start, end))
    bump = (1 + np.cos(np.pi * np.minimum(outside / (_WIDTH * size), 1))) / 2
    return np.outer(bump * ~baseline.pinned, size * direction / np.abs(direction).max())
