"""Covering a pair's region with cells, each cleared by the Bernstein bound along one plane."""

from collections.abc import Callable
from typing import NamedTuple

from jte_ros.model.solids import Pieces, Span
from jte_ros.proof.bernstein import Gap, Separation
from jte_ros.proof.evidence import PieceSplit, Plane, RegionSplit, Tree
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import Region

PIECES = -2
"""Stands for the obstacle's pieces where a variable is expected."""


class Cell:
    """Part of a region, and part of the other shape's pieces.

    Attributes:
        depth: How many cuts led to it.
        other: A convex solid that holds those pieces.
        proof: The first plane that cleared the cell.
    """

    def __init__(self, pair: Pair, region: Region, span: Span, depth: int = 0) -> None:
        self.pair, self.region, self.span, self.depth = pair, region, span, depth
        self.other = pair.other.solid.hull(span)
        self.proof: Plane | None = None
        self._separations: dict[int, Separation] = {}

    def separation(self, frame: int) -> Separation:
        """The bound for planes that are fixed in `frame`."""
        if frame not in self._separations:
            self._separations[frame] = Separation(self.pair, self.other, self.region, frame)
        return self._separations[frame]

    def attempt(self, plane: Plane) -> Gap:
        """Try a plane, and keep it as the `proof` if it clears the cell."""
        gap = self.separation(plane.frame).gap(plane.normal)
        if gap.distance >= self.pair.margin and self.pair.admits(*plane):
            self.proof = plane
        return gap


class Cut(NamedTuple):
    """Halve a cell along a `variable`, TIME or PIECES, and try `plane` first on the halves."""

    variable: int
    plane: Plane


Guide = Callable[[Cell, Plane], Cut | None]
"""Attempts planes on a cell, and says where to cut if none clears it. It may give up by raising,
and whatever it does, it cannot make a cover wrong."""


def cover(
    pair: Pair, region: Region, span: Span, plane: Plane, guide: Guide, depth: int = 0
) -> Tree:
    """Prove that a pair keeps its margin over a region, starting with `plane`."""
    cell = Cell(pair, region, span, depth)
    cut = guide(cell, plane)
    if cell.proof is not None:
        return cell.proof
    if cut is None:
        raise AssertionError("the guide neither cleared nor cut a cell")
    solid, rest = pair.other.solid, (cut.plane, guide, depth + 1)
    if cut.variable == PIECES and isinstance(solid, Pieces):
        at = solid.middle(span)
        spans = (span[0], at), (at, span[1])
        return PieceSplit(at, *(cover(pair, region, half, *rest) for half in spans))
    middle = region.middle(cut.variable)
    halves = region.split(cut.variable, middle)
    return RegionSplit(cut.variable, middle, *(cover(pair, half, span, *rest) for half in halves))
