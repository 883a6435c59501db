"""The Taylor polynomial of a point's height over a plane, by small matrix products."""

import math

import numpy as np

from jte_ros.model.kinematics import Chain, Step
from jte_ros.model.numbers import Array
from jte_ros.sos.polynomial import monomials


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
