"""The Taylor polynomial of a point's height over a plane, by small matrix products."""

import math
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from jte_ros.model.kinematics import Chain
from jte_ros.model.numbers import Array

_MOST_TERMS = 3_500
_HIGHEST_ORDER = 8


class Monomials:
    """All monomials in `count` variables, up to the highest order that keeps their number modest.

    Attributes:
        order: That order, which is at least 2.
        exponents: One row for each monomial, by rising degree.
        times: `times[v][m]` is the index of monomial m times variable v. It has an entry for
            each monomial below the highest order.
    """

    def __init__(self, count: int) -> None:
        orders = range(2, _HIGHEST_ORDER + 1)
        self.order = max(k for k in orders if k == 2 or math.comb(count + k, k) <= _MOST_TERMS)
        factors = [
            chosen
            for degree in range(self.order + 1)
            for chosen in combinations_with_replacement(range(count), degree)
        ]
        index = {chosen: number for number, chosen in enumerate(factors)}
        self.exponents = np.array([[c.count(v) for v in range(count)] for c in factors], dtype=int)
        self.times = [
            np.array([index[tuple(sorted((*c, v)))] for c in factors if len(c) < self.order])
            for v in range(count)
        ]


monomials = lru_cache(maxsize=16)(Monomials)


def expand(chain: Chain, normal: Array, middle: Array, variables: list[int]) -> Array:
    """Pull a plane back through a chain, as a polynomial in the offsets of `variables`.

    Returns:
        One row for each of `monomials(len(variables))`. Its product with a point, in the chain's
        last frame and in homogeneous coordinates, is that monomial's coefficient in the point's
        height along `normal`.
    """
    table = monomials(len(variables))
    rows = np.zeros((len(table.exponents), 4))
    rows[0, :3] = normal
    for step, (constant, sine, cosine) in zip(chain.steps, chain.bases):
        q = step.multiplier * middle[step.variable] + step.offset
        if step.turns:
            value = math.sin(q) * sine + math.cos(q) * cosine
            slope = math.cos(q) * sine - math.sin(q) * cosine
            derivatives = [(slope, -value, -slope, value)[k % 4] for k in range(table.order)]
        else:
            value, derivatives = q * sine, [sine]
        result = rows.dot(constant + value)
        if step.variable in variables:
            times = table.times[variables.index(step.variable)]
            targets = np.arange(len(rows))
            for power, derivative in enumerate(derivatives, start=1):
                targets = times[targets[targets < len(times)]]
                factor = step.multiplier**power / math.factorial(power)
                result[targets] += rows[: len(targets)].dot(factor * derivative)
        rows = result
    return rows
