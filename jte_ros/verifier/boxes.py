"""The broad phase: which pairs stay apart because boxes around their parts do.

Each box follows the root link's axes, and holds one part over a whole region. It is worked out once
for all of that part's pairs, and the certificate has no say in it.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np

from jte_ros.verifier.budget import Budget
from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.levers import lowest_by_levers
from jte_ros.verifier.pairs import Margins
from jte_ros.verifier.regions import Region
from jte_ros.verifier.values import require
from jte_ros.verifier.world import World

MOST_HALVINGS = 6

_FACES = Interval(np.vstack([np.eye(3), -np.eye(3)])[:, None])
_OPPOSITE = [3, 4, 5, 0, 1, 2]

_MOST_REGIONS = 256
_MOST_BOXES = 200_000
"""What is held at once."""


def pairs_apart(
    world: World, pairs: Margins, regions: Iterable[tuple[Region, int]], budget: Budget
) -> Iterator[Any]:
    """For each region, whether the boxes of each of the `pairs` keep its margin.

    A region comes with the number of times that its curve is halved. Each piece has its own boxes.
    """
    margins = np.array(list(pairs.values()))
    for _, gaps in groupby(_gaps(world, pairs, _pieces(regions), budget), lambda item: item[0]):
        is_apart = np.ones(len(pairs), bool)
        for _, gap in gaps:
            is_apart &= gap >= margins
        yield is_apart


def _pieces(regions: Iterable[tuple[Region, int]]) -> Iterator[tuple[int, Interval]]:
    """The number of a region, and the box of joint values of one of its pieces."""
    for number, (region, halvings) in enumerate(regions):
        is_sound = type(halvings) is int and 0 <= halvings <= MOST_HALVINGS
        require(is_sound, f"a run's boxes take 0 to {MOST_HALVINGS} halvings")
        pieces = [region]
        for _ in range(halvings):
            pieces = [half for piece in pieces for half in piece.early_and_late()]
        yield from ((number, piece.hull()) for piece in pieces)


def _gaps(
    world: World, pairs: Margins, pieces: Iterator[tuple[int, Interval]], budget: Budget
) -> Iterator[tuple[int, Any]]:
    """For each piece, its region's number and [m] each pair's widest gap along one of the axes."""
    first, second = np.array(list(pairs), int).reshape(-1, 2).T
    parts = [part for part in np.union1d(first, second).tolist() if not world.is_half_plane(part)]
    step = min(_MOST_REGIONS, 1 + _MOST_BOXES // (1 + len(world.parts)))
    # How low each part can come along each face's normal. A half plane has no bound.
    heights = np.full((step, len(world.parts), len(_FACES)), -np.inf)
    while batch := list(islice(pieces, step)):
        values, moving = stack([box for _, box in batch]), []
        for part in parts:
            budget.check()
            side = world.side(world.root, part, range(world.count(part))).rough
            heights[: len(batch), part] = lowest_by_levers(side, _FACES, values, budget).lo.T
            moving += [part] * bool(side.moves)
        parts = moving  # The others keep their boxes. No later batch is larger than this one.
        for (number, _), own in zip(batch, heights):
            budget.check()
            widest = (own[first] + own[:, _OPPOSITE][second]).max(axis=1)
            yield number, np.nextafter(widest, -np.inf)
