"""The record of what is proved for each pair. Every tolerance that is returned comes from here."""

from collections.abc import Callable

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.poses import apply
from jte_ros.model.solids import Pieces, Span
from jte_ros.proof.cover import Guide, cover
from jte_ros.proof.evidence import Claim, Cover, PieceSplit, Plane, RegionSplit, SumOfSquares, Tree
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.region import TIME, Region
from jte_ros.proof.screen import Screen

Advice = Callable[[int], tuple[Plane, Guide]]
"""For the index of a pair: a first plane, and a guide for its cover."""


class Ledger:
    """The proofs around one curve, or pose.

    Attributes:
        proved: [rad] for each pair, the tolerance that is proved.
        enclosed: The index of a pair whose body lies inside a closed mesh, if there is one.
    """

    def __init__(self, layout: Layout, curve: Array, screen: Screen) -> None:
        self._layout, self._curve, self._screen = layout, curve, screen
        self._covers: dict[int, Cover] = {}
        self.proved = np.zeros(len(layout.pairs))
        self.enclosed = _enclosed_pair(layout, curve[0])

    def region(self, tolerance: float) -> Region:
        """The joint values within a tolerance."""
        return Region.around(self._curve, self._layout.weights, tolerance)

    def claim(self, most: float) -> Claim:
        """The best that is proved for all pairs, up to `most` [rad]."""
        tolerance = min(float(self.proved.min()), most) if self.enclosed is None else 0.0
        return Claim(tolerance, self.region(tolerance), dict(self._covers))

    def screen(self, tolerance: float) -> None:
        """Credit the pairs that the screen clears."""
        cleared = self._screen.clears(self.region(tolerance)) & (self.proved < tolerance)
        self.proved[cleared] = tolerance
        self._covers = {index: kept for index, kept in self._covers.items() if not cleared[index]}

    def cover(self, index: int, tolerance: float, advice: Advice) -> None:
        """Prove one pair with planes. If its guide gives up, nothing changes."""
        pair, region = self._layout.pair(index), self.region(tolerance)
        tree = cover(pair, region, pair.other.solid.whole, *advice(index))
        self.proved[index], self._covers[index] = tolerance, Cover(region, tree)

    def adopt(self, index: int, tolerance: float, leaf: SumOfSquares, advice: Advice) -> None:
        """Prove one pair by a sum of squares, and any pieces or times outside it with planes."""
        pair, region = self._layout.pair(index), self.region(tolerance)
        tree = _graft(pair, leaf, region, pair.other.solid.whole, *advice(index))
        self.proved[index], self._covers[index] = tolerance, Cover(region, tree)

    def extended(self, claim: Claim, variable: int, offset: float, advice: Advice) -> Claim:
        """A claim with one side moved out to `offset`, by proving the slab that this adds."""
        old, upward = claim.region, bool(offset > 0)
        edge = float((old.upper if upward else old.lower)[variable])
        lower, upper = old.lower.copy(), old.upper.copy()
        (upper if upward else lower)[variable] = offset
        region = Region(old.curve, lower, upper)
        slab = region.split(variable, edge)[upward]
        added = {}
        for index in np.flatnonzero(~self._screen.clears(slab)).tolist():
            pair = self._layout.pair(index)
            added[index] = cover(pair, slab, pair.other.solid.whole, *advice(index))
        # A tree for a larger box proves the old one too, but cannot be joined to the slab's.
        kept = {
            i: tree for i, (box, tree) in claim.covers.items() if (box.upper == old.upper).all()
        }
        covers = {}
        for index in kept.keys() | added.keys():
            halves = (kept.get(index), added.get(index))[:: 1 if upward else -1]
            covers[index] = Cover(region, RegionSplit(variable, edge, *halves))
        return Claim(claim.tolerance, region, covers)


def _graft(
    pair: Pair, leaf: SumOfSquares, region: Region, span: Span, plane: Plane, guide: Guide
) -> Tree:
    """Halve the pieces and the time toward `leaf`, until it holds what is left."""
    solid, (start, end) = pair.other.solid, region.times
    if span[0] <= leaf.span[0] < span[1] and start <= leaf.times[0] < end:
        if span != leaf.span and isinstance(solid, Pieces):
            cut = solid.middle(span)
            spans = (span[0], cut), (cut, span[1])
            return PieceSplit(cut, *(_graft(pair, leaf, region, s, plane, guide) for s in spans))
        if region.times != leaf.times:
            at = region.middle(TIME)
            halves = region.split(TIME, at)
            return RegionSplit(
                TIME, at, *(_graft(pair, leaf, h, span, plane, guide) for h in halves)
            )
        middle, radii = region.bounding_box()
        if (np.abs(middle - leaf.middle) + radii <= leaf.radii).all():
            return leaf
    return cover(pair, region, span, plane, guide)


def _enclosed_pair(layout: Layout, values: Array) -> int | None:
    """A body that never meets a closed mesh's surface is outside only if it starts outside."""
    meshes = {
        n: part.solid for n, part in enumerate(layout.parts) if isinstance(part.solid, Pieces)
    }
    if not meshes:
        return None
    frames = layout.kinematics.frames(values)
    for index in np.flatnonzero(np.isin(layout.pairs[:, 1], list(meshes))).tolist():
        body, other = layout.parts[layout.pairs[index, 0]], meshes[layout.pairs[index, 1]]
        if other.encloses(apply(frames[body.frame], body.bound.points[0])):
            return index
    return None
