"""A random robot: a chain or tree with every kind of joint and of link shape."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from benchmark.campaign.kinds import LINK_KINDS, random_kind, random_solid
from benchmark.campaign.oracle import Part
from support.problems import joint_xml, link_xml, robot_xml, words

_JOINT_SHARES = {"revolute": 0.6, "continuous": 0.15, "prismatic": 0.15, "fixed": 0.1}
_LONG_SHARE, _SINGULAR_SHARE, _BRANCH_SHARE, _MIMIC_SHARE = 0.08, 0.15, 0.15, 0.12
_WOUND_SHARE = 0.05
"""Of continuous joints that have made up to a thousand turns."""

_LINK_SIZE = 0.2
"""[m]"""


class Robot(NamedTuple):
    """A robot, as the oracle needs it.

    Attributes:
        urdf: The file.
        skeleton: The same without shapes, as Pinocchio reads no capsule.
        links: The root comes first.
        parts: The links' shapes.
        pose: A value for each joint that is neither fixed nor a mimic.
        sliding: Those of them that are prismatic.
        features: What it has, for the summary.
    """

    urdf: Path
    skeleton: Path
    links: list[str]
    parts: list[Part]
    pose: dict[str, float]
    sliding: set[str]
    features: set[str]


def placement(xyz: np.ndarray, rpy: np.ndarray) -> pin.SE3:
    """A pose, as a URDF gives it."""
    return pin.SE3(pin.rpy.rpyToMatrix(rpy), xyz)


def random_robot(rng: np.random.Generator, folder: Path) -> Robot:
    """Write one. A singular one is stretched straight, with its axes along its links or across."""
    is_long, is_singular = rng.random(2) < (_LONG_SHARE, _SINGULAR_SHARE)
    count = rng.integers(9, 17) if is_long else rng.integers(1, 8)
    links = [f"link{index}" for index in range(count + 1)]
    robot = Robot(folder / "robot.urdf", folder / "skeleton.urdf", links, [], {}, set(), set())
    robot.features.update(["9 to 16 joints"] * int(is_long), ["singular pose"] * int(is_singular))
    elements, joints = [], []
    for index, link in enumerate(robot.links):
        shapes = rng.choice([0, 1, 2], p=(0.7, 0.3, 0) if is_long else (0.25, 0.65, 0.1))
        shapes = max(shapes, int(index == count))
        tags = [_collision(rng, robot, link, is_singular) for _ in range(shapes)]
        elements.append(f'<link name="{link}">{"".join(tags)}</link>')
        if index:
            joints.append(_joint(rng, robot, index, is_singular))
    robot.urdf.write_text(robot_xml(*elements, *joints))
    robot.skeleton.write_text(robot_xml(*map(link_xml, links), *joints))
    return robot


def _collision(rng: np.random.Generator, robot: Robot, link: str, is_singular: bool) -> str:
    stem = robot.urdf.with_name(f"shape{len(robot.parts)}")
    kind = random_kind(rng, LINK_KINDS)
    solid = random_solid(rng, kind, _LINK_SIZE, stem)
    xyz, rpy = rng.uniform(-1, 1, (2, 3)) * [[0.05], [3]] * (not is_singular)
    robot.parts.append(Part(link, link, placement(xyz, rpy), solid))
    robot.features.add(f"link: {kind}")
    origin = f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/>'
    return f"<collision>{origin}<geometry>{solid.tag()}</geometry></collision>"


def _joint(rng: np.random.Generator, robot: Robot, index: int, is_singular: bool) -> str:
    name, parent, mimic = f"joint{index}", index - 1, ""
    kinds, shares = zip(*_JOINT_SHARES.items())
    kind = rng.choice(kinds, p=shares) if index > 1 else "revolute"
    if index > 2 and rng.random() < _BRANCH_SHARE:
        parent = rng.integers(1, index - 1)
        robot.features.add("branch")
    if kind != "fixed" and robot.pose and rng.random() < _MIMIC_SHARE:
        factor = rng.choice([-1.0, 0.5, 2.0]) * (0.2 if kind == "prismatic" else 1)
        leader = rng.choice([name for name, value in robot.pose.items() if abs(value) < np.pi])
        mimic = f'<mimic joint="{leader}" multiplier="{factor}" offset="0.1"/>'
        robot.features.add("mimic joint")
    elif kind == "prismatic":
        robot.pose[name] = rng.uniform(-0.2, 0.2) * (not is_singular)
        robot.sliding.add(name)
        robot.features.add("prismatic joint")
    elif kind == "continuous" and rng.random() < _WOUND_SHARE:
        robot.pose[name] = rng.uniform(-6000, 6000)
        robot.features.add("extreme: many turns")
    elif kind != "fixed":
        robot.pose[name] = rng.uniform(-3, 3) * (not is_singular)
    xyz, rpy, axis = rng.uniform(-0.3, 0.3, 3), rng.uniform(-3, 3, 3), rng.normal(size=3)
    if is_singular:
        xyz, rpy, axis = (0.3, 0, 0), (0, 0, 0), np.eye(3)[rng.integers(3)]
    links = robot.links[parent], robot.links[index]
    return joint_xml(name, *links, kind, xyz, rpy, axis / np.linalg.norm(axis), mimic)
