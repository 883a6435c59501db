"""How far the joints go on Bezier curves, between the waypoints too.

A curve lies between its least and its greatest control point, and passes through the first and the
last. Halving it brings those two bounds together.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.region import halves_of

_PRECISION = 1e-13
"""As a share of a curve's size. It lies well above what rounding does to a half."""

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
    pieces, owners = controls.transpose(0, 2, 1).reshape(-1, points), np.arange(count * joints)
    slack = precision * np.abs(pieces).max(axis=1) + np.finfo(float).tiny
    while (is_open := pieces.max(axis=1) > (reached + slack)[owners]).any():
        pieces = (pieces[is_open] @ _halving(points)).reshape(-1, points)
        owners = owners[is_open].repeat(2)
        np.maximum.at(reached, owners[::2], pieces[::2, -1])
    return reached.reshape(count, joints)


def past_limits(curves: Sequence[Array], lower: Array, upper: Array) -> Array:
    """[rad or m] How far each joint goes below `lower` and above `upper`; shape (2, joints).

    The curves, each of shape (points, joints), may differ in their degree.
    """
    limits = np.concatenate([-lower, upper])
    reached = limits
    for points in {len(curve) for curve in curves}:
        controls = np.array([curve for curve in curves if len(curve) == points])
        reached = highest(np.concatenate([-controls, controls], axis=2), reached).max(axis=0)
    past = np.subtract(reached, limits, out=np.zeros(len(limits)), where=reached > limits)
    return past.reshape(2, -1)


def goes_further(new: Array, old: Array, leeway: float = 0.0) -> Array:
    """Which joints one path takes further past a limit than another, by their `past_limits`.

    A joint that was past its limit already has some `leeway` [rad or m].
    """
    return np.asarray((new > old + _ROUNDING + leeway * (old > _ROUNDING)).any(axis=0))


@cache
def _halving(points: int) -> Array:
    """From control points to those of the earlier half, followed by those of the later."""
    early, late = halves_of(np.eye(points).tolist())
    return np.column_stack([*early, *late])
