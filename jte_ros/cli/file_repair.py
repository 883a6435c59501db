"""Repairing a path file. The answer is the proof of the new bytes, as the reader takes them.

Units, nanoseconds and stamps round a path on its way into a file. So a proposal is put into the
file's form and read back, before anything about it is proved.
"""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.load import PathFile, parse_path_file
from jte_ros.readers.syntax.text import read_bytes
from jte_ros.solve.results import RepairResult, with_warnings
from jte_ros.solve.settings import Settings
from jte_ros.solve.solver import Solver
from jte_ros.writers.paths.template import Template

_ROUNDING = 1e-5
"""[rad, m or s] The coarsest numbers in a file are stamps, which a double holds to microseconds."""

_LONGEST_TRIAL = 2_000
"""A path of up to so many waypoints is written back at once, to find a fault before the repair."""


class Repaired(NamedTuple):
    """The answer, and the bytes that it is about; None unless it is certified."""

    result: RepairResult
    data: bytes | None


class FileRepair:
    """The repair of one file, by the options of `jte repair`. It writes nothing.

    Attributes:
        old: The file, under the output's name, as it may be copied there.

    Raises:
        InvalidInputError: The file cannot be used, or its form cannot hold another path.
    """

    def __init__(self, problem: Problem, path: Path, options: Namespace) -> None:
        self._problem, self._options = problem, options
        self._settings = Settings(options.method, options.precision, options.time_budget)
        with about(path):
            self.old = self._read(read_bytes(path, limits.TEXT_BYTES)[0])
        with about(f"{path} cannot be repaired in its own form"):
            self._template = Template(self.old, problem.robot)
            if len(self.old.trajectory.positions) <= _LONGEST_TRIAL:
                self._written(self.old.trajectory)
        self._solver = Solver(problem)

    def run(self) -> Repaired:
        """Repair the path, put it into the file's form, and prove that."""
        old, written = self.old.trajectory, []

        def rounded(path: Trajectory) -> Trajectory:
            with about("the repaired path cannot be written"):
                written.append(self._written(path))
            return written[-1][0].trajectory

        result = self._solver.repair_trajectory(
            old,
            tolerance=self._options.tolerance,
            max_deviation=self._options.max_deviation,
            rounding=rounded,
            # Only the joints that the file gives at each waypoint may move.
            fixed=set(old.joint_names).difference(self._template.names),
            **asdict(self._settings),
        )
        file, losses = written[-1] if result.changed else (self.old, [])
        return Repaired(with_warnings(result, *losses), file.data if result.certified else None)

    def _written(self, path: Trajectory) -> tuple[PathFile, list[str]]:
        """A path in the old file's form, as it reads back; and what the form has lost."""
        data, losses = self._template.filled(path)
        new = self._read(data)
        if not _is_alike(new.trajectory, path):
            raise InvalidInputError("it would read back with other waypoints or times")
        return new, losses

    def _read(self, data: bytes) -> PathFile:
        options = self._options
        name = options.output.name
        return parse_path_file(data, name, self._problem, options.angle_unit, options.curve)


def _is_alike(read: Trajectory, meant: Trajectory) -> bool:
    """Whether two paths differ only by rounding. A proof would not notice a changed goal."""
    columns = [read.joint_names.index(name) for name in meant.joint_names]
    pairs = [
        (np.array(read.positions)[:, columns], np.array(meant.positions)),
        (np.array(read.times or ()), np.array(meant.times or ())),
    ]
    return all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=_ROUNDING) for a, b in pairs)
