"""Repairing a path file. The answer is the proof of the new bytes, as the reader takes them.

Units, nanoseconds and stamps round a path on its way into a file, so the repair's own proof is
only a forecast here.
"""

import math
from argparse import Namespace
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np

from jte_ros.cli.repair_input import with_only
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.problem import Problem
from jte_ros.model.result import RepairResult, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.path_file import PathFile, parse_path_file, read_path_file
from jte_ros.solve.curves import path_curves
from jte_ros.solve.path import solve_path
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.repair import FINER, SURVEYED, solve_repair
from jte_ros.solve.settings import PRECISIONS, Settings
from jte_ros.writers.paths.template import Template

_ROUNDING = 1e-5
"""[rad, m or s] The coarsest numbers in a file are stamps, which a double holds to microseconds."""


class Repaired(NamedTuple):
    """The answer, and the bytes that it is about; None unless it is certified."""

    result: RepairResult
    data: bytes | None


class FileRepair:
    """The repair of one file, by the options of `jte repair`. It writes nothing.

    Attributes:
        old: The file.

    Raises:
        InvalidInputError: The file cannot be used, or its form cannot hold another path.
    """

    def __init__(self, problem: Problem, path: Path, options: Namespace) -> None:
        self._problem, self._options = problem, options
        self._settings = Settings(options.method, options.precision, options.time_budget)
        self.old = read_path_file(path, problem, options.angle_unit, options.curve)
        with about(f"{path} cannot be repaired in its own form"):
            self._template = Template(self.old, problem.robot)
            self._written(self.old.trajectory)
        self._prepared = PreparedProblem(problem)

    def run(self) -> Repaired:
        """Repair the path, put it into the file's form, and prove that."""
        started, forecast = perf_counter(), self._repair()
        repaired = self._proved_file(forecast) if forecast.certified else Repaired(forecast, None)
        return repaired._replace(result=replace(repaired.result, seconds=perf_counter() - started))

    def _repair(self) -> RepairResult:
        """Only the joints that the file gives at each waypoint may move."""
        path, reference = with_only(self._template.names, self.old.trajectory, self._problem)
        wishes = self._options.tolerance, self._options.max_deviation, self._settings
        return solve_repair(self._prepared, path, *wishes, False, perf_counter(), reference)

    def _proved_file(self, forecast: RepairResult) -> Repaired:
        if forecast.changed:
            with about("the repaired path cannot be written"):
                new, losses = self._written(forecast.trajectory)
            proof = self._proof(new.trajectory, forecast)
            if proof.certified and proof.tolerance >= forecast.before.tolerance:
                return Repaired(_answer(forecast, proof, new.trajectory, losses), new.data)
            forecast = _without_gain(forecast, proof.timed_out)
        copy = self._read(self.old.data)
        proof = self._proof(copy.trajectory, forecast)
        result = _answer(forecast, proof, copy.trajectory, [])
        return Repaired(result, copy.data if proof.certified else None)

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

    def _proof(self, path: Trajectory, forecast: RepairResult) -> TrajectoryResult:
        """Each try has the whole time budget. A second one is quicker, or else more precise."""
        curves, settings = path_curves(self._prepared.layout, path, linear=False), self._settings
        solve = partial(solve_path, self._prepared, path, curves, progress=None)
        is_roomy = forecast.tolerance >= (enough := SURVEYED * forecast.wanted)
        enough = math.inf if is_roomy else enough
        first = solve(settings, overall=False, started=perf_counter(), enough=enough)
        is_reached = forecast.tolerance >= forecast.wanted
        due = forecast.wanted if is_reached else forecast.before.tolerance
        if first.certified and first.tolerance >= due:
            return first
        if not first.timed_out:
            settings = replace(settings, precision=max(settings.precision / FINER, PRECISIONS[0]))
        second = solve(settings, overall=first.timed_out, started=perf_counter(), enough=enough)
        return max(first, second, key=lambda result: result.tolerance)


def _is_alike(read: Trajectory, meant: Trajectory) -> bool:
    """Whether two paths differ only by rounding. A proof would not notice a changed goal."""
    columns = [read.joint_names.index(name) for name in meant.joint_names]
    pairs = [
        (np.array(read.positions)[:, columns], np.array(meant.positions)),
        (np.array(read.times or ()), np.array(meant.times or ())),
    ]
    return all(a.shape == b.shape and np.allclose(a, b, rtol=0, atol=_ROUNDING) for a, b in pairs)


def _answer(
    forecast: RepairResult, proof: TrajectoryResult, path: Trajectory, losses: list[str]
) -> RepairResult:
    """The forecast's account of the repair, around the proof of the file."""
    proved = {item.name: getattr(proof, item.name) for item in fields(TrajectoryResult)}
    proved["warnings"] = tuple(dict.fromkeys([*forecast.warnings, *proof.warnings, *losses]))
    result = replace(forecast, **proved, trajectory=path)
    if proof.tolerance >= forecast.wanted:
        return replace(result, limit="")
    if forecast.limit and proof.certified:
        timed_out = proof.timed_out or forecast.timed_out
        return replace(result, message=forecast.message, timed_out=timed_out)
    cause = proof.message or "the proof of the written path falls just short"
    message = f"{forecast.wanted:g} rad was not reached: {cause}"
    return replace(result, message=message, limit=_limit(proof.timed_out))


def _without_gain(forecast: RepairResult, timed_out: bool) -> RepairResult:
    """The forecast for the old path, when the new one was not proved as good in its file."""
    cause = "the repaired path, as it would be written, was not proved to be better"
    return RepairResult(
        status=forecast.before.status,
        tolerance=forecast.before.tolerance,
        message=f"{forecast.wanted:g} rad was not reached: {cause}",
        warnings=forecast.before.warnings,
        timed_out=timed_out,
        trajectory=forecast.trajectory,
        changed=False,
        before=forecast.before,
        wanted=forecast.wanted,
        limit=_limit(timed_out),
        clearance=forecast.clearance_before,
        clearance_before=forecast.clearance_before,
        duration_ratio=forecast.duration_ratio and 1.0,
    )


def _limit(timed_out: bool) -> str:
    return "time budget" if timed_out else "narrow place"
