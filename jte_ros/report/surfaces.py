"""Triangles that show a part, for plots and markers."""

import math
from functools import cache

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import apply
from jte_ros.model.solids import CUBE, Convex, Pieces

_SIDES = 20

_DOT = 0.002
"""[m] The radius with which a bare point is drawn."""

_PRISM_WALLS = [f for a, b in ((0, 1), (1, 2), (2, 0)) for f in ((a, b, b + 3), (a, b + 3, a + 3))]
_FACES = {3: [(0, 1, 2)], 6: [(0, 2, 1), (3, 4, 5), *_PRISM_WALLS]}
"""The faces of a piece, by its number of corners."""


def triangles_of(part: Part, pose: Array, most: int, sides: int = _SIDES) -> Array:
    """[m] Triangles in the root frame, shape (n, 3, 3).

    Past `most`, a mesh is thinned out. A circle is drawn with so many `sides`.
    """
    solid = part.solid
    if isinstance(solid, Pieces):
        corners = solid.corners(slice(1)).shape[1]
        faces = _outward_faces(CUBE) if corners == 8 else np.array(_FACES[corners])
        pieces = solid.corners(solid.order[:: math.ceil(solid.count * len(faces) / most)])
        triangles = pieces[:, faces].reshape(-1, 3, 3)
    else:
        points = outline(solid, sides)
        triangles = points[_outward_faces(points)]
    return apply(pose, triangles)


def plane_patch(part: Part, near: Array, half: float) -> Array:
    """[m] The four corners of a square on a half plane's boundary, facing the point `near`."""
    normal = np.asarray(part.normal)
    centre = near - normal * normal.dot(near - apply(part.pose, part.solid.points[0]))
    u = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    u /= np.linalg.norm(u)
    return centre + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ [u, np.cross(normal, u)]


def outline(solid: Convex, sides: int) -> Array:
    """[m] Points in its own frame whose hull shows a solid, with so many `sides` to a circle."""
    points = solid.points
    if solid.rims is not None:
        points = points[:, None] + solid.rims[:, None, None] * _ring(sides)
        points = points.reshape(-1, 3)
    if solid.radius or len(points) < 4:
        ball = _ball(sides if len(points) == 1 else _SIDES)  # Padding needs no more.
        points = (points[:, None] + (solid.radius or _DOT) * ball).reshape(-1, 3)
    return points


def _ring(sides: int) -> Array:
    turn = np.linspace(0, math.tau, sides, endpoint=False)
    return np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])


@cache
def _ball(sides: int) -> Array:
    ring, latitudes = _ring(sides), np.linspace(-math.pi / 2, math.pi / 2, sides // 2 + 1)[1:-1]
    rings = (ring * math.cos(angle) + (0, 0, math.sin(angle)) for angle in latitudes)
    return np.vstack([*rings, (0, 0, 1), (0, 0, -1)])


def _outward_faces(points: Array) -> Array:
    from scipy.spatial import ConvexHull  # Slow to import.

    hull = ConvexHull(points, qhull_options="QJ")
    a, b, c = points[hull.simplices].transpose(1, 0, 2)
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1) < 0
    return np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)
