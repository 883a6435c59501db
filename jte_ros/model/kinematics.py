"""Forward kinematics of a tree of joints.

Links that are fixed to each other share a *frame*. Frame 0 is the root link's, and frame k + 1
is that of the child link of the k-th moving joint. A *variable* is a joint that is neither
fixed nor a mimic; each moving joint is an affine function of one variable.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jte_ros import _kernel
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, inverse
from jte_ros.model.solids import Prepared

MOVING_KINDS = ("revolute", "continuous", "prismatic")
MULTI_AXIS_KINDS = ("floating", "planar")


class Mimic(NamedTuple):
    """A joint's value is `multiplier` times that of `joint`, plus `offset`."""

    joint: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class Joint:
    """A URDF joint: `origin` is its pose in the parent link, and `axis` has unit length.

    `speed_limit` [rad/s or m/s] is infinite if the URDF gives none, and NaN if it is unreadable.
    `limits` [rad or m] are None if it has none, and equal if it is locked. `soft_limits` are those
    of the URDF's `safety_controller`, cut to `limits`: the range in which MoveIt plans.
    """

    name: str
    kind: str
    parent: str
    child: str
    origin: Array
    axis: Array
    limits: tuple[float, float] | None = None
    mimic: Mimic | None = None
    speed_limit: float = np.inf
    soft_limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Step:
    """A fixed `origin`, then a turn about or a slide along `axis`.

    The amount is `multiplier` times the value of the `variable`, plus `offset`.
    """

    origin: Array
    axis: Array
    turns: bool
    variable: int
    multiplier: float
    offset: float

    def amount(self, value: float) -> float:
        """[rad or m] How far it turns or slides when its variable has this value."""
        return self.multiplier * value + self.offset

    def leader_range(self, lower: float, upper: float) -> tuple[float, float]:
        """The range of the variable that keeps the amount within a range."""
        low, high = ((end - self.offset) / self.multiplier for end in (lower, upper))
        return (low, high) if self.multiplier > 0 else (high, low)


class Chain(NamedTuple):
    """The steps that lead from one frame to another, up the tree and then down.

    Attributes:
        steps: The steps in order.
        tail: A fixed pose after the last step.
        joints: For each step, the index of its moving joint, and 1 if it is walked downward or
            -1 if upward.
    """

    steps: list[Step]
    tail: Array
    joints: list[tuple[int, int]]


class Kinematics(Prepared):
    """The frames of a robot.

    Attributes:
        variables: The names of the variables, in chain order.
        steps: One step for each moving joint, from its parent frame.
        parents: The parent frame of each moving joint.
        frame_links: The first link of each frame.
        mounts: For each link, its frame and its pose in that frame.
    """

    def __init__(self, root: str, joints: Sequence[Joint]) -> None:
        """Take the joints in an order that has every parent before its children."""
        moving = {joint.name: joint for joint in joints if joint.kind in MOVING_KINDS}
        self.variables = tuple(name for name, joint in moving.items() if joint.mimic is None)
        self.steps: list[Step] = []
        self.parents: list[int] = []
        self.frame_links = [root]
        self.mounts = {root: (0, IDENTITY)}
        for joint in joints:
            frame, parent_in_frame = self.mounts[joint.parent]
            origin = parent_in_frame @ joint.origin
            if joint.name not in moving:
                self.mounts[joint.child] = (frame, origin)
                continue
            leader, multiplier, offset = _leader(joint, moving)
            variable, turns = self.variables.index(leader), joint.kind != "prismatic"
            self.steps.append(Step(origin, joint.axis, turns, variable, multiplier, offset))
            self.parents.append(frame)
            self.frame_links.append(joint.child)
            self.mounts[joint.child] = (len(self.steps), IDENTITY)
        self.joint_names = tuple(moving)
        self._chains: dict[tuple[int, int], Chain] = {}

    def is_mimic(self, name: str) -> bool:
        """Whether `name` is a moving joint that follows another."""
        return name in self.joint_names and name not in self.variables

    @cached_property
    def compiled(self) -> _kernel.Tree:
        """The tree as the kernel holds it."""
        joints = [
            (parent, s.origin, s.axis.tolist(), s.turns, s.variable, s.multiplier, s.offset)
            for parent, s in zip(self.parents, self.steps)
        ]
        return _kernel.Tree(joints, len(self.variables))

    def frames(self, values: Sequence[float] | Array) -> Array:
        """The pose of every frame in the root frame, for one value of each variable."""
        return self.compiled.frames(np.asarray(values, dtype=float).tolist())

    def link_pose(self, link: str, frames: Array) -> Array:
        """The pose of a link in the root frame, given the `frames`."""
        frame, link_in_frame = self.mounts[link]
        return frames[frame] @ link_in_frame

    def lineage(self, frame: int) -> list[int]:
        """The frames from the root down to `frame`, both included."""
        frames = [frame]
        while frames[-1]:
            frames.append(self.parents[frames[-1] - 1])
        return frames[::-1]

    def fork(self, first: int, second: int) -> int:
        """The last frame that two frames' lineages share."""
        return max(set(self.lineage(first)) & set(self.lineage(second)))

    def variables_between(self, first: int, second: int) -> set[int]:
        """The variables that move two frames against each other."""
        between = set(self.lineage(first)) ^ set(self.lineage(second))
        return {self.steps[frame - 1].variable for frame in between}

    def variables_moving(self, frames: Iterable[int]) -> set[int]:
        """The variables that move any of some frames against the root."""
        moved = {above for frame in set(frames) for above in self.lineage(frame)[1:]}
        return {self.steps[frame - 1].variable for frame in moved}

    def chain(self, start: int, end: int) -> Chain:
        """The chain whose product is the pose of frame `end` in frame `start`."""
        if (start, end) not in self._chains:
            self._chains[start, end] = self._walk(start, end)
        return self._chains[start, end]

    def _walk(self, start: int, end: int) -> Chain:
        fork = self.fork(start, end)
        joints = [(frame - 1, -1) for frame in reversed(self.lineage(start)) if frame > fork]
        joints += [(frame - 1, 1) for frame in self.lineage(end) if frame > fork]
        steps, pending = [], IDENTITY
        for index, sense in joints:
            step = self.steps[index]
            if sense > 0:
                steps.append(replace(step, origin=pending @ step.origin))
                pending = IDENTITY
            else:
                steps.append(replace(step, origin=pending, axis=-step.axis))
                pending = inverse(step.origin)
        return Chain(steps, pending, joints)


def _leader(joint: Joint, moving: dict[str, Joint]) -> Mimic:
    """Follow a joint's mimic tags to a variable."""
    seen, multiplier, offset = [joint.name], 1.0, 0.0
    while joint.mimic is not None:
        leader = joint.mimic.joint
        if leader in seen:
            raise InvalidInputError("mimic cycle: " + " -> ".join([*seen, leader]))
        if leader not in moving:
            raise InvalidInputError(f"joint {joint.name!r} mimics {leader!r}, not a moving joint")
        offset += multiplier * joint.mimic.offset
        multiplier *= joint.mimic.multiplier
        seen.append(leader)
        joint = moving[leader]
    return Mimic(joint.name, multiplier, offset)
