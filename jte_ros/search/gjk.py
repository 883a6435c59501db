"""The distance between two convex sets, by the Gilbert-Johnson-Keerthi iteration.

It is written on tuples: with vectors of three, NumPy's overhead would exceed the arithmetic.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.model.solids import Convex

Vector = tuple[float, float, float]
Support = Callable[[float, float, float], Vector]
"""Maps a direction to a point of a convex set that is lowest along it."""

_Vertex = tuple[float, float, float, Vector]  # A point of the difference, and its first term.
_Simplex = list[tuple[float, _Vertex]]  # With convex weights.

_OVERLAP = 1e-10


class Nearest(NamedTuple):
    """Two sets are at most `distance` apart.

    Attributes:
        distance: 0 if they overlap.
        direction: The unit vector from the second set to the first; None if they overlap.
        terms: Support points of the first set, with the weights that mix its nearest point.
    """

    distance: float
    direction: Vector | None
    terms: list[tuple[float, Vector]]

    @property
    def point(self) -> Vector:
        """The nearest point of the first set."""
        return _mix([(weight, (*point, point)) for weight, point in self.terms])


def support_of(solid: Convex, transform: Array | None = None) -> Support:
    """The support of a solid's points and discs, without its radius, moved by `transform`."""
    points, axis = solid.points, solid.frame[:3, 2]
    if transform is not None:
        points, axis = transform[:3].dot(solid.columns).T, transform[:3, :3].dot(axis)
    if solid.rims is not None:
        return _disc_support(points.tolist(), solid.rims.tolist(), axis.tolist())
    return lambda x, y, z: points[points.dot((x, y, z)).argmin()].tolist()


def _disc_support(centres: list[Vector], rims: list[float], axis: Vector) -> Support:
    i, j, k = axis

    def support(x: float, y: float, z: float) -> Vector:
        # Two cross products leave the part across the axis exactly across it, however small.
        a, b, c = y * k - z * j, z * i - x * k, x * j - y * i
        u, v, w = j * c - k * b, k * a - i * c, i * b - j * a
        slant, least = math.sqrt(u * u + v * v + w * w), math.inf
        for centre, rim in zip(centres, rims):
            height = centre[0] * x + centre[1] * y + centre[2] * z - rim * slant
            if height < least:
                least, (a, b, c), scale = height, centre, rim / slant if slant else 0.0
        return a - scale * u, b - scale * v, c - scale * w

    return support


def nearest(
    first: Support,
    second: Support,
    guess: Vector,
    precision: float,
    contact: float,
    enough: float = 0.0,
) -> Nearest:
    """Find the distance to within `precision` times its excess over `contact`.

    Any distance below `enough` ends the iteration at once.
    The distance is always that between two real points of the sets, so it is an upper bound
    even if the iteration stalls.
    """
    (x, y, z), distance = guess, math.inf
    simplex: _Simplex = []
    for _ in range(60):
        a, b = first(x, y, z), second(-x, -y, -z)
        u, v, w = a[0] - b[0], a[1] - b[1], a[2] - b[2]
        if simplex and distance - (u * x + v * y + w * z) / distance <= (
            precision * abs(distance - contact) + 1e-12
        ):
            break
        closer = _closest((u, v, w, a), [vertex for _, vertex in simplex])
        point = _mix(closer)
        length = math.hypot(*point)
        if length >= distance:
            break
        simplex, (x, y, z), distance = closer, point, length
        if distance < _OVERLAP + enough:
            break
    terms = [(weight, vertex[3]) for weight, vertex in simplex]
    if distance < _OVERLAP:
        return Nearest(0.0, None, terms)
    return Nearest(distance, (x / distance, y / distance, z / distance), terms)


def _closest(new: _Vertex, old: list[_Vertex]) -> _Simplex:
    """The point nearest the origin, among the faces of the simplex that hold the `new` vertex."""
    if not old:
        return [(1.0, new)]
    if len(old) == 1:
        return _on_edge(new, old[0])
    if len(old) == 2:
        return _on_triangle(new, *old)
    b, c, d = old
    ab, cd = _cross(new, b), _cross(c, d)
    volumes = (_dot(b, cd), -_dot(new, cd), _dot(ab, d), -_dot(ab, c))
    total = sum(volumes)
    if total and all(volume * total >= 0 for volume in volumes):
        inside = [(volume / total, vertex) for volume, vertex in zip(volumes, (new, b, c, d))]
        if _length(inside) < _OVERLAP:
            return inside
    faces = list(zip(volumes[1:], ((c, d), (b, d), (b, c))))
    facing = [face for face in faces if face[0] * total < 0] or faces
    found = [_on_triangle(new, *face) for _, face in facing]
    return found[0] if len(found) == 1 else min(found, key=_length)


def _on_edge(a: _Vertex, b: _Vertex) -> _Simplex:
    x, y, z = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    along, square = -(a[0] * x + a[1] * y + a[2] * z), x * x + y * y + z * z
    if along <= 0:
        return [(1.0, a)]
    if along >= square:
        return [(1.0, b)]
    return [(1 - along / square, a), (along / square, b)]


def _on_triangle(a: _Vertex, b: _Vertex, c: _Vertex) -> _Simplex:
    x, y, z, _ = a
    bx, by, bz = b[0] - x, b[1] - y, b[2] - z
    cx, cy, cz = c[0] - x, c[1] - y, c[2] - z
    nx, ny, nz = by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx
    area = nx * nx + ny * ny + nz * nz
    if area:
        u, v, w = ny * z - nz * y, nz * x - nx * z, nx * y - ny * x
        to_b, to_c = -(u * cx + v * cy + w * cz) / area, (u * bx + v * by + w * bz) / area
        if to_b >= 0 and to_c >= 0 and to_b + to_c <= 1:
            return [(1 - to_b - to_c, a), (to_b, b), (to_c, c)]
        if (to_b < 0) != (to_c < 0):  # The origin lies beyond just one of the edges from a.
            return _on_edge(a, c if to_b < 0 else b)
    return min(_on_edge(a, b), _on_edge(a, c), key=_length)


def _mix(simplex: _Simplex) -> Vector:
    x = y = z = 0.0
    for weight, (u, v, w, _) in simplex:
        x += weight * u
        y += weight * v
        z += weight * w
    return x, y, z


def _length(simplex: _Simplex) -> float:
    return math.hypot(*_mix(simplex))


def _dot(a: Vector | _Vertex, b: Vector | _Vertex) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Vector | _Vertex, b: Vector | _Vertex) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
