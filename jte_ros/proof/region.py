"""Sets of joint values: a box of offsets around a pose, or around every point of a curve."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array

TIME = -1
"""Stands for the curve's parameter where a variable is expected."""


class Place(NamedTuple):
    """The joint values `offset` away from the point at `time`, from 0 to 1, of a whole curve."""

    time: float
    offset: Array


@dataclass(frozen=True, eq=False)
class Region:
    """All joint values c(s) + δ, for s in [0, 1] and `lower` ≤ δ ≤ `upper`.

    Attributes:
        curve: The Bezier control points of c, one row each. A pose has a single row.
        lower: [rad or m] for each variable.
        upper: Likewise.
        times: The stretch of the whole segment that `curve` covers.
    """

    curve: Array
    lower: Array
    upper: Array
    times: tuple[float, float] = (0.0, 1.0)

    @staticmethod
    def around(curve: Array, weights: Array, tolerance: float) -> "Region":
        """The region of a tolerance, rounded outward."""
        radii = weights * (tolerance * (1 + 1e-12))
        return Region(curve, -radii, radii)

    def bounding_box(self) -> tuple[Array, Array]:
        """The middle and the half sides of a box that holds the region."""
        low, high = self.curve[0], self.curve[0]
        if len(self.curve) > 1:
            low, high = self.curve.min(axis=0), self.curve.max(axis=0)
        low, high = low + self.lower, high + self.upper
        return (low + high) / 2, (high - low) / 2

    def middle(self, variable: int) -> float:
        """The middle of a variable's offsets, or of the TIME."""
        if variable == TIME:
            return sum(self.times) / 2
        return float(self.lower[variable] + self.upper[variable]) / 2

    def split(self, variable: int, at: float) -> tuple["Region", "Region"]:
        """The two regions on either side of an offset. TIME is always cut in the middle."""
        if variable == TIME:
            rows, early, late = self.curve, [], []
            while len(rows):
                early.append(rows[0])
                late.append(rows[-1])
                rows = (rows[:-1] + rows[1:]) / 2
            return (
                Region(np.array(early), self.lower, self.upper, (self.times[0], at)),
                Region(np.array(late[::-1]), self.lower, self.upper, (at, self.times[1])),
            )
        below, above = self.upper.copy(), self.lower.copy()
        below[variable] = above[variable] = at
        return (
            Region(self.curve, self.lower, below, self.times),
            Region(self.curve, above, self.upper, self.times),
        )


def point_on(curve: Array, time: float) -> Array:
    """Evaluate a Bezier curve."""
    while len(curve) > 1:
        curve = (1 - time) * curve[:-1] + time * curve[1:]
    return curve[0]


def derivative_of(curve: Array) -> Array:
    """The control points of a Bezier curve's derivative."""
    return (len(curve) - 1) * (curve[1:] - curve[:-1]) if len(curve) > 1 else 0 * curve
