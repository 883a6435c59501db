"""A banded quadratic program with bounds, whose inequalities are quadratic penalties."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.repair.banded import BandedRows, band_times, solve_band

_SHARES = 0.5 ** np.arange(9)
"""A step is halved until it lowers the cost, but only so often."""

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
            rows=self.rows.followed_by(rows),
            weights=np.hstack([self.weights, weights]),
            targets=np.hstack([self.targets, np.broadcast_to(targets, weights.shape)]),
        )

    def minimise(self, x: Array, most_steps: int) -> Array:
        """Newton's method from x. Each step solves for the penalties that are active now."""
        problem, weights = self._with_bounds_as_penalties()
        violations = problem._violations(x)
        for _ in range(most_steps):
            active = weights * (violations > 0)
            goal = problem._solution(active)
            reached = problem._violations(goal)
            switches = weights * (reached > 0) - active
            if not len(switched := switches.nonzero()[0]):
                return goal.clip(self.lower, self.upper)
            step, slopes = goal - x, reached - violations
            curvature = step.dot(band_times(problem.band, step)) + active.dot(slopes * slopes)
            share = _useful_share(
                curvature, violations[switched], slopes[switched], switches[switched]
            )
            x, violations = x + share * step, violations + share * slopes
        return x.clip(self.lower, self.upper)

    def _with_bounds_as_penalties(self) -> tuple["PenaltyProblem", Array]:
        """The problem with its equal bounds as part of H, and a weight for each violation."""
        squares = BandedRows(self.rows.firsts, self.rows.values**2)
        own = self.band[0] + squares.transposed_times(self.weights.sum(axis=0), len(self.linear))
        is_fixed = self.lower == self.upper
        fixing, bounding = _FIXED_WEIGHT * own * is_fixed, _BOUND_WEIGHT * own * ~is_fixed
        band = self.band.copy(order="F")
        band[0] += fixing
        problem = self._replace(band=band, linear=self.linear + fixing * self.lower)
        return problem, np.concatenate([self.weights.ravel(), bounding, bounding])

    def _violations(self, x: Array) -> Array:
        """By how much x misses each target, then each lower bound, and then each upper bound."""
        missed = self.targets - self.rows.times(x)
        return np.concatenate([missed.ravel(), self.lower - x, x - self.upper])

    def _solution(self, active: Array) -> Array:
        """The least point of the cost, if each violation's square had its weight in `active`."""
        count, size = self.targets.size, len(self.linear)
        weights = active[:count].reshape(self.targets.shape)
        below, above = active[count:-size], active[-size:]
        totals, forces = weights.sum(axis=0), (weights * self.targets).sum(axis=0)
        chosen = totals.nonzero()[0]
        rows = self.rows.only(chosen)
        band = self.band + rows.gram(totals[chosen], size)
        band[0] = _DEFINITE * band[0] + below + above
        linear = self.linear + rows.transposed_times(forces[chosen], size)
        return solve_band(band, linear + below * self.lower + above * self.upper)


def _useful_share(curvature: float, violations: Array, slopes: Array, switches: Array) -> float:
    """The greatest of the shares of a Newton step that lowers the cost, or else the least.

    Along the step, the cost starts as a parabola of some `curvature`, whose least point is the
    step's end. Some `violations` pass zero on the way, as they change by their `slopes`. There a
    penalty's weight changes by its entry of `switches`, and another parabola takes over.
    """
    crossings, jumps = -violations / slopes, switches * slopes * slopes
    beyond = np.maximum(_SHARES[:, None] - crossings, 0)
    rises = curvature * _SHARES * (_SHARES - 2) + (beyond * beyond).dot(jumps)
    return float(_SHARES.max(where=rises < 0, initial=_SHARES[-1]))
