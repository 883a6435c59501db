"""SRDF: the pairs of links that may touch, the groups and their states, and the virtual joint."""

import math
from collections import Counter
from collections.abc import Iterator
from string import whitespace
from xml.etree.ElementTree import Element, tostring

from jte_ros.errors import InvalidInputError, brief, listed
from jte_ros.model.kinematics import MULTI_AXIS_KINDS
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose, pose_from_quaternion
from jte_ros.model.robot import Contacts, GroupState, Robot, Semantics, VirtualJoint
from jte_ros.readers.notes import Notes
from jte_ros.readers.robots.urdf_tags import require_expanded
from jte_ros.readers.syntax.text import is_number, parse_number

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
    xml, source = tostring(root, encoding="unicode"), next(iter(notes.sources), None)
    for element in root.iter():  # As srdfdom does.
        element.attrib = {key: text.strip(whitespace) for key, text in element.attrib.items()}
    for what, names in _unknown(root, robot):
        if names:
            notes.warn(f"the SRDF {what}: {listed(names, _MOST_NAMES, brief)}")
    members: dict[str, list[Element]] = {}
    for group in root.findall("group"):
        members.setdefault(group.get("name", ""), []).extend(group)
    groups = {name: _variables(name, members, robot) for name in members}
    virtual = _virtual_joint(root, robot)
    states = tuple(_state(tag, robot, virtual) for tag in root.findall("group_state"))
    moving = [s.name for s in states if s.root_pose is not None and not _is_origin(s.root_pose)]
    if virtual and moving:
        notes.warn(
            f"these states move the virtual joint {virtual.name!r}: {listed(moving)}. In a problem "
            "file's `reference`, that places the robot in its `scene`. Anywhere else it has no "
            f"effect, as obstacles are given in the frame of {robot.root!r}"
        )
    return Semantics(_contacts(root, robot), groups, virtual, states, _reasons(root), xml, source)


def pair_of(tag: Element) -> frozenset[str]:
    """The links that a `<disable_collisions>` or an `<enable_collisions>` names."""
    return frozenset(tag.get(key, "").strip(whitespace) for key in ("link1", "link2"))


def _reasons(root: Element) -> dict[frozenset[str], list[str]]:
    reasons: dict[frozenset[str], list[str]] = {}
    for tag in root.findall("disable_collisions"):
        reasons.setdefault(pair_of(tag), []).append(tag.get("reason", ""))
    return reasons


def _contacts(root: Element, robot: Robot) -> Contacts:
    """The pairs of links that may touch. Other names are dropped, as an object might have one."""
    freed = [tag.get("link", "") for tag in root.findall("disable_default_collisions")]
    pairs = {
        pair_of(tag): allowed
        for name, allowed in (("enable_collisions", False), ("disable_collisions", True))
        for tag in root.findall(name)
    }
    return Contacts(
        {pair: allowed for pair, allowed in pairs.items() if pair <= robot.links.keys()},
        {link: True for link in freed if link in robot.links},
    )


def _virtual_joint(root: Element, robot: Robot) -> VirtualJoint | None:
    """As in MoveIt, the first that hangs the root from a frame. An unknown type means fixed."""
    for tag in root.findall("virtual_joint"):
        if tag.get("child_link") == robot.root and (frame := tag.get("parent_frame")):
            kind = tag.get("type", "").lower()
            kind = kind if kind in MULTI_AXIS_KINDS else "fixed"
            return VirtualJoint(tag.get("name", ""), kind, frame)
    return None


def _unknown(root: Element, robot: Robot) -> Iterator[tuple[str, list[str]]]:
    """Each kind of name that has no effect, and the names of that kind."""

    def names(path: str, attribute: str = "name") -> list[str]:
        return [tag.get(attribute, "") for tag in root.findall(path)]

    links = [n for path, keys in _LINK_NAMES.items() for key in keys for n in names(path, key)]
    yield "names links that the robot does not have", [n for n in links if n not in robot.links]
    joints = names("group/joint") + names("group_state/joint")
    known = {*robot.joints, *names("virtual_joint")}
    yield "names joints that the robot does not have", [n for n in joints if n not in known]
    groups = Counter(names("group"))
    undefined = [name for name in names("group/group") if name not in groups]
    yield "names groups that it does not define", undefined
    repeated = [name for name, count in groups.items() if count > 1]
    yield "defines groups twice, so each has the joints of both", repeated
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


def _state(element: Element, robot: Robot, virtual: VirtualJoint | None) -> GroupState:
    """What is wrong with a state is refused only if the state is used."""
    values: dict[str, float] = {}
    root_pose, fault = None, ""
    for joint in element.findall("joint"):
        name, text = joint.get("name", ""), joint.get("value", "")
        if name in robot.joint_names:
            value = parse_number(text, "a value") if is_number(text) else math.nan
            values[name] = value if values.get(name, value) == value else math.nan
            continue
        try:
            if name in robot.joints and (kind := robot.joints[name].kind) in MULTI_AXIS_KINDS:
                if not _is_origin(_joint_pose(kind, text)):
                    raise InvalidInputError(f"a {kind} joint can only be held at its origin")
            elif virtual and name == virtual.name and virtual.kind in MULTI_AXIS_KINDS:
                if root_pose is not None:
                    raise InvalidInputError("it is set twice")
                root_pose = _joint_pose(virtual.kind, text)
        except InvalidInputError as error:
            fault = f"joint {name!r}: {error}"
    return GroupState(element.get("name", ""), element.get("group", ""), values, root_pose, fault)


def _joint_pose(kind: str, text: str) -> Array:
    """From x, y and a turn about z if it is planar; from xyz and a quaternion xyzw if floating."""
    numbers = [parse_number(word, "each value") for word in text.split()]
    if numbers and not any(numbers):  # Zeros can only mean the origin, however many there are.
        return IDENTITY
    count = 3 if kind == "planar" else 7
    if len(numbers) != count:
        raise InvalidInputError(f"a {kind} joint needs {count} values, not {len(numbers)}")
    if kind == "planar":
        return pose((*numbers[:2], 0), (0, 0, numbers[2]))
    return pose_from_quaternion(numbers[:3], numbers[3:])


def _is_origin(transform: Array) -> bool:
    return bool((transform == IDENTITY).all())
