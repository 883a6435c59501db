"""The paper's nonlinear program: maximise λ while the Gram matrix's leading minors stay positive.

Each minor is divided by the one before it. That gives the pivots of Gaussian elimination, which
have the same signs and do not shrink with the size of the matrix.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from jte_ros.model.numbers import Array
from jte_ros.proof.evidence import SumOfSquares
from jte_ros.proof.gram import LowerBound, gram_matrices
from jte_ros.search.deadline import Deadline

_FLOOR = 1e-7
"""Scaled minors must exceed this, so that they are strictly positive."""

_MOST_PROGRAMS = 12


def maximise(
    bound: LowerBound, base: Array, weights: Array, limit: float, deadline: Deadline
) -> tuple[float, SumOfSquares] | None:
    """The largest λ up to `limit` with a checked certificate for the radii `base + weights · λ`.

    The program is solved for the worst vertex. The others mostly pass with multipliers in closed
    form, and any that does not gets a program of its own.
    """
    quadratics = bound.quadratics(base + weights * limit)
    bound.aim(_lowest_corners(quadratics[[_slack(quadratics).argmin()]])[0])
    tolerance, solved = limit, dict[int, tuple[float, Array]]()
    for attempt in range(4 * _MOST_PROGRAMS):
        deadline.check()
        radii = base + weights * tolerance
        quadratics = bound.quadratics(radii)
        multipliers = _starting_multipliers(quadratics)
        for vertex, (found_at, found) in solved.items():
            scaled = found * (tolerance / found_at)
            if _definite(gram_matrices(quadratics[vertex], scaled)):
                multipliers[vertex] = scaled
        failing = ~_definite(gram_matrices(quadratics, multipliers))
        if solved and not failing.any():
            leaf = bound.certify(radii, multipliers)
            return None if leaf is None else (tolerance, leaf)
        if attempt >= _MOST_PROGRAMS:
            tolerance *= 1 - 0.002 * 1.2 ** (attempt - _MOST_PROGRAMS) / 1.5
            continue
        vertex = int(np.where(failing | ~failing.any(), _slack(quadratics), np.inf).argmin())
        best = _solve(_vertex_quadratic(bound, vertex, base, weights), tolerance)
        if best is None:
            return None
        solved[vertex], tolerance = best, best[0]
    return None


def _vertex_quadratic(
    bound: LowerBound, vertex: int, base: Array, weights: Array
) -> Callable[[float], Array]:
    return lru_cache(4)(lambda tolerance: bound.quadratics(base + weights * tolerance, vertex)[0])


def _solve(quadratic: Callable[[float], Array], limit: float) -> tuple[float, Array] | None:
    """Solve the program for one vertex, from a feasible start. Returns λ and the multipliers."""
    for share in (0.98, 0.9, 0.7, *0.5 ** np.arange(1, 20)):
        first = _starting_multipliers(quadratic(share * limit)[None])[0]
        if _definite(gram_matrices(quadratic(share * limit), first)):
            break
    else:
        return None
    clearance = quadratic(share * limit)[-1, -1]
    units = np.array([limit, *np.maximum(first, 1e-4 * clearance)])
    scales = np.array([*units[1:], clearance])
    start = np.array([share * limit, *first]) / units

    def gram(x: Array) -> Array:
        return gram_matrices(quadratic(x[0] * limit), x[1:] * units[1:])

    def jacobian(x: Array) -> Array:
        # Pivot k is vᵀ Q v for a vector v at which it is stationary, so its slope is vᵀ Q' v.
        vectors = _eliminate(gram(x))[1]
        change = (quadratic((x[0] + 1e-6) * limit) - quadratic(x[0] * limit)) / 1e-6
        by_tolerance = (vectors.dot(change) * vectors).sum(axis=1)
        by_multipliers = (vectors[:, :-1] ** 2 - vectors[:, -1:] ** 2) * units[1:]
        return np.column_stack([by_tolerance, by_multipliers]) / scales[:, None]

    downhill = -np.eye(len(start))[0]
    minors = {"type": "ineq", "fun": lambda x: _eliminate(gram(x))[0] / scales - _FLOOR}
    with np.errstate(all="ignore"):
        proposal = minimize(
            downhill.dot,
            start,
            jac=lambda _: downhill,
            method="SLSQP",
            bounds=[(share / 2, 1.0)] + [(0.0, None)] * len(first),
            constraints=minors | {"jac": jacobian},
            options={"maxiter": 25, "ftol": 1e-6},
        ).x
    # The solver's verdict is ignored: back off toward the start until the matrix is definite.
    if np.isfinite(proposal).all() and proposal[0] > start[0]:
        proposal = np.clip(proposal, 0.0, [1.0] + [np.inf] * len(first))
        for retreat in (0.0, 1e-4, 1e-3, 1e-2, 0.1, 0.5):
            x = proposal + retreat * (start - proposal)
            if _definite(gram(x)):
                return float(x[0] * limit), x[1:] * units[1:]
    return float(share * limit), first


def _eliminate(matrix: Array) -> tuple[Array, Array]:
    """The ratios of consecutive leading minors, and the rows V that make V Q Vᵀ diagonal."""
    size = len(matrix)
    work = np.hstack([matrix, np.eye(size)])
    for k in range(size - 1):
        work[k + 1 :] -= work[k + 1 :, k, None] * (work[k] / (work[k, k] or 1e-300))
    return work.diagonal().copy(), work[:, size:]


def _lowest_corners(quadratics: Array) -> Array:
    """For each quadratic, a corner of the cube where it is about lowest."""
    corners = np.zeros(quadratics.shape[:2])
    corners[:, -1] = 1.0
    for i in [*range(quadratics.shape[1] - 1)] * 2:
        corners[:, i] = 0.0
        corners[:, i] = np.where((quadratics[:, i] * corners).sum(axis=1) > 0, -1.0, 1.0)
    return corners[:, :-1]


def _slack(quadratics: Array) -> Array:
    """Each quadratic's value at that corner."""
    corners = np.insert(_lowest_corners(quadratics), quadratics.shape[1] - 1, 1.0, axis=1)
    return np.einsum("vi,vij,vj->v", corners, quadratics, corners)


def _starting_multipliers(quadratics: Array) -> Array:
    """Multipliers that make the y block diagonally dominant and suit the lowest corner."""
    block, linear = quadratics[:, :-1, :-1], quadratics[:, :-1, -1]
    corners = _lowest_corners(quadratics)
    pull = ((block @ corners[:, :, None])[:, :, 0] + linear) * corners
    diagonal = np.diagonal(block, axis1=1, axis2=2)
    dominant = np.abs(block).sum(axis=2) - np.abs(diagonal) - diagonal
    floor = 1e-6 * np.abs(quadratics[:, -1:, -1])
    return np.maximum(np.maximum(-pull, dominant + np.abs(pull) / 2), 0.0) + floor


def _definite(gram: Array) -> Array:
    """Whether Gram matrices will pass the final check."""
    return np.linalg.eigvalsh(gram)[..., 0] > 1e-10 * np.abs(gram).sum(axis=(-2, -1))
