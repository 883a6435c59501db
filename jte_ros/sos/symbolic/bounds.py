"""Quadratics below a constraint: over the whole box or ball of a size λ, and over a cell of it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.multipliers import lowest_corners, lowest_point, starting_multipliers
from jte_ros.sos.polynomial import monomials, sufficient_order
from jte_ros.sos.quadratic import exact_at_corner, exact_at_point
from jte_ros.sos.symbolic.series import Series

_SAME_POINT = 3e-3
"""A bound is not fitted again for a point that has moved less than this, in y."""

_OUTWARD = 1 + 1e-12


@dataclass(frozen=True, eq=False)
class WholeBound:
    """The bound over the whole box or ball around the reference, where u = λ y.

    Attributes:
        series: The constraint.
        is_ball: Whether the tolerance is in the 2-norm.
        accuracy: The share of the constraint's change that the remainder may be.
        point: The y at which nothing but the remainder is given away. For a box it is a corner.
        order: The degree of the expansion.
    """

    series: Series
    is_ball: bool
    accuracy: float
    point: Array
    order: int = 2

    def quadratics(self, size: float, vertex: int | None = None) -> Array:
        """The one matrix of g in the basis (y, 1)."""
        table = monomials(len(self.point), self.order)
        terms = self._taylor * (size * _OUTWARD) ** table.exponents.sum(axis=1)
        terms[0] -= self._remainder(size, self.order)
        return (exact_at_point if self.is_ball else exact_at_corner)(terms[None], table, self.point)

    def fitted(self, size: float, vertex: int) -> "WholeBound":
        """With an order that suffices for `size`, and exact where the constraint is lowest."""
        order = sufficient_order(len(self.point), partial(self._remainder, size), self.accuracy)
        bound = self if order <= self.order else replace(self, order=order)
        quadratics = bound.quadratics(size)
        if self.is_ball:
            point = lowest_point(quadratics[0], starting_multipliers(quadratics, is_ball=True)[0])
        else:
            (point,) = lowest_corners(quadratics)
        if np.abs(point - self.point).max() < _SAME_POINT:
            return bound
        return replace(bound, point=np.clip(point, -1, 1))

    def _remainder(self, size: float, order: int) -> float:
        middle, radii = np.zeros(len(self.point)), np.full(len(self.point), size * _OUTWARD)
        return self.series.remainder(middle, radii, order, 2 if self.is_ball else 1)

    @cached_property
    def _taylor(self) -> Array:
        return self.series.taylor(np.zeros(len(self.point)), self.order)


@dataclass(frozen=True, eq=False)
class CellBound:
    """The bound over what a cell, from `lower` to `upper`, has in common with the box of a size λ.

    Attributes:
        multiplier: That of λ² − |u|², as one more term of the Positivstellensatz. It may be above 0
            only if the tolerance is a ball, as the bound then holds just within that.
    """

    series: Series
    accuracy: float
    lower: Array
    upper: Array
    multiplier: float = 0.0

    is_ball = False

    def box(self, size: float) -> tuple[Array, Array]:
        """The middle and the half sides."""
        lower, upper = np.clip(self.lower, -size, size), np.clip(self.upper, -size, size)
        middle = (lower + upper) / 2
        return middle, np.maximum(upper - middle, middle - lower) * _OUTWARD

    def quadratics(self, size: float, vertex: int | None = None) -> Array:
        """The one matrix of g in the basis (y, 1)."""
        (middle, radii), count = self.box(size), len(self.lower)
        table = monomials(count, self._order)
        terms = self.series.taylor(middle, self._order) * (radii**table.exponents).prod(axis=1)
        terms[0] -= self.series.remainder(middle, radii, self._order)
        if self.multiplier:
            squares = count + 1 + np.flatnonzero(np.equal(*table.products))
            terms[0] -= self.multiplier * (size**2 * _OUTWARD - middle.dot(middle))
            terms[1 : count + 1] += 2 * self.multiplier * middle * radii
            terms[squares] += self.multiplier * radii**2
        (corner,) = lowest_corners(exact_at_corner(terms[None], table, np.ones(count)))
        return exact_at_corner(terms[None], table, corner)

    def fitted(self, size: float, vertex: int) -> "CellBound":
        """Itself, as it finds its corner anew for each size."""
        return self

    def distances(self, norm: float) -> tuple[float, float]:
        """How far the cell's nearest and farthest points are from the reference."""
        nearest, farthest = (
            np.clip(0.0, self.lower, self.upper),
            np.maximum(-self.lower, self.upper),
        )
        return float(np.linalg.norm(nearest, norm)), float(np.linalg.norm(farthest, norm))

    @cached_property
    def _order(self) -> int:
        remainder = partial(self.series.remainder, *self.box(np.inf))
        return sufficient_order(len(self.lower), remainder, self.accuracy)
