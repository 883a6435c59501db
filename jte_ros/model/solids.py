"""The two forms that every shape takes inside the proof: one convex solid, or many."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, apply

CUBE = np.array(list(product((-1.0, 1.0), repeat=3)))
"""The corners of the cube with half side 1."""

Span = tuple[int, int]
"""The pieces of a solid from a first index up to, but not including, a second."""

_LARGE_SPAN = 256


@dataclass(frozen=True, eq=False)
class Convex:
    """The convex hull of points and parallel discs, grown by a radius.

    A box is eight points, a sphere one point and a radius, a cylinder two discs.

    Attributes:
        points: [m] shape (n, 3).
        frame: The pose of a box that holds the points and discs. Discs are normal to its z axis.
        half: [m] that box's half sides.
        radius: [m] added all round.
        rims: [m] the radius of the disc around each point, if there are any.
    """

    points: Array
    frame: Array
    half: Array
    radius: float = 0.0
    rims: Array | None = None

    @staticmethod
    def around(points: Array, radius: float = 0.0) -> "Convex":
        """The hull of `points`, boxed along their principal axes or their own, if smaller."""
        centred = points - points.mean(axis=0)
        principal = np.linalg.eigh(centred.T @ centred)[1]
        fits = [_fit_box(points, axes) for axes in (IDENTITY[:3, :3], principal)]
        return Convex(points, *min(fits, key=lambda fit: (fit[1] + 1e-3).prod()), radius)

    def moved(self, transform: Array) -> "Convex":
        """This solid, placed at a pose."""
        if transform is IDENTITY:
            return self
        points = apply(transform, self.points)
        return Convex(points, transform @ self.frame, self.half, self.radius, self.rims)

    @cached_property
    def columns(self) -> Array:
        """The points in homogeneous coordinates, shape (4, n)."""
        columns = np.ones((4, len(self.points)))
        columns[:3] = self.points.T
        return columns

    @cached_property
    def corners(self) -> Array:
        """The eight corners of the box that holds the points and discs."""
        return apply(self.frame, CUBE * self.half)

    @cached_property
    def spread(self) -> float:
        """[m] How far the points and discs reach from the middle of their box."""
        offsets = self.points - self.frame[:3, 3]
        reach = np.sqrt((offsets * offsets).sum(axis=1))
        return float((reach if self.rims is None else reach + self.rims).max())

    @property
    def whole(self) -> Span:
        """The span of the one piece."""
        return (0, 1)

    def hull(self, span: Span) -> "Convex":
        """Itself: a convex solid is its own only piece."""
        return self


@dataclass(frozen=True, eq=False)
class Pieces:
    """A union of small convex pieces, such as triangles or cells, with neighbours side by side.

    Any run of pieces stands in for its members through a convex solid that holds them all.
    Halving runs then gives a bounding hierarchy, which is built only where it is visited.

    Attributes:
        points: [m] the corners of each piece, shape (pieces, corners, 3).
        codes: Each piece's rank along a space-filling curve, ascending.
        closed: Whether the pieces are the triangles of a surface that may enclose a solid.
    """

    points: Array
    codes: Array
    closed: bool = False
    _hulls: dict[Span, Convex] = field(default_factory=dict, repr=False)

    @staticmethod
    def ordered(points: Array, closed: bool = False) -> "Pieces":
        """Sort pieces along a Morton curve."""
        middles = points.mean(axis=1)
        middles -= middles.min(axis=0)
        grid = (middles * (0xFFFF / (middles.max() or 1.0))).astype(np.int64)
        codes = np.zeros(len(points), dtype=np.int64)
        for bit in range(16):
            codes |= ((grid >> bit) & 1).dot((1, 2, 4)) << (3 * bit)
        order = np.argsort(codes, kind="stable")
        return Pieces(points[order], codes[order], closed)

    def moved(self, transform: Array) -> "Pieces":
        """These pieces, placed at a pose."""
        points = apply(transform, self.points.reshape(-1, 3)).reshape(self.points.shape)
        return Pieces(points, self.codes, self.closed)

    @property
    def whole(self) -> Span:
        """The span of all pieces."""
        return (0, len(self.points))

    def hull(self, span: Span) -> Convex:
        """A convex solid that holds the span: its hull, or a box if the span is large."""
        points = self.points[span[0] : span[1]].reshape(-1, 3)
        if span[1] - span[0] < _LARGE_SPAN:
            return Convex(points, *_fit_box(points, IDENTITY[:3, :3]))
        if span not in self._hulls:
            fitted = Convex.around(points)
            self._hulls[span] = Convex(fitted.corners, fitted.frame, fitted.half)
        return self._hulls[span]

    def middle(self, span: Span) -> int:
        """Where to cut a span of two or more pieces so that the halves lie apart."""
        first, last = int(self.codes[span[0]]), int(self.codes[span[1] - 1])
        if first == last:
            return sum(span) // 2
        bit = (first ^ last).bit_length() - 1
        return int(self.codes.searchsorted(last >> bit << bit))

    def encloses(self, point: Array) -> bool:
        """Whether the triangles wind around `point` a whole number of times, facing outward."""
        box = self.hull(self.whole)
        local = (point - box.frame[:3, 3]) @ box.frame[:3, :3]
        if not self.closed or (np.abs(local) > box.half).any():
            return False
        a, b, c = (self.points[:, corner] - point for corner in range(3))
        la, lb, lc = (np.sqrt(_dots(ray, ray)) for ray in (a, b, c))
        below = la * lb * lc + _dots(a, b) * lc + _dots(b, c) * la + _dots(c, a) * lb
        turns = np.arctan2(_dots(a, np.cross(b, c)), below).sum() / (2 * np.pi)
        return bool(turns > 0.5 and abs(turns - round(turns)) < 1e-3)


def _fit_box(points: Array, axes: Array) -> tuple[Array, Array]:
    local = axes.T @ points.T
    low, high = local.min(axis=1), local.max(axis=1)
    frame = IDENTITY.copy()
    frame[:3, :3] = axes
    frame[:3, 3] = axes @ (low + high) / 2
    return frame, (high - low) / 2


def _dots(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)
