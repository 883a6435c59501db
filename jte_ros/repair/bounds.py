"""How far a displacement may go, by the joint limits and `max_deviation`."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.ranges import goes_further, highest, past_limits
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

USED = 0.98
"""The share of its range that a displacement may use. Slowing a curve bends it a little too."""

_AMPLE = 1e3
"""[rad or m] The range of a joint that has no limits."""

_SAMPLES = 16
_PRECISION = 1e-7


def coefficient_bounds(baseline: Baseline, joints: PathJoints, max_deviation: float) -> Array:
    """The least and the greatest value of each coefficient. A spline stays between them.

    Where the old path is past a limit already, the new one may not go further.
    """
    controls, most = baseline.waypoints.quintics, min(max_deviation, _AMPLE)
    middles = baseline.parameters(np.arange(len(controls)) + 0.5)
    sides = np.concatenate([-controls, controls], axis=2)
    unseen = _PRECISION * np.abs(sides).max(axis=1)
    room = np.concatenate([-joints.lower, joints.upper]) - highest(sides, precision=_PRECISION)
    down, up = np.hsplit(baseline.splines.least_under(middles, room - unseen).clip(0, most), 2)
    return USED * np.array([-down, up]) * joints.is_free


def deviation(new: PiecewisePath, old: PiecewisePath) -> float:
    """[rad or m] The most that a joint differs, between paths with as many waypoints."""
    (_, now), (_, then) = new.sampled(_SAMPLES), old.sampled(_SAMPLES)
    return float(np.abs(now - then).max())


def fits(path: PiecewisePath, baseline: Baseline, joints: PathJoints, max_deviation: float) -> bool:
    """Whether a path is near enough, and within the joint limits as far as the baseline is."""
    old, limits = baseline.waypoints, (joints.lower, joints.upper)
    if max_deviation < np.inf and deviation(path, old) > max_deviation:
        return False
    now = past_limits([path.quintics], *limits)
    return not (now.any() and goes_further(now, past_limits([old.quintics], *limits)).any())
