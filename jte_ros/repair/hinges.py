"""Least squares with one-sided terms and bounds, for banded problems."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.banded import Rows, band_solve, band_times

_HALVINGS = 8
_DEFINITE = 1 + 1e-11
"""Raises the diagonal above what rounding can take from it."""

_WALL, _PIN = 10.0, 1e6
"""Until a final clip, a bound is a hinge so many times as stiff as all else on its unknown. Bounds
that leave no room at all are stiffer still."""


class Hinges(NamedTuple):
    """The cost ½ xᵀ H x − `pull` · x + ½ Σ stiffness × max(target − row · x, 0)².

    Attributes:
        band: That of H, as wide as the rows.
        pull: One entry for each unknown.
        rows: Those with the same first column should be neighbours.
        stiffnesses: Shape (hinges on each row, rows).
        targets: Likewise.
        lower: The least value of each unknown.
        upper: The greatest.
    """

    band: Array
    pull: Array
    rows: Rows
    stiffnesses: Array
    targets: Array
    lower: Array
    upper: Array

    def with_rows(self, rows: Rows, stiffness: float, targets: Array) -> "Hinges":
        """The same cost, with one more hinge on each of some further rows."""
        stiffnesses = np.zeros((len(self.targets), len(targets)))
        stiffnesses[0] = stiffness
        return self._replace(
            rows=Rows(*map(np.concatenate, zip(self.rows, rows))),
            stiffnesses=np.hstack([self.stiffnesses, stiffnesses]),
            targets=np.hstack([self.targets, np.broadcast_to(targets, stiffnesses.shape)]),
        )

    def minimise(self, x: Array, most_steps: int) -> Array:
        """Newton's steps from x: solve as if just the hinges that now push were equations."""
        squares = self.rows._replace(values=self.rows.values**2)
        own = self.band[0] + squares.transposed_times(self.stiffnesses.sum(axis=0), len(x))
        wall = own * np.where(self.lower == self.upper, _PIN, _WALL)
        state = self._state(x, wall)
        for _ in range(most_steps):
            proposal = self._state(self._solution(state, wall), wall)
            if proposal.pushes_like(state):
                return proposal.inside
            for _ in range(_HALVINGS):
                if proposal.cost < state.cost:
                    break
                proposal = self._state((state.x + proposal.x) / 2, wall)
            state = proposal
        return state.inside

    def _state(self, x: Array, wall: Array) -> "_State":
        shortfalls = np.maximum(self.targets - self.rows.times(x), 0)
        inside = np.clip(x, self.lower, self.upper)
        cost = x @ (band_times(self.band, x) - 2 * self.pull) + wall @ (x - inside) ** 2
        cost += (self.stiffnesses * shortfalls**2).sum()
        return _State(x, inside, shortfalls > 0, (x != inside) | (self.lower == self.upper), cost)

    def _solution(self, state: "_State", wall: Array) -> Array:
        pushing, size = np.flatnonzero(state.is_short.any(axis=0)), len(self.pull)
        stiffnesses = (self.stiffnesses * state.is_short)[:, pushing]
        rows, forces = self.rows.only(pushing), stiffnesses * self.targets[:, pushing]
        band = self.band + rows.gram(stiffnesses.sum(axis=0), size)
        band[0] = _DEFINITE * band[0] + wall * state.is_held
        pull = self.pull + rows.transposed_times(forces.sum(axis=0), size)
        return band_solve(band, pull + wall * state.is_held * state.inside)


class _State(NamedTuple):
    """A point, the nearest one within the bounds, which hinges and bounds push, and its cost."""

    x: Array
    inside: Array
    is_short: Array
    is_held: Array
    cost: float

    def pushes_like(self, other: "_State") -> bool:
        return bool(
            (self.is_short == other.is_short).all() and (self.is_held == other.is_held).all()
        )
