"""Looking for a plane that clears a cell, by GJK on the convex hull of the swept shapes."""

import math
from typing import NamedTuple

import numpy as np

from jte_ros.proof.bernstein import Gap
from jte_ros.proof.cover import Cell
from jte_ros.proof.evidence import Plane
from jte_ros.search.gjk import Vector, nearest


class Obstruction(NamedTuple):
    """Why no plane in one frame clears a cell.

    Attributes:
        plane: The plane that did best.
        mixture: Corners of the cell, with the weights that mix them into a point of the hull
            that is too near.
    """

    plane: Plane
    mixture: list[tuple[float, Gap]]


class _ClearedError(Exception):
    """Ends the iteration."""


def separate(cell: Cell, guess: Plane) -> Obstruction | None:
    """Turn a plane within its frame until it clears the cell. Returns None if it does."""
    first = cell.attempt(guess)
    if cell.proof:
        return None
    if cell.pair.other.normal is not None:
        return Obstruction(guess, [(1.0, first)])
    attempts = [(first, guess)]
    gaps: dict[Vector, Gap] = {}

    def support(x: float, y: float, z: float) -> Vector:
        if gaps:  # The first direction is the guess.
            plane = Plane(guess.frame, np.array((x, y, z)) / math.hypot(x, y, z))
            attempts.append((cell.attempt(plane), plane))
        if cell.proof:
            raise _ClearedError
        gap = attempts[-1][0]
        x, y, z = (gap.end.body.image(gap.body) - gap.end.other.image(gap.other)).tolist()
        gaps[x, y, z] = gap
        return x, y, z

    needed = cell.pair.margin + first.end.body.radius + first.end.other.radius
    needed += sum(cell.separation(guess.frame).sags.values())
    try:
        found = nearest(support, _origin, guess.normal.tolist(), 0.2, needed, enough=needed)
    except _ClearedError:
        return None
    plane = max(attempts, key=lambda attempt: attempt[0].distance)[1]
    return Obstruction(plane, [(share, gaps[point]) for share, point in found.terms])


def _origin(x: float, y: float, z: float) -> Vector:
    return 0.0, 0.0, 0.0
