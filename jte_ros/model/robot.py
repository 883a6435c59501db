"""A robot: its links and joints, and what an SRDF adds to them."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, brief, require_known
from jte_ros.model.kinematics import Joint, Kinematics
from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.shapes import ConvexShape


class Source(NamedTuple):
    """A file that was read, and the SHA-256 of its bytes."""

    name: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Link:
    """A URDF link.

    Attributes:
        name: Its name.
        collisions: Its collision shapes, each with its pose in the link.
        has_visual: Whether it has visual geometry.
        fault: Why its collision geometry could not be read. Such a link cannot be checked.
    """

    name: str
    collisions: Sequence[tuple[ConvexShape, Array]] = ()
    has_visual: bool = False
    fault: str = ""


@dataclass(frozen=True)
class Contacts:
    """Which named things may touch, by the rules of MoveIt's allowed collision matrix."""

    pairs: Mapping[frozenset[str], bool] = field(default_factory=dict)
    defaults: Mapping[str, bool] = field(default_factory=dict)

    def allows(self, first: str, second: str) -> bool:
        """A pair's entry decides; without one, all defaults that the two have must allow."""
        entry = self.pairs.get(frozenset((first, second)))
        if entry is not None:
            return entry
        defaults = [self.defaults[name] for name in (first, second) if name in self.defaults]
        return bool(defaults) and all(defaults)


class VirtualJoint(NamedTuple):
    """The SRDF joint that hangs the root link from `parent_frame`."""

    name: str
    kind: str
    parent_frame: str


class GroupState(NamedTuple):
    """A pose that an SRDF names for a group.

    Attributes:
        name: Its name.
        group: The group's name.
        values: [rad or m] by joint; NaN if unreadable.
        root_pose: The root link in the model frame, if the state sets the virtual joint.
        fault: Why the state cannot be used.
    """

    name: str
    group: str
    values: Mapping[str, float]
    root_pose: Array | None = None
    fault: str = ""


@dataclass(frozen=True)
class Semantics:
    """What an SRDF says.

    Attributes:
        contacts: The pairs of links that may touch.
        groups: Each group's variables.
        virtual_joint: What the root link hangs from.
        states: The named poses.
        reasons: For each disabled pair, the reason of each entry that disables it.
        xml: Its elements as they were read: after xacro, and without comments.
        source: The file that they came from.
    """

    contacts: Contacts
    groups: Mapping[str, tuple[str, ...]]
    virtual_joint: VirtualJoint | None = None
    states: Sequence[GroupState] = ()
    reasons: Mapping[frozenset[str], Sequence[str]] = field(default_factory=dict)
    xml: str = ""
    source: Source | None = None


