"""Rough sizes of a robot and its cell, and the warnings for lengths that look like millimetres.

A length in millimetres is a thousand times too large, which carries an obstacle out of the arm's
way. Nothing here is part of a proof.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from jte_ros.errors import listed
from jte_ros.model.kinematics import MOVING_KINDS, Joint
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, apply
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import Box, HalfPlane, Hull, Mesh, Round, Shape, Sphere, Voxels, bounds_of
from jte_ros.model.solids import CUBE

# [m] A real cell stays below these bounds, but passes them if it is given in millimetres.
_FARTHEST_OBSTACLE = 50.0  # Beyond the reach.
_LONGEST_OBSTACLE = 150.0
_TALLEST_OBSTACLE = 30.0
_LONGEST_MAP = 500.0
_LONGEST_ARM = 50.0
_LONGEST_BODY = 10.0  # Beyond the length of the arm that carries it.

_THICKEST_WALL = 2.0
"""[m] A primitive no thicker than this is a wall or a floor, which people make endless."""

_SMALLEST_MESH = 3e-3
"""[m] A mesh in metres that is scaled by 0.001 ends up below this."""


@dataclass
class Arm:
    """A moving `joint` on a fixed link, with all that it carries. Lengths are in metres.

    Attributes:
        joint: The joint's name.
        shoulder: Its position in the root frame.
        base: The nearest link with collision shapes that it stands on, if there is one.
        base_reach: How far that link's shapes extend from the shoulder.
        length: The longest chain of joint origins from the shoulder.
        reach: How far its shapes can get from the shoulder, slides included.
    """

    joint: str
    shoulder: Array
    base: str | None
    base_reach: float
    length: float = 0.0
    reach: float = 0.0


class Structure:
    """How a robot is put together.

    Attributes:
        fixed: The pose, in the root frame, of each link that no joint moves.
        arms: The chains that start on those links.
        radii: [m] how far each link's shapes extend from its origin.
        tiny: The links with a mesh that is suspiciously small.
    """

    def __init__(self, robot: Robot) -> None:
        self.fixed, self.arms = {robot.root: IDENTITY}, list[Arm]()
        self.radii = {
            name: max((_radius(shape, pose) for shape, pose in link.collisions), default=0.0)
            for name, link in robot.links.items()
        }
        self.tiny = [
            link.name
            for link in robot.links.values()
            for shape, _ in link.collisions
            if _is_tiny(shape)
        ]
        stands_on = {robot.root: robot.root if robot.links[robot.root].collisions else None}
        carried: dict[str, tuple[Arm, float, float]] = {}
        for joint in robot.joints.values():
            if joint.parent in carried:
                arm, length, travel = carried[joint.parent]
                length += math.hypot(*joint.origin[:3, 3])
            elif joint.kind in MOVING_KINDS:
                arm, length, travel = self._new_arm(robot, joint, stands_on[joint.parent]), 0.0, 0.0
            else:
                self.fixed[joint.child] = self.fixed[joint.parent] @ joint.origin
                has_shapes = robot.links[joint.child].collisions
                stands_on[joint.child] = joint.child if has_shapes else stands_on[joint.parent]
                continue
            if joint.kind == "prismatic":
                travel += max(map(abs, joint.limits or (0.0,)))
            carried[joint.child] = arm, length, travel
            arm.length = max(arm.length, length)
            arm.reach = max(arm.reach, length + travel + self.radii[joint.child])

    def _new_arm(self, robot: Robot, joint: Joint, base: str | None) -> Arm:
        shoulder, extents = (self.fixed[joint.parent] @ joint.origin)[:3, 3], [0.0]
        if base is not None:
            for shape, pose in robot.links[base].collisions:
                extents.append(_radius(shape, self.fixed[base] @ pose, shoulder))
        self.arms.append(Arm(joint.name, shoulder, base, max(extents)))
        return self.arms[-1]


_STRUCTURES: WeakKeyDictionary[Robot, Structure] = WeakKeyDictionary()


def structure_of(robot: Robot) -> Structure:
    """It is worked out once, since a program or a node makes many problems of one robot."""
    if robot not in _STRUCTURES:
        _STRUCTURES[robot] = Structure(robot)
    return _STRUCTURES[robot]


def size_warnings(problem: Problem, structure: Structure) -> Iterator[str]:
    """Warnings about what is too large, too far or too small to be meant in metres."""
    if not structure.arms:
        return
    links, length = problem.robot.links.values(), max(arm.length for arm in structure.arms)
    still = [(item.id, item.shape, item.pose) for item in problem.obstacles]
    still += [
        (link.name, shape, structure.fixed[link.name] @ pose)
        for link in links
        if link.name in structure.fixed
        for shape, pose in link.collisions
    ]
    moving = [
        (name, radius) for name, radius in structure.radii.items() if name not in structure.fixed
    ]
    moving += [(item.id, _radius(item.shape, item.pose)) for item in problem.attached]
    moving += [(f"a point on {p.link}", math.hypot(*p.xyz) + p.radius) for p in problem.points]

    odd = [f"the arm is {length:.0f} m long"] * (length > _LONGEST_ARM)
    odd += [
        f"{name} extends {radius:.0f} m from its link's origin"
        for name, radius in moving
        if radius > length + _LONGEST_BODY
    ]
    # A link in millimetres must not hide the obstacles that are in millimetres too.
    reach = min(max(arm.reach for arm in structure.arms), _LONGEST_ARM)
    shoulders = np.array([arm.shoulder for arm in structure.arms])
    shoulder = shoulders[0].tolist()
    for name, shape, pose in still:
        if _is_plainly_in_metres(shape, pose, shoulder):
            continue
        if oddity := _oddity(shape, pose, shoulders, reach):
            odd.append(f"{name} {oddity}")
    if odd:
        yield (
            f"lengths are in metres, yet {listed(odd)}: if these are millimetres, "
            "divide by 1000, or give a mesh the scale 0.001"
        )

    if tiny := [item.id for item in problem.obstacles if _is_tiny(item.shape)] + structure.tiny:
        yield (
            f"these meshes are under {1e3 * _SMALLEST_MESH:g} mm across, so they may have been "
            f"in metres before their scale: {listed(tiny)}"
        )


def _is_tiny(shape: Shape) -> bool:
    return isinstance(shape, Mesh | Hull) and _longest_side(shape) < _SMALLEST_MESH


def _is_plainly_in_metres(shape: Shape, pose: Array, shoulder: list[float]) -> bool:
    """A quick test, which a small shape near the arm passes."""
    if isinstance(shape, HalfPlane):
        return False
    gap = 0.0
    if not isinstance(shape, Box | Round | Sphere):  # Its origin may lie outside it.
        gap = math.hypot(*(max(low, -high, 0.0) for low, high in bounds_of(shape)))
    is_near = math.dist(pose[:3, 3].tolist(), shoulder) + gap <= _FARTHEST_OBSTACLE
    return is_near and _longest_side(shape) <= _TALLEST_OBSTACLE


def _oddity(shape: Shape, pose: Array, shoulders: Array, reach: float) -> str:
    """What is implausible about a shape that stands still; empty if nothing is."""
    if isinstance(shape, HalfPlane):
        heights = (shoulders - pose[:3, 3]) @ pose[:3, :3] @ (shape.a, shape.b, shape.c) + shape.d
        distance = np.abs(heights).min()
        return f"is {distance:.0f} m away" if distance > reach + _FARTHEST_OBSTACLE else ""
    bounds = np.transpose(bounds_of(shape))
    local = (shoulders - pose[:3, 3]) @ pose[:3, :3]
    distance = np.linalg.norm(local - local.clip(*bounds), axis=1).min()
    if distance > reach + _FARTHEST_OBSTACLE:
        return f"is {distance:.0f} m away"
    sides = bounds[1] - bounds[0]
    if sides.max() <= _TALLEST_OBSTACLE:
        return ""
    heights = apply(pose, np.where(CUBE < 0, bounds[0], bounds[1]))[:, 2]
    if isinstance(shape, Voxels):
        too_large = sides.max() > _LONGEST_MAP
    else:
        is_floor = heights.max() <= shoulders[:, 2].min()
        is_wall = sides.min() <= _THICKEST_WALL and not isinstance(shape, Mesh | Hull)
        too_large = sides.max() > _LONGEST_OBSTACLE or np.ptp(heights) > _TALLEST_OBSTACLE
        too_large &= not (is_floor or is_wall)
    return f"is {sides.max():.0f} m across" if too_large else ""


def _longest_side(shape: Shape) -> float:
    if isinstance(shape, Box):
        return max(shape.size)
    return max([high - low for low, high in bounds_of(shape)])


def _radius(shape: Shape, pose: Array, centre: Array = IDENTITY[:3, 3]) -> float:
    """[m] How far the box around a shape at `pose` extends from `centre`."""
    local = (centre - pose[:3, 3]).dot(pose[:3, :3]).tolist()
    return math.hypot(*[max(x - low, high - x) for x, (low, high) in zip(local, bounds_of(shape))])
