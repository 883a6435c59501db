"""The Taylor polynomial of a point's height over a plane, by small matrix products."""

import math
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from jte_ros.model.kinematics import Chain, Step
from jte_ros.model.numbers import Array

_MOST_TERMS = 3_500
_HIGHEST_ORDER = 8


def affordable_orders(count: int) -> list[int]:
    """The orders, from 2 up, at which `count` variables have a modest number of monomials."""
    higher = range(3, _HIGHEST_ORDER + 1)
    return [2, *(order for order in higher if math.comb(count + order, order) <= _MOST_TERMS)]


class Monomials:
    """All monomials in `count` variables, up to some `order`.

    Attributes:
        exponents: One row for each monomial, by rising degree.
        times: `times[v][m]` is the index of monomial m times variable v. It has an entry for
            each monomial below the highest order.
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


monomials = lru_cache(maxsize=64)(Monomials)


def expand(chain: Chain, normal: Array, middle: Array, variables: list[int], order: int) -> Array:
    """Pull a plane back through a chain, as a polynomial in the offsets of `variables`.

    Returns:
        One row for each of `monomials(len(variables), order)`. Its product with a point, in the
        chain's last frame and in homogeneous coordinates, is that monomial's coefficient in the
        point's height along `normal`.
    """
    table = monomials(len(variables), order)
    rows = np.zeros((len(table.exponents), 4))
    rows[0, :3] = normal
    for step in chain.steps:
        matrix, *derivatives = _derivatives(step, middle[step.variable], order)
        result = rows.dot(matrix)
        if step.variable in variables:
            times = table.times[variables.index(step.variable)]
            targets = np.arange(len(rows))
            for power, derivative in enumerate(derivatives, start=1):
                targets = times[targets[targets < len(times)]]
                factor = step.multiplier**power / math.factorial(power)
                result[targets] += rows[: len(targets)].dot(factor * derivative)
        rows = result
    return rows.dot(chain.tail)


def _derivatives(step: Step, value: float, order: int) -> list[Array]:
    """A step's matrix, and its derivatives by the amount up to `order`, or until they vanish."""
    amount, (x, y, z) = step.multiplier * value + step.offset, step.axis
    generator = np.zeros((4, 4))
    if not step.turns:
        generator[:3, 3] = step.axis
        return [step.origin + amount * step.origin @ generator, step.origin @ generator]
    generator[:3, :3] = [[0, -z, y], [z, 0, -x], [-y, x, 0]]
    sine = step.origin @ generator  # Rodrigues' formula has these as factors of sin and cos.
    cosine = -sine @ generator
    turning = math.sin(amount) * sine + math.cos(amount) * cosine
    slope = math.cos(amount) * sine - math.sin(amount) * cosine
    cycle = (slope, -turning, -slope, turning)
    return [step.origin - cosine + turning, *(cycle[k % 4] for k in range(order))]
