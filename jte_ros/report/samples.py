"""What pictures of a result show: sampled clearances, and a box around the end effector."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Point, point_part
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values
from jte_ros.solve.pairs import PairGroups, clearance
from jte_ros.solve.results import Answer, Limiting, question_of

_PRECISION = 1e-3
"""A sample's clearance is only drawn, so it is measured roughly."""


class EndEffector:
    """The point that pictures follow.

    It is the origin of `link` if one is given, or else the first checked point, or else the
    arm's tip.
    """

    def __init__(self, layout: Layout, link: str = "") -> None:
        points = layout.problem.points
        point = points[0] if points and not link else Point(link or _tip(layout))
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


def _tip(layout: Layout) -> str:
    """The link behind the most free joints. Among equals tool0 goes first, then the deepest."""
    robot = layout.robot
    free = {name for name, weight in zip(robot.joint_names, layout.weights) if weight}
    depths = {robot.root: (0, 0)}
    for joint in robot.joints.values():
        moving, total = depths[joint.parent]
        depths[joint.child] = (moving + (joint.name in free), total + 1)
    return max(depths, key=lambda link: (depths[link][0], link == "tool0", depths[link][1]))


class Sample(NamedTuple):
    """Joint values in a proved box, and whether they are a corner of it.

    `slack` [m] is the least by which a pair's distance exceeds its own margin.
    """

    values: Array
    slack: float
    is_corner: bool


def proved_box(result: Answer) -> tuple[Array, Array]:
    """[rad or m] The middle and the radii of a certified pose's box, for each variable."""
    return result._claims[0].region.bounding_box()


def samples(
    result: Answer, count: int, seconds: float, only: Limiting | None = None
) -> Iterator[Sample]:
    """Measure `count` configurations, corners first, or as many as `seconds` allow.

    They are the same each time, whether all pairs are measured or `only` one.
    """
    layout, (middle, radii) = question_of(result).layout, proved_box(result)
    deadline = Deadline.after(seconds)
    free = [variable for variable in layout.needed if radii[variable]]
    units = np.random.default_rng(0).uniform(-1, 1, (count, len(free)))
    corners = min(2 ** len(free), count // 2)
    if corners == 2 ** len(free):
        units[:corners] = list(product((-1, 1), repeat=len(free)))
    units[:corners] = np.sign(units[:corners])
    pairs = PairGroups(layout).between(only).pairs if only else layout.pairs
    margins = dict.fromkeys(pair.margin for pair in pairs)
    groups = {m: layout.with_pairs([p for p in pairs if p.margin == m]) for m in margins}
    for index, unit in enumerate(units):
        values = middle.copy()
        values[free] += unit * radii[free]
        slack = np.inf
        for margin, group in groups.items():
            distance = clearance(group, values.tolist(), _PRECISION, deadline)
            if distance is None or deadline.has_passed():
                return
            slack = min(slack, distance - margin)
        yield Sample(values, slack, index < corners)
