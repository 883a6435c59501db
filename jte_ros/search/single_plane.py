"""The one plane that separates a pair over the largest box."""

import math
from collections.abc import Callable

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.solids import Convex
from jte_ros.proof.bernstein import Separation
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import Region
from jte_ros.search.deadline import Deadline
from jte_ros.search.gjk import Vector, nearest


class _SeparatedError(Exception):
    """Ends the iteration at the first normal that separates."""


def widest_plane(
    pair: Pair,
    other: Convex,
    region: Callable[[float], Region],
    limit: float,
    guesses: list[Plane],
    deadline: Deadline,
) -> Plane:
    """Improve each guess by bisection on the tolerance, up to `limit`, and return the best."""
    best, reached = guesses[0], 0.0
    for plane in guesses:
        if Separation(pair, other, region(limit), plane.frame).gap(plane.normal)[0] >= pair.margin:
            return plane
    for frame, normal in guesses:
        failed = limit
        while failed - reached > limit / 100:
            deadline.check()
            tolerance = reached + 0.7 * (failed - reached)
            found = _separate(
                Separation(pair, other, region(tolerance), frame), normal, pair.margin
            )
            if found is None:
                failed = tolerance
            else:
                best, normal, reached = Plane(frame, found), found, tolerance
    return best


def _separate(separation: Separation, guess: Array, margin: float) -> Array | None:
    """Look for a normal by running GJK on the convex hull of the swept shapes."""

    def support(x: float, y: float, z: float) -> Vector:
        normal = np.array((x, y, z)) / math.hypot(x, y, z)
        gap = separation.gap(normal)
        if gap.distance >= margin:
            raise _SeparatedError(normal)
        return (gap.end.body.image(gap.body) - gap.end.other.image(gap.other)).tolist()

    try:
        nearest(support, lambda *_: (0.0, 0.0, 0.0), guess.tolist(), precision=1e-4)
    except _SeparatedError as done:
        return done.args[0]
    return None
