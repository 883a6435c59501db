"""A banded quadratic program with bounds, whose inequalities are quadratic penalties."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from jte_ros.model.numbers import Array
from jte_ros.repair.banded import BandedRows, band_times

_HALVINGS = 8
_DEFINITE = 1 + 1e-11
"""Raises the diagonal above what rounding can take from it."""

_BOUND_WEIGHT, _FIXED_WEIGHT = 10.0, 1e6
"""Until a final clip, a bound is a penalty that weighs this many times as much as all else on its
unknown. The second weight is for bounds that are equal."""


class PenaltyProblem(NamedTuple):
    """The cost ½ xᵀ H x − `linear` · x + ½ Σ weight × max(target − row · x, 0)².

    Attributes:
        band: The band of H, as wide as the rows.
        linear: One entry for each unknown.
        rows: Those with the same first column should be neighbours.
        weights: Shape (penalties on each row, rows).
        targets: Likewise.
        lower: The least value of each unknown.
        upper: The greatest.
    """

    band: Array
    linear: Array
    rows: BandedRows
    weights: Array
    targets: Array
    lower: Array
    upper: Array

    def with_rows(self, rows: BandedRows, weight: float, targets: Array) -> "PenaltyProblem":
        """The same cost, with one more penalty on each of some further rows."""
        weights = np.zeros((len(self.targets), len(targets)))
        weights[0] = weight
        return self._replace(
            rows=BandedRows(*map(np.concatenate, zip(self.rows, rows))),
            weights=np.hstack([self.weights, weights]),
            targets=np.hstack([self.targets, np.broadcast_to(targets, weights.shape)]),
        )

    def minimise(self, x: Array, most_steps: int) -> Array:
        """Newton's method from x. Each step solves for the penalties that are active now."""
        squares = self.rows._replace(values=self.rows.values**2)
        own = self.band[0] + squares.transposed_times(self.weights.sum(axis=0), len(x))
        bound_weights = own * np.where(self.lower == self.upper, _FIXED_WEIGHT, _BOUND_WEIGHT)
        state = self._state(x, bound_weights)
        for _ in range(most_steps):
            proposal = self._state(self._solution(state, bound_weights), bound_weights)
            if proposal.has_active_set_of(state):
                return proposal.inside
            for _ in range(_HALVINGS):
                if proposal.cost < state.cost:
                    break
                proposal = self._state((state.x + proposal.x) / 2, bound_weights)
            state = proposal
        return state.inside

    def _state(self, x: Array, bound_weights: Array) -> "_State":
        violations = np.maximum(self.targets - self.rows.times(x), 0)
        inside = np.clip(x, self.lower, self.upper)
        cost = x @ (band_times(self.band, x) - 2 * self.linear) + bound_weights @ (x - inside) ** 2
        cost += (self.weights * violations**2).sum()
        return _State(x, inside, violations > 0, (x != inside) | (self.lower == self.upper), cost)

    def _solution(self, state: "_State", bound_weights: Array) -> Array:
        active, size = np.flatnonzero(state.is_active.any(axis=0)), len(self.linear)
        weights = (self.weights * state.is_active)[:, active]
        rows, forces = self.rows.only(active), weights * self.targets[:, active]
        band = self.band + rows.gram(weights.sum(axis=0), size)
        band[0] = _DEFINITE * band[0] + bound_weights * state.is_held
        linear = self.linear + rows.transposed_times(forces.sum(axis=0), size)
        linear += bound_weights * state.is_held * state.inside
        return solveh_banded(band, linear, lower=True, check_finite=False)


class _State(NamedTuple):
    """A point, the nearest one within the bounds, the active penalties and bounds, the cost."""

    x: Array
    inside: Array
    is_active: Array
    is_held: Array
    cost: float

    def has_active_set_of(self, other: "_State") -> bool:
        same_penalties = np.array_equal(self.is_active, other.is_active)
        return same_penalties and np.array_equal(self.is_held, other.is_held)
