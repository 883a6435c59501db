"""The paper's nonlinear program: maximise λ while the Gram matrix's leading minors stay positive.

Each minor is divided by the one before it. That gives the pivots of Gaussian elimination, which
have the same signs. The minors themselves all vanish with the first, and then pass any tolerance.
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

    The program is solved for the worst vertex. The others mostly pass with their starting
    multipliers, and any that does not gets a program of its own.
    """
    quadratics = bound.quadratics(base + weights * limit)
    vertex = int(_slack(quadratics).argmin())
    bound.aim(_lowest_corners(quadratics[[vertex]])[0])
    tolerance, solved = limit, dict[int, Array]()
    for _ in range(_MOST_PROGRAMS):
        deadline.check()
        best = _solve(_vertex_quadratic(bound, vertex, base, weights), tolerance, deadline)
        if best is None:
            return None
        tolerance, solved[vertex] = best
        quadratics = bound.quadratics(base + weights * tolerance)
        multipliers = _starting_multipliers(quadratics)
        for index, found in solved.items():
            if _definite(gram_matrices(quadratics[index], found)):
                multipliers[index] = found
        failing = ~_definite(gram_matrices(quadratics, multipliers))
        if not failing.any():
            leaf = bound.certify(base + weights * tolerance, multipliers)
            return None if leaf is None else (tolerance, leaf)
        vertex = int(np.where(failing, _slack(quadratics), np.inf).argmin())
        tolerance *= 1 - 1e-4 * 2 ** len(
            solved
        )  # Vertices that all but tie need not each be solved.
    return None


def _vertex_quadratic(
    bound: LowerBound, vertex: int, base: Array, weights: Array
) -> Callable[[float], Array]:
    return lru_cache(4)(lambda tolerance: bound.quadratics(base + weights * tolerance, vertex)[0])


def _solve(
    quadratic: Callable[[float], Array], limit: float, deadline: Deadline
) -> tuple[float, Array] | None:
    """Solve the program for one vertex, from a feasible start. Returns λ and the multipliers."""
    share, first = _feasible_start(lambda share: quadratic(share * limit), deadline)
    if not share:
        return None
    clearance = quadratic(share * limit)[-1, -1]
    units = np.array([limit, *np.maximum(first, 1e-4 * clearance)])
    start = np.array([share * limit, *first]) / units

    def gram(x: Array) -> Array:
        return gram_matrices(quadratic(x[0] * limit), x[1:] * units[1:])

    scales = np.array([*_eliminate(gram(start))[0][:-1], clearance])

    def minors(x: Array) -> Array:
        return _eliminate(gram(x))[0] / scales

    def jacobian(x: Array) -> Array:
        # Pivot k is vᵀ Q v for a vector v at which it is stationary, so its slope is vᵀ Q' v.
        vectors = _eliminate(gram(x))[1]
        change = (quadratic((x[0] + 1e-6) * limit) - quadratic(x[0] * limit)) / 1e-6
        by_tolerance = (vectors.dot(change) * vectors).sum(axis=1)
        by_multipliers = (vectors[:, :-1] ** 2 - vectors[:, -1:] ** 2) * units[1:]
        return np.column_stack([by_tolerance, by_multipliers]) / scales[:, None]

    downhill = -np.eye(len(start))[0]
    with np.errstate(all="ignore"):
        proposal = minimize(
            downhill.dot,
            start,
            jac=lambda _: downhill,
            method="SLSQP",
            bounds=[(share / 2, min(1.1 * share, 1.0))] + [(0.0, None)] * len(first),
            constraints={"type": "ineq", "fun": lambda x: minors(x) - _FLOOR, "jac": jacobian},
            options={"maxiter": 20, "ftol": 1e-6},
        ).x
    # The solver's verdict is ignored: back off toward the start until the matrix is definite.
    if np.isfinite(proposal).all() and proposal[0] > start[0]:
        proposal = np.clip(proposal, 0.0, [1.0] + [np.inf] * len(first))
        for retreat in (0.0, 1e-3, 1e-2, 0.1, 0.3, 0.6):
            x = proposal + retreat * (start - proposal)
            if _definite(gram(x)):
                return float(x[0] * limit), x[1:] * units[1:]
    return float(share * limit), first


def _feasible_start(quadratic: Callable[[float], Array], deadline: Deadline) -> tuple[float, Array]:
    """A share of the limit, and multipliers that suit it; 0 if none is found.

    The pivots have poles outside the feasible set, so SLSQP must start near the optimum.
    """
    feasible, infeasible, share, best = 0.0, 1.0, 0.99, np.zeros(0)
    while infeasible - feasible > 0.03 * infeasible > 1e-8:
        deadline.check()
        multipliers = _starting_multipliers(quadratic(share)[None])[0]
        if _definite(gram_matrices(quadratic(share), multipliers)):
            feasible, best = share, multipliers
        else:
            infeasible = share
        share = feasible + 0.7 * (infeasible - feasible)
    return feasible, best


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
    """Multipliers that make the y block diagonally dominant, improved where they do not suffice."""
    block, linear = quadratics[:, :-1, :-1], quadratics[:, :-1, -1]
    corners = _lowest_corners(quadratics)
    pull = ((block @ corners[:, :, None])[:, :, 0] + linear) * corners
    diagonal = np.diagonal(block, axis1=1, axis2=2)
    dominant = np.abs(block).sum(axis=2) - np.abs(diagonal) - diagonal
    multipliers = np.maximum(np.maximum(-pull, dominant + np.abs(pull) / 2), 0.0)
    multipliers += 1e-6 * np.abs(quadratics[:, -1:, -1]) + 1e-12
    wanting = ~_definite(gram_matrices(quadratics, multipliers)) & (_slack(quadratics) > 0)
    if wanting.any():
        multipliers[wanting] = _centred(quadratics[wanting], multipliers[wanting])
    return multipliers


def _centred(quadratics: Array, multipliers: Array) -> Array:
    """Raise the last minor by damped Newton steps, which keep the others positive.

    The function Σα + bᵀM⁻¹b − μ log det M − μ Σ log α, for the y block M and the last column b,
    is convex in α. A step shorter than 1 in the norm of its barrier stays feasible.
    """
    block, linear = quadratics[:, :-1, :-1], quadratics[:, :-1, -1:]
    eye, scale = np.eye(block.shape[1]), multipliers.sum(axis=1, keepdims=True)
    for mu in (scale * share for share in np.geomspace(1e-2, 1e-5, 16)):
        inverse = np.linalg.inv(block + multipliers[:, None] * eye)
        y = (inverse @ linear)[:, :, 0]
        slope = 1 - y * y - mu * (np.diagonal(inverse, axis1=1, axis2=2) + 1 / multipliers)
        barrier = inverse * inverse + eye / multipliers[:, None] ** 2
        hessian = 2 * y[:, None] * y[:, :, None] * inverse + mu[:, None] * barrier
        step = np.linalg.solve(hessian, -slope[:, :, None])
        length = np.sqrt((step * (barrier @ step)).sum(axis=1))
        multipliers = multipliers + step[:, :, 0] / np.maximum(1.0, length / 0.8)
    return multipliers


def _definite(gram: Array) -> Array:
    """Whether Gram matrices will pass the final check."""
    return np.linalg.eigvalsh(gram)[..., 0] > 1e-10 * np.abs(gram).sum(axis=(-2, -1))
