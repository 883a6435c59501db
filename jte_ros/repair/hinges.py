"""Least squares with one-sided terms, for problems whose matrices are banded."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from jte_ros.model.numbers import Array

_MOST_STEPS = 10
_MOST_HALVINGS = 10
_BOUND_STIFFNESS = 10.0
"""Against the stiffest of the other terms on the same unknown."""


class Hinges(NamedTuple):
    """The cost ½ xᵀ `form` x − `pull` · x + ½ Σ max(`targets` − `rows` x, 0)²."""

    form: sparse.csr_matrix
    pull: Array
    rows: sparse.csr_matrix
    targets: Array

    def minimise(self, lower: Array, upper: Array, start: Array) -> Array:
        """The x of least cost within bounds, which act as stiff hinges until a final clip."""
        free = self._newton(start)
        if ((lower <= free) & (free <= upper)).all():
            return free
        own = self.form.diagonal() + np.ravel(self.rows.multiply(self.rows).sum(axis=0))
        walls = np.sqrt(_BOUND_STIFFNESS * own)
        rows = sparse.vstack([self.rows, sparse.diags(walls), sparse.diags(-walls)], format="csr")
        targets = np.concatenate([self.targets, walls * lower, -walls * upper])
        return np.clip(
            self._replace(rows=rows, targets=targets)._newton(np.clip(free, lower, upper)),
            lower,
            upper,
        )

    def _newton(self, x: Array) -> Array:
        """Treat the unmet rows as equations, until the solution leaves just those unmet."""
        for _ in range(_MOST_STEPS):
            unmet = self.rows @ x < self.targets
            rows = self.rows[unmet]
            pull = self.pull + rows.T @ self.targets[unmet]
            proposal = _solve(self.form + rows.T @ rows, pull)
            if np.array_equal(unmet, self.rows @ proposal < self.targets):
                return proposal
            present = self._cost(x)
            for _ in range(_MOST_HALVINGS):
                if self._cost(proposal) < present:
                    break
                proposal = (x + proposal) / 2
            x = proposal
        return x

    def _cost(self, x: Array) -> float:
        shortfalls = np.maximum(self.targets - self.rows @ x, 0)
        return float(x @ (self.form @ x - 2 * self.pull) + shortfalls @ shortfalls)


def _solve(matrix: sparse.csr_matrix, right: Array) -> Array:
    """For a banded, positive definite matrix."""
    entries = matrix.tocoo()
    below = entries.row >= entries.col
    diagonals, columns = (entries.row - entries.col)[below], entries.col[below]
    band = np.zeros((diagonals.max() + 1, len(right)))
    band[diagonals, columns] = entries.data[below]
    return solveh_banded(band, right, lower=True, check_finite=False)
