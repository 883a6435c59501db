"""A robot whose distances can be read off its joint values."""

import jte_ros
from jte_ros import Box, Obstacle, pose
from support.problems import joint_xml, link_xml, robot_xml

CUBE = '<box size="0.05 0.05 0.05"/>'


def gantry(base="", srdf=None):
    """A hand of 50 mm at (x, 0, z). The base's shape, if any, is at y = 0.06."""
    urdf = robot_xml(
        link_xml("base", base, (0, 0.06, 0)),
        link_xml("carriage"),
        link_xml("hand", CUBE),
        joint_xml("x", "base", "carriage", "prismatic", axis=(1, 0, 0)),
        joint_xml("z", "carriage", "hand", "prismatic"),
    )
    return jte_ros.load_robot(urdf, srdf)


def wall(x, thickness=0.2, name="wall"):
    """The hand touches its near face at this x."""
    return Obstacle(name, Box((thickness, 1, 4)), pose((x + 0.025 + thickness / 2, 0, 0)))
