"""Multipliers from which the nonlinear program can start. They are only proposed here."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.gram import gram_matrices, will_pass

_LEAST = 1e-7
"""Of a quadratic's largest entry. Each multiplier gets this much more, to be strictly inside."""

_BISECTIONS = 20

_BARRIER_WEIGHTS = np.geomspace(1e-2, 1e-5, 16)
"""Shares of the multipliers' sum, one for each Newton step."""

_LONGEST_STEP = 0.8
"""In the norm of the barrier, where any step shorter than 1 stays feasible."""


def lowest_corners(quadratics: Array) -> Array:
    """For each quadratic, a corner of the cube where it is about lowest."""
    corners = np.zeros(quadratics.shape[:2])
    corners[:, -1] = 1.0
    for i in [*range(quadratics.shape[1] - 1)] * 2:
        corners[:, i] = 0.0
        corners[:, i] = np.where((quadratics[:, i] * corners).sum(axis=1) > 0, -1.0, 1.0)
    return corners[:, :-1]


def slack(quadratics: Array) -> Array:
    """Each quadratic's value at that corner."""
    corners = np.ones(quadratics.shape[:2])
    corners[:, :-1] = lowest_corners(quadratics)
    return np.einsum("vi,vij,vj->v", corners, quadratics, corners)


def lowest_point(quadratic: Array, multipliers: Array) -> Array:
    """The y at which the sum of squares is lowest. With good multipliers, so is the quadratic."""
    gram = gram_matrices(quadratic, multipliers)
    return -np.linalg.solve(gram[:-1, :-1], gram[:-1, -1])


def starting_multipliers(quadratics: Array, is_ball: bool = False) -> Array:
    """For each quadratic, multipliers that make all minors positive but perhaps the last."""
    least = _LEAST * np.abs(quadratics).max(axis=(1, 2))[:, None]
    return _for_ball(quadratics, least) if is_ball else _for_box(quadratics, least)


def _for_ball(quadratics: Array, least: Array) -> Array:
    """The best multiplier puts the lowest point on the sphere, if any does. Bisection finds it."""
    curvatures, directions = np.linalg.eigh(quadratics[:, :-1, :-1])
    slopes = (quadratics[:, None, -1, :-1] @ directions)[:, 0]
    low = np.maximum(-curvatures[:, :1], 0.0) + least
    high = low + np.linalg.norm(slopes, axis=1, keepdims=True)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_outside = ((slopes / (curvatures + middle)) ** 2).sum(axis=1, keepdims=True) > 1
        low, high = np.where(is_outside, middle, low), np.where(is_outside, high, middle)
    return high


def _for_box(quadratics: Array, least: Array) -> Array:
    """Multipliers that make the y block diagonally dominant, improved where they do not suffice."""
    block, linear = quadratics[:, :-1, :-1], quadratics[:, :-1, -1]
    corners = lowest_corners(quadratics)
    pull = ((block @ corners[:, :, None])[:, :, 0] + linear) * corners
    diagonal = np.diagonal(block, axis1=1, axis2=2)
    dominant = np.abs(block).sum(axis=2) - np.abs(diagonal) - diagonal
    multipliers = np.maximum(np.maximum(-pull, dominant + np.abs(pull) / 2), 0.0) + least
    wanting = ~will_pass(quadratics, multipliers)
    if wanting.any():
        wanting &= slack(quadratics) > 0
    if wanting.any():
        multipliers[wanting] = _centred(quadratics[wanting], multipliers[wanting])
    return multipliers


def _centred(quadratics: Array, multipliers: Array) -> Array:
    """Raise the last minor by damped Newton steps, which keep the others positive.

    The function Σα + bᵀM⁻¹b − μ log det M − μ Σ log α, for the y block M and the last column b,
    is convex in α.
    """
    block, linear = quadratics[:, :-1, :-1], quadratics[:, :-1, -1:]
    eye, scale = np.eye(block.shape[1]), multipliers.sum(axis=1, keepdims=True)
    for mu in (scale * share for share in _BARRIER_WEIGHTS):
        inverse = np.linalg.inv(block + multipliers[:, None] * eye)
        y = (inverse @ linear)[:, :, 0]
        slope = 1 - y * y - mu * (np.diagonal(inverse, axis1=1, axis2=2) + 1 / multipliers)
        barrier = inverse * inverse + eye / multipliers[:, None] ** 2
        hessian = 2 * y[:, None] * y[:, :, None] * inverse + mu[:, None] * barrier
        step = np.linalg.solve(hessian, -slope[:, :, None])
        length = np.sqrt((step * (barrier @ step)).sum(axis=1))
        multipliers = multipliers + step[:, :, 0] / np.maximum(1.0, length / _LONGEST_STEP)
    return multipliers
