"""A proved bound on how far a point of the robot can get, within a box of joint values.

An arc lies in the hull of its ends and of the points where its tangents meet. So, joint by joint
from the tip, the point stays in the hull of finitely many *control points*, and nothing in a hull
is farther away than its farthest corner. That corner is usually a place that the point really
reaches. Where it is not, the box is halved.
"""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros import _kernel
from jte_ros.model.kinematics import Step
from jte_ros.model.numbers import Array
from jte_ros.proof.region import Values, with_entry

_PRECISION = 1e-3
"""Halving ends when the bound is within this share of a distance that is really reached."""

_MOST_HALVINGS, _MOST_WORK = 100, 200_000
"""Or else after so many halvings, or control points. The bound then holds, but is less tight."""

_LONGEST_RUN = 12
"""A chain of more steps is bounded in runs, as the number of control points would explode."""

_WIDEST_ARC = 0.5
"""[rad] A longer arc gets further tangents."""

_MOST_POINTS = 300
"""More control points are thinned out to the corners of their hull."""

_ROUNDING = 1e-9
"""The allowance for rounding, as a share of one metre plus the largest coordinate."""


class _Control(NamedTuple):
    """A step's motion at a `value`. A turn takes points `stretch` times as far from its axis."""

    value: float
    stretch: float = 1.0


class _Bound(NamedTuple):
    """What is known about the distance within the box from `low` to `high`.

    Attributes:
        most: [m] No distance is larger.
        reached: [m] A distance that is really reached there, with the same allowance for rounding.
        loosest: The variable that accounts for most of the difference.
        work: How many control points it took.
    """

    most: float
    reached: float
    loosest: int
    work: int
    low: list[float]
    high: list[float]


def stray_bound(
    steps: Sequence[Step], point: Array, values: Values, low: Values, high: Values
) -> float:
    """[m] The farthest that a point gets from its place at `values`, between `low` and `high`.

    The point is fixed in the frame after the `steps`. The bounds of several runs of steps add up:
    move one run at a time, from the root on, and the later ones are each time still at `values`.
    """
    inward, total = steps[::-1], 0.0
    for first in range(0, len(inward), _LONGEST_RUN):
        run = inward[first : first + _LONGEST_RUN]
        home = _placed(point, run, values)
        total += _refined(run, point, home, list(low), list(high))
        point = home
    return total


def _refined(
    run: Sequence[Step], point: Array, home: Array, low: list[float], high: list[float]
) -> float:
    """Halve the box with the largest bound, until that bound is all but reached."""
    whole = _bound(run, point, home, low, high)
    boxes, reached, work = [(-whole.most, whole)], whole.reached, whole.work
    for _ in range(_MOST_HALVINGS):
        most, _, variable, _, low, high = boxes[0][1]
        if most <= reached * (1 + _PRECISION) or work > _MOST_WORK:
            break
        heapq.heappop(boxes)
        middle = (low[variable] + high[variable]) / 2
        for half in (
            _bound(run, point, home, low, with_entry(high, variable, middle)),
            _bound(run, point, home, with_entry(low, variable, middle), high),
        ):
            reached, work = max(reached, half.reached), work + half.work
            heapq.heappush(boxes, (-half.most, half))
    return boxes[0][1].most


def _bound(
    run: Sequence[Step], point: Array, home: Array, low: list[float], high: list[float]
) -> _Bound:
    """From the control points of one box. The `run` starts at the tip."""
    controls = [_controls(step, low[step.variable], high[step.variable]) for step in run]

    # Each point remembers which control of each step has led to it.
    points, choices, size, work = point[None], np.zeros((1, 0), int), 0.0, 0
    for step, options in zip(run, controls):
        if len(points) > _MOST_POINTS:
            kept = _hull_rows(points)
            points, choices = points[kept], choices[kept]
        chosen = np.arange(len(options)).repeat(len(points))
        choices = np.column_stack([np.tile(choices, (len(options), 1)), chosen])
        points = np.vstack([_moved(points, step, option) for option in options])
        size, work = max(size, float(np.abs(points).max())), work + len(points)
    distances = np.linalg.norm(points - home, axis=1)
    farthest = [options[k] for options, k in zip(controls, choices[distances.argmax()])]

    # Joint values that lead close to the farthest control point, and what each step adds to them.
    values, errors = list(low), np.zeros(len(low))
    for step, control in zip(run, farthest):
        values[step.variable] = control.value
    reached = float(np.linalg.norm(_placed(point, run, values) - home))
    for step, control in zip(run, farthest):
        true, point = _placed(point, [step], values), _moved(point, step, control)
        errors[step.variable] += np.linalg.norm(point - true)

    rounding = _ROUNDING * (1 + size)
    most = float(distances.max()) + rounding
    return _Bound(most, reached + rounding, int(errors.argmax()), work, low, high)


def _controls(step: Step, low: float, high: float) -> list[_Control]:
    """A step's motions over a range lie in the hull of these."""
    arc = abs(step.multiplier) * (high - low)
    if not arc:
        return [_Control(low)]
    if not step.turns:
        return [_Control(low), _Control(high)]
    if arc > math.tau:
        arc, high = math.tau, low + math.tau / abs(step.multiplier)
    count = math.ceil(arc / _WIDEST_ARC)
    stretch = 1 / math.cos(arc / count / 2)
    apexes = [_Control(low + (k + 0.5) / count * (high - low), stretch) for k in range(count)]
    return [_Control(low), _Control(high), *apexes]


def _placed(point: Array, run: Sequence[Step], values: Values) -> Array:
    """Where a point really is at some joint values, in the frame before a run."""
    for step in run:
        point = _moved(point, step, _Control(values[step.variable]))
    return point


def _moved(points: Array, step: Step, control: _Control) -> Array:
    """One point or many, in the frame before a step."""
    amount, axis = step.amount(control.value), step.axis
    rotation, shift = step.origin[:3, :3], step.origin[:3, 3]
    if not step.turns:
        return (points + amount * axis) @ rotation.T + shift
    x, y, z = axis.tolist()
    along, around = axis[:, None] * axis, np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    across = math.cos(amount) * (np.eye(3) - along) + math.sin(amount) * around
    return points @ (rotation @ (along + control.stretch * across)).T + shift


def _hull_rows(points: Array) -> list[int]:
    """The rows whose hull holds all the others."""
    rows = {point: row for row, point in enumerate(map(tuple, points.tolist()))}
    return [rows[point] for point in map(tuple, _kernel.hull_corners(points).tolist())]
