"""How far the joints go on Bezier curves, between the waypoints too.

A curve lies between its least and its greatest control point, and passes through the first and the
last. Cutting it into parts brings those two bounds together.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.region import Curve, halves_of

_PRECISION = 1e-13
"""As a share of a curve's size. It lies well above what rounding does to a part."""

_HALVINGS = 4
"""A curve is halved so many times at once."""

_TINY = np.finfo(float).tiny

_ROUNDING = 1e-12
"""[rad or m] The control points of a joint that rests at its limit may be this far past it."""


def highest(
    controls: Array, floor: Array | float = -np.inf, precision: float = _PRECISION
) -> Array:
    """The greatest value of each joint on each curve, or its `floor` if that is more.

    `controls` has the shape (curves, points, joints). No curve rises above the answer by more than
    `precision` times its largest control point.
    """
    count, points, joints = controls.shape
    reached = np.maximum(np.maximum(controls[:, 0], controls[:, -1]), floor).ravel()
    # Each column is the curve of one joint, or a part of that.
    parts, owners = controls.swapaxes(0, 1).reshape(points, -1), np.arange(count * joints)
    slack = precision * np.abs(parts).max(axis=0) + _TINY
    while len(unsettled := (parts.max(axis=0) > (reached + slack)[owners]).nonzero()[0]):
        cut, owners = _cutting(points) @ parts.take(unsettled, axis=1), owners[unsettled]
        np.maximum.at(reached, owners, cut[-1].max(axis=0))
        parts, owners = cut.reshape(points, -1), np.concatenate([owners] * 2**_HALVINGS)
    return reached.reshape(count, joints)


def past_limits(curves: Iterable[Array], lower: Array, upper: Array) -> Array:
    """[rad or m] How far each joint goes below `lower` and above `upper`; shape (2, joints).

    The `curves` come in groups of one degree, each of the shape (curves, points, joints).
    """
    limits = np.concatenate([-lower, upper])
    reached = limits
    for controls in curves:
        reached = highest(np.concatenate([-controls, controls], axis=2), reached).max(axis=0)
    past = np.subtract(reached, limits, out=np.zeros(len(limits)), where=reached > limits)
    return past.reshape(2, -1)


def goes_further(new: Array, old: Array, leeway: float = 0.0) -> Array:
    """Which joints one path takes further past a limit than another, by their `past_limits`.

    A joint that was past its limit already has some `leeway` [rad or m].
    """
    return np.asarray((new > old + _ROUNDING + leeway * (old > _ROUNDING)).any(axis=0))


@cache
def _cutting(points: int) -> Array:
    """From a curve's control points to those of its parts; shape (points, parts, points)."""
    parts: list[Curve] = [np.eye(points).tolist()]
    for _ in range(_HALVINGS):
        parts = [half for part in parts for half in halves_of(part)]
    return np.array(parts).swapaxes(0, 1).copy()
