"""The paper's nonlinear program: maximise λ while the Gram matrix's leading minors stay positive.

Each minor is divided by the one before it. That gives the pivots of Gaussian elimination, which
have the same signs. The minors themselves all vanish with the first, and then pass any tolerance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.gram import gram_matrices, will_pass

Quadratic = Callable[[float], Array]
"""The matrix of the lower bound g, for a value of λ."""

_MOST_ITERATIONS = 25

_LEAST_MINOR = 1e-8
"""Of the bound's value in the middle. The check that decides needs a little of this room."""

_RETREATS = (0.0, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5)
"""Shares of the way back from the solver's last point to the best feasible one that it met."""

_DIFFERENCE = 1e-6
"""The step of the finite difference in λ, as a share of the start."""


class Candidate(NamedTuple):
    """A value of λ, and multipliers for it."""

    size: float
    multipliers: Array


def solve(
    quadratic: Quadratic, start: Candidate, limit: float, accuracy: float
) -> tuple[Candidate, int]:
    """Run SLSQP from a feasible start, for a λ up to `limit`, and to about a share `accuracy`.

    Returns:
        A feasible candidate that is no worse than the start, and the number of iterations.
    """
    from scipy import optimize  # It is slow to import, and `bernstein` does without.

    program = _Program(quadratic, start, limit, accuracy)
    downhill = -np.eye(len(program.start))[0]
    with np.errstate(all="ignore"):
        outcome = optimize.minimize(
            downhill.dot,
            program.start,
            jac=lambda _: downhill,
            method="SLSQP",
            constraints={"type": "ineq", "fun": program.constraints, "jac": program.jacobian},
            options={"maxiter": _MOST_ITERATIONS, "ftol": accuracy / 2},
        )
    # The solver's verdict is ignored: back off until the matrix is definite.
    last, best = np.nan_to_num(outcome.x), program.best
    if last[0] * start.size >= limit * (1 - accuracy):  # It stops a rounding short of its limit.
        last[0] = limit / start.size * (1 + accuracy)
    for x in [*(last + retreat * (best - last) for retreat in _RETREATS), best]:
        found = program.candidate(x)
        if x[0] >= best[0] and will_pass(quadratic(found.size), found.multipliers):
            return found, outcome.nit
    return start, outcome.nit


def eliminate(matrix: Array, least: Array | None = None) -> tuple[Array, Array]:
    """The ratios of consecutive leading minors, and the rows V that make V Q Vᵀ diagonal.

    A pivot that is below its entry of `least` counts as that much for the later ones. They then go
    on falling where they would have a pole, and the solver's line search turns back.
    """
    size = len(matrix)
    work = np.hstack([matrix, np.eye(size)])
    for k in range(size - 1):
        pivot = work[k, k] if least is None else max(work[k, k], least[k])
        work[k + 1 :] -= work[k + 1 :, k, None] * (work[k] / pivot)
    return work.diagonal().copy(), work[:, size:]


class _Program:
    """The program in scaled unknowns x.

    The first is λ over its start. The others are the multipliers, less their growth in proportion
    to λ, which leaves the constraints nearly linear. Each has a unit in which the last minor bends
    about as SLSQP assumes at first.

    Attributes:
        start: The x to begin at.
        best: The x with the largest λ and positive minors that the solver has asked about.
    """

    def __init__(
        self, quadratic: Quadratic, first: Candidate, limit: float, accuracy: float
    ) -> None:
        self._quadratic, self._unit, self._limit = quadratic, first.size, limit
        gram = gram_matrices(quadratic(first.size), first.multipliers)
        value = quadratic(first.size)[-1, -1]
        self._units = 0.3 * value * np.sqrt(np.maximum(first.multipliers / value, _LEAST_MINOR))
        self.start = self.best = np.array([1.0, *first.multipliers / self._units])
        self._scales = np.array([*eliminate(gram)[0][:-1], value])
        self._floors = np.maximum(accuracy * self._scales, _LEAST_MINOR * value)
        self._last: tuple[bytes, Array, Array] | None = None
        # Bounds are rows like the others, as older SciPy warns when it oversteps one by rounding.
        self._lower = np.array([0.5, *np.zeros(len(self._units))])
        self._bound_rows = np.vstack([np.eye(len(self.start)), -np.eye(1, len(self.start))])

    def candidate(self, x: Array) -> Candidate:
        """The values that the unknowns stand for, within their bounds."""
        size = min(max(x[0], self._lower[0]) * self._unit, self._limit)
        return Candidate(float(size), np.maximum(x[1:], 0.0) * self._units * (size / self._unit))

    def constraints(self, x: Array) -> Array:
        """All must be at least 0. The minors are asked for a little more, so they end above it."""
        minors = self._eliminated(x)[0]
        if x[0] > self.best[0] and (minors > self._floors / 2).all():
            self.best = x.copy()
        bounds = [*(x - self._lower), self._limit / self._unit - x[0]]
        return np.concatenate([(minors - self._floors) / self._scales, bounds])

    def jacobian(self, x: Array) -> Array:
        """Pivot k is vᵀ Q v for a vector v at which it is stationary, so its slope is vᵀ Q' v."""
        vectors, size = self._eliminated(x)[1], self.candidate(x).size
        ahead = self._quadratic(size + _DIFFERENCE * self._unit)
        change = (ahead - self._quadratic(size)) / _DIFFERENCE
        squares = vectors[:, :-1] ** 2
        if len(self._units) == 1:  # A ball's multiplier is on the whole diagonal.
            squares = squares.sum(axis=1, keepdims=True)
        by_multipliers = (squares - vectors[:, -1:] ** 2) * self._units
        by_size = (vectors.dot(change) * vectors).sum(axis=1) + by_multipliers.dot(x[1:])
        slopes = np.column_stack([by_size, by_multipliers * x[0]]) / self._scales[:, None]
        return np.vstack([slopes, self._bound_rows])

    def _eliminated(self, x: Array) -> tuple[Array, Array]:
        """The solver asks for the values and then the slopes at one x, so the last one is kept."""
        if self._last is None or self._last[0] != x.tobytes():
            size, multipliers = self.candidate(np.nan_to_num(x))
            gram = gram_matrices(self._quadratic(size), multipliers)
            self._last = x.tobytes(), *eliminate(gram, self._floors / 2)
        return self._last[1:]
