"""The Bernstein bound in interval arithmetic. docs/methods.md derives each step."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.verifier.budget import Budget
from jte_ros.verifier.interval import Interval, cos_sin, stack
from jte_ros.verifier.pruning import Stage, balls_after, pruned
from jte_ros.verifier.values import require
from jte_ros.verifier.world import REMEMBERED, Move, Side

_WIDE = math.atan(1.25)

_FEW_ROWS = 100
"""Up to this many choices of corners, trying all is quicker than pruning them."""

MOST_ROWS = 150_000
"""Choices of corners that are followed at once, which bounds the memory."""

_MOST_SHARED = 8
"""Variables that drive several moves between a pair, as for the solvers. Each doubles the work."""


class Region(NamedTuple):
    """All joint values c(s) + δ for the Bezier `curve` c and offsets δ within `offsets`."""

    curve: Interval
    offsets: Interval

    def hull(self) -> Interval:
        """A box that holds them."""
        return Interval(self.curve.lo.min(axis=0), self.curve.hi.max(axis=0)) + self.offsets


def separation(
    body: Side, other: Side, normal: Interval, region: Region, budget: Budget, most_rows: int
) -> Interval:
    """A lower bound on the distance of two solids over a region, along a unit normal."""
    driven = [move.variable for move in body.moves + other.moves]
    lo, hi = region.offsets.lo, region.offsets.hi
    shared = [v for v in set(driven) if driven.count(v) > 1 and lo[v] < hi[v]]
    require(len(shared) <= _MOST_SHARED, f"more than {_MOST_SHARED} variables are mimicked")

    # A height is not affine in the time or in a shared variable. So take both ends of each, and
    # subtract the *sag*: the most that the height can dip below the chord between them.
    lines = [((Interval(hi) - lo) * (np.arange(len(lo)) == v), Interval(0 * lo)) for v in shared]
    if len(region.curve) > 1:
        velocity = _derivative(region.curve)
        speeds, bends = (abs(c).hi.max(axis=0) for c in (velocity, _derivative(velocity)))
        lines.append((Interval(speeds), Interval(bends)))
    sag = Interval(0)
    for side in (side for side in (body, other) if lines and side.moves):
        arms = levers(side, region.hull())
        for rates, changes in lines:
            sag += (derivative(side, arms, rates, 2) + derivative(side, arms, changes, 1)) / 8

    gaps = []
    for row, *ends in product({0, len(region.curve) - 1}, *((lo[v], hi[v]) for v in shared)):
        least, most = lo.copy(), hi.copy()
        least[shared] = most[shared] = ends
        box = region.curve[row] + Interval(least, most)
        gap = lowest(body, normal, box, budget, most_rows)
        gap += lowest(other, -normal, box, budget, most_rows)
        gaps.append((gap - sag).lo)
    return Interval(np.min(gaps))


def lowest(
    side: Side, normal: Interval, box: Interval, budget: Budget, most_rows: int = MOST_ROWS
) -> Interval:
    """A lower bound on a solid's height along a unit normal, each move free within the box.

    A long chain's bound is weaker, and found sooner, with fewer rows.
    """
    points, rims, loss = side.solid
    stages = []
    for index, move in enumerate(side.moves):
        amount = move.amount(box)
        if move.turns and amount.hi - amount.lo > 2 * _WIDE:  # The rest stays within a ball.
            points, rims = Interval([[0, 0, 0, 1]]), Interval(0)
            loss += _rigid_levers(side, box)[index]
            stages.append(Stage(move.fixed[None]))
            break
        stages.append(_corners(move, float(amount.lo), float(amount.hi)))
    else:
        stages.append(Stage(side.last[None]))

    rows = stack([normal[0], normal[1], normal[2], 0])[None]
    is_crowded = math.prod(len(stage.matrices) for stage in stages) > _FEW_ROWS
    balls = balls_after(stages, points, rims) if is_crowded else []
    for level, (matrices, _) in enumerate(stages):
        budget.check()
        rows = (rows[None] @ matrices).arranged(lambda array: array.reshape(-1, 4))
        if balls and len(matrices) > 1:
            rows, price = pruned(rows, len(matrices), balls[level], most_rows)
            loss += price
    columns, batch = points.arranged(np.transpose), 1 + 100_000 // len(points)
    heights = []
    for some in (rows[start : start + batch] for start in range(0, len(rows), batch)):
        budget.check()
        heights.append(_least_height(some, columns, rims).lo)
    return Interval(np.min(heights)) - loss


def lowest_by_levers(side: Side, normal: Interval, box: Interval) -> Interval:
    """The solid's height in the middle of the box, less how far any of its points can travel.

    Let the moves leave the middle one at a time, from the first outward. While one of them turns,
    those after it are still in the middle, so each point is as far from its axis as it is there.
    """
    _, rims, loss = side.solid
    points, pose = side.placed, side.last
    for move in reversed(side.moves):
        amount = move.amount(box)
        middle = Interval((amount.lo + amount.hi) / 2)
        swing = abs(amount - middle).most()
        if move.turns:
            swing *= ((points @ move.generator.arranged(np.transpose)).norm() + rims).most()
        matrix = move.at(middle)
        points, pose, loss = points @ matrix.arranged(np.transpose), matrix @ pose, loss + swing
    row = stack([normal[0], normal[1], normal[2], 0])[None] @ pose
    return _least_height(row, side.solid.points.arranged(np.transpose), rims) - loss


def _least_height(rows: Interval, columns: Interval, rims: Interval) -> Interval:
    """The least value of the affine functions in `rows`, over discs around the `columns`."""
    heights = rows @ columns
    if rims.hi.any():
        heights -= rows[:, None, :2].norm() * rims
    return Interval(heights.lo.min())


@lru_cache(maxsize=REMEMBERED)
def _corners(move: Move, lo: float, hi: float) -> Stage:
    """The corners of a move by any amount from `lo` to `hi`."""
    if hi - lo < 1e-11:
        return Stage(move.at(Interval(lo, hi))[None])
    start, end = Interval(lo), Interval(hi)
    if not move.turns:
        return Stage(stack([move.at(start), move.at(end)]))
    stretch = Interval(1) / cos_sin((end - start) / 2)[0]
    cos, sin = cos_sin((start + end) / 2)
    apex = move.turned(cos * stretch, sin * stretch)
    return Stage(stack([move.at(start), move.at(end), apex]), float(stretch.hi))


def _rigid_levers(side: Side, box: Interval) -> list[Interval]:
    """How far the solid can be from each move's joint, at any angles."""
    reach, found = side.reach, []
    for move in reversed(side.moves):
        reach = reach if move.turns else reach + abs(move.amount(box)).most()
        found.append(reach)
        reach += move.length
    return found[::-1]


