"""The tool's point: where it is, and how far it can get within a box of joint values.

The bound on its distance uses the kernel's idea. An arc lies in the hull of its ends and of the
points where its tangents meet. So, joint by joint from the tip, the tool stays in the hull of
finitely many *control points*, and no point of a hull is farther away than its farthest corner.
That corner is usually a true position of the tool. Where it is not, the box is halved.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from jte_ros import _kernel
from jte_ros.model.kinematics import Step
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Point, point_part
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values, with_entry

_PRECISION = 1e-3
"""The bound may exceed a distance that is really reached by this share."""

_MOST_HALVINGS = 200

_WIDEST_ARC = 0.5
"""[rad] A longer arc gets further tangents."""

_MOST_POINTS = 300
"""More control points are thinned out to the corners of their hull."""

_ROUNDING = 1e-9
"""The allowance for rounding, as a share of one metre plus the largest coordinate."""


class _Bound(NamedTuple):
    """What is known about the distance within the box from `low` to `high`.

    Attributes:
        most: [m] No distance is larger.
        reached: [m] A distance that the tool really has there.
        loosest: The variable that accounts for most of the difference.
    """

    most: float
    reached: float
    loosest: int
    low: Values
    high: Values


class EndEffector:
    """The point that answers and pictures follow.

    It is the origin of `link` if one is given, or else the first checked point, or else the
    arm's tip.

    Attributes:
        name: What answers call it.
    """

    def __init__(self, layout: Layout, link: str = "") -> None:
        points = layout.problem.points
        point = points[0] if points and not link else Point(link or _tip(layout))
        self.name = point.name
        self._part, self._kinematics = point_part(layout.robot, point), layout.kinematics

    def position(self, values: Values | Array) -> Array:
        """[m] Where it is, in the root frame."""
        frame = self._kinematics.frames(values)[self._part.frame]
        return frame[:3] @ self._part.pose_in_frame[:, 3]

    def chain(self, values: Values) -> Array:
        """[m] The origins of the frames that lead to it, and then itself."""
        frames = self._kinematics.frames(values)[self._kinematics.lineage(self._part.frame)]
        return np.vstack([frames[:, :3, 3], self.position(values)])

    def bounds(self, middle: Array, radii: Array) -> tuple[Array, Array]:
        """[m] The least and greatest corner of a box that it provably stays in."""
        tree, part = self._kinematics.compiled, self._part.compiled
        box = middle.tolist(), radii.tolist()
        low, high = (
            [tree.lowest(part, axis, *box, 0.0) for axis in (sign * np.eye(3)).tolist()]
            for sign in (1, -1)
        )
        grown = self._part.solid.radius
        return np.array(low) + grown, -np.array(high) - grown

    def stray(self, values: Values, low: Values, high: Values, deadline: Deadline) -> float:
        """[m] A bound on how far it gets from its place at `values`, between `low` and `high`.

        The deadline can only make the bound less tight.
        """
        home = self.position(values)
        whole = self._bound(home, low, high)
        boxes, reached = [(-whole.most, whole)], whole.reached
        for _ in range(_MOST_HALVINGS):
            most, _, variable, low, high = boxes[0][1]
            if most <= reached * (1 + _PRECISION) + 100 * _ROUNDING or deadline.has_passed():
                break
            heapq.heappop(boxes)
            middle = (low[variable] + high[variable]) / 2
            for half in (
                self._bound(home, low, with_entry(high, variable, middle)),
                self._bound(home, with_entry(low, variable, middle), high),
            ):
                reached = max(reached, half.reached)
                heapq.heappush(boxes, (-half.most, half))
        return boxes[0][1].most

    def _bound(self, home: Array, low: Values, high: Values) -> _Bound:
        steps = self._kinematics.chain(0, self._part.frame).steps[::-1]
        controls = [_controls(step, low[step.variable], high[step.variable]) for step in steps]
        tip = self._part.pose_in_frame[None, :3, 3]

        # Each point remembers which control of each step has led to it.
        points, choices, size = tip, np.zeros((1, 0), int), 0.0
        for step, options in zip(steps, controls):
            if len(points) > _MOST_POINTS:
                kept = _hull_rows(points)
                points, choices = points[kept], choices[kept]
            chosen = np.arange(len(options)).repeat(len(points))
            choices = np.column_stack([np.tile(choices, (len(options), 1)), chosen])
            points = np.vstack([_moved(points, step, *option) for option in options])
            size = max(size, float(np.abs(points).max()))
        distances = np.linalg.norm(points - home, axis=1)
        farthest = [options[k] for options, k in zip(controls, choices[distances.argmax()])]

        # The true position that is most like the farthest control point.
        values, errors = list(low), np.zeros(len(low))
        for step, (value, _) in zip(steps, farthest):
            values[step.variable] = value
        for step, option in zip(steps, farthest):
            true, tip = _moved(tip, step, values[step.variable]), _moved(tip, step, *option)
            errors[step.variable] += np.linalg.norm(tip - true)
        most = float(distances.max()) + _ROUNDING * (1 + size)
        reached = float(np.linalg.norm(self.position(values) - home))
        return _Bound(most, reached, int(errors.argmax()), list(low), list(high))


def _controls(step: Step, low: float, high: float) -> list[tuple[float, float]]:
    """A step's motions over a range lie in the hull of these: each a value, and a stretch."""
    arc = abs(step.multiplier) * (high - low)
    if not arc:
        return [(low, 1.0)]
    if not step.turns:
        return [(low, 1.0), (high, 1.0)]
    if arc > math.tau:
        arc, high = math.tau, low + math.tau / abs(step.multiplier)
    count = math.ceil(arc / _WIDEST_ARC)
    stretch = 1 / math.cos(arc / count / 2)
    apexes = [(low + (k + 0.5) / count * (high - low), stretch) for k in range(count)]
    return [(low, 1.0), (high, 1.0), *apexes]


def _moved(points: Array, step: Step, value: float, stretch: float = 1.0) -> Array:
    """Points in the frame before a step. A turn takes them `stretch` times as far from its axis."""
    amount, axis = step.amount(value), step.axis
    rotation, shift = step.origin[:3, :3], step.origin[:3, 3]
    if not step.turns:
        return (points + amount * axis) @ rotation.T + shift
    x, y, z = axis.tolist()
    along, around = axis[:, None] * axis, np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    across = math.cos(amount) * (np.eye(3) - along) + math.sin(amount) * around
    return points @ (rotation @ (along + stretch * across)).T + shift


def _hull_rows(points: Array) -> list[int]:
    """The rows whose hull holds all the others."""
    rows = {point: row for row, point in enumerate(map(tuple, points.tolist()))}
    return [rows[point] for point in map(tuple, _kernel.hull_corners(points).tolist())]


def _tip(layout: Layout) -> str:
    """The link behind the most free joints. Among equals tool0 goes first, then the deepest."""
    robot = layout.robot
    free = {name for name, weight in zip(robot.joint_names, layout.weights) if weight}
    depths = {robot.root: (0, 0)}
    for joint in robot.joints.values():
        moving, total = depths[joint.parent]
        depths[joint.child] = (moving + (joint.name in free), total + 1)
    return max(depths, key=lambda link: (depths[link][0], link == "tool0", depths[link][1]))
