"""Writing a repaired path as its old file was written, so that the proof is of the new bytes.

Units, nanoseconds and stamps round a path on its way into a file. So a proposal is put into the
file's form and read back, before anything about it is proved.
"""

from pathlib import Path

import numpy as np

from jte_ros.errors import InvalidInputError, about
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.load import PathFile, parse_path_file, read_path_file
from jte_ros.readers.paths.options import ReadOptions
from jte_ros.writers.paths import plain
from jte_ros.writers.paths.template import Template

_ROUNDING = 1e-5
"""[rad, m or s] The coarsest numbers in a file are stamps, which a double holds to microseconds."""

_LONGEST_TRIAL = 2_000
"""A path of up to so many waypoints is written back at once, to find a fault before the repair."""


class Rewriter:
    """Puts paths into the form of one file, in memory. `name` is that of the file to be written.

    A form that cannot be written, such as a bag, is first turned into a plain table.

    Attributes:
        warnings: What reading such a form had to say.
        old: The file, under the new name, as it may be copied there.
        fixed_joints: Those that the file does not give at each waypoint, and so cannot move.
        latest: The file of the path that was last `rounded`, and warnings of what it has lost.

    Raises:
        InvalidInputError: The file cannot be used, or its form cannot hold another path.
    """

    def __init__(
        self, path: Path, name: str, problem: Problem, options: ReadOptions, curve: str
    ) -> None:
        with about(path):
            given = read_path_file(path, problem, options, curve)
        data, self.warnings = given.data, list[str]()
        if given.form is None:
            if not name.lower().endswith(".csv"):
                raise InvalidInputError(
                    f"{path} cannot be repaired in its own form; to get the new path as a plain "
                    "table, name an output that ends in .csv"
                )
            data, losses = plain.write(given.trajectory, problem.robot)
            said = given.trajectory._origin.warnings if given.trajectory._origin else ()
            self.warnings = [*said, *losses, f"{name} is a plain table, unlike {path.name}"]
            options = ReadOptions()
        self._read = lambda data: parse_path_file(data, name, problem, options, curve)
        with about(path):
            self.old = self._read(data)
        with about(f"{path} cannot be repaired in its own form"):
            self._template = Template(self.old, problem.robot)
            if len(self.old.trajectory.positions) <= _LONGEST_TRIAL:
                self._written(self.old.trajectory)
        self.fixed_joints = set(self.old.trajectory.joint_names).difference(self._template.names)
        self.fixed_joints.update(given.waypoints.standing)
        self.latest: tuple[PathFile, list[str]] = (self.old, [])

    def rounded(self, path: Trajectory) -> Trajectory:
        """A path as it will be read from the new file."""
        with about("the repaired path cannot be written"):
            self.latest = self._written(path)
        return self.latest[0].trajectory

    def _written(self, path: Trajectory) -> tuple[PathFile, list[str]]:
        """A path's file as it reads back, and warnings of what it has lost."""
        data, losses = self._template.filled(path)
        new = self._read(data)
        if not _is_alike(new.trajectory, path):
            raise InvalidInputError("it would read back with other waypoints or times")
        return new, losses


def _is_alike(read: Trajectory, meant: Trajectory) -> bool:
    """Whether two paths differ only by rounding. A proof would not notice a changed goal."""
    columns = [read.joint_names.index(name) for name in meant.joint_names]
    pairs = [
        (np.array(read.positions)[:, columns], np.array(meant.positions)),
        (np.array(read.times or ()), np.array(meant.times or ())),
    ]
    return all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=_ROUNDING) for a, b in pairs)
