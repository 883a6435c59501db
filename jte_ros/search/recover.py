"""Evidence for the pairs that the screen cleared. Only a certificate needs it."""

from contextlib import suppress
from dataclasses import replace

from jte_ros.errors import JteError
from jte_ros.model.solids import Span
from jte_ros.proof.cover import cover
from jte_ros.proof.evidence import Claim, Cover, PieceSplit, Plane, RegionSplit, Tree
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.region import Region
from jte_ros.search.deadline import Deadline
from jte_ros.search.guide import PlaneGuide, UncoveredError
from jte_ros.search.prospects import Prospects
from jte_ros.search.tolerance import MOST_CUTS


def full_covers(layout: Layout, claim: Claim) -> list[Cover]:
    """For every pair, a tree whose leaves are all planes or sums of squares."""
    if not len(layout.pairs):
        return []
    prospects = Prospects(layout, claim.region.curve)
    covers = []
    for index in range(len(layout.pairs)):
        pair = layout.pair(index)
        region, tree = claim.covers.get(index, Cover(claim.region, None))
        try:
            tree = _fill(pair, tree, region, pair.other.solid.whole, prospects.plane(index))
        except UncoveredError:
            names = f"{pair.body.name} and {pair.other.name}"
            raise JteError(f"no certificate could be written for {names}") from None
        covers.append(Cover(region, tree))
    return covers


def _has_screened(tree: Tree) -> bool:
    if isinstance(tree, RegionSplit):
        return _has_screened(tree.low) or _has_screened(tree.high)
    return tree is None


def _fill(pair: Pair, tree: Tree, region: Region, span: Span, plane: Plane) -> Tree:
    if tree is None:
        return cover(pair, region, span, plane, PlaneGuide(MOST_CUTS, Deadline()))
    if isinstance(tree, RegionSplit):
        if _has_screened(tree):  # A widened box: a few planes often replace its many slabs.
            with suppress(UncoveredError):
                return cover(pair, region, span, plane, PlaneGuide(6, Deadline()))
        regions, spans = region.split(tree.variable, tree.at), (span, span)
    elif isinstance(tree, PieceSplit):
        regions, spans = (region, region), ((span[0], tree.at), (tree.at, span[1]))
    else:
        return tree
    low = _fill(pair, tree.low, regions[0], spans[0], plane)
    return replace(tree, low=low, high=_fill(pair, tree.high, regions[1], spans[1], plane))
