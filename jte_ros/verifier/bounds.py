"""The Bernstein bound in interval arithmetic. docs/methods.md derives each step.

Sides, normals, regions and boxes all have a first axis, with one entry for each cell.
"""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from jte_ros.verifier.angles import cos_sin
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.chains import Move, Side
from jte_ros.verifier.interval import Interval, vector
from jte_ros.verifier.levers import derivative, least_height, levers, rigid_levers, row_of
from jte_ros.verifier.pruning import Stage, balls_after, pruned
from jte_ros.verifier.regions import Region

_WIDE = math.atan(1.25)

_FEW_ROWS = 30
"""Up to this many choices of corners, trying all is quicker than pruning them."""

_HEIGHTS = 100_000
"""Heights that are held at once, unless one row for each cell has more."""


def separation(
    sides: tuple[Side, Side],
    normal: Interval,
    region: Region,
    shared: Sequence[int],
    budget: Budget,
    most_rows: int,
) -> Interval:
    """A lower bound on the distance of two solids over a region, along a unit normal.

    The bound holds for any `shared` variables. Moves of any other variable count as independent.
    """
    # A height is not affine in the time or in a shared variable. So take both ends of each, and
    # subtract the *sag*: the most that the height can dip below the chord between them.
    lo, hi, shared = region.offsets.lo, region.offsets.hi, list(shared)
    _, controls, count = region.curve.lo.shape
    lines = [((Interval(hi) - lo) * (np.arange(count) == v), Interval(0 * lo)) for v in shared]
    if controls > 1:
        velocity = _derivative(region.curve)
        speeds, bends = (c.size().hi.max(axis=1) for c in (velocity, _derivative(velocity)))
        lines.append((Interval(speeds), Interval(bends)))
    sag = Interval(0)
    for side in (side for side in sides if lines and side.moves):
        arms = levers(side, region.hull(), budget)
        for rates, changes in lines:
            budget.check()
            sag += (derivative(side, arms, rates, 2) + derivative(side, arms, changes, 1)) / 8

    gaps = []
    for row, *is_upper in product({0, controls - 1}, *[(False, True)] * len(shared)):
        least, most = lo.copy(), hi.copy()
        least[:, shared] = most[:, shared] = np.where(is_upper, hi[:, shared], lo[:, shared])
        box = region.curve[:, row] + Interval(least, most)
        gap = lowest(sides[0], normal, box, budget, most_rows)
        gap += lowest(sides[1], -normal, box, budget, most_rows)
        gaps.append((gap - sag).lo)
    return Interval(np.min(gaps, axis=0))


def lowest(side: Side, normal: Interval, box: Interval, budget: Budget, most_rows: int) -> Interval:
    """A lower bound on a solid's height along a unit normal, each move free within the box.

    A long chain's bound is weaker, and found sooner, with fewer rows.
    """
    amounts = [move.amount(box) for move in side.moves]
    is_wide = [move.turns & (a.hi - a.lo > 2 * _WIDE) for move, a in zip(side.moves, amounts)]
    first_wide = np.argmax([*is_wide, np.ones(len(box), bool)], axis=0)
    heights = np.full(len(box), np.nan)
    for stop in set(first_wide.tolist()):
        chosen = first_wide == stop
        some = side if chosen.all() else side[chosen]
        points, rims, loss = some.solid
        stages = [_corners(move, a[chosen]) for move, a in zip(side.moves[:stop], amounts)]
        if stop < len(side.moves):  # From a wide arc on, the chain stays within a ball.
            points, rims = Interval([[[0, 0, 0, 1]]]), Interval(0)
            loss += rigid_levers(some, box[chosen])[stop]
            stages.append(Stage(side.moves[stop].fixed[None, None]))
        else:
            stages.append(Stage(some.last[:, None]))
        height = _over_corners(row_of(normal[chosen]), stages, points, rims, budget, most_rows)
        heights[chosen] = (height - loss).lo
    return Interval(heights)


def _over_corners(
    rows: Interval, stages: list[Stage], points: Interval, rims: Interval, budget: Budget, most: int
) -> Interval:
    """The least height of a solid, under every choice of one matrix from each stage."""
    cells, loss = len(rows), Interval(0)
    is_crowded = math.prod(stage.choices for stage in stages) > _FEW_ROWS
    balls = balls_after(stages, points, rims) if is_crowded else []
    is_needed = np.ones((cells, 1), bool)
    for level, stage in enumerate(stages):
        budget.check()
        rows = (rows[:, None] @ stage.matrices).arranged(lambda a: a.reshape(cells, -1, 4))
        if balls and stage.choices > 1:
            rows, is_needed, price = pruned(rows, is_needed, balls[level], most)
            loss += price
    columns, heights = points.transposed(), []
    step = 1 + _HEIGHTS // (cells * points.lo.shape[1])
    for start in range(0, rows.lo.shape[1], step):
        budget.check()
        heights.append(least_height(rows[:, start : start + step], columns, rims).lo)
    return Interval(np.min(heights, axis=0)) - loss


def _corners(move: Move, amount: Interval) -> Stage:
    """The corners of a move by any amount within an interval."""
    if (amount.hi - amount.lo < 1e-11).all():
        return Stage(move.at(amount[:, None]))
    start, end = Interval(amount.lo), Interval(amount.hi)
    if not move.turns:
        return Stage(move.at(vector(start, end)))
    cos, sin = cos_sin(vector(start, end, (start + end) * 0.5, (end - start) * 0.5))
    stretch = Interval(1) / cos[:, 3]  # The third corner is the apex, beyond the arc's middle.
    scales = vector(1, 1, stretch)
    return Stage(move.turned(cos[:, :3] * scales, sin[:, :3] * scales), stretch.hi)


def _derivative(curve: Interval) -> Interval:
    degree = curve.lo.shape[1] - 1
    return (curve[:, 1:] - curve[:, :-1]) * degree if degree else curve * 0
