"""Cubic B-splines: smooth functions that never leave the range of their nearby coefficients."""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from jte_ros.model.numbers import Array

_DEGREE = 3


class Splines:
    """All cubic splines with some `knots`, which increase.

    Attributes:
        knots: As given.
        size: The number of coefficients. The first is the value at the first knot, the second
            sets the slope there, and the third the bend. The last three mirror that.
        starts: For each coefficient, where its influence begins.
        ends: Likewise, where it ends.
    """

    def __init__(self, knots: Array) -> None:
        self.knots = knots
        self._padded = np.pad(knots, _DEGREE, mode="edge")
        self.size = len(knots) + _DEGREE - 1
        self.starts, self.ends = self._padded[: self.size], self._padded[-self.size :]

    def matrix(self, points: Array, order: int = 0) -> sparse.csr_matrix:
        """From coefficients to the values at some points, or to the derivatives of an `order`."""
        knots, degree = self._padded, _DEGREE
        differences = sparse.identity(self.size, format="csr")
        for _ in range(order):  # A derivative is a spline of one degree less.
            rates = degree / (knots[degree + 1 : -1] - knots[1 : -degree - 1])
            step = sparse.diags([-rates, rates], [0, 1], (len(rates), len(rates) + 1), format="csr")
            knots, degree, differences = knots[1:-1], degree - 1, step @ differences
        inside = np.clip(points, knots[0], knots[-1])
        return sparse.csr_matrix(BSpline.design_matrix(inside, knots, degree)) @ differences

    def roughness(self, length: float) -> sparse.csr_matrix:
        """The quadratic form of ∫ f² + 2 L² f'² + L⁴ f''², where L is the `length`.

        Pushed at one point, the least rough function fades over a few such lengths.
        """
        spans = np.diff(self.knots)
        nodes, weights = np.polynomial.legendre.leggauss(_DEGREE)
        points = (self.knots[:-1, None] + spans[:, None] * (nodes + 1) / 2).ravel()
        measure = sparse.diags((spans[:, None] * weights / 2).ravel())
        terms = [self.matrix(points, order) for order in range(3)]
        factors = (1, 2 * length**2, length**4)
        return sum(factor * (term.T @ measure @ term) for factor, term in zip(factors, terms))

    def least_under(self, points: Array, values: Array) -> Array:
        """For each coefficient, the least of the `values` at the sorted points that it moves."""
        firsts = np.searchsorted(points, self.starts, side="left")
        lasts = np.searchsorted(points, self.ends, side="right")
        return np.array([values[first:last].min(axis=0) for first, last in zip(firsts, lasts)])
