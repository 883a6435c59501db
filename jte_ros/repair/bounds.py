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
    unseen = _PRECISION * np.abs(controls).max(axis=1)
    down, up = (
        baseline.splines.least_under(middles, limit - highest(side, precision=_PRECISION) - unseen)
        for side, limit in ((-controls, -joints.lower), (controls, joints.upper))
    )
    return USED * np.array([-np.clip(down, 0, most), np.clip(up, 0, most)]) * joints.is_free


def deviation(new: PiecewisePath, old: PiecewisePath) -> float:
    """[rad or m] The most that a joint differs, between paths with as many waypoints."""
    places = new.spread(_SAMPLES)
    return float(np.abs(new.at(places) - old.at(places)).max())


def fits(path: PiecewisePath, baseline: Baseline, joints: PathJoints, max_deviation: float) -> bool:
    """Whether a path is near enough, and within the joint limits as far as the baseline is."""
    now, then = (
        past_limits(list(each.quintics), joints.lower, joints.upper)
        for each in (path, baseline.waypoints)
    )
    is_near = deviation(path, baseline.waypoints) <= max_deviation
    return is_near and not goes_further(now, then).any()
