"""The Bernstein bound in interval arithmetic. docs/methods.md derives each step."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.verifier.budget import Budget
from jte_ros.verifier.interval import Interval, cos_sin, stack
from jte_ros.verifier.world import REMEMBERED, Move, Side, require

_WIDE = math.atan(1.25)
_TIE = 1e-12

_MOST_SHARED = 8
"""Variables that drive several moves between a pair, as for the solvers. Each doubles the work."""


class Cell(NamedTuple):
    """All joint values c(s) + δ for the Bezier `curve` c and offsets δ within `offsets`."""

    curve: Interval
    offsets: Interval

    def hull(self) -> Interval:
        """A box that holds them."""
        return Interval(self.curve.lo.min(axis=0), self.curve.hi.max(axis=0)) + self.offsets


def separation(body: Side, other: Side, normal: Interval, cell: Cell, budget: Budget) -> Interval:
    """A lower bound on the distance of two solids over a cell, along a unit normal."""
    driven = [move.variable for move in body.moves + other.moves]
    lo, hi = cell.offsets.lo, cell.offsets.hi
    shared = [v for v in set(driven) if driven.count(v) > 1 and lo[v] < hi[v]]
    require(len(shared) <= _MOST_SHARED, f"more than {_MOST_SHARED} variables are mimicked")

    # In the time and in a shared variable, go to both ends and allow for the sag between them.
    lines = [((Interval(hi) - lo) * (np.arange(len(lo)) == v), Interval(0 * lo)) for v in shared]
    if len(cell.curve) > 1:
        velocity = _derivative(cell.curve)
        speeds, bends = (abs(c).hi.max(axis=0) for c in (velocity, _derivative(velocity)))
        lines.append((Interval(speeds), Interval(bends)))
    sag = Interval(0)
    for side in (side for side in (body, other) if lines and side.moves):
        arms = levers(side, cell.hull())
        for rates, changes in lines:
            sag += (derivative(side, arms, rates, 2) + derivative(side, arms, changes, 1)) / 8

    gaps = []
    for row, *ends in product({0, len(cell.curve) - 1}, *((lo[v], hi[v]) for v in shared)):
        least, most = lo.copy(), hi.copy()
        least[shared] = most[shared] = ends
        box = cell.curve[row] + Interval(least, most)
        gap = lowest(body, normal, box, budget) + lowest(other, -normal, box, budget)
        gaps.append((gap - sag).lo)
    return Interval(np.min(gaps))


def lowest(side: Side, normal: Interval, box: Interval, budget: Budget) -> Interval:
    """A lower bound on a solid's height along a unit normal, each move free within the box."""
    points, rims, loss = side.solid
    stages = []
    for index, move in enumerate(side.moves):
        amount = move.amount(box)
        if move.turns and amount.hi - amount.lo > 2 * _WIDE:  # The rest stays within a ball.
            points, rims = Interval([[0, 0, 0, 1]]), Interval(0)
            loss += _rigid_levers(side, box)[index]
            stages.append((move.fixed[None], Interval(1)))
            break
        stages.append(_corners(move, float(amount.lo), float(amount.hi)))
    else:
        stages.append((side.last[None], Interval(1)))

    rows = stack([normal[0], normal[1], normal[2], 0])[None]
    for level, (matrices, _) in enumerate(stages, start=1):
        budget.check()
        rows = (rows[None] @ matrices).arranged(lambda array: array.reshape(-1, 4))
        if len(rows) > 100:
            rows, loss = _undominated(rows, *_ball(points, rims, stages[level:])), loss + _TIE
            require(len(rows) < 500_000, "a cell is too large to check")
    columns, batch = points.arranged(np.transpose), 1 + 100_000 // len(points)
    heights = []
    for some in (rows[start : start + batch] for start in range(0, len(rows), batch)):
        budget.check()
        height = some @ columns
        if rims.hi.any():
            height -= some[:, None, :2].norm() * rims
        heights.append(height.lo.min())
    return Interval(np.min(heights)) - loss


@lru_cache(maxsize=REMEMBERED)
def _corners(move: Move, lo: float, hi: float) -> tuple[Interval, Interval]:
    """Matrices whose convex hull holds the move's, and the most that they stretch a vector."""
    if hi - lo < 1e-11:
        return move.at(Interval(lo, hi))[None], Interval(1)
    start, end = Interval(lo), Interval(hi)
    if not move.turns:
        return stack([move.at(start), move.at(end)]), Interval(1)
    stretch = Interval(1) / cos_sin((end - start) / 2)[0]
    cos, sin = cos_sin((start + end) / 2)
    return stack([move.at(start), move.at(end), move.turned(cos * stretch, sin * stretch)]), stretch


def _ball(
    points: Interval, rims: Interval, stages: list[tuple[Interval, Interval]]
) -> tuple[Interval, Interval]:
    """A ball that holds the solid under every choice of the stages' matrices."""
    radius = rims.most()
    for matrices, stretch in [(Interval(np.eye(4)[None]), Interval(1)), *reversed(stages)]:
        images = (points[None] @ matrices.arranged(lambda m: m.transpose(0, 2, 1)))[..., :3]
        middle = (images.lo.min(axis=(0, 1)) + images.hi.max(axis=(0, 1))) / 2
        radius = radius * stretch + (images - middle).norm().most()
        points = Interval([[*middle, 1]])
    return points[0], radius


def _undominated(rows: Interval, centre: Interval, radius: Interval) -> Interval:
    """Drop the affine functions that lie nowhere in the ball more than _TIE below the best."""
    best = (rows.lo @ centre.lo).argmin()
    excess = rows - rows[best]
    dropped = ((excess * centre).sum() - excess[:, :3].norm() * radius).lo >= -_TIE
    dropped[best] = False
    return rows[~dropped]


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
