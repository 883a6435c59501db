"""Choosing the runs of segments on which each pair is proved.

The path is halved again and again. Once a run is short in space, the checker's boxes clear the
pairs that are far apart on it. Each other pair gets its tree on the longest run that takes a small
one. Nothing here is trusted: the checker works out the enclosures and the boxes again.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from jte_ros.certificates.evidence import EvidenceWriter, Tree
from jte_ros.proof.claims import Claim
from jte_ros.proof.region import Region
from jte_ros.verifier.boxes import MOST_HALVINGS, pairs_apart
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.regions import Segments
from jte_ros.verifier.world import World

Span = tuple[int, int]
"""The segments from a first index up to, but not including, a second."""

_SHORT = 0.1
"""[rad] Boxes are taken where the joints together move this far, or as far as they may stray."""

_PIECES_PER_SEGMENT, _PIECES_PER_PATH = 8, 512
"""Long segments are cut into no more, as the checker's time budget grows only with the file."""

_SPARE = 1e-6
"""[m] What boxes must keep beyond the margin here, as another machine may round differently."""

_FEW_LEAVES = 3
"""A larger tree for a run is held against the trees for the run's halves."""

_SECONDS_IF_LONG = 0.001
_SECONDS_PER_SEGMENT, _MOST_SECONDS = 0.01, 0.5
"""[s] for a tree on a run that is long in space, and on one that is short, before it is halved."""


class Run(NamedTuple):
    """The `trees` of some pairs, by index. With `halvings`, boxes clear other pairs."""

    segments: Span
    halvings: int | None
    trees: dict[int, Tree]


class RunWriter:
    """Finds the evidence for the claims of one statement."""

    def __init__(
        self,
        trees: EvidenceWriter,
        claims: Sequence[Claim],
        statement: dict[str, Any],
        world: World,
    ) -> None:
        self._trees, self._claims, self._world = trees, claims, world
        self._enclosure = lru_cache(maxsize=256)(Segments(statement).enclosure)
        self._squared: dict[int, list[int]] = defaultdict(list)
        for index, claim in enumerate(claims):
            for squares in claim.squares:
                self._squared[squares.cell.pair].append(index)
        self._halvings = dict(self._short_runs((0, len(claims))))
        self._near = dict(self._near_pairs())

    def runs(self) -> Iterator[Run]:
        """In the order of their first segments."""
        whole = 0, len(self._claims)
        return self._within(whole, dict.fromkeys(sorted(self._near_on(whole))))

    def _short_runs(self, span: Span) -> Iterator[tuple[Span, int]]:
        """The runs that get boxes, each with the halvings of its curve."""
        region, (first, _) = self._enclosure(*span), span
        own, hull = self._enclosure(first, first + 1).offsets, region.hull()
        stray = (own.hi - own.lo).sum()
        length = ((hull.hi - hull.lo).sum() - stray) / max(_SHORT, stray / 2)
        if length <= 1:
            yield span, 0
        elif halves := _halves(span):
            for half in halves:
                yield from self._short_runs(half)
        else:
            pieces = min(length, max(_PIECES_PER_SEGMENT, _PIECES_PER_PATH / len(self._claims)))
            yield span, min(math.ceil(math.log2(pieces)), MOST_HALVINGS)

    def _near_pairs(self) -> Iterator[tuple[Span, set[int]]]:
        """The pairs that the boxes of each short run leave, and those with a sum of squares."""
        layout = self._trees.layout
        margins = {key: pair.margin + _SPARE for key, pair in zip(layout.indices, layout.pairs)}
        regions = ((self._enclosure(*span), count) for span, count in self._halvings.items())
        apart = pairs_apart(self._world, margins, regions, Budget(math.inf))
        for span, is_apart in zip(self._halvings, apart):
            squared = {pair for pair in self._squared if self._has_squares(pair, span)}
            yield span, squared.union(np.flatnonzero(~is_apart).tolist())

    def _near_on(self, span: Span) -> set[int]:
        """The same for a run that is made of short ones."""
        if span not in self._near:
            self._near[span] = set().union(*map(self._near_on, _halves(span)))
        return self._near[span]

    def _within(self, span: Span, pairs: dict[int, Tree | None]) -> Iterator[Run]:
        """The runs that prove some pairs on a span. A pair's tree for it may be known already."""
        halves, halvings = _halves(span), self._halvings.get(span)
        is_long = self._is_long(span)
        rests: list[dict[int, Tree | None]] = [{} for _ in halves]
        trees = {}
        for pair, known in pairs.items():
            if not halves:
                trees[pair] = known or self._trees.tree(pair, self._claims[span[0]])
                continue
            is_near = [not is_long or pair in self._near[half] for half in halves]
            tree = known or (self._attempt(pair, span) if all(is_near) else None)
            shares = self._smaller(pair, tree, halves) if tree else [None, None]
            if tree and not shares:
                trees[pair] = tree
            for rest, share, is_needed in zip(rests, shares, is_near):
                if is_needed:
                    rest[pair] = share
        if trees or halvings is not None:
            yield Run(span, halvings, trees)
        for half, rest in zip(halves, rests):
            if rest or is_long:
                yield from self._within(half, rest)

    def _smaller(self, pair: int, tree: Tree, halves: list[Span]) -> list[Tree | None]:
        """A tree for each half, if those have fewer leaves together. Otherwise nothing."""
        left = _count_leaves(tree)
        if left <= _FEW_LEAVES:
            return []
        shares = []
        for half in halves:
            shares.append(share := self._attempt(pair, half))
            if not share or (left := left - _count_leaves(share)) <= 0:
                return []
        return shares

    def _attempt(self, pair: int, span: Span) -> Tree | None:
        if self._has_squares(pair, span):
            return None
        curve, offsets = self._enclosure(*span)
        region = Region(curve.lo.tolist(), offsets.lo.tolist(), offsets.hi.tolist())
        seconds = min(_SECONDS_PER_SEGMENT * (span[1] - span[0]), _MOST_SECONDS)
        return self._trees.attempt(
            pair, region, _SECONDS_IF_LONG if self._is_long(span) else seconds
        )

    def _is_long(self, span: Span) -> bool:
        """Whether a run is made of several short ones."""
        return span in self._near and span not in self._halvings

    def _has_squares(self, pair: int, span: Span) -> bool:
        """A sum of squares is about one segment, and is kept even where a plane would do."""
        indices = self._squared.get(pair, [])
        return bisect_left(indices, span[0]) < bisect_left(indices, span[1])


def _halves(span: Span) -> list[Span]:
    first, end = span
    middle = (first + end) // 2
    return [(first, middle), (middle, end)] if end - first > 1 else []


def _count_leaves(tree: Tree) -> int:
    nodes = [tree]
    for node in nodes:
        if "split" in node:
            nodes += [node["low"], node["high"]]
    return (len(nodes) + 1) // 2
