"""Growing a proved box, one side at a time, into a larger uneven one."""

from dataclasses import dataclass

import numpy as np

from jte_ros.proof.cover import cover
from jte_ros.proof.evidence import Claim, Cover, RegionSplit, Tree
from jte_ros.proof.region import Region
from jte_ros.search.deadline import OutOfTimeError
from jte_ros.search.guide import CollisionError, GaveUpError, PlaneGuide
from jte_ros.search.tolerance import Search

_FINEST_STEP = 0.01
"""A side stops when a step of this share of the even box's half width cannot be proved."""

_CELLS = 60


@dataclass
class _Side:
    variable: int
    sign: int
    step: float


def widen(search: Search, claim: Claim) -> Claim:
    """Let the sides take turns at adding a slab, each halving its step when one fails."""
    weights, cap = search.layout.weights, search.layout.problem.max_tolerance
    region = claim.region
    # A tree for a larger box proves this one too, but cannot be joined to its slabs.
    trees = {
        i: tree for i, (box, tree) in claim.covers.items() if (box.upper == region.upper).all()
    }
    sides = [
        _Side(variable, sign, weights[variable] * claim.tolerance / 2)
        for variable in np.flatnonzero(weights).tolist()
        for sign in (-1, 1)
    ]
    try:
        while sides:
            side = sides.pop(0)
            edge = float((region.upper if side.sign > 0 else region.lower)[side.variable])
            limit = weights[side.variable] * cap
            if abs(edge) >= limit:
                continue
            lower, upper = region.lower.copy(), region.upper.copy()
            moved = side.sign * min(abs(edge) + side.step, limit)
            (upper if side.sign > 0 else lower)[side.variable] = moved
            grown = Region(region.curve, lower, upper)
            slab = _cover_all(search, grown.split(side.variable, edge)[side.sign > 0])
            if slab is None:
                if side.step <= _FINEST_STEP * weights[side.variable] * claim.tolerance:
                    continue
                side.step /= 2
            else:
                for index in trees.keys() | slab.keys():
                    halves = (trees.get(index), slab.get(index))[:: side.sign]
                    trees[index] = RegionSplit(side.variable, edge, *halves)
                region = grown
                side.step = min(side.step * 1.5, (upper - lower)[side.variable] / 2)
            sides.append(side)
    except OutOfTimeError:
        search.timed_out = True
    return Claim(claim.tolerance, region, {i: Cover(region, tree) for i, tree in trees.items()})


def _cover_all(search: Search, region: Region) -> dict[int, Tree] | None:
    """Trees for the pairs that the screen does not clear, or None if one of them fails."""
    search.deadline.check()
    trees = {}
    cleared = search.screen.clears(np.maximum(-region.lower, region.upper))
    for index in np.flatnonzero(~cleared).tolist():
        pair = search.layout.pair(index)
        guide = PlaneGuide(pair, _CELLS, search.deadline)
        try:
            trees[index] = cover(pair, region, pair.other.solid.whole, search.plane(index), guide)
        except (CollisionError, GaveUpError):
            return None
    return trees