def levers(side: Side, box: Interval) -> list[Interval]:
    """How far the solid can be from each turning joint, within the box."""
    points, drift, found = side.placed, Interval(0), []
    for move, rigid in zip(reversed(side.moves), reversed(_rigid_levers(side, box))):
        distance = (points[:, :3].norm() + side.solid.rims).most() + drift
        found.append(Interval(np.minimum(rigid.hi, distance.hi)))
        amount = move.amount(box)
        middle = Interval((amount.lo + amount.hi) / 2)
        drift += abs(amount - middle).most() * (found[-1] if move.turns else 1)
        points = points @ move.at(middle).arranged(np.transpose)
    return found[::-1]


def derivative(side: Side, arms: list[Interval], rates: Interval, order: int) -> Interval:
    """Bound a derivative of a point's position, along a line on which variables have `rates`."""
    total = turning = Interval(0)
    for move, arm in zip(side.moves, arms):
        rate = abs(move.multiplier * rates[move.variable]).most()
        if move.turns:
            total += arm * ((turning + rate) ** order - turning**order)
            turning += rate
        else:
            total += rate * turning ** (order - 1) * order
    return total


def _derivative(curve: Interval) -> Interval:
    return (curve[1:] - curve[:-1]) * (len(curve) - 1) if len(curve) > 1 else curve * 0
