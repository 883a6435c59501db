"""Quadratics that lie below a polynomial for all y in [-1, 1]ⁿ. docs/sos.md proves them.

The terms up to degree two are kept. The higher ones are replaced by a quadratic that gives nothing
away at one point, which is put where the polynomial is expected to be lowest.

A polynomial is a row of coefficients, in the order of `polynomial.monomials`. A quadratic is its
symmetric matrix in the basis (y, 1).
"""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.polynomial import Monomials

_ROUNDING = 1e-11
"""Of the sum of a polynomial's coefficients: more than adding a few thousand of them can lose."""


def exact_at_corner(terms: Array, table: Monomials, corner: Array) -> Array:
    """For each polynomial, a quadratic below it that meets it at a `corner`, given as signs.

    With z = corner · y, a term c zᵃ of degree three or more is at least c if c ≤ 0, and otherwise
    at least c (1 − Σ (1 − zᵢ) − Σ ⌊aᵢ/2⌋ (1 − zᵢ²)), the first sum over odd aᵢ.
    """
    higher = terms[:, table.first_cubic :] * table.signs_at(corner)
    rising = np.maximum(higher, 0.0)
    linear, square = rising.dot(table.odd), rising.dot(table.pairs)
    constant = higher.sum(axis=1) - (linear + square).sum(axis=1)
    return _matrices(terms, table, constant, linear * corner, square)


def exact_at_point(terms: Array, table: Monomials, point: Array) -> Array:
    """For each polynomial, a quadratic below it that is tangent to it at a `point` of the box.

    A term c yᵃ of degree d adds at most |c| aᵢ (d − 1) to the sum of row i of the Hessian's
    absolute values. With Dᵢ the total of those, the higher terms lie above their tangent plane less
    Σ Dᵢ (yᵢ − pointᵢ)² / 2.
    """
    higher, exponents = terms[:, table.first_cubic :], table.exponents[table.first_cubic :]
    powers = (point**table.exponents).prod(axis=1)
    slope = higher.dot(exponents * powers[table.divided[table.first_cubic :]])
    bend = np.abs(higher).dot(exponents * (exponents.sum(axis=1, keepdims=True) - 1)) / 2
    constant = higher.dot(powers[table.first_cubic :]) - slope.dot(point) - bend.dot(point**2)
    return _matrices(terms, table, constant, slope + 2 * bend * point, -bend)


def _matrices(
    terms: Array, table: Monomials, constant: Array, linear: Array, square: Array
) -> Array:
    """The terms up to degree two, plus constant + Σ linearᵢ yᵢ + Σ squareᵢ yᵢ², less rounding."""
    size = linear.shape[1]
    (rows, columns), diagonal = table.products, np.arange(size)
    upper = np.zeros((len(terms), size + 1, size + 1))
    upper[:, rows, columns] = terms[:, size + 1 : table.first_cubic]
    upper[:, diagonal, diagonal] += square
    upper[:, :size, size] = terms[:, 1 : size + 1] + linear
    upper[:, size, size] = terms[:, 0] + constant - _ROUNDING * np.abs(terms).sum(axis=1)
    return (upper + upper.transpose(0, 2, 1)) / 2
