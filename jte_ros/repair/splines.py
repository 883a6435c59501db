"""Cubic B-splines: smooth functions that never leave the range of their nearby coefficients."""

import numpy as np
from scipy.interpolate import BSpline

from jte_ros.model.numbers import Array
from jte_ros.repair.banded import BandedRows

_DEGREE = 3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_DEGREE + 1)

_FOURTHS = (np.arange(_DEGREE + 1)[:, None] + np.arange(_DEGREE + 1)) % (_DEGREE + 1)
"""The remainders of four neighbouring coefficients' numbers, by that of the first."""


def quadrature(breaks: Array) -> tuple[Array, Array]:
    """Gauss's points and weights, with one row for each interval between `breaks`."""
    halves = (breaks[1:] - breaks[:-1])[:, None] / 2
    return breaks[:-1, None] + halves * (_NODES + 1), halves * _WEIGHTS


class SplineBasis:
    """The basis of the cubic splines with some `knots`, which increase.

    Attributes:
        knots: As given.
        size: The number of coefficients. The first is the value at the first knot, the second
            sets the slope there, and the third the bend. The last three mirror that.
        starts: For each coefficient, where its influence begins.
        ends: Likewise, where it ends.
    """

    def __init__(self, knots: Array) -> None:
        self.knots = knots
        self.size = len(knots) + _DEGREE - 1
        padded = np.concatenate([[knots[0]] * _DEGREE, knots, [knots[-1]] * _DEGREE])
        self.starts, self.ends = padded[: self.size], padded[-self.size :]
        # Only four neighbouring coefficients count at any point. So four splines, each made of
        # every fourth one, show the influence of them all.
        fourths = np.arange(self.size)[:, None] % (_DEGREE + 1) == np.arange(_DEGREE + 1)
        self._fourths = BSpline.construct_fast(padded, 1.0 * fourths, _DEGREE)

    def rows(self, points: Array, order: int = 0, beside: Array | None = None) -> BandedRows:
        """The matrix that takes coefficients to the values, or derivatives, at some points.

        A point on a knot counts with the span that holds its entry of `beside`, if that is given.
        """
        firsts = self.knots[1:-1].searchsorted(points if beside is None else beside, "right")
        values, each = self._fourths(points, order), np.arange(len(points))[:, None]
        return BandedRows(firsts, values[each, _FOURTHS[firsts % (_DEGREE + 1)]])

    def roughness(self, length: float) -> Array:
        """The band of the quadratic form ∫ f² + 2 L² f'² + L⁴ f''², where L is the `length`.

        Pushed at one point, the least rough function fades over a few such lengths.
        """
        points, weights = map(np.ravel, quadrature(self.knots))
        heights, slopes, bends = (self.rows(points, order) for order in range(3))
        weights = np.concatenate([weights, 2 * length**2 * weights, length**4 * weights])
        return heights.followed_by(slopes).followed_by(bends).gram(weights, self.size)

    def least_under(self, points: Array, values: Array) -> Array:
        """For each coefficient, the least of the `values` at the sorted points that it moves."""
        firsts = np.searchsorted(points, self.starts, side="left")
        lasts = np.searchsorted(points, self.ends, side="right")
        # Every other run is one that is asked for. A spare row lets a run reach the last point.
        padded, runs = np.concatenate([values, values[-1:]]), np.column_stack([firsts, lasts])
        return np.asarray(np.minimum.reduceat(padded, runs.ravel())[::2])
