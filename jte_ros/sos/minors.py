"""The paper's nonlinear program: maximise λ while the Gram matrix's leading minors stay positive.

Each minor is divided by the one before it. That gives the pivots of Gaussian elimination, which
have the same signs. The minors themselves all vanish with the first, and then pass any tolerance.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.sos.gram import gram_matrices, proves, will_pass
from jte_ros.sos.lower_bound import LowerBound
from jte_ros.sos.multipliers import lowest_corners, slack, starting_multipliers

_Quadratic = Callable[[float], Array]
"""One vertex's quadratic, for a value of λ."""

_FLOOR = 1e-7
"""Scaled minors must exceed this, so that they are strictly positive."""

_MOST_PROGRAMS = 12
_TIE = 1e-4
"""λ gives up this share after a program, and more each time, so vertices that all but tie pass."""

_NEAR_START = 0.03
"""The pivots have poles outside the feasible set, so SLSQP starts within this of the optimum."""

_LEAST_START = 0.3
"""A share of the limit. A box that is feasible only below it is better split."""

_RETREATS = (0.0, 1e-3, 1e-2, 0.1, 0.3, 0.6)
"""Shares of the way back from the solver's proposal to the start."""

_DIFFERENCE = 1e-6


class Solution(NamedTuple):
    """A value of λ, and multipliers for it."""

    size: float
    multipliers: Array


def maximise(
    bound: LowerBound, base: Array, weights: Array, limit: float, deadline: Deadline
) -> Solution | None:
    """The largest λ up to `limit` with checked multipliers for the radii `base + weights · λ`.

    The program is solved for the worst vertex. The others mostly pass with their starting
    multipliers, and any that does not gets a program of its own.
    """
    quadratics = bound.quadratics(base + weights * limit)
    vertex = int(slack(quadratics).argmin())
    bound.aim(lowest_corners(quadratics[[vertex]])[0])
    size, solved = limit, dict[int, Array]()
    for _ in range(_MOST_PROGRAMS):
        best = _solve(_vertex_quadratic(bound, vertex, base, weights), size)
        if best is None:
            return None
        size, solved[vertex] = best
        quadratics = bound.quadratics(base + weights * size)
        multipliers = starting_multipliers(quadratics)
        for index, found in solved.items():
            if will_pass(quadratics[index], found):
                multipliers[index] = found
        failing = ~will_pass(quadratics, multipliers)
        if not failing.any():
            return Solution(size, multipliers) if proves(quadratics, multipliers) else None
        if deadline.has_passed():
            return None
        vertex = int(np.where(failing, slack(quadratics), np.inf).argmin())
        size *= 1 - _TIE * 2 ** len(solved)
    return None


def _vertex_quadratic(bound: LowerBound, vertex: int, base: Array, weights: Array) -> _Quadratic:
    return lru_cache(4)(lambda size: bound.quadratics(base + weights * size, vertex)[0])


def _solve(quadratic: _Quadratic, limit: float) -> Solution | None:
    """Solve the program for one vertex, from a feasible start."""
    multipliers = starting_multipliers(quadratic(limit)[None])[0]
    if will_pass(quadratic(limit), multipliers):  # Feasible at its bound, so that is the optimum.
        return Solution(limit, multipliers)

    from scipy.optimize import minimize  # Slow to import, and often not needed.

    feasible = _feasible_start(quadratic, limit)
    if feasible is None:
        return None
    # The unknowns x are λ and the multipliers, each in a unit of about its own size.
    clearance = quadratic(feasible.size)[-1, -1]
    units = np.array([limit, *np.maximum(feasible.multipliers, 1e-4 * clearance)])
    start = np.array([feasible.size, *feasible.multipliers]) / units

    def gram(x: Array) -> Array:
        return gram_matrices(quadratic(x[0] * limit), x[1:] * units[1:])

    scales = np.array([*_eliminate(gram(start))[0][:-1], clearance])

    def minors(x: Array) -> Array:
        return _eliminate(gram(x))[0] / scales - _FLOOR

    def jacobian(x: Array) -> Array:
        # Pivot k is vᵀ Q v for a vector v at which it is stationary, so its slope is vᵀ Q' v.
        vectors = _eliminate(gram(x))[1]
        change = (quadratic((x[0] + _DIFFERENCE) * limit) - quadratic(x[0] * limit)) / _DIFFERENCE
        by_size = (vectors.dot(change) * vectors).sum(axis=1)
        by_multipliers = (vectors[:, :-1] ** 2 - vectors[:, -1:] ** 2) * units[1:]
        return np.column_stack([by_size, by_multipliers]) / scales[:, None]

    downhill, count = -np.eye(len(start))[0], len(feasible.multipliers)
    with np.errstate(all="ignore"):
        proposal = minimize(
            downhill.dot,
            start,
            jac=lambda _: downhill,
            method="SLSQP",
            bounds=[(start[0] / 2, min(1.1 * start[0], 1.0))] + [(0.0, None)] * count,
            constraints={"type": "ineq", "fun": minors, "jac": jacobian},
            options={"maxiter": 20, "ftol": 1e-6},
        ).x
    # The solver's verdict is ignored: back off toward the start until the matrix is definite.
    if np.isfinite(proposal).all() and proposal[0] > start[0]:
        proposal = np.clip(proposal, 0.0, [1.0] + [np.inf] * count)
        for retreat in _RETREATS:
            size, *multipliers = (proposal + retreat * (start - proposal)) * units
            if will_pass(quadratic(size), np.array(multipliers)):
                return Solution(float(size), np.array(multipliers))
    return feasible


def _feasible_start(quadratic: _Quadratic, limit: float) -> Solution | None:
    """A λ near the optimum, and multipliers that suit it, by a lopsided bisection from the top."""
    best, feasible, infeasible, share = None, 0.0, 1.0, 0.99
    while infeasible - feasible > _NEAR_START * infeasible and infeasible > _LEAST_START:
        multipliers = starting_multipliers(quadratic(share * limit)[None])[0]
        if will_pass(quadratic(share * limit), multipliers):
            best, feasible = Solution(share * limit, multipliers), share
        else:
            infeasible = share
        share = feasible + 0.7 * (infeasible - feasible)
    return best


def _eliminate(matrix: Array) -> tuple[Array, Array]:
    """The ratios of consecutive leading minors, and the rows V that make V Q Vᵀ diagonal."""
    size = len(matrix)
    work = np.hstack([matrix, np.eye(size)])
    for k in range(size - 1):
        work[k + 1 :] -= work[k + 1 :, k, None] * (work[k] / (work[k, k] or 1e-300))
    return work.diagonal().copy(), work[:, size:]
