"""Shapes in their own frames. Lengths are in metres; primitives are centred on their boxes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from jte_ros import _kernel, limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite, finite_array, non_negative, store
from jte_ros.model.polygons import triangulate
from jte_ros.model.solids import CUBE, Convex, Pieces

Bounds = list[tuple[float, float]]
"""[m] The least and the greatest value on each axis."""


@dataclass(frozen=True)
class Box:
    """A box with the full side lengths `size`."""

    size: Sequence[float]

    def __post_init__(self) -> None:
        sides = finite_array(self.size, (3,), "box size").tolist()
        store(self, size=tuple(non_negative(side, "box size") for side in sides))

    @cached_property
    def _solid(self) -> Convex:
        return Convex(CUBE * self.size / 2, is_box=True)


@dataclass(frozen=True)
class Sphere:
    """A ball."""

    radius: float

    def __post_init__(self) -> None:
        store(self, radius=non_negative(self.radius, "radius"))

    @cached_property
    def _solid(self) -> Convex:
        return Convex(np.zeros((1, 3)), self.radius)


@dataclass(frozen=True)
class Round:
    """What a cylinder and a cone share."""

    radius: float
    length: float

    def __post_init__(self) -> None:
        radius, length = non_negative(self.radius, "radius"), non_negative(self.length, "length")
        store(self, radius=radius, length=length)

    def _with_top(self, top: float) -> Convex:
        ends = np.array([[0, 0, -self.length / 2], [0, 0, self.length / 2]])
        return Convex(ends, rims=np.array([self.radius, top]))


class Cylinder(Round):
    """A cylinder along z, with a `radius` and a `length`."""

    @cached_property
    def _solid(self) -> Convex:
        return self._with_top(self.radius)


class Cone(Round):
    """A cone along z, with a `radius` and a `length`. Its tip is at +z."""

    @cached_property
    def _solid(self) -> Convex:
        return self._with_top(0.0)


class _Concave:
    """A shape of many pieces. On the robot it counts as its hull, unless meshes are exact."""

    @cached_property
    def _solid(self) -> Pieces:
        raise NotImplementedError

    @cached_property
    def _bounds(self) -> Bounds:
        return _bounds_around(self._solid.points.reshape(-1, 3))

    @cached_property
    def _hull(self) -> "Hull":
        points = _kernel.distinct(self._solid.corners())
        return Hull(_kernel.hull_corners(points), points.mean(axis=0), pieces=self._solid)


@dataclass(frozen=True, eq=False)
class Prism(_Concave):
    """A simple xy `polygon`, convex or not, drawn out to `length` along z."""

    polygon: Any
    length: float

    def __post_init__(self) -> None:
        polygon = finite_array(self.polygon, (-1, 2), "prism polygon")
        limits.require_at_most(len(polygon), limits.POLYGON_CORNERS, "polygon corners")
        store(self, polygon=polygon, length=non_negative(self.length, "length"))

    @cached_property
    def _solid(self) -> Pieces:
        flat = np.tile(triangulate(self.polygon), (1, 2, 1))
        heights = np.repeat([-self.length / 2, self.length / 2], 3)
        return Pieces(np.dstack([flat, np.broadcast_to(heights, flat.shape[:2])]))


@dataclass(frozen=True, eq=False)
class Mesh(_Concave):
    """Triangles, as rows of three indices into `vertices`. Concave stays concave.

    A mesh whose faces point outward is a solid if it is closed, or closed but for small flaws.
    Any other is a surface.
    """

    vertices: Any
    triangles: Any

    def __post_init__(self) -> None:
        triangles = np.array(self.triangles)
        if triangles.shape[1:] != (3,) or not triangles.size or triangles.dtype.kind not in "iu":
            raise InvalidInputError("a mesh needs triangles, each of three vertex indices")
        limits.require_at_most(len(triangles), limits.TRIANGLES, "triangles")
        vertices = finite_array(self.vertices, (-1, 3), "mesh vertices")
        if triangles.min() < 0 or triangles.max() >= len(vertices):
            raise InvalidInputError(f"a triangle names a vertex outside 0..{len(vertices) - 1}")
        store(self, vertices=vertices, triangles=triangles)

    @cached_property
    def _solid(self) -> Pieces:
        return Pieces(self.vertices[self.triangles])

    @cached_property
    def _bounds(self) -> Bounds:
        return _bounds_around(self.vertices)


@dataclass(frozen=True, eq=False)
class Voxels(_Concave):
    """Axis-aligned cubes at `centres` with the side lengths `sides`, as in an octomap."""

    centres: Array
    sides: Array

    @cached_property
    def _solid(self) -> Pieces:
        return Pieces(self.centres[:, None], self.sides / 2)


@dataclass(frozen=True, eq=False)
class Hull:
    """The convex hull of `points`, grown by `radius`.

    Scaling keeps `centre` in place. A hull that stands for a concave shape keeps its `pieces`.
    """

    points: Array
    centre: Array
    radius: float = 0.0
    pieces: Pieces | None = None

    @cached_property
    def _solid(self) -> Convex:
        return Convex(self.points, self.radius)

    @cached_property
    def _bounds(self) -> Bounds:
        return _bounds_around(self.points, self.radius)

    @cached_property
    def _exact(self) -> "Hull | Faceted":
        if self.pieces is None:
            return self
        return Faceted(replace(self.pieces, radius=self.radius, outline=self.points))


@dataclass(frozen=True, eq=False)
class Faceted:
    """The true pieces of something on the robot, where its hull would stand by default."""

    _solid: Pieces


@dataclass(frozen=True)
class HalfPlane:
    """Everything where ax + by + cz + d < 0. The coefficients are rescaled to a unit normal."""

    a: float
    b: float
    c: float
    d: float

    def __post_init__(self) -> None:
        try:
            given = [float(value) for value in (self.a, self.b, self.c, self.d)]
        except (TypeError, ValueError, OverflowError):
            raise InvalidInputError("a half plane's coefficients must be numeric") from None
        if not all(map(math.isfinite, given)):
            raise InvalidInputError(f"a half plane must be finite (no NaN), not {given}")
        largest = max(map(abs, given[:3]))
        if largest == 0:
            raise InvalidInputError("a half plane's normal is zero")
        a, b, c, d = (value / largest for value in given)
        length = math.hypot(a, b, c)
        distance = finite(d / length, "a half plane's distance from the origin")
        store(self, a=a / length, b=b / length, c=c / length, d=distance)

    @cached_property
    def _solid(self) -> Convex:
        """One point of the boundary, which is enough as long as the plane's normal is kept."""
        return Convex(-self.d * np.array([[self.a, self.b, self.c]]))


