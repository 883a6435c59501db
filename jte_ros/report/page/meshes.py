"""Shapes as meshes that a browser can move quickly. Large ones are cut out and simplified.

All of it is for drawing only. Lengths are in metres, in a shape's own frame.
"""

import math
import sys
from collections.abc import Hashable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import IDENTITY, apply
from jte_ros.model.solids import CUBE, Convex
from jte_ros.report.surfaces import outline, triangles_of

_SIDES = (48, 24, 12, 6)
"""Of a circle, as far as there is room. With the first two, it does not count as simplified."""

_FEWEST_TRIANGLES = 50
"""A shape that may not have so many is drawn as the box around it."""

_FINEST_GRID = 4096
"""Cells along a mesh that is simplified."""

_SQUARE = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]])
"""The unit square, as two triangles."""


class Bounds(NamedTuple):
    """A box along the axes."""

    low: Array
    high: Array

    @staticmethod
    def around(points: Array) -> "Bounds":
        """The least one that holds some points."""
        return Bounds(points.min(axis=0), points.max(axis=0))

    @property
    def centre(self) -> Array:
        """Its middle."""
        return (self.low + self.high) / 2

    def grown(self, distance: float) -> "Bounds":
        """Larger on every side."""
        return Bounds(self.low - distance, self.high + distance)

    def moved(self, pose: Array) -> "Bounds":
        """The bounds around this box at a pose."""
        return Bounds.around(apply(pose, self.corners()))

    def corners(self) -> Array:
        """All eight."""
        return np.where(CUBE > 0, self.high, self.low)

    def triangles(self) -> Array:
        """Its faces."""
        return self.low + (self.high - self.low) * _unit_cube()

    def holds(self, other: "Bounds") -> bool:
        """Whether another lies within it."""
        return bool((other.low >= self.low).all() and (other.high <= self.high).all())

    def meets(self, other: "Bounds") -> Array:
        """Whether it overlaps another. That may have a row for each of many boxes."""
        return np.asarray(((other.low <= self.high) & (other.high >= self.low)).all(axis=-1))


class Mesh(NamedTuple):
    """Vertices, triangles as rows of three indices, and whether detail was given up."""

    vertices: Array
    faces: Array
    is_simplified: bool = False


class Model:
    """A shape in full, from which meshes are made.

    Attributes:
        bounds: Of all of it.
    """

    def __init__(self, part: Part) -> None:
        self._part, solid = part, part.solid
        if isinstance(solid, Convex):  # It counts as one piece.
            points = outline(solid, _SIDES[0])
            self._pieces, self._each = Bounds.around(points[:, None]), 2 * len(points) - 4
        elif len(solid.halves):
            centres, halves = solid.points[:, 0], solid.halves[:, None]
            self._pieces, self._each = Bounds(centres - halves, centres + halves), 12
        else:
            self._triangles = triangles_of(part, IDENTITY, sys.maxsize)
            self._pieces, self._each = Bounds.around(self._triangles.transpose(1, 0, 2)), 1
        self.bounds = Bounds.around(np.vstack(self._pieces))

    @staticmethod
    def key(part: Part) -> Hashable:
        """The same for parts that can share a model."""
        solid = part.solid
        if isinstance(solid, Convex):
            return solid.points.tobytes(), solid.radius, solid.rims is None or solid.rims.tobytes()
        return solid

    def window(self, wanted: Bounds) -> Bounds:
        """The same window, or the model's own bounds if that leaves out no piece."""
        return self.bounds if wanted.meets(self._pieces).all() else wanted

    def size(self, window: Bounds) -> int:
        """At most so many triangles show, in full, the pieces that reach into a window."""
        return int(window.meets(self._pieces).sum()) * self._each

    def mesh(self, window: Bounds, most: int) -> Mesh:
        """Those pieces, of which there must be some, in about `most` triangles."""
        solid, chosen = self._part.solid, window.meets(self._pieces)
        pieces = Bounds(self._pieces.low[chosen], self._pieces.high[chosen])
        if most < min(_FEWEST_TRIANGLES, self.size(window)):
            return welded(Bounds.around(np.vstack(pieces)).triangles(), True)
        if isinstance(solid, Convex):
            sides = next((n for n in _SIDES if 2 * len(outline(solid, n)) - 4 <= most), _SIDES[-1])
            mesh = welded(triangles_of(self._part, IDENTITY, most, sides), sides < _SIDES[1])
        elif len(solid.halves):
            return _map_mesh(pieces, max(most, _FEWEST_TRIANGLES))
        else:
            mesh = welded(self._triangles[chosen])
        return mesh if len(mesh.faces) <= most else _simplified(mesh, most)


