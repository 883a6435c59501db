"""Sets of joint values: a box of offsets around a pose, or around every point of a curve."""

from collections.abc import Sequence
from itertools import pairwise
from operator import neg
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array

Values = Sequence[float]
"""[rad or m] One number for each variable."""

Curve = Sequence[Values]
"""Bezier control points. A pose has just one."""

Span = tuple[int, int]
"""The pieces of a solid from a first index up to, but not including, a second."""

_OUTWARD = 1 + 1e-12
"""A tolerance's box is rounded outward by this factor, here as in the kernel."""

_TINY = 1e-280
"""[rad or m] And by this much, as a product that underflows would lose that factor."""


class Region(NamedTuple):
    """All joint values c(s) + δ, for points c(s) of the `curve` and `lower` ≤ δ ≤ `upper`."""

    curve: Curve
    lower: Values
    upper: Values

    @staticmethod
    def around(curve: Curve, weights: Values, tolerance: float) -> "Region":
        """The region of a tolerance."""
        radii = [weight and weight * (tolerance * _OUTWARD) + _TINY for weight in weights]
        return Region(curve, list(map(neg, radii)), radii)

    def bounding_box(self) -> tuple[Array, Array]:
        """The middle and the half sides of a box that holds the region."""
        low = np.min(self.curve, axis=0) + self.lower
        high = np.max(self.curve, axis=0) + self.upper
        return (low + high) / 2, (high - low) / 2


class Cell(NamedTuple):
    """Some pieces of the two parts of the `pair` with this index, over a region."""

    pair: int
    body: Span
    other: Span
    curve: Curve
    lower: Values
    upper: Values


def with_entry(values: Values, variable: int, value: float) -> list[float]:
    """A copy with one entry replaced."""
    return [*values[:variable], value, *values[variable + 1 :]]


def halves_of(curve: Curve) -> tuple[Curve, Curve]:
    """The earlier and the later half, by de Casteljau's algorithm."""
    rows, early, late = np.array(curve), [], []
    while len(rows):
        early.append(rows[0].tolist())
        late.append(rows[-1].tolist())
        rows = (rows[:-1] + rows[1:]) / 2
    return early, late[::-1]


def point_on(curve: Curve, time: float) -> Values:
    """The point of a curve at a time from 0 to 1."""
    while len(curve) > 1:
        curve = [[a + time * (b - a) for a, b in zip(start, end)] for start, end in pairwise(curve)]
    return curve[0]
