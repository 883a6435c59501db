"""Checking that each leaf keeps its margin. Leaves that share their moves are checked together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from jte_ros.errors import CertificateError
from jte_ros.verifier.bounds import separation
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.chains import Move, Side, stacked
from jte_ros.verifier.cover import Cell, Node
from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.levers import lowest_by_levers
from jte_ros.verifier.regions import Region
from jte_ros.verifier.squares import check_squares
from jte_ros.verifier.values import numbers, require
from jte_ros.verifier.world import World

_MOST_SHARED = 8
"""Variables that drive several moves between a pair, as for the solvers. Each doubles the work."""

_TRIES = ((True, 12), (False, 40), (False, 1_000), (False, 150_000))
"""Whether to put boxes around large solids, and how many choices of corners to follow.

Most leaves keep far more than the margin, and then a rough bound is enough. The solvers follow
somewhat fewer than 1,000 choices.
"""

_BATCH = 50_000
"""Points, choices of corners and moves that are worked on at once, unless one leaf has more."""

_MOST_WAITING = 1_000_000
_POINTS_PER_LEAF = 50
"""The memory of the waiting leaves is bounded, in points."""


class LeafError(CertificateError):
    """A leaf does not keep its margin. The message names the pair."""


class _Leaf(NamedTuple):
    """Along the `normal`, the two `sides` must keep the gap that is `needed` [m] in the region."""

    pair: tuple[int, int]
    sides: tuple[Side, Side]
    normal: Interval
    needed: Interval
    region: Region


class _Kind(NamedTuple):
    """What leaves must have in common to be checked together."""

    moves: tuple[tuple[Move, ...], ...]
    controls: int
    shared: tuple[int, ...]
    by_levers: bool


class Leaves:
    """Takes leaves, and checks them when many have come. None is proved before `finish` returns."""

    def __init__(self, world: World, version: int, budget: Budget) -> None:
        self._world, self._version, self._budget = world, version, budget
        self._waiting: dict[_Kind, list[_Leaf]] = defaultdict(list)
        self._sides: dict[tuple[str, int, range], Side] = {}
        self._load = 0
        self._half_plane = cache(partial(_half_plane, world))

    def add(self, pair: tuple[int, int], margin: float, node: Node, cell: Cell) -> None:
        """The node's plane must keep a body and another part `margin` [m] apart in the cell."""
        world, frame = self._world, node["frame"]
        sides = (
            self._side(frame, pair[0], cell.body_pieces),
            self._side(frame, pair[1], cell.pieces),
        )
        require(not world.is_half_plane(pair[0]), "a half plane is listed as a body")
        normal, needed = numbers(node["normal"], 3), Interval(margin)
        if world.is_half_plane(pair[1]):  # Only its own normal separates it from anything.
            normal, needed = self._half_plane(frame, pair[1], margin)
        leaf, by_levers = _Leaf(pair, sides, normal, needed, cell.region), "bound" in node
        if by_levers:
            is_known = node["bound"] == "levers" and self._version > 1
            require(is_known, "a bound is of an unknown kind")
        if "squares" in node and not by_levers:
            _check_polynomial(leaf, node["squares"], self._budget)
        else:
            moves, shared = (sides[0].moves, sides[1].moves), () if by_levers else _shared(leaf)
            self._waiting[_Kind(moves, len(cell.region.curve), shared, by_levers)].append(leaf)
            self._load += _POINTS_PER_LEAF + cell.region.curve.lo.size // 4
        if self._load > _MOST_WAITING:
            self.finish()

    def finish(self) -> None:
        """Check all leaves that wait."""
        for kind, leaves in self._waiting.items():
            *earlier, last = [(False, 1)] if kind.by_levers else _TRIES
            for is_rough, rows in earlier:
                leaves = list(self._unproved(kind, leaves, is_rough, rows))
            if leaf := next(self._unproved(kind, leaves, *last), None):
                cause = "the levers do" if kind.by_levers else "a plane does"
                names = self._world.names(leaf.pair)
                raise LeafError(f"{names}: {cause} not keep the margin")
        self._waiting, self._sides, self._load = defaultdict(list), {}, 0

    def _side(self, frame: str, part: int, span: range) -> Side:
        if (frame, part, span) not in self._sides:
            side = self._sides[frame, part, span] = self._world.side(frame, part, span)
            self._load += len(side.solid.points) * (len(span) < self._world.count(part))
        return self._sides[frame, part, span]

    def _unproved(
        self, kind: _Kind, leaves: list[_Leaf], rough: bool, rows: int
    ) -> Iterator[_Leaf]:
        """The leaves that one try does not prove. Solids of about the same size go together."""
        alike: dict[tuple[int, ...], list[tuple[_Leaf, list[Side]]]] = defaultdict(list)
        for leaf in leaves:
            sides = [side.rough if rough else side for side in leaf.sides]
            sizes = tuple((len(side.solid.points) // 9).bit_length() // 2 for side in sides)
            alike[sizes].append((leaf, sides))
        moves, values = sum(map(len, kind.moves)), kind.controls * len(self._world.variables)
        for group in alike.values():
            points = max(len(side.solid.points) for _, sides in group for side in sides)
            step = 1 + _BATCH // (points + 3 * rows + 4 * moves + values // 4)
            for start in range(0, len(group), step):
                batch, both = zip(*group[start : start + step])
                gaps = self._gaps(kind, batch, *map(stacked, zip(*both)), rows=rows)
                yield from (leaf for leaf, gap in zip(batch, gaps.lo) if not gap >= leaf.needed.hi)

    def _gaps(
        self, kind: _Kind, batch: Sequence[_Leaf], body: Side, other: Side, *, rows: int
    ) -> Interval:
        """[m] A lower bound on each leaf's gap."""
        self._budget.check()
        normal = _unit(stack([leaf.normal for leaf in batch]))
        region = Region(*map(stack, zip(*(leaf.region for leaf in batch))))
        if not kind.by_levers:
            return separation((body, other), normal, region, kind.shared, self._budget, rows)
        gap = lowest_by_levers(body, normal, region.hull(), self._budget)
        return gap + lowest_by_levers(other, -normal, region.hull(), self._budget)


def _shared(leaf: _Leaf) -> tuple[int, ...]:
    """The variables that drive several of a leaf's moves, and that have a range."""
    driven = [move.variable for side in leaf.sides for move in side.moves]
    lo, hi = leaf.region.offsets.lo, leaf.region.offsets.hi
    shared = tuple(v for v in sorted(set(driven)) if driven.count(v) > 1 and lo[v] < hi[v])
    require(len(shared) <= _MOST_SHARED, f"more than {_MOST_SHARED} variables are mimicked")
    return shared


def _half_plane(world: World, frame: str, part: int, margin: float) -> tuple[Interval, Interval]:
    """Its normal in a frame, and [m] the gap to its origin that keeps the margin."""
    side = world.side(frame, part, range(1))
    require(not side.moves, "a half plane is seen from a moving link")
    plane = numbers(world.parts[part]["shape"]["coefficients"], 4)
    return (side.last[:3, :3] * plane[:3]).sum(), Interval(margin) - plane[3] / plane[:3].norm()


def _check_polynomial(leaf: _Leaf, squares: dict[str, Any], budget: Budget) -> None:
    (body, other), normal = leaf.sides, _unit(leaf.normal)
    moving, still, normal = (other, body, -normal) if other.moves else (body, other, normal)
    require(not still.moves, "a polynomial's plane is fixed to neither shape")
    slack = lowest_by_levers(still, -normal, leaf.region.hull(), budget) - leaf.needed
    check_squares(squares, moving, normal, slack, leaf.region, budget)


def _unit(normal: Interval) -> Interval:
    return normal / normal.norm()[..., None]
