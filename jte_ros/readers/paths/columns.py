"""What the cells of a table's header mean."""

import re
from collections import defaultdict
from enum import Enum
from typing import NamedTuple

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.robot import Robot


class Role(Enum):
    """What a column holds."""

    POSITION = "position"
    VELOCITY = "velocity"
    ACCELERATION = "acceleration"
    TIME = "time"
    STAMP = "stamp"  # A time that counts from some other start than the path's.
    UNUSED = "unused"  # Numbers that do not shape the path: efforts, counters.
    NOTES = "notes"
    UNKNOWN = "unknown"


MOTION = (Role.POSITION, Role.VELOCITY, Role.ACCELERATION)
PLOTJUGGLER_TIME = "__time"

_SUFFIXES = {
    Role.POSITION: ("", "position", "pos"),
    Role.VELOCITY: ("velocity", "vel"),
    Role.ACCELERATION: ("acceleration", "acc"),
    Role.UNUSED: ("effort", "eff", "torque", "force"),
}
_WORDS = {
    Role.TIME: ("time", "t", "timefromstart"),
    Role.STAMP: ("stamp", "timestamp", "headerstamp", "%time"),
    Role.UNUSED: ("#", "id", "index", "no", "nr", "point", "seq", "step", "waypoint"),
    Role.NOTES: ("note", "comment", "remark", "label", "name", "description", "tag"),
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words}
_ROLES |= {f"{word}s": Role.NOTES for word in _WORDS[Role.NOTES]}
_ROLES |= dict.fromkeys(_SUFFIXES[Role.UNUSED], Role.UNUSED)
_ROLES |= {  # A stamp in two columns. Straight segments need none, and curves ask for a time.
    stamp + part: Role.UNUSED
    for stamp in ("", "stamp", "headerstamp", "timefromstart")
    for part in ("sec", "secs", "nanosec", "nsec", "nsecs")
}

_UNIT = re.compile(r"(.*)[\[(]\s*([^\[\]()]*?)\s*[\])]")
_LONGEST_NAME = 200


class Column(NamedTuple):
    """A header's `cell`, and its meaning. A `topic` is what PlotJuggler puts before a joint."""

    cell: str
    role: Role
    joint: str = ""
    unit: str = ""
    topic: str = ""

    @property
    def is_read(self) -> bool:
        """Whether its numbers make the path."""
        return self.role in (*MOTION, Role.TIME, Role.STAMP)


class Vocabulary:
    """The names of columns for one robot. Case, spaces and separators only tell joints apart."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._meanings: dict[str, list[tuple[str, Role]]] = defaultdict(list)
        for name, joint in robot.joints.items():
            if name in robot.joint_names or joint.mimic:
                for role, suffixes in _SUFFIXES.items():
                    for suffix in suffixes:
                        for spelling in {_plain(name) + suffix, suffix + _plain(name)}:
                            self._meanings[spelling].append((name, role))

    def column(self, cell: str) -> Column:
        """Read a header's cell."""
        if cell in self._robot.joint_names:
            return Column(cell, Role.POSITION, cell)
        if cell.lower() == PLOTJUGGLER_TIME:
            return Column(cell, Role.STAMP, unit="s")
        with_unit = _UNIT.fullmatch(cell[:_LONGEST_NAME])
        name, unit = with_unit.groups() if with_unit else (cell[:_LONGEST_NAME], "")
        starts = [slash.start() for slash in re.finditer("/", name)] if name[:1] == "/" else [0]
        for start in starts:
            if meaning := self._meaning(name[start:], cell):
                return Column(cell, meaning[1], meaning[0], unit, name[:start])
        if name[:1] == "/" and "/header/" in name.lower():
            return Column(cell, Role.UNUSED)
        unit = unit or "ns" * (name == "%time")
        return Column(cell, _ROLES.get(_plain(name), Role.UNKNOWN), unit=unit)

    def _meaning(self, name: str, cell: str) -> tuple[str, Role] | None:
        meanings = self._meanings.get(_plain(name), [])
        own = [meaning for meaning in meanings if meaning[0] in self._robot.joint_names]
        meanings = own or meanings
        if len(meanings) > 1:
            raise InvalidInputError(f"the column {brief(cell)} could mean more than one joint")
        return meanings[0] if meanings else None


def _plain(name: str) -> str:
    return re.sub(r"[\s_./-]", "", name).casefold()