ConvexShape = Box | Sphere | Cylinder | Cone | Hull
Shape = ConvexShape | Prism | Mesh | Voxels | HalfPlane


def solid_of(shape: Shape | Faceted) -> Convex | Pieces:
    """The form that a shape takes inside the proof."""
    return shape._solid


def bounds_of(shape: Shape) -> Bounds:
    """A box around a shape, in its own frame. Of voxels, it holds only the centres."""
    if isinstance(shape, Hull | _Concave):
        return shape._bounds
    if isinstance(shape, Box):
        return [(-side / 2, side / 2) for side in shape.size]
    if isinstance(shape, HalfPlane):
        return [(-math.inf, math.inf)] * 3
    half = shape.length / 2 if isinstance(shape, Round) else shape.radius
    return [(-shape.radius, shape.radius)] * 2 + [(-half, half)]


def _bounds_around(points: Array, radius: float = 0.0) -> Bounds:
    columns = np.ascontiguousarray(points.T)  # NumPy is much quicker along rows.
    ends = zip(columns.min(axis=1).tolist(), columns.max(axis=1).tolist())
    return [(low - radius, high + radius) for low, high in ends]


def convex_shape(shape: Shape) -> ConvexShape:
    """The shape as part of a robot, where a mesh or prism counts as its convex hull."""
    if isinstance(shape, HalfPlane):
        raise InvalidInputError("a plane cannot ride on the robot")
    return shape._hull if isinstance(shape, Prism | Mesh | Voxels) else shape


def exact_shape(shape: ConvexShape) -> ConvexShape | Faceted:
    """The concave shape that a hull stands for. Any other shape is exact already."""
    return shape._exact if isinstance(shape, Hull) else shape


def padded(shape: ConvexShape, scale: float, padding: float) -> ConvexShape:
    """Scale a shape, then grow it by `padding` [m]. The result holds MoveIt's padded shape."""
    if isinstance(shape, Box):
        return Box([side * scale + 2 * padding for side in shape.size])
    if isinstance(shape, Sphere):
        return Sphere(shape.radius * scale + padding)
    if isinstance(shape, Hull):
        return _padded_hull(shape, scale, padding)
    return type(shape)(shape.radius * scale + padding, shape.length * scale + 2 * padding)


def _padded_hull(hull: Hull, scale: float, padding: float) -> Hull:
    def scaled(points: Array) -> Array:
        return hull.centre + (points - hull.centre) * scale

    pieces = hull.pieces and Pieces(scaled(hull.pieces.points), hull.pieces.halves * scale)
    return Hull(scaled(hull.points), hull.centre, hull.radius * scale + padding, pieces)
