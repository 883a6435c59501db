"""What stands behind a result. The planes are not kept: a certificate finds them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.proof.region import Cell, Region, Values


class Plane(NamedTuple):
    """A unit `normal`, fixed in a `frame`, that points from the other part toward the body."""

    frame: int
    normal: Values


@dataclass(frozen=True, eq=False)
class SumOfSquares:
    """For each vertex of the moving piece, the Gram matrix is positive definite.

    Attributes:
        cell: What that proves: two single pieces, over a box around a moment of the curve.
        time: When that moment is, from 0 to 1.
        halvings: How often the curve is halved to get to it.
        plane: The plane, fixed in the frame of one of the two parts.
        middle: The middle of a box of joint values that holds the cell.
        radii: That box's half sides.
        variables: The variables of the polynomial.
        order: The degree up to which the distance is expanded.
        corner: The corner of the box, as signs, at which the lower bound is exact.
        phase: [rad] from a disc's x axis to the first corner of the polygon around it.
        multipliers: One row for each vertex, one column for each of the `variables`.
    """

    cell: Cell
    time: float
    halvings: int
    plane: Plane
    middle: Array
    radii: Array
    variables: Sequence[int]
    order: int
    corner: Array
    phase: float
    multipliers: Array


class Claim(NamedTuple):
    """All pairs stay apart over `region`. Some pairs have a cell that `squares` prove.

    A widened region has grown from each of its `cores` in turn, by one slab.
    """

    tolerance: float
    region: Region
    squares: Sequence[SumOfSquares] = ()
    cores: Sequence[Region] = ()
