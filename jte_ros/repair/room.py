"""How far a displacement may go, by the joint limits and `max_deviation`."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.waypoints import Waypoints

USED = 0.98
"""The share of the room that a displacement may use. Slowing a curve bends it a little too."""

_SAMPLES = 16
_ROUNDING = 1e-12


def coefficient_room(baseline: Baseline, joints: PathJoints, max_deviation: float) -> Array:
    """The least and the greatest value of each coefficient. A spline stays between them.

    Where the old path is past a limit already, the new one may not go further.
    """
    places = baseline.waypoints.spread(_SAMPLES)
    positions, parameters = baseline.waypoints.at(places), baseline.parameters(places)
    down, up = (
        np.clip(baseline.splines.least_under(parameters, room), 0, max_deviation)
        for room in (positions - joints.lower, joints.upper - positions)
    )
    return USED * np.array([-down, up])


def deviation(new: Waypoints, old: Waypoints) -> float:
    """[rad or m] The most that a joint differs, between paths with as many waypoints."""
    places = new.spread(_SAMPLES)
    return float(np.abs(new.at(places) - old.at(places)).max())


def fits(path: Waypoints, baseline: Baseline, joints: PathJoints, max_deviation: float) -> bool:
    """Whether a path is near enough, and within the joint limits as far as the baseline is."""
    now, then = (each.at(each.spread(_SAMPLES)) for each in (path, baseline.waypoints))
    lower = np.minimum(joints.lower, then.min(axis=0)) - _ROUNDING
    upper = np.maximum(joints.upper, then.max(axis=0)) + _ROUNDING
    return bool(((lower <= now) & (now <= upper) & (np.abs(now - then) <= max_deviation)).all())
