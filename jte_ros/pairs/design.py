"""Telling a contact that comes of how a robot is built from one that is a crash."""

from typing import NamedTuple

from jte_ros.model.robot import Robot
from jte_ros.pairs.contact import Contact
from jte_ros.pairs.ranges import Motion, joints_between


class Relation(NamedTuple):
    """How two links are joined.

    Attributes:
        is_adjacent: No link between them has a shape. MoveIt's Setup Assistant means the same.
        is_rigid: Nothing moves them against each other.
        is_linkage: One variable alone does, through a mimic joint, as within a gripper.
        is_jaws: It is a linkage, and they move on separate branches of it.
    """

    is_adjacent: bool
    is_rigid: bool
    is_linkage: bool
    is_jaws: bool

    @property
    def is_close(self) -> bool:
        """Whether they are built to be next to each other."""
        return self.is_adjacent or self.is_rigid or self.is_linkage


def relation_of(robot: Robot, links: tuple[str, str], motion: Motion) -> Relation:
    """Of two links, which have this motion."""
    kinematics, ways = robot.kinematics, joints_between(robot, *links)
    joints = ways[0] + ways[1]
    between = {link for joint in joints for link in (joint.parent, joint.child)} - set(links)
    has_mimic = any(kinematics.is_mimic(joint.name) for joint in joints)
    is_linkage = len(motion.variables) == 1 and has_mimic and not motion.gap
    both_move = all(any(joint.name in kinematics.joint_names for joint in way) for way in ways)
    return Relation(
        is_adjacent=not any(robot.links[link].collisions for link in between),
        is_rigid=not (motion.variables or motion.gap),
        is_linkage=is_linkage,
        is_jaws=is_linkage and both_move,
    )


def design_reason(
    relation: Relation, checked: Contact, meshes: Contact, touches_at_an_end: bool
) -> str | None:
    """The SRDF's reason for a pair that can touch, if it does so by design.

    Hulls that always overlap may hide meshes that crash in some poses. So for links that are not
    built to be next to each other, the meshes must touch always or never.

    Args:
        relation: How the links are joined.
        checked: What was found for the shapes that the problem checks.
        meshes: And for the true meshes, which may be the same.
        touches_at_an_end: Whether the checked shapes touch at an end of the joints' ranges.
    """
    if relation.is_adjacent and (checked.is_always or meshes.is_never):
        return "Adjacent"
    if checked.is_always and (relation.is_close or meshes.is_always or meshes.is_never):
        return "Always"
    if relation.is_jaws and touches_at_an_end:
        return "Default"
    return None
