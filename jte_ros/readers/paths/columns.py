"""What the cells of a table's header mean."""

import re
from collections import defaultdict
from enum import Enum
from typing import NamedTuple

from jte_ros.errors import InvalidInputError, UnknownNameError, brief
from jte_ros.model.robot import Robot
from jte_ros.readers.paths.options import ReadOptions


class ColumnRole(Enum):
    """What a column holds."""

    POSITION = "position"
    VELOCITY = "velocity"
    ACCELERATION = "acceleration"
    TIME = "time"
    STAMP = "stamp"  # A time that counts from some other start than the path's.
    FRACTION = "fraction"  # The part of a second that is added to either.
    JOINT = "joint"  # The name of the joint that a row is about.
    UNUSED = "unused"  # Numbers that do not shape the path: efforts, counters.
    LEFT_OUT = "left out"  # Numbers that could have, and so are named in a warning.
    NOTES = "notes"
    UNKNOWN = "unknown"


MOTION = (ColumnRole.POSITION, ColumnRole.VELOCITY, ColumnRole.ACCELERATION)
CLOCKS = (ColumnRole.TIME, ColumnRole.STAMP)
PLOTJUGGLER_TIME = "__time"

SUFFIXES = {
    ColumnRole.POSITION: ("", "position", "positions", "pos"),
    ColumnRole.VELOCITY: ("velocity", "velocities", "vel"),
    ColumnRole.ACCELERATION: ("acceleration", "accelerations", "acc"),
    ColumnRole.UNUSED: ("effort", "eff", "torque", "force"),
}
_WORDS = {
    ColumnRole.TIME: ("time", "t", "timefromstart"),
    ColumnRole.STAMP: ("stamp", "timestamp", "headerstamp", "%time"),
    ColumnRole.UNUSED: ("#", "id", "index", "no", "nr", "point", "seq", "step", "waypoint"),
    ColumnRole.NOTES: ("note", "comment", "remark", "label", "name", "description", "tag"),
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words}
_ROLES |= {f"{word}s": ColumnRole.NOTES for word in _WORDS[ColumnRole.NOTES]}
_ROLES |= dict.fromkeys((*SUFFIXES[ColumnRole.UNUSED], "headerseq"), ColumnRole.UNUSED)

SPLIT_TIME = re.compile(
    r"(|time|t|timefromstart|stamp|timestamp|headerstamp|header)"
    r"(|nano|n|micro|u)(?:sec|secs|seconds)"
)
"""The plain name of one half of a time in two columns: whose it is, and which half."""

_UNIT = re.compile(r"(.*)[\[(]\s*([^\[\]()]*?)\s*[\])]")
_MOTION_UNIT = re.compile(
    r"(.+?)[_ .](?:in_)?(radians|rad|degrees|deg|mm|m|nm)"
    r"(?:(?:[_/]?per[_ ]?|[_/ ]|p)(?:sec|s)(\^?2|²|[_/]?s)?()|)",
    re.I,
)
_TIME_UNIT = re.compile(r"(.+)[_ .](s|sec|secs|seconds|ms|msec|us|µs|usec|ns|nsec|nanosec)", re.I)
_SHORT = {"secs": "s", "seconds": "s", "msec": "ms", "usec": "us", "nsec": "ns", "nanosec": "ns"}
_LONGEST_NAME = 200


class Column(NamedTuple):
    """A header's `cell`, and its meaning.

    A `topic` is what PlotJuggler puts before a joint. A `key` is the entry of the user's `columns`
    that gave it its meaning.
    """

    cell: str
    role: ColumnRole
    joint: str = ""
    unit: str = ""
    topic: str = ""
    key: str = ""

    @property
    def is_read(self) -> bool:
        """Whether its numbers make the path."""
        return self.role in (*MOTION, *CLOCKS, ColumnRole.FRACTION)


