"""Cutting a polygon, which may be concave and have holes, into triangles."""

from collections.abc import Sequence

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array

_FLAT = 1e-15
"""[m²] A corner that turns by less than this lies on a straight edge."""


def triangulate(polygon: Array) -> Array:
    """Triangles, shape (n, 3, 2), that fill a simple polygon given in either sense of rotation."""
    ring = polygon[(polygon != np.roll(polygon, 1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InvalidInputError("a prism's polygon needs at least three distinct corners")
    following = np.roll(ring, -1, axis=0)
    if _cross(ring[:, None], following[:, None], ring, following).any():
        raise InvalidInputError("a prism's polygon crosses itself")
    triangles = cut_polygon(ring, [np.arange(len(ring))])
    if triangles is None:
        raise InvalidInputError("a prism's polygon is not simple")
    return ring[triangles]


def cut_polygon(points: Array, rings: Sequence[Array]) -> Array | None:
    """Triangles that turn left and fill a polygon, or None if none were found.

    Args:
        points: Shape (n, 2).
        rings: The outline and then each hole, as indices of `points` in either sense of rotation.

    Returns:
        Rows of three indices of `points`. However odd the polygon, they cover all of it: cutting
        off a corner leaves the sum of the winding numbers as it was.
    """
    ring = _turning_left(points, rings[0])
    holes = [_turning_left(points, hole)[::-1] for hole in rings[1:]]
    holes.sort(key=lambda hole: points[hole, 0].max())
    while holes:
        joined = _join(points, ring, holes.pop())
        if joined is None:
            return None
        ring = joined
    return _cut_ears(points, ring)


def _turning_left(points: Array, ring: Array) -> Array:
    corners = points[ring]
    area = _turn(corners[0], corners, np.roll(corners, -1, axis=0)).sum()
    return ring if area >= 0 else ring[::-1]


def _join(points: Array, ring: Array, hole: Array) -> Array | None:
    """Make a hole part of the outline, by a slit from its rightmost corner further right.

    The holes are taken from right to left, so none of the remaining ones is in the way.
    """
    hole = np.roll(hole, -points[hole, 0].argmax())
    start, here = points[hole[0]], points[ring]
    before, after = np.roll(here, 1, axis=0), np.roll(here, -1, axis=0)
    left_of_edges = _turn(before, here, start) > 0, _turn(here, after, start) > 0
    convex = _turn(before, here, after) > 0
    facing = np.where(convex, np.logical_and(*left_of_edges), np.logical_or(*left_of_edges))
    nearest_first = np.argsort(((here - start) ** 2).sum(axis=1))
    for end in nearest_first[(facing & (here[:, 0] >= start[0]))[nearest_first]]:
        if not _cross(start, here[end], here, after).any():
            return np.concatenate([ring[: end + 1], hole, hole[:1], ring[end:]])
    return None


def _cut_ears(points: Array, ring: Array) -> Array | None:
    """Cut off ears until nothing is left. Only an ear's neighbours can become ears by its cut."""
    left, triangles = ring.tolist(), []
    here = misses = 0
    corners = points[ring]
    while len(left) >= 3:
        here %= len(left)
        triangle = [left[here - 1], left[here], left[(here + 1) % len(left)]]
        if _is_ear(points[triangle], corners):
            triangles.append(triangle)
            del left[here]
            here, misses, corners = here - 1, 0, np.delete(corners, here, axis=0)
        elif misses == len(left):
            return None
        else:
            here, misses = here + 1, misses + 1
    return np.array(triangles, int).reshape(-1, 3)


def _is_ear(triangle: Array, corners: Array) -> bool:
    """Whether a corner is flat, or convex with no other corner in its triangle."""
    turn = _turn(*triangle)
    if turn <= _FLAT:
        return bool(turn >= -_FLAT)
    starts, ends = triangle[:, None], triangle[[1, 2, 0], None]
    inside = corners[(_turn(starts, ends, corners) >= -_FLAT).all(axis=0)]
    return bool((inside == starts).all(axis=2).any(axis=0).all())


def _cross(a: Array, b: Array, c: Array, d: Array) -> Array:
    """Whether the segments ab and cd cross between their ends."""
    return (_turn(a, b, c) * _turn(a, b, d) < 0) & (_turn(c, d, a) * _turn(c, d, b) < 0)


def _turn(a: Array, b: Array, c: Array) -> Array:
    """Twice the signed area of the triangle abc: positive when it turns left."""
    ab, ac = b - a, c - a
    return ab[..., 0] * ac[..., 1] - ab[..., 1] * ac[..., 0]
