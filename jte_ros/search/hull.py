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
        distance: [m] its bound.
        mixture: Corners of the cell, with the weights that mix them into a point of the hull
            that is too near.
    """

    plane: Plane
    distance: float
    mixture: list[tuple[float, Gap]]


class _StopError(Exception):
    """Ends the iteration."""


def separate(cell: Cell, guess: Plane) -> Obstruction | None:
    """Turn a plane within its frame until it clears the cell. Returns None if it does."""
    first = cell.attempt(guess)
    if cell.proof:
        return None
    if cell.pair.other.normal is not None:
        return Obstruction(guess, first.distance, [(1.0, first)])
    tried: dict[Vector, tuple[Gap, Plane]] = {}
    attempts = [(first, guess)]

    def support(x: float, y: float, z: float) -> Vector:
        if tried:
            plane = Plane(guess.frame, np.array((x, y, z)) / math.hypot(x, y, z))
            attempts.append((cell.attempt(plane), plane))
        if cell.proof:
            raise _StopError
        gap = attempts[-1][0]
        x, y, z = (gap.end.body.image(gap.body) - gap.end.other.image(gap.other)).tolist()
        tried[x, y, z] = attempts[-1]
        return x, y, z

    loss = (
        first.end.body.radius
        + first.end.other.radius
        + sum(cell.separation(guess.frame).sags.values())
    )
    needed = cell.pair.margin + loss
    try:
        found = nearest(
            support, lambda *_: (0.0, 0.0, 0.0), guess.normal.tolist(), 0.2, needed, needed
        )
    except _StopError:
        return None
    best, plane = max(attempts, key=lambda attempt: attempt[0].distance)
    return Obstruction(
        plane, best.distance, [(share, tried[point][0]) for share, point in found.terms]
    )
