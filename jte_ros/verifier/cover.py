"""Checking one pair's tree: each split leaves two halves, and each leaf keeps the margin."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from jte_ros.errors import CertificateError
from jte_ros.verifier.bounds import MOST_ROWS, Region, lowest, lowest_by_levers, separation
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.squares import check_squares
from jte_ros.verifier.values import numbers, require
from jte_ros.verifier.world import World

_FIRST_ROWS = 1_000
"""How many choices of corners to follow at first. The solvers follow somewhat fewer."""


class Cell(NamedTuple):
    """What a node of the tree answers for: some joint values, and some pieces of each part."""

    region: Region
    body_pieces: range
    pieces: range


@dataclass(frozen=True)
class PairChecker:
    """The check that the parts `body` and `other` stay `margin` [m] apart."""

    world: World
    body: int
    other: int
    margin: Interval
    version: int
    budget: Budget

    def check(self, tree: dict[str, Any] | None, region: Region) -> None:
        """Each split leaves two halves that make up the whole, so the leaves cover it."""
        spans = (range(self.world.count(part)) for part in (self.body, self.other))
        pending = [(tree, Cell(region, *spans))]
        while pending:
            self.budget.check()
            node, cell = pending.pop()
            if not node:
                raise CertificateError("there is a gap in the cover")
            if "split" in node:
                low, high = self._halves(node, cell)
                pending += [(node.get("high"), high), (node.get("low"), low)]
            else:
                self.check_leaf(node, cell)

    def _halves(self, node: dict[str, Any], cell: Cell) -> list[Cell]:
        kind = node["split"]
        if kind == "pieces":
            return [cell._replace(pieces=span) for span in _divided(cell.pieces, node["at"])]
        if kind == "body_pieces" and self.version > 1:
            spans = _divided(cell.body_pieces, node["at"])
            return [cell._replace(body_pieces=span) for span in spans]
        if kind == "time":
            return [cell._replace(region=region) for region in _early_and_late(cell.region)]
        require(kind == "joint", "a split is of an unknown kind")
        variable, at = self.world.variables.index(node["joint"]), float(numbers(node["at"]).lo)
        return [
            cell._replace(region=region) for region in _below_and_above(cell.region, variable, at)
        ]

    def check_leaf(self, leaf: dict[str, Any], cell: Cell) -> None:
        """The leaf's plane must keep the margin over its whole cell."""
        world, needed, region = self.world, self.margin, cell.region
        body = world.side(leaf["frame"], self.body, cell.body_pieces)
        other = world.side(leaf["frame"], self.other, cell.pieces)
        shapes = [world.parts[part]["shape"] for part in (self.body, self.other)]
        require(shapes[0]["type"] != "half_plane", "a half plane is listed as a body")
        normal = numbers(leaf["normal"], 3)
        if shapes[1]["type"] == "half_plane":  # Only its own normal separates it from anything.
            require(not other.moves, "a half plane is seen from a moving link")
            plane = numbers(shapes[1]["coefficients"], 4)
            normal = (other.last[:3, :3] * plane[:3]).sum()
            needed -= plane[3] / plane[:3].norm()
        normal = normal / normal.norm()
        if "bound" in leaf:
            require(leaf["bound"] == "levers" and self.version > 1, "a bound is of an unknown kind")
            box = region.hull()
            gap = lowest_by_levers(body, normal, box) + lowest_by_levers(other, -normal, box)
            return require(gap.lo >= needed.hi, "the levers do not keep the margin")
        if "squares" not in leaf:
            # Most leaves keep far more than the margin, and then a rough bound is enough.
            tries = [(body.rough, other.rough, _FIRST_ROWS), (body, other, _FIRST_ROWS)]
            tries = [*dict.fromkeys(tries), (body, other, MOST_ROWS)]
            gaps = (separation(a, b, normal, region, self.budget, rows) for a, b, rows in tries)
            keeps = any(gap.lo >= needed.hi for gap in gaps)
            return require(keeps, "a plane does not keep the margin")
        moving, still, normal = (other, body, -normal) if other.moves else (body, other, normal)
        require(not still.moves, "a polynomial's plane is fixed to neither shape")
        slack = lowest(still, -normal, region.hull(), self.budget) - needed
        return check_squares(leaf["squares"], moving, normal, slack, region, self.budget)


def _divided(span: range, at: Any) -> tuple[range, range]:
    require(type(at) is int and span.start < at < span.stop, "a split lies outside its pieces")
    return range(span.start, at), range(at, span.stop)


def _early_and_late(region: Region) -> tuple[Region, Region]:
    """De Casteljau's algorithm, at the middle."""
    rows, early, late = region.curve, [], []
    while len(rows):
        early.append(rows[0])
        late.append(rows[-1])
        rows = (rows[:-1] + rows[1:]) * 0.5
    return Region(stack(early), region.offsets), Region(stack(late[::-1]), region.offsets)


def _below_and_above(region: Region, variable: int, at: float) -> tuple[Region, Region]:
    lo, hi = region.offsets.lo, region.offsets.hi
    require(lo[variable] <= at <= hi[variable], "a split lies outside its cell")
    below, above = hi.copy(), lo.copy()
    below[variable] = above[variable] = at
    return Region(region.curve, Interval(lo, below)), Region(region.curve, Interval(above, hi))
