"""A statement's shapes, each as a union of convex pieces."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from jte_ros.verifier.interval import Interval
from jte_ros.verifier.values import indices, numbers, require

CUBE = np.array(list(product((-1.0, 1.0), repeat=3)))


class Convex(NamedTuple):
    """The hull of discs normal to z, of radii `rims` around `points`, grown by `radius`."""

    points: Interval  # Homogeneous, one row each.
    rims: Interval
    radius: Interval

    def boxed(self) -> "Convex":
        """A box around a solid that has no discs."""
        least = [column.min() for column in self.points.lo.T[:3]]
        most = [column.max() for column in self.points.hi.T[:3]]
        return self._replace(points=_homogeneous(Interval(np.where(CUBE < 0, least, most))))


class Pieces(NamedTuple):
    """Convex pieces. Each row of `corners` says which of the `points` one of them has."""

    points: Interval
    corners: Any
    rims: Interval
    radius: Interval

    def hull(self, span: range) -> Convex:
        """The hull of some of the pieces. One alone keeps its corners in their order."""
        chosen = self.corners[span.start]
        if len(span) > 1:
            is_used = np.zeros(len(self.points), bool)
            is_used[self.corners[span.start : span.stop]] = True
            chosen = np.flatnonzero(is_used)
        return Convex(_homogeneous(self.points[chosen]), self.rims, self.radius)


def read_shape(shape: dict[str, Any], version: int) -> Pieces:
    """A shape of a statement of this version."""
    kind, rims, radius = shape["type"], Interval(0), numbers(shape.get("radius", 0))
    require(radius.lo >= 0, "a radius is negative")
    if kind == "mesh" and version > 1:
        vertices = numbers(shape["vertices"], -1, 3)
        triangles = indices(shape["triangles"], len(vertices), -1, 3)
        if "patches" in shape:
            patches = indices(shape["patches"], len(triangles), -1)
            require(len(patches) < len(triangles), "a mesh has nothing but patches")
        return Pieces(vertices, triangles, rims, radius)
    if kind == "box":
        points = numbers(shape["size"], 3) * (CUBE[None] / 2)
    elif kind in ("sphere", "half_plane"):
        if kind == "half_plane":
            require(numbers(shape["coefficients"], 4).lo[:3].any(), "a half plane has no normal")
        points = Interval(np.zeros((1, 1, 3)))
    elif kind in ("cylinder", "cone"):
        points = numbers(shape["length"]) * np.array([[[0, 0, -0.5], [0, 0, 0.5]]])
        rims, radius = radius * np.array([1, kind == "cylinder"]), Interval(0)
    elif kind == "hull":
        points = numbers(shape["points"], -1, 3)[None]
    elif kind == "cubes" and version > 1:
        centres = numbers(shape["centres"], -1, 3)
        sides = numbers(shape["sides"], len(centres))
        points = centres[:, None] + sides[:, None, None] * (CUBE / 2)
    else:
        require(kind == "pieces", "a shape is of an unknown type")
        points = numbers(shape["points"], -1, -1, 3)
    corners = np.arange(points.lo.size // 3).reshape(len(points), -1)
    return Pieces(points.arranged(lambda array: array.reshape(-1, 3)), corners, rims, radius)


def _homogeneous(points: Interval) -> Interval:
    return points.arranged(lambda array: np.hstack([array, np.ones((len(array), 1))]))
