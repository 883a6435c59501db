"""Figures for the report on a repair. None of them is proved."""

import math

import numpy as np

from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

_STEP = 0.08
"""[rad] The distance between the first samples of the clearance."""

_MOST_SAMPLES = 2_000
_ZOOMS, _ZOOM_SHARES = 3, np.linspace(0, 1, 7)
_PRECISION = 1e-3
_CHORDS = 8


def length(path: PiecewisePath) -> float:
    """[rad] The length of a path in joint space."""
    return float(path.distances(_CHORDS)[1][-1])


def least_clearance(
    layout: Layout, joints: PathJoints, path: PiecewisePath, hint: float, deadline: Deadline
) -> float | None:
    """[m] The least distance of any pair, at samples that close in on the nearest place.

    `hint` is a place that is likely to be near. None if there is no pair, or time runs out.
    """
    fine, distances = path.distances(_CHORDS)
    count = min(math.ceil(distances[-1] / _STEP) + 2, _MOST_SAMPLES)
    even = np.interp(np.linspace(0, distances[-1], count), distances, fine)
    places, least, nearest = np.union1d(even, [hint]), math.inf, hint
    new = np.concatenate([[hint], even])  # A near place first spares the others.
    for _ in range(1 + _ZOOMS):
        for place, values in zip(new.tolist(), joints.values(path.at(new)).tolist()):
            if (seconds := deadline.seconds_left()) <= 0:
                return None
            if (found := layout.scene.clearance(values, _PRECISION, seconds, least)) is None:
                return None
            if found < least:
                least, nearest = found, place
        index = int(places.searchsorted(nearest))
        first, last = places[max(index - 1, 0)], places[min(index + 1, len(places) - 1)]
        places = first + (last - first) * _ZOOM_SHARES
        new = places[1:-1]
    return max(least, 0.0) if layout.pairs else None