class Vocabulary:
    """The names of columns for one robot. Case, spaces and separators only tell joints apart."""

    def __init__(self, robot: Robot, options: ReadOptions) -> None:
        self._robot, self._options = robot, options
        joints = [n for n, joint in robot.joints.items() if n in robot.joint_names or joint.mimic]
        self._meanings = _spellings(joints)
        # Another name for a joint holds for its velocity and its other columns too.
        self._aliases = _spellings([k for k, v in options.columns.items() if v in (*joints, None)])

    def column(self, cell: str) -> Column:
        """Read a header's cell, as the user has renamed it."""
        if not (cell and self._options.columns):
            return self._column(cell, self._meanings)
        name, unit = name_and_unit(cell)
        if key := self._options.key_of(cell) or self._options.key_of(name):
            if (new := self._options.columns[key]) is None:
                return Column(cell, ColumnRole.LEFT_OUT, key=key)
            meant = self._column(new, self._meanings)
            if meant.role is ColumnRole.UNKNOWN and not bare_meaning(new)[0]:
                raise UnknownNameError("joint", new, (*self._robot.joint_names, "time"))
            return meant._replace(cell=cell, unit=meant.unit or unit, key=key)
        if (alias := self._column(cell, self._aliases)).joint:
            if joint := self._options.columns[alias.joint]:
                return alias._replace(joint=joint, key=alias.joint)
            return Column(cell, ColumnRole.LEFT_OUT, key=alias.joint)
        return self._column(cell, self._meanings)

    def _column(self, cell: str, meanings: dict[str, list[tuple[str, ColumnRole]]]) -> Column:
        if cell in self._robot.joint_names and meanings is self._meanings:
            return Column(cell, ColumnRole.POSITION, cell)
        if cell.lower() == PLOTJUGGLER_TIME:
            return Column(cell, ColumnRole.STAMP, unit="s")
        name, unit = name_and_unit(cell)
        column = self._named(cell, name, unit, meanings)
        if column.role is not ColumnRole.UNKNOWN or unit:
            return column
        name, unit = unit_after_name(name)
        other = self._named(cell, name, unit, meanings)
        if other.joint and plain(name) == plain(other.joint):  # `swing_deg_s` is a velocity.
            return other._replace(role=MOTION[unit.count("/") + unit.count("2")])
        if other.role is not ColumnRole.UNKNOWN:
            return other
        return Column(cell, ColumnRole.UNUSED) if SPLIT_TIME.fullmatch(plain(cell)) else column

    def _named(
        self, cell: str, name: str, unit: str, meanings: dict[str, list[tuple[str, ColumnRole]]]
    ) -> Column:
        starts = [slash.start() for slash in re.finditer("/", name)] if name[:1] == "/" else [0]
        for start in starts:
            found = meanings.get(plain(name[start:]), [])
            found = [meaning for meaning in found if meaning[0] in self._robot.joint_names] or found
            if len(found) > 1:
                raise InvalidInputError(f"the column {brief(cell)} could mean more than one joint")
            if found:
                return Column(cell, found[0][1], found[0][0], unit, name[:start])
        if name[:1] == "/" and "/header/" in name.lower():
            return Column(cell, ColumnRole.UNUSED)
        unit = unit or "ns" * (name == "%time")
        return Column(cell, _ROLES.get(plain(name), ColumnRole.UNKNOWN), unit=unit)


def name_and_unit(cell: str) -> tuple[str, str]:
    """A cell less its unit in brackets, and that unit."""
    with_unit = _UNIT.fullmatch(cell := cell[:_LONGEST_NAME])
    return (with_unit[1].strip(), with_unit[2]) if with_unit else (cell, "")


def unit_after_name(name: str) -> tuple[str, str]:
    """Likewise for `swing_deg`, `swing_vel_rad_per_s` or `time_ms`."""
    if found := _MOTION_UNIT.fullmatch(name):
        per_time = "" if found[4] is None else "/s2" if found[3] else "/s"
        return found[1], found[2] + per_time
    if (found := _TIME_UNIT.fullmatch(name)) and _ROLES.get(plain(found[1])) in CLOCKS:
        return found[1], _SHORT.get(found[2].lower(), found[2])
    return name, ""


def bare_meaning(cell: str) -> tuple[ColumnRole | None, str]:
    """The role and unit of a column in a table that has a row for each joint."""
    name, unit = name_and_unit(cell)
    name, unit = (name, unit) if unit else unit_after_name(name)
    if (word := plain(name)) in ("joint", "jointname", "jointnames", "name"):
        return ColumnRole.JOINT, ""
    if (word := word.removeprefix("joint")) in ("angle", "value", "q"):
        return ColumnRole.POSITION, unit
    return next((role for role in MOTION if word and word in SUFFIXES[role]), None), unit


def plain(name: str) -> str:
    """A name less what does not count in it."""
    return re.sub(r"[\s_./-]", "", name).casefold()


def _spellings(joints: list[str]) -> dict[str, list[tuple[str, ColumnRole]]]:
    meanings = defaultdict(list)
    for name in joints:
        for role, suffixes in SUFFIXES.items():
            for suffix in suffixes:
                for spelling in {plain(name) + suffix, suffix + plain(name)}:
                    meanings[spelling].append((name, role))
    return meanings
