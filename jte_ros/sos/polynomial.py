"""The monomials in which polynomials are written here."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np

from jte_ros.model.numbers import Array

MOST_VARIABLES = 40
"""A Gram matrix has a row for each, and there may be thousands of such matrices."""

_MOST_TERMS = 3_500
HIGHEST_ORDER = 8


def sufficient_order(count: int, remainder: Callable[[int], float], accuracy: float) -> int:
    """The order to which to expand a function of `count` variables.

    `remainder(order)` bounds what the expansion misses, so at order 0 it bounds the function's
    whole change. The result misses a share `accuracy` of that, or is the highest we can afford.
    """
    higher = range(3, HIGHEST_ORDER + 1)
    orders = [2, *(order for order in higher if math.comb(count + order, order) <= _MOST_TERMS)]
    enough = remainder(orders[-1]) + accuracy * remainder(0)
    return next((order for order in orders if remainder(order) <= enough), orders[-1])


class Monomials:
    """All monomials in `count` variables, up to an `order` of at least two.

    Attributes:
        exponents: One row for each monomial, by rising degree.
        times: `times[v][m]` is the index of monomial m times variable v. It has an entry for
            each monomial below the highest order.
        products: The two variables of each monomial of degree two.
        first_cubic: The index at which the monomials of higher degree begin.
        odd: For each of those, 1 where its exponent is odd, and 0 elsewhere.
        pairs: Likewise, half of its exponents, rounded down.
    """

    def __init__(self, count: int, order: int) -> None:
        factors = [
            chosen
            for degree in range(order + 1)
            for chosen in combinations_with_replacement(range(count), degree)
        ]
        index = {chosen: number for number, chosen in enumerate(factors)}
        self.exponents = np.array([[c.count(v) for v in range(count)] for c in factors], dtype=int)
        self.times = [
            np.array([index[tuple(sorted((*c, v)))] for c in factors if len(c) < order])
            for v in range(count)
        ]
        self.products = np.triu_indices(count)
        self.first_cubic = math.comb(count + 2, 2)
        self.pairs, self.odd = np.divmod(self.exponents[self.first_cubic :], 2.0)

    @cached_property
    def divided(self) -> Array:
        """`divided[m, v]` is the index of monomial m over variable v, or 0 if m lacks it."""
        quotients = np.zeros_like(self.exponents)
        for variable, products in enumerate(self.times):
            quotients[products, variable] = range(len(products))
        return quotients

    def signs_at(self, corner: Array) -> Array:
        """The value of each monomial of degree three or more, at a corner of [-1, 1]ⁿ."""
        return 1 - 2 * (self.odd.dot(corner < 0).astype(int) & 1)


monomials = lru_cache(maxsize=64)(Monomials)
