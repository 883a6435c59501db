"""The named frames of a planning scene, and the robot's place among them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError
from jte_ros.model.numbers import Array, finite
from jte_ros.model.poses import IDENTITY, inverse
from jte_ros.model.robot import Robot
from jte_ros.model.scene_object import SceneObject
from jte_ros.readers.scenes import values as read

Located = tuple[str | None, Array]
"""A pose in a link, or with None for the link, in the model frame."""

Objects = Mapping[str, tuple[str | None, SceneObject]]


class Frames:
    """Resolves frame names as MoveIt does.

    Attributes:
        model_frame: The name of the frame in which the world is kept.
        root_pose: The robot's root link in that frame. A virtual joint may move it.
    """

    def __init__(self, robot: Robot) -> None:
        self.robot, self.model_frame, self.root_pose = robot, robot.root, IDENTITY
        self._positions: dict[str, float] = {}
        self._fixed: dict[str, Array] = {}
        self._virtual = robot.semantics.virtual_joint if robot.semantics else None
        if self._virtual and self._virtual.kind == "fixed":
            self._fixed[self._virtual.parent_frame.lstrip("/")] = IDENTITY
        elif self._virtual:
            self.model_frame = self._virtual.parent_frame.lstrip("/")

    def set_joints(self, positions: Mapping[str, float]) -> None:
        """Take a scene's own values for those joints that the robot has."""
        for name in positions.keys() & self.robot.joint_names:
            self._positions[name] = positions[name]

    def set_mobile_joints(self, message: Any) -> None:
        """Apply a MultiDOFJointState. Without an SRDF, it also tells the model frame."""
        frame = message.header.frame_id.lstrip("/")
        if len(message.joint_names) != len(message.transforms):
            raise InvalidInputError("its names and transforms differ in number")
        for name, pose in zip(message.joint_names, map(read.pose_of, message.transforms)):
            if name in self.robot.joints or (self._virtual and name != self._virtual.name):
                if not read.is_identity(pose):
                    raise InvalidInputError(f"joint {name!r} can only be held at its origin")
                continue
            if frame and not self._virtual:
                self.model_frame = frame
            if frame not in ("", self.model_frame):
                raise InvalidInputError(f"it is not in the model frame {self.model_frame!r}")
            if (pose != self.root_pose).any():
                self.root_pose = pose

    def set_fixed(self, message: Any) -> None:
        """Apply a TransformStamped, labelled opposite to TF. A bad one leaves the frame unknown."""
        name = message.header.frame_id.lstrip("/")
        self._fixed.pop(name, None)
        if message.child_frame_id.lstrip("/") == self.model_frame:
            limits.require_at_most(len(self._fixed), limits.SHAPES, "fixed frames")
            self._fixed[name] = read.pose_of(message.transform)

    def locate(self, name: str, *objects: Objects) -> Located:
        """Look in the model frame, the links, each of `objects` in turn, then the fixed frames."""
        name = name.lstrip("/")
        if name == self.model_frame:
            return None, IDENTITY
        if name in self.robot.links:
            return name, IDENTITY
        splits = [(name[:i], name[i + 1 :]) for i, letter in enumerate(name[:500]) if letter == "/"]
        for group in objects:
            if name in group:
                return group[name][0], group[name][1].pose
            for owner, subframe in splits:
                if owner in group and subframe in group[owner][1].subframes:
                    link, item = group[owner]
                    return link, item.pose @ item.subframes[subframe]
        if name not in self._fixed:
            known = dict.fromkeys([self.model_frame, *self.robot.links, *self._fixed])
            raise UnknownNameError("frame", name, known)
        return None, self._fixed[name]

    def seen_from(self, link: str | None, located: Located) -> Array:
        """A pose in another link, or in the model frame, at the current joint values."""
        if link == located[0]:
            return located[1]
        target, source = self.poses(link, located[0])
        return inverse(target) @ source @ located[1]

    def poses(self, start: str | None, end: str | None) -> list[Array]:
        """Two links in the model frame, which is None. Only the joints between them are set."""
        kinematics, links = self.robot.kinematics, (start, end)
        first, last = (kinematics.mounts[link or self.robot.root][0] for link in links)
        values = np.zeros(len(kinematics.variables))
        for step in kinematics.chain(first, last).steps:
            values[step.variable] = self._position(kinematics.variables[step.variable])
        frames = self.root_pose @ kinematics.frames(values)
        return [IDENTITY if link is None else kinematics.link_pose(link, frames) for link in links]

    def _position(self, joint: str) -> float:
        if joint not in self._positions:
            raise InvalidInputError(f"its place depends on {joint}, which has no value")
        return finite(self._positions[joint], f"the value of {joint}")