def fair_share(sizes: Sequence[int], total: int) -> int:
    """The most triangles that any one shape may have, so that all of them keep to a `total`."""
    for done, size in enumerate(sorted(sizes)):
        if size > (share := total // (len(sizes) - done)):
            return max(share, 12)
        total -= size
    return sys.maxsize


def welded(triangles: Array, is_simplified: bool = False) -> Mesh:
    """Triangles of shape (n, 3, 3), with each vertex listed once."""
    vertices, numbers = _distinct(triangles.reshape(-1, 3))
    return Mesh(vertices, numbers.reshape(-1, 3), is_simplified)


def _simplified(mesh: Mesh, most: int) -> Mesh:
    """Vertex clustering, on about the finest grid that leaves at most so many triangles."""
    coarse = float(np.ptp(mesh.vertices, axis=0).max()) or 1.0
    fine, best = coarse / _FINEST_GRID, None
    for _ in range(6):
        cell = math.sqrt(fine * coarse)
        if len((trial := _clustered(mesh, cell)).faces) <= most:
            coarse, best = cell, trial
        else:
            fine = cell
    return best or _clustered(mesh, coarse)


def _clustered(mesh: Mesh, cell: float) -> Mesh:
    """The vertices in each cell of a grid become one, and triangles that collapse are dropped."""
    _, clusters = _distinct(np.floor(mesh.vertices / cell))
    sums = np.column_stack([np.bincount(clusters, column) for column in mesh.vertices.T])
    faces = np.sort(clusters[mesh.faces], axis=1)
    faces, _ = _distinct(faces[np.diff(faces).all(axis=1)])
    return Mesh(sums / np.bincount(clusters)[:, None], faces, True)


def _map_mesh(cubes: Bounds, most: int) -> Mesh:
    """The outside of a map. Its smallest cubes are merged into larger ones until it is small."""
    sides = (cubes.high - cubes.low)[:, 0]
    least = float(sides.min())
    levels, lowest = np.log2(sides / least).round(), 0
    while True:
        faces, levels = [], np.maximum(levels, lowest)
        for level in np.unique(levels):
            side = least * 2**level
            cells, _ = _distinct(np.floor(cubes.centre[levels == level] / side).astype(int))
            faces.append(side * _outer_faces(cells))
        if sum(map(len, faces)) <= most:
            return welded(np.concatenate(faces), lowest > 0)
        lowest += 1


@cache
def _unit_cube() -> Array:
    return _outer_faces(np.zeros((1, 3), int))


def _outer_faces(cells: Array) -> Array:
    """Triangles around some unit cubes of a grid. Faces in one plane are joined to rectangles."""
    found = []
    for turn in range(3):  # Each axis in turn is z.
        columns, heights = _runs(np.roll(cells, turn, axis=1))
        ends = np.vstack([columns, columns + np.outer(heights, (0, 0, 1))])
        strips, depths = _runs(ends[:, [2, 0, 1]])
        z, x, y = strips.T
        rectangles, widths = _runs(np.column_stack([z, y, depths, x]))
        z, y, depths, x = rectangles.T
        corners = np.empty((len(z), 2, 3, 3))
        corners[..., 0] = x[:, None, None] + widths[:, None, None] * _SQUARE[..., 0]
        corners[..., 1] = y[:, None, None] + depths[:, None, None] * _SQUARE[..., 1]
        corners[..., 2] = z[:, None, None]
        found.append(np.roll(corners.reshape(-1, 3, 3), -turn, axis=2))
    return np.concatenate(found)


def _runs(rows: Array) -> tuple[Array, Array]:
    """The first row and the length of each run in which only the last column counts up."""
    rows = rows[np.lexsort(rows.T[::-1])]
    steps = np.diff(rows, axis=0)
    starts = np.flatnonzero(np.append(True, steps[:, :-1].any(axis=1) | (steps[:, -1] != 1)))
    return rows[starts], np.diff(starts, append=len(rows))


def _distinct(rows: Array) -> tuple[Array, Array]:
    """The different rows, and which of them each row is. `np.unique` takes much longer."""
    order = np.lexsort(rows.T)
    is_new, numbers = np.ones(len(rows), bool), np.empty(len(rows), int)
    is_new[1:] = np.diff(rows[order], axis=0).any(axis=1)
    numbers[order] = np.cumsum(is_new) - 1
    return rows[order[is_new]], numbers
