"""What the mesh formats share: faces cut into triangles, and parts moved and joined."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.polygons import cut_polygon
from jte_ros.model.poses import apply
from jte_ros.readers.notes import Notes

_STRAY = 0.005
"""[m] Simplifying a mesh leaves stray lines, which lie about this near to its corners."""

_CUBE_STRIDES = np.array([1, 1 << 21, 1 << 42])


class Geometry(NamedTuple):
    """The corners of `triangles`, shape (n, 3, 3), and the `loose` ones of lines and points."""

    triangles: Array = np.empty((0, 3, 3))
    loose: Array = np.empty((0, 3))

    @property
    def is_empty(self) -> bool:
        """Whether it has no corner at all."""
        return not (len(self.triangles) or len(self.loose))

    @property
    def has_strays(self) -> bool:
        """Whether a line or point leaves the faces' corners, unlike an edge drawn on them."""
        if not len(self.loose):
            return False
        taken, loose = _cubes(self.triangles), _cubes(self.loose)
        around = np.array(list(product((-1, 0, 1), repeat=3))) @ _CUBE_STRIDES
        return not np.isin(loose[:, None] + around, taken).any(axis=1).all()

    def scaled(self, factors: Array) -> "Geometry":
        """Scale along each axis."""
        if (factors == 1).all():
            return self
        triangles = _facing(self.triangles * factors, float(np.prod(factors)))
        return Geometry(triangles, self.loose * factors)

    def moved(self, matrix: Array) -> "Geometry":
        """Apply a 4x4 matrix, which may also scale and mirror."""
        if not np.isfinite(matrix).all() or np.abs(matrix[3] - (0, 0, 0, 1)).max() > 1e-6:
            raise InvalidInputError("a node's matrix must be finite, and end in the row 0 0 0 1")
        triangles = apply(matrix, self.triangles.reshape(-1, 3)).reshape(-1, 3, 3)
        return Geometry(_facing(triangles, np.linalg.det(matrix)), apply(matrix, self.loose))


def join(parts: Iterable[Geometry]) -> Geometry:
    """All parts as one. It stops taking them as soon as they are too many."""
    taken, triangles, loose = [Geometry()], 0, 0
    for part in parts:
        triangles, loose = triangles + len(part.triangles), loose + len(part.loose)
        limits.require_at_most(triangles, limits.TRIANGLES, "triangles")
        limits.require_at_most(loose, limits.POINTS, "corners of lines")
        taken.append(part)
    return Geometry(*map(np.concatenate, zip(*taken)))


def fan(ring: Array) -> Array:
    """The triangles from a ring's first corner to each of its edges. Takes many rings too."""
    edges = np.arange(1, ring.shape[-1] - 1)
    return ring[..., np.column_stack([0 * edges, edges, edges + 1])]


def strip(indices: Array) -> Array:
    """The triangles of a strip, less those that only stitch its runs together."""
    triangles = np.column_stack([indices[:-2], indices[1:-1], indices[2:]])
    triangles[1::2] = triangles[1::2, ::-1]
    return triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


class FaceCutter:
    """Cuts one file's faces into triangles that face the same way as they do.

    Concave faces are slow to cut. One that is past the limits or crosses itself becomes a fan,
    which covers it and more, and leaves a warning.
    """

    def __init__(self, notes: Notes) -> None:
        self._notes, self._corners_left = notes, limits.CONCAVE_CORNERS

    def cut(self, vertices: Array, indices: Array, sizes: Array) -> Geometry:
        """Faces that have `sizes` corners, whose `indices` follow each other."""
        count = int(np.maximum(sizes - 2, 0).sum())
        limits.require_at_most(count, limits.TRIANGLES, "triangles")
        starts, triangles = np.cumsum(sizes) - sizes, [np.empty((0, 3), int)]
        for size in sorted(set(sizes[sizes >= 3].tolist())):
            rings = indices[starts[sizes == size, None] + np.arange(size)]
            # A fan from one of the first two corners fits any convex face, and any quadrilateral.
            for _ in range(2):
                fits = _fan_fits(vertices, rings)
                triangles.append(fan(rings[fits]).reshape(-1, 3))
                rings = np.roll(rings[~fits], -1, axis=1)
            triangles += [self._concave(vertices, [ring]) for ring in rings]
        loose = indices[np.repeat(sizes < 3, sizes)]
        return Geometry(vertices[np.concatenate(triangles)], vertices[loose])

    def cut_holed(self, vertices: Array, rings: Sequence[Array]) -> Geometry:
        """One face, from the indices of its outline and then of each hole."""
        if min(map(len, rings)) < 3:
            raise InvalidInputError("a face with holes, or one of them, has under three corners")
        return Geometry(vertices[self._concave(vertices, rings)])

    def _concave(self, vertices: Array, rings: Sequence[Array]) -> Array:
        indices, triangles = np.concatenate(rings), None
        if len(indices) <= min(self._corners_left, limits.FACE_CORNERS):
            self._corners_left -= len(indices)
            spans = pairwise(accumulate(map(len, rings), initial=0))
            flat = _flattened(vertices[indices], _normals(vertices[fan(rings[0])]).sum(axis=0))
            if flat is not None:
                triangles = cut_polygon(flat, [np.arange(*span) for span in spans])
        if triangles is not None:
            return indices[triangles]
        self._notes.warn(
            "faces that cross themselves, or are too intricate to cut, are checked with their "
            "hollows filled in; export the mesh as triangles"
        )
        return fan(rings[0])


def _fan_fits(vertices: Array, rings: Array) -> Array:
    """For each face, whether all triangles of its fan face the same way."""
    if rings.shape[1] == 3:
        return np.ones(len(rings), bool)
    normals = _normals(vertices[fan(rings)])
    whole = normals.sum(axis=1, keepdims=True)
    # Three corners in a line give a triangle that rounding may turn over.
    slack = 1e-9 * (whole**2).sum(axis=2)
    return ~((normals * whole).sum(axis=2) < -slack).any(axis=1)


def _normals(triangles: Array) -> Array:
    a, b, c = np.moveaxis(triangles, -2, 0)
    return np.cross(b - a, c - a)


def _flattened(corners: Array, normal: Array) -> Array | None:
    """A face seen from the front, along the nearest axis, and brought to a size of 1."""
    axis = int(np.abs(normal).argmax())
    flat = corners[:, [axis - 2, axis - 1] if normal[axis] > 0 else [axis - 1, axis - 2]]
    flat = (flat - flat[0]) / np.ptp(flat, axis=0).max()
    return flat if np.isfinite(flat).all() else None


def _facing(triangles: Array, determinant: float) -> Array:
    """Keep faces pointing outward through a mirroring."""
    return triangles[:, ::-1] if determinant < 0 else triangles


def _cubes(corners: Array) -> Array:
    """A number for each cube of a fine grid that holds a corner."""
    return np.unique(np.floor(corners.reshape(-1, 3) / _STRAY).astype(np.int64) @ _CUBE_STRIDES)