class Robot:
    """A robot model, as `load_robot` returns it.

    Attributes:
        name: The URDF's name for it.
        root: The name of the root link, in whose frame obstacles are given.
        joint_names: The joints that a reference sets, in chain order: depth first from the root,
            without fixed and mimic joints.
        warnings: Warnings about its files. Every answer for this robot repeats them.
    """

    def __init__(
        self,
        name: str,
        links: Sequence[Link],
        joints: Sequence[Joint],
        sources: Sequence[Source] = (),
        warnings: Sequence[str] = (),
    ) -> None:
        limits.require_at_most(len(links), limits.LINKS, "links")
        self.name = name
        self.root, ordered = _arrange(links, joints)
        self.links = {link.name: link for link in links}
        self.joints = {joint.name: joint for joint in ordered}
        self.kinematics = Kinematics(self.root, ordered)
        self.joint_names = self.kinematics.variables
        self.semantics: Semantics | None = None
        self.sources = tuple(sources)
        self.files: Collection[Path] = ()  # All that were read for it; no output may replace one.
        self.warnings = tuple(warnings)
        self._parts = {
            link.name: [self.mount(link.name, link.name, *placed) for placed in link.collisions]
            for link in links
        }

    def mount(self, name: str, link: str, shape: ConvexShape, pose: Array) -> Part:
        """Put a shape on a link, at `pose` in that link."""
        self.require_link(link)
        return Part.place(name, link, shape, pose, self.kinematics.mounts[link])

    def parts(self, link: str) -> list[Part]:
        """The collision shapes of a link. Refuses a link whose shapes could not all be read."""
        self.require_link(link)
        if self.links[link].fault:
            raise InvalidInputError(f"link {link!r}: {self.links[link].fault}")
        return self._parts[link]

    def require_link(self, link: str) -> None:
        """Refuse a name that is not a link's."""
        require_known("link", link, self.links)

    def variable(self, name: str) -> int:
        """The index of a joint in `joint_names`."""
        if name in self.joint_names:
            return self.joint_names.index(name)
        if name not in self.joints:
            raise UnknownNameError("joint", name, self.joint_names)
        joint = self.joints[name]
        cause = f"mimics {joint.mimic.joint!r}" if joint.mimic else f"is {joint.kind}"
        raise InvalidInputError(f"joint {name!r} {cause}, so it has no value of its own")

    def group(self, name: str) -> tuple[str, ...]:
        """The joints of an SRDF group."""
        if self.semantics is None:
            raise InvalidInputError(f"group {name!r} needs an SRDF, and none was given")
        require_known("group", name, self.semantics.groups)
        if not self.semantics.groups[name]:
            raise InvalidInputError(f"group {name!r} has no moving joint of this robot")
        return self.semantics.groups[name]

    def named_state(self, name: str, group: str | None = None) -> dict[str, float]:
        """The joint values of an SRDF group state, given as `name` or as `group/name`.

        If several groups have a state of that name, the one of `group` counts. Failing that,
        all of them count, and they must agree.
        """
        states, values = self._states(name, group), dict[str, float]()
        for state in states:
            for joint, value in state.values.items():
                if not math.isfinite(value):
                    raise InvalidInputError(f"state {name!r} needs one finite value for {joint!r}")
                if values.setdefault(joint, value) != value:
                    raise _ambiguous(name, states)
        if self.root_pose_in(name, group) is None and not values:
            raise InvalidInputError(f"state {name!r} sets no joint of this robot")
        return values

    def root_pose_in(self, name: str, group: str | None = None) -> Array | None:
        """Where a state puts the root link in the model frame, if it sets the virtual joint."""
        states = self._states(name, group)
        poses = [state.root_pose for state in states if state.root_pose is not None]
        if any((pose != poses[0]).any() for pose in poses):
            raise _ambiguous(name, states)
        return poses[0] if poses else None

    def _states(self, name: str, group: str | None) -> list[GroupState]:
        """The states that count under a name."""
        if self.semantics is None:
            raise InvalidInputError(f"the state {brief(name)} needs an SRDF, and none was given")
        states = self.semantics.states
        named = [state for state in states if name in (state.name, f"{state.group}/{state.name}")]
        if not named:
            raise UnknownNameError("state", name, dict.fromkeys(state.name for state in states))
        named = [state for state in named if state.group == group] or named
        for state in named:
            if state.fault:
                raise InvalidInputError(f"state {name!r}: {state.fault}")
        return named

    def name_positions(
        self, positions: Sequence[float], group: str | None = None
    ) -> dict[str, float]:
        """Name values that come in chain order: one for each joint, or for each one of `group`."""
        choices = {"the robot": self.joint_names}
        if group is not None:
            choices[f"group {group!r}"] = self.group(group)
        for names in choices.values():
            if len(names) == len(positions):
                return dict(zip(names, positions))
        has = "; ".join(
            f"{who} has {len(names)}: {', '.join(names)}" for who, names in choices.items()
        )
        raise InvalidInputError(
            f"the reference has the wrong length: {len(positions)} values, while {has}"
        )


def _ambiguous(name: str, states: Sequence[GroupState]) -> InvalidInputError:
    choices = ", ".join(f"{state.group}/{state.name}" for state in states)
    return InvalidInputError(f"state {name!r} is ambiguous; it is any of {choices}")


def _arrange(links: Sequence[Link], joints: Sequence[Joint]) -> tuple[str, list[Joint]]:
    """Check that the joints form one tree. Return its root, and the joints depth first."""
    names = [link.name for link in links]
    for cause, items in (
        ("duplicate link name {!r}", names),
        ("duplicate joint name {!r}", [joint.name for joint in joints]),
        ("kinematic loop: link {!r} has two parents", [joint.child for joint in joints]),
    ):
        for item, count in Counter(items).items():
            if count > 1:
                raise InvalidInputError(cause.format(item))
    children: dict[str, list[Joint]] = {name: [] for name in names}
    for joint in joints:
        for link in (joint.parent, joint.child):
            require_known(f"link of joint {joint.name!r}:", link, children)
        children[joint.parent].append(joint)
    roots = sorted(set(names) - {joint.child for joint in joints})
    if len(roots) > 1:
        raise InvalidInputError(f"more than one root link: {', '.join(roots[:10])}")
    if not names:
        raise InvalidInputError("the robot has no links")
    ordered, pending = [], children[roots[0]][::-1] if roots else []
    while pending:
        ordered.append(pending.pop())
        pending += children[ordered[-1].child][::-1]
    if len(ordered) < len(joints):
        looped = [joint.name for joint in joints if joint not in ordered]
        raise InvalidInputError(f"kinematic loop among the joints {', '.join(looped[:10])}")
    return roots[0], ordered
