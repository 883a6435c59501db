"""What pictures of a result show: sampled clearances, and a box around the end effector."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, apply
from jte_ros.model.shapes import Sphere
from jte_ros.proof.bernstein import Sweep
from jte_ros.proof.evidence import Proof
from jte_ros.proof.layout import Layout
from jte_ros.search.deadline import Deadline, OutOfTimeError
from jte_ros.search.prospects import Prospects


class EndEffector:
    """The point that pictures follow.

    It is the origin of `link` if one is given, or else the first checked point, or else the
    arm's tip.
    """

    def __init__(self, layout: Layout, link: str = "") -> None:
        points, pose = layout.problem.points, IDENTITY.copy()
        if not link and points:
            link, pose[:3, 3] = points[0].link, points[0].xyz
        link = link or _tip(layout)
        self._part = layout.robot.mount(link, link, Sphere(0.0), pose)
        self._kinematics, self.frame = layout.kinematics, self._part.frame

    def position(self, values: Array) -> Array:
        """[m] Where it is, in the root frame."""
        return apply(self._kinematics.frames(values)[self._part.frame], self._part.bound.points[0])

    def bounds(self, middle: Array, radii: Array) -> tuple[Array, Array]:
        """[m] The least and greatest corner of a box that it provably stays in."""
        chain = self._kinematics.chain(0, self._part.frame)
        sweep = Sweep(chain, self._part.bound, middle.tolist(), radii.tolist())
        low, high = ([sweep.lowest(sign * axis).height for axis in np.eye(3)] for sign in (1, -1))
        return np.array(low), -np.array(high)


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
    """Joint values in a proved box, their clearance [m], and whether they are a corner of it."""

    values: Array
    clearance: float
    is_corner: bool


def samples(proof: Proof, count: int, deadline: Deadline) -> Iterator[Sample]:
    """Measure `count` configurations, corners first, or as many as the deadline allows."""
    layout, (middle, radii) = proof.layout, proof.claims[0].region.bounding_box()
    free = [variable for variable in layout.needed if radii[variable]]
    units = np.random.default_rng(0).uniform(-1, 1, (count, len(free)))
    corners = min(2 ** len(free), count // 2)
    if corners == 2 ** len(free):
        units[:corners] = list(product((-1, 1), repeat=len(free)))
    units[:corners] = np.sign(units[:corners])
    with suppress(OutOfTimeError):
        for index, unit in enumerate(units):
            deadline.check()
            values = middle.copy()
            values[free] += unit * radii[free]
            yield Sample(values, _clearance(layout, values, deadline), index < corners)


def _clearance(layout: Layout, values: Array, deadline: Deadline) -> float:
    if not len(layout.pairs):
        return math.inf
    return Prospects(layout, values[None]).nearest(deadline, precision=1e-3)[1].distance
