"""SRDF: the pairs of links that may touch, the groups and their states, and the virtual joint."""

import math
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.robot import Contacts, GroupState, Robot, Semantics, VirtualJoint
from jte_ros.readers.notes import Notes
from jte_ros.readers.text import parse_number
from jte_ros.readers.urdf_tags import require_expanded

_LINK_NAMES = {
    "disable_collisions": ("link1", "link2"),
    "enable_collisions": ("link1", "link2"),
    "disable_default_collisions": ("link",),
    "virtual_joint": ("child_link",),
    "group/link": ("name",),
    "group/chain": ("base_link", "tip_link"),
}
"""Where names of links are read: the attributes, by the path of their tag."""

_TAGS = {
    *("group", "group_state", "virtual_joint", "end_effector", "passive_joint", "joint_property"),
    *("disable_collisions", "enable_collisions", "disable_default_collisions"),
    "link_sphere_approximation",
}
_MEMBERS = {"link", "joint", "chain", "group", "passive_joint"}
_MOST_NAMES = 6


def read_srdf(root: Element, robot: Robot, notes: Notes) -> Semantics:
    """Read a parsed SRDF. Like MoveIt, pass over names that the robot does not have, and warn."""
    if root.find("joint/parent") is not None:
        raise InvalidInputError("this is a URDF, not an SRDF")
    require_expanded(root)
    for what, names in _unknown(root, robot):
        if distinct := list(dict.fromkeys(names)):
            more = f" and {len(distinct) - _MOST_NAMES} more" * (len(distinct) > _MOST_NAMES)
            notes.warn(f"the SRDF {what}: {', '.join(map(brief, distinct[:_MOST_NAMES]))}{more}")
    defaults = {tag.get("link", ""): True for tag in root.findall("disable_default_collisions")}
    pairs = {
        frozenset((tag.get("link1", ""), tag.get("link2", ""))): allowed
        for name, allowed in (("enable_collisions", False), ("disable_collisions", True))
        for tag in root.findall(name)
    }
    members: dict[str, list[Element]] = {}
    for group in root.findall("group"):
        members.setdefault(group.get("name", ""), []).extend(group)
    groups = {name: _variables(name, members, robot) for name in members}
    virtual_joints = [
        VirtualJoint(tag.get("name", ""), tag.get("type", ""), tag.get("parent_frame", ""))
        for tag in root.findall("virtual_joint")
        if tag.get("child_link") == robot.root
    ]
    states = tuple(_state(tag, robot) for tag in root.findall("group_state"))
    return Semantics(Contacts(pairs, defaults), groups, next(iter(virtual_joints), None), states)


def _unknown(root: Element, robot: Robot) -> Iterator[tuple[str, list[str]]]:
    """Each kind of name that has no effect, and the names of that kind."""

    def names(path: str, attribute: str = "name") -> list[str]:
        return [tag.get(attribute, "") for tag in root.findall(path)]

    links = [n for path, keys in _LINK_NAMES.items() for key in keys for n in names(path, key)]
    yield "names links that the robot does not have", [n for n in links if n not in robot.links]
    joints, known = (
        names("group/joint") + names("group_state/joint"),
        {*robot.joints, *names("virtual_joint")},
    )
    yield "names joints that the robot does not have", [n for n in joints if n not in known]
    groups = Counter(names("group"))
    yield (
        "names groups that it does not define",
        [n for n in names("group/group") if n not in groups],
    )
    yield (
        "defines groups twice, so each has the joints of both",
        [n for n in groups if groups[n] > 1],
    )
    tags = [tag.tag for tag in root if tag.tag not in _TAGS]
    tags += [tag.tag for tag in root.findall("group/*") if tag.tag not in _MEMBERS]
    yield "has tags that are not read", tags


def _variables(group: str, members: dict[str, list[Element]], robot: Robot) -> tuple[str, ...]:
    """The variables that move a group's joints, in chain order."""
    kinematics = robot.kinematics
    above = {joint.child: joint.name for joint in robot.joints.values()}
    joints, pending, seen = set(), [group], {group}
    while pending:
        for member in members.get(pending.pop(), ()):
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


def _state(element: Element, robot: Robot) -> GroupState:
    """A value that cannot be read becomes NaN, which is refused only if the state is used."""
    values: dict[str, float] = {}
    for joint in element.findall("joint"):
        name = joint.get("name", "")
        if name in robot.joint_names:
            try:
                value = parse_number(joint.get("value", ""), "a value")
            except InvalidInputError:
                value = math.nan
            values[name] = value if values.get(name, value) == value else math.nan
    return GroupState(element.get("name", ""), element.get("group", ""), values)
