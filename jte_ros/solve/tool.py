"""The tool's point: where it is, and where it can get within a box of joint values."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Point, point_part
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values
from jte_ros.solve.stray import stray_bound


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

    def stray(self, values: Values, low: Values, high: Values) -> float:
        """[m] A bound on how far it gets from its place at `values`, between `low` and `high`."""
        steps = self._kinematics.chain(0, self._part.frame).steps
        return stray_bound(steps, self._part.pose_in_frame[:3, 3], values, low, high)


def _tip(layout: Layout) -> str:
    """The link behind the most free joints. Among equals tool0 goes first, then the deepest."""
    robot = layout.robot
    free = {name for name, weight in zip(robot.joint_names, layout.weights) if weight}
    depths = {robot.root: (0, 0)}
    for joint in robot.joints.values():
        moving, total = depths[joint.parent]
        depths[joint.child] = (moving + (joint.name in free), total + 1)
    return max(depths, key=lambda link: (depths[link][0], link == "tool0", depths[link][1]))
