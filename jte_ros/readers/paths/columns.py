"""What the cells of a table's header mean."""

import re
from collections import defaultdict
from enum import Enum
from typing import NamedTuple

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.robot import Robot


class ColumnRole(Enum):
    """What a column holds."""

    POSITION = "position"
    VELOCITY = "velocity"
    ACCELERATION = "acceleration"
    TIME = "time"
    STAMP = "stamp"  # A time that counts from some other start than the path's.
    UNUSED = "unused"  # Numbers that do not shape the path: efforts, counters.
    NOTES = "notes"
    UNKNOWN = "unknown"


MOTION = (ColumnRole.POSITION, ColumnRole.VELOCITY, ColumnRole.ACCELERATION)
PLOTJUGGLER_TIME = "__time"

_SUFFIXES = {
    ColumnRole.POSITION: ("", "position", "pos"),
    ColumnRole.VELOCITY: ("velocity", "vel"),
    ColumnRole.ACCELERATION: ("acceleration", "acc"),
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
_ROLES |= dict.fromkeys(_SUFFIXES[ColumnRole.UNUSED], ColumnRole.UNUSED)
_ROLES |= {  # A stamp in two columns. Straight segments need none, and curves ask for a time.
    stamp + part: ColumnRole.UNUSED
    for stamp in ("", "stamp", "headerstamp", "timefromstart")
    for part in ("sec", "secs", "nanosec", "nsec", "nsecs")
}

_UNIT = re.compile(r"(.*)[\[(]\s*([^\[\]()]*?)\s*[\])]")
_LONGEST_NAME = 200


class Column(NamedTuple):
    """A header's `cell`, and its meaning. A `topic` is what PlotJuggler puts before a joint."""

    cell: str
    role: ColumnRole
    joint: str = ""
    unit: str = ""
    topic: str = ""

    @property
    def is_read(self) -> bool:
        """Whether its numbers make the path."""
        return self.role in (*MOTION, ColumnRole.TIME, ColumnRole.STAMP)


class Vocabulary:
    """The names of columns for one robot. Case, spaces and separators only tell joints apart."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._meanings: dict[str, list[tuple[str, ColumnRole]]] = defaultdict(list)
        for name, joint in robot.joints.items():
            if name in robot.joint_names or joint.mimic:
                for role, suffixes in _SUFFIXES.items():
                    for suffix in suffixes:
                        for spelling in {_plain(name) + suffix, suffix + _plain(name)}:
                            self._meanings[spelling].append((name, role))

    def column(self, cell: str) -> Column:
        """Read a header's cell."""
        if cell in self._robot.joint_names:
            return Column(cell, ColumnRole.POSITION, cell)
        if cell.lower() == PLOTJUGGLER_TIME:
            return Column(cell, ColumnRole.STAMP, unit="s")
        with_unit = _UNIT.fullmatch(cell[:_LONGEST_NAME])
        name, unit = with_unit.groups() if with_unit else (cell[:_LONGEST_NAME], "")
        starts = [slash.start() for slash in re.finditer("/", name)] if name[:1] == "/" else [0]
        for start in starts:
            if meaning := self._meaning(name[start:], cell):
                return Column(cell, meaning[1], meaning[0], unit, name[:start])
        if name[:1] == "/" and "/header/" in name.lower():
            return Column(cell, ColumnRole.UNUSED)
        unit = unit or "ns" * (name == "%time")
        return Column(cell, _ROLES.get(_plain(name), ColumnRole.UNKNOWN), unit=unit)

    def _meaning(self, name: str, cell: str) -> tuple[str, ColumnRole] | None:
        meanings = self._meanings.get(_plain(name), [])
        own = [meaning for meaning in meanings if meaning[0] in self._robot.joint_names]
        meanings = own or meanings
        if len(meanings) > 1:
            raise InvalidInputError(f"the column {brief(cell)} could mean more than one joint")
        return meanings[0] if meanings else None


def _plain(name: str) -> str:
    return re.sub(r"[\s_./-]", "", name).casefold()
