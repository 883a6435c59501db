"""SRDF: the pairs of links that may touch, the groups, and the virtual joint."""

from xml.etree.ElementTree import Element

from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Contacts, Robot, Semantics, VirtualJoint


def read_srdf(root: Element, robot: Robot) -> Semantics:
    """Read a parsed SRDF. Like MoveIt, pass over names that the robot does not have."""
    if root.find("joint/parent") is not None:
        raise InvalidInputError("this is a URDF, not an SRDF")
    defaults = {tag.get("link", ""): True for tag in root.findall("disable_default_collisions")}
    pairs = {
        frozenset((tag.get("link1", ""), tag.get("link2", ""))): allowed
        for name, allowed in (("enable_collisions", False), ("disable_collisions", True))
        for tag in root.findall(name)
    }
    elements = {group.get("name", ""): group for group in root.findall("group")}
    groups = {name: _variables(name, elements, robot) for name in elements}
    virtual_joints = [
        VirtualJoint(tag.get("name", ""), tag.get("type", ""), tag.get("parent_frame", ""))
        for tag in root.findall("virtual_joint")
        if tag.get("child_link") == robot.root
    ]
    return Semantics(Contacts(pairs, defaults), groups, next(iter(virtual_joints), None))


def _variables(group: str, elements: dict[str, Element], robot: Robot) -> tuple[str, ...]:
    """The variables that move a group's joints, in chain order."""
    kinematics = robot.kinematics
    above = {joint.child: joint.name for joint in robot.joints.values()}
    joints, pending, seen = set(), [group], {group}
    while pending:
        for member in elements.get(pending.pop(), ()):
            name = member.get("name", "")
            if member.tag == "joint":
                joints.add(name)
            elif member.tag == "link":
                joints.add(above.get(name, ""))
            elif member.tag == "group" and name not in seen:
                seen.add(name)
                pending.append(name)
            elif member.tag == "chain":
                ends = [kinematics.mounts.get(member.get(k, "")) for k in ("base_link", "tip_link")]
                if ends[0] and ends[1]:
                    walked = kinematics.chain(ends[0][0], ends[1][0]).joints
                    joints.update(kinematics.joint_names[index] for index, _ in walked)
    steps = zip(kinematics.joint_names, kinematics.steps)
    variables = {step.variable for name, step in steps if name in joints}
    return tuple(robot.joint_names[variable] for variable in sorted(variables))
