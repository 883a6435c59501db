"""Cutting a simple polygon into triangles."""

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array


def triangulate(polygon: Array) -> Array:
    """Triangles, shape (n, 3, 2), that fill a polygon given in either sense of rotation."""
    ring = polygon[(polygon != np.roll(polygon, 1, axis=0)).any(axis=1)]
    if len(ring) < 3:
        raise InvalidInputError("a prism's polygon needs at least three distinct corners")
    following = np.roll(ring, -1, axis=0)
    starts, ends = ring[:, None], following[:, None]
    straddles = _turn(starts, ends, ring) * _turn(starts, ends, following) < 0
    if (straddles & straddles.T).any():
        raise InvalidInputError("a prism's polygon crosses itself")
    if _turn(ring[0], ring, following).sum() < 0:
        ring = ring[::-1]
    triangles = []
    while len(ring) >= 3:
        ear = _find_ear(ring)
        triangles.append(ring[[ear - 1, ear, (ear + 1) % len(ring)]])
        ring = np.delete(ring, ear, axis=0)
    return np.array(triangles)


def _find_ear(ring: Array) -> int:
    """A corner that is flat, or convex with no other corner in its triangle."""
    turns = _turn(np.roll(ring, 1, axis=0), ring, np.roll(ring, -1, axis=0))
    for corner in np.flatnonzero(turns >= -1e-15):
        a, b, c = ring[[corner - 1, corner, (corner + 1) % len(ring)]]
        inside = (_turn(a, b, ring) >= 0) & (_turn(b, c, ring) >= 0) & (_turn(c, a, ring) >= 0)
        inside[[corner - 1, corner, (corner + 1) % len(ring)]] = False
        if turns[corner] <= 1e-15 or not inside.any():
            return int(corner)
    raise InvalidInputError("a prism's polygon is not simple")


def _turn(a: Array, b: Array, c: Array) -> Array:
    """Twice the signed area of the triangle abc: positive when it turns left."""
    ab, ac = b - a, c - a
    return ab[..., 0] * ac[..., 1] - ab[..., 1] * ac[..., 0]
