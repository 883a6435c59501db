"""A path file as the pattern for another."""

import re

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.joints import leader_of
from jte_ros.readers.paths.load import PathFile
from jte_ros.readers.paths.rostopic import printout_of
from jte_ros.readers.paths.table import TableForm
from jte_ros.readers.paths.waypoints import Waypoints
from jte_ros.readers.syntax.text import decode
from jte_ros.writers.paths import documents, messages, rostopic, table

_ENCODINGS = ("utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_BYTE_ORDER_MARK = "\ufeff"


class Template:
    """Writes paths as a file wrote its own.

    Attributes:
        names: The joints that the file has a value for at each waypoint, in its order. Its
            trajectory may have more, which stand where a message's `trajectory_start` puts them.

    Raises:
        InvalidInputError: The form cannot hold another path.
    """

    def __init__(self, file: PathFile, robot: Robot) -> None:
        self._file, self._robot = file, robot
        form = file.form
        self.names = (
            messages.joint_names(form[0]) if isinstance(form, list) else file.waypoints.names
        )

    def filled(self, path: Trajectory) -> tuple[bytes, list[str]]:
        """The file with another path between the same ends, and warnings of what is left out."""
        form, old = self._file.form, decode(self._file.data)
        unmoved = _unmoved(path, self._file.trajectory)
        waypoints = self._waypoints(path, unmoved)
        if isinstance(form, TableForm):
            text, warnings = table.write(form, waypoints, unmoved)
        else:
            new, warnings = messages.fields_of(form or [], waypoints)
            if printout := printout_of(old):
                text, more = rostopic.write(printout, new)
            else:
                text, more = documents.write(old, new)
            warnings += more
        return _encoded(text, self._file.data), warnings

    def _waypoints(self, path: Trajectory, unmoved: dict[int, int]) -> Waypoints:
        """With the file's joints, among which may be mimic and fixed ones."""
        spread = np.zeros((len(path.joint_names), len(self.names)))
        offsets = np.zeros(len(self.names))
        for column, name in enumerate(self.names):
            leader, scale, offsets[column] = leader_of(name, self._robot)
            if leader in path.joint_names:
                spread[path.joint_names.index(leader), column] = scale
        positions, old = np.array(path.positions) @ spread + offsets, self._file.waypoints
        own = [old.names.index(name) for name in self.names]
        positions[list(unmoved)] = old.positions[list(unmoved.values())][:, own]
        velocities, accelerations = (
            [row @ spread if len(row) else np.empty(0) for row in map(np.array, rows)]
            for rows in (path.velocities, path.accelerations)
        )
        times = None if path.times is None else list(path.times)
        return Waypoints(self.names, positions, velocities, accelerations, times, old.is_recording)


def _unmoved(new: Trajectory, old: Trajectory) -> dict[int, int]:
    """From the index of each new waypoint that is also an old one, to its old index."""
    columns = [old.joint_names.index(name) for name in new.joint_names]
    rows: Array = np.array(old.positions)[:, columns]
    waiting: dict[tuple[float, ...], list[int]] = {}
    for index in reversed(range(len(rows) - 1)):
        waiting.setdefault(tuple(rows[index]), []).append(index)
    found = {len(new.positions) - 1: len(rows) - 1}
    for index, row in enumerate(new.positions[:-1]):
        if same := waiting.get(tuple(row)):
            found[index] = same.pop()
    return found


def _encoded(text: str, like: bytes) -> bytes:
    """With the encoding, byte-order mark and line ends of another file."""
    plain = decode(like)
    for encoding in _ENCODINGS:
        raw = like.decode(encoding, "replace")
        if re.sub("\r\n?", "\n", raw.lstrip(_BYTE_ORDER_MARK)) == plain:
            line_end = re.search("\r\n?|\n", raw)
            text = text.replace("\n", line_end[0] if line_end else "\n")
            mark = _BYTE_ORDER_MARK * raw.startswith(_BYTE_ORDER_MARK)
            return (mark + text).encode(encoding, "replace")
    return text.encode()
