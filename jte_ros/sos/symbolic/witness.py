"""Witnesses: points at which a constraint is negative, as near the reference as can be found."""

import numpy as np
from scipy import optimize

from jte_ros.model.numbers import Array
from jte_ros.sos.symbolic.series import Series

_SAMPLES = 16
_ROUNDS = 8
"""A ray is sampled, and then again between the first violation and the sample before it."""

_OVERSHOOT = 1.001
"""The solver ends on the boundary, or just short of it."""


def is_broken(series: Series, points: Array) -> Array:
    """For each row of `points`, whether the constraint is negative by more than rounding."""
    return series.values(points) < -series.allowance(np.abs(points).max(axis=0))


def nearest_violation(series: Series, end: Array, norm: float) -> Array | None:
    """Descend from the first violation on the way from the reference to `end`, if there is one."""
    first = _first_on_ray(series, end)
    if first is None:
        return None
    better = _first_on_ray(series, _descend(series, first, norm) * _OVERSHOOT)
    is_better = better is not None and np.linalg.norm(better, norm) < np.linalg.norm(first, norm)
    return better if is_better else first


def _first_on_ray(series: Series, end: Array) -> Array | None:
    near, far, found = 0.0, 1.0, None
    for _ in range(_ROUNDS):
        shares = np.linspace(near, far, _SAMPLES + 1)
        broken = np.flatnonzero(is_broken(series, shares[1:, None] * end))
        if not len(broken):
            break
        near, far = shares[broken[0] : broken[0] + 2]
        found = far * end
    return found


def _descend(series: Series, start: Array, norm: float) -> Array:
    """The paper's problem (2): minimise t, where |u| ≤ t and f(u) ≤ 0. This is only local."""
    unit, count = np.linalg.norm(start, norm), len(start)
    scale = np.abs(series.gradient(start)).sum() * unit or 1.0
    downhill = np.eye(count + 1)[-1]
    faces = np.column_stack([np.vstack([-np.eye(count), np.eye(count)]), np.ones(2 * count)])

    def constraints(x: Array) -> Array:
        within = [x[-1] - np.linalg.norm(x[:-1])] if norm == 2 else faces.dot(x)
        return np.append(within, -series.values(x[None, :-1] * unit) / scale)

    def jacobian(x: Array) -> Array:
        within = np.append(-x[:-1] / np.linalg.norm(x[:-1]), 1.0) if norm == 2 else faces
        return np.vstack([within, np.append(-series.gradient(x[:-1] * unit) * unit / scale, 0.0)])

    with np.errstate(all="ignore"):
        found = optimize.minimize(
            downhill.dot,
            np.append(start / unit, 1.0),
            jac=lambda _: downhill,
            method="SLSQP",
            constraints={"type": "ineq", "fun": constraints, "jac": jacobian},
            options={"maxiter": 50, "ftol": 1e-10},
        ).x[:-1]
    return np.clip(np.nan_to_num(found), -1, 1) * unit
