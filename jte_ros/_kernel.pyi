"""The compiled inner loops of geometry. Its sources are in kernel/.

Lengths are in metres. `Values` have one entry for each variable of the robot. Calls that search
release the interpreter's lock, and end when a signal handler raises. A number that is not finite, a
negative size or a pose that is not rigid raises `ValueError`.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

_Array: TypeAlias = NDArray[Any]
_Values: TypeAlias = Sequence[float]
_Curve: TypeAlias = Sequence[_Values]
_Span: TypeAlias = tuple[int, int]
_Cell: TypeAlias = tuple[int, _Span, _Span, _Curve, _Values, _Values]

SMALLEST_TOLERANCE: float

class TooManySharedError(Exception): ...

def distinct(points: _Array) -> _Array:
    """The points without repeats."""

def hull_corners(points: _Array) -> _Array:
    """Few of the points, whose hull is shown to hold all the others."""

class Solid:
    """A union of convex pieces, in its own frame."""

    @staticmethod
    def box(half: _Values) -> Solid: ...
    @staticmethod
    def discs(bottom: float, top: float, length: float) -> Solid: ...
    @staticmethod
    def hull(points: _Array) -> Solid: ...
    @staticmethod
    def pieces(points: _Array, halves: _Array) -> Solid:
        """Hulls of rows of points; or, with a half side for each, cubes around single points."""

    @staticmethod
    def mesh(triangles: _Array, hull: _Array) -> Solid:
        """Triangles, and after them any patches that close the holes of their solids.

        A mesh on the robot has the `hull_corners` of its triangles, and an obstacle has none.
        """

    def points_from(self, first: int) -> _Array:
        """The points of the pieces from `first` on, before they were sorted."""

    def core_radius(self) -> float:
        """The radius of a large ball within a convex solid."""

    def order(self) -> list[int]:
        """The pieces are sorted. For each, where it stood among those given."""

    def middle(self, span: _Span) -> int:
        """Where the hierarchy divides one of its runs of pieces."""

class Part:
    """A solid at a pose in a frame, grown by a radius. A half plane has a normal."""

    def __init__(
        self,
        solid: Solid,
        frame: int,
        pose: _Array,
        radius: float,
        normal: _Values | None,
    ) -> None: ...

class Tree:
    """Joints, each as (parent frame, origin, axis, turns, variable, multiplier, offset)."""

    def __init__(self, joints: Sequence[tuple[Any, ...]], variables: int) -> None: ...
    def frames(self, values: _Values) -> _Array:
        """The pose of every frame in the root."""

    def lowest(
        self, part: Part, normal: _Values, middle: _Values, radii: _Values, spare: float
    ) -> float:
        """A lower bound on a part's height in the root frame, over a box of joint values.

        To save time, it may lose up to `spare`.
        """

    def remainder(
        self,
        start: int,
        end: int,
        centre: _Values,
        radius: float,
        middle: _Values,
        radii: _Values,
        order: int,
    ) -> float:
        """What a Taylor polynomial can miss over a box, of a height in the frame `start`.

        The point lies in a ball in the frame `end`. Rounding is allowed for.
        """

class Scene:
    """Parts, and the pairs (body, other, margin) of them that must stay apart.

    A negative margin is a depth, to which each two of their pieces may overlap.
    """

    def __init__(
        self, tree: Tree, parts: Sequence[Part], pairs: Sequence[tuple[int, int, float]]
    ) -> None: ...
    def search(
        self,
        curves: Sequence[_Curve],
        weights: _Values,
        cap: float,
        precision: float,
        wants_clearance: bool,
        seconds: float,
        check: Callable[[], None] | None,
    ) -> tuple[Any, ...]:
        """The fields of a `proof.findings.Finding`. `check` may end a long search by raising."""

    def clears(
        self, curve: _Curve, lower: _Values, upper: _Values, most_cuts: int, seconds: float
    ) -> bool:
        """Whether all pairs are proved apart around a curve, with no part inside another."""

    def evidence(self, cell: _Cell, seconds: float) -> list[tuple[int, str, Any, int]] | None:
        """The steps that prove a cell: (cell's number, kind, details, first half's number)."""

    def widest_plane(self, cell: _Cell) -> tuple[tuple[int, list[float]], float]:
        """The frame and normal of the best single plane for a cell, and the gap that it leaves."""

    def clearance(
        self, values: _Values, precision: float, seconds: float, cutoff: float
    ) -> float | None:
        """The least distance of any pair, but at most `cutoff`; or None if time runs out.

        A part that lies inside a solid mesh has the distance 0. Only for pairs with a negative
        margin is an overlap measured, as a negative distance.
        """

    def approaches(
        self, points: _Array, tangents: _Array, weights: _Values, reaches: _Values, seconds: float
    ) -> _Array | None:
        """What may keep the tolerance at each point below its reach; or None if time runs out.

        Each row has the point's index, the pair's, the distance less the margin, and its gradient.
        """

def nearest(
    scene: Scene, values: _Values, precision: float, seconds: float
) -> tuple[int, float, _Values, _Values] | None:
    """The nearest of some pairs that share a margin: its index, its `clearance`, and two points.

    Those lie on the body and on the other part, in the root frame. None if time runs out, or if a
    part lies inside a solid mesh.
    """
