"""Bounds that rest on lever arms. docs/methods.md derives each.

Sides, normals and boxes may have leading axes, for many cells at once.
"""

import numpy as np

from jte_ros.verifier.budget import Budget
from jte_ros.verifier.chains import Side
from jte_ros.verifier.interval import Interval, vector


def lowest_by_levers(side: Side, normal: Interval, box: Interval, budget: Budget) -> Interval:
    """The solid's height in the middle of the box, less how far any of its points can travel.

    Let the moves leave the middle one at a time, from the first outward. While one of them turns,
    those after it are still in the middle, so each point is as far from its axis as it is there.
    """
    _, rims, loss = side.solid
    points, pose = side.placed, side.last
    for move in reversed(side.moves):
        budget.check()
        amount = move.amount(box)
        swing = (amount - amount.middle()).size()
        if move.turns:
            swing *= ((points @ move.generator.transposed())[..., :3].length() + rims).most()
        matrix = move.at(amount.middle())
        points, pose, loss = points @ matrix.transposed(), matrix @ pose, loss + swing
    return least_height(row_of(normal) @ pose, side.solid.points.transposed(), rims) - loss


def row_of(normal: Interval) -> Interval:
    """The height along a normal, as a matrix of one row."""
    return vector(normal[..., 0], normal[..., 1], normal[..., 2], 0)[..., None, :]


def least_height(rows: Interval, columns: Interval, rims: Interval) -> Interval:
    """The least value of the affine functions in `rows`, over discs around the `columns`."""
    heights = rows @ columns
    if rims.hi.any():
        heights -= rows[..., None, :2].length() * rims[..., None, :]
    return Interval(heights.lo.min(axis=(-2, -1)))


def rigid_levers(side: Side, box: Interval) -> list[Interval]:
    """How far the solid can be from each move's joint, at any angles."""
    reach, found = side.reach, []
    for move in reversed(side.moves):
        reach = reach if move.turns else reach + move.amount(box).size()
        found.append(reach)
        reach += move.length
    return found[::-1]


def levers(side: Side, box: Interval, budget: Budget) -> list[Interval]:
    """How far the solid can be from each turning joint, within the box."""
    points, drift, found = side.placed, Interval(0), []
    for move, rigid in zip(reversed(side.moves), reversed(rigid_levers(side, box))):
        budget.check()
        distance = (points[..., :3].length() + side.solid.rims).most() + drift
        found.append(Interval(np.minimum(rigid.hi, distance.hi)))
        amount = move.amount(box)
        drift += (amount - amount.middle()).size() * (found[-1] if move.turns else 1)
        points = points @ move.at(amount.middle()).transposed()
    return found[::-1]


def derivative(side: Side, arms: list[Interval], rates: Interval, order: int) -> Interval:
    """Bound a derivative of a point's position, along a line on which variables have `rates`."""
    total = turning = Interval(0)
    for move, arm in zip(side.moves, arms):
        rate = (rates[..., move.variable] * move.multiplier).size()
        if move.turns:
            total += arm * ((turning + rate) ** order - turning**order)
            turning += rate
        else:
            total += rate * turning ** (order - 1) * order
    return total
