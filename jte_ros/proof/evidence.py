"""What a finished proof consists of: for each pair, a tree whose leaves cover its region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.model.robot import Source
from jte_ros.model.solids import Span
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region


class Plane(NamedTuple):
    """A unit `normal`, fixed in a `frame`, that points from the other part toward the body.

    As a leaf, it says that the Bernstein bound along this normal keeps the margin.
    """

    frame: int
    normal: Array


@dataclass(frozen=True, eq=False)
class SumOfSquares:
    """A leaf: for each vertex of the moving shape, the Gram matrix is positive definite.

    Attributes:
        plane: The plane, fixed in the frame of one of the two parts.
        span: The pieces of the other part that it is about.
        times: The stretch of the curve that it is about.
        middle: The middle of a box of joint values that holds the region.
        radii: That box's half sides.
        variables: The variables of the polynomial.
        order: The degree up to which the distance is expanded.
        corner: The corner of the box, as signs, at which the lower bound is exact.
        phase: [rad] from a disc's x axis to the first corner of the polygon around it.
        multipliers: One row for each vertex, one column for each of the `variables`.
    """

    plane: Plane
    span: Span
    times: tuple[float, float]
    middle: Array
    radii: Array
    variables: Sequence[int]
    order: int
    corner: Array
    phase: float
    multipliers: Array


@dataclass(frozen=True, eq=False)
class RegionSplit:
    """The region is cut along a `variable`, or TIME, and each side has its own tree."""

    variable: int
    at: float
    low: "Tree"
    high: "Tree"


@dataclass(frozen=True, eq=False)
class PieceSplit:
    """The obstacle's pieces are divided before the index `at`."""

    at: int
    low: "Tree"
    high: "Tree"


Tree = Plane | SumOfSquares | RegionSplit | PieceSplit | None
"""None stands for the screen, which keeps no evidence."""


class Cover(NamedTuple):
    """A region over which one pair stays apart, and the tree that shows it."""

    region: Region
    tree: Tree


@dataclass(frozen=True, eq=False)
class Claim:
    """All pairs stay apart over `region`. Those that have no cover passed the screen."""

    tolerance: float
    region: Region
    covers: Mapping[int, Cover]


@dataclass(frozen=True, eq=False)
class Proof:
    """What stands behind a result: a claim for the pose, or for each segment."""

    layout: Layout
    claims: Sequence[Claim]
    sources: Sequence[Source]
