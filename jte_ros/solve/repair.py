"""Repairing a path: `jte_ros.repair` proposes, and only the proof decides."""

import math
from dataclasses import dataclass, fields, replace
from functools import partial
from time import perf_counter

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import finite, non_negative
from jte_ros.model.reference import Reference
from jte_ros.model.result import RepairResult, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding, search
from jte_ros.repair import measures
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.mender import Mender
from jte_ros.repair.needs import Needs
from jte_ros.repair.timing import has_slower_ends, with_time_to_move
from jte_ros.repair.waypoints import Waypoints
from jte_ros.solve.curves import path_curves
from jte_ros.solve.path import solve_path
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.settings import PRECISIONS, Settings
from jte_ros.solve.verdict import Verdict

_FIRST_PROOF, _MENDING = 0.3, 0.6
"""The shares of the time that is left, which the old path's proof and then the search may take."""

_AT_THE_CEILING = 0.9
"""With this share of an end's tolerance, it is the end that limits."""

SURVEYED = 2
"""Segments are proved up to so many times the wanted tolerance, unless all have more."""

FINER = 10
"""A proof that seems to lose to the old path's is redone so many times as precisely."""


def solve_repair(
    prepared: PreparedProblem,
    trajectory: Trajectory,
    tolerance: float,
    max_deviation: float | None,
    settings: Settings,
    linear: bool,
    started: float,
    reference: Reference | None = None,
) -> RepairResult:
    """Answer for a repaired path. `reference` is as for `path_curves`."""
    wanted, cap = finite(tolerance, "tolerance"), prepared.layout.problem.max_tolerance
    if not 0 < wanted <= cap:
        raise InvalidInputError(
            f"tolerance must be above 0 and at most max_tolerance, {cap:g}, not {wanted:g}"
        )
    bound = math.inf if max_deviation is None else non_negative(max_deviation, "max_deviation")
    deadline = Deadline(started + settings.time_budget)
    result = _Repair(
        prepared, trajectory, wanted, bound, settings, linear, reference, deadline
    ).run()
    return replace(result, seconds=perf_counter() - started)


@dataclass
class _Repair:
    prepared: PreparedProblem
    trajectory: Trajectory
    wanted: float
    max_deviation: float
    settings: Settings
    linear: bool
    reference: Reference | None
    deadline: Deadline

    def __post_init__(self) -> None:
        self._layout = layout = self.prepared.layout
        curves = path_curves(layout, self.trajectory, self.linear, self.reference).curves
        self._ends = {"start": curves[0][0], "goal": curves[-1][-1]}
        self._joints = PathJoints(layout, self.trajectory, curves[0][0])
        self._old = Waypoints.of(self.trajectory, self.linear)
        self._runnable = with_time_to_move(self.trajectory)

    def run(self) -> RepairResult:
        before = self._proved(self.trajectory, self.deadline.share(_FIRST_PROOF))
        result = _result(before, self.trajectory, before, self.wanted)
        if before.tolerance < self.wanted:
            result = self._mended(result)
        return self._measured(result)

    def _mended(self, unchanged: RepairResult) -> RepairResult:
        deadline = self.deadline.share(_MENDING)
        ends = {
            name: search(self._layout, [[end]], self.settings.precision, deadline)
            for name, end in self._ends.items()
        }
        needs = Needs(self.wanted, ends["start"].tolerance, ends["goal"].tolerance)
        can_bend = self._old.segments and measures.length(self._old) > SMALLEST
        if needs.ceiling <= SMALLEST or not can_bend or not self._joints.is_free.any():
            return self._explained(unchanged, ends, deadline.has_passed(), is_hemmed_in=False)

        runnable = Waypoints.of(self._runnable, self.linear)
        mender = Mender(self._layout, self._joints, runnable, needs, self.max_deviation)
        mended, result = mender.mend(deadline, self.deadline), unchanged
        is_late = deadline.has_passed()
        if mended.path:
            path = mended.path.as_trajectory(self.trajectory)
            if after := self._proved_no_worse(path, unchanged, overall=is_late):
                result = _result(after, path, unchanged.before, self.wanted)
                result = replace(result, changed=True, deviation=mended.deviation)
        return self._explained(result, ends, is_late, mended.is_hemmed_in)

    def _proved(
        self, path: Trajectory, deadline: Deadline, overall: bool = False, finer: float = 1
    ) -> TrajectoryResult:
        settings = replace(
            self.settings,
            precision=max(self.settings.precision / finer, PRECISIONS[0]),
            time_budget=max(deadline.seconds_left(), 1e-9),
        )
        curves = path_curves(self._layout, path, self.linear, self.reference)
        solve = partial(solve_path, self.prepared, path, curves, settings, overall, None)
        started, enough = perf_counter(), SURVEYED * self.wanted
        result = solve(started, enough=enough)
        return result if result.tolerance < enough else solve(started)

    def _proved_no_worse(
        self, path: Trajectory, before: TrajectoryResult, overall: bool
    ) -> TrajectoryResult | None:
        after = self._proved(path, self.deadline, overall)
        goal = self.wanted if (after.upper_bound or 0) >= self.wanted else before.tolerance
        if after.tolerance < goal <= (after.upper_bound or 0):
            again = self._proved(path, self.deadline, overall, FINER)
            after = max(after, again, key=lambda result: result.tolerance)
        return after if after.certified and after.tolerance >= before.tolerance else None

    def _explained(
        self, result: RepairResult, ends: dict[str, Finding], is_late: bool, is_hemmed_in: bool
    ) -> RepairResult:
        """Say what keeps a result below the wanted tolerance, if anything."""
        if result.tolerance >= self.wanted:
            return result
        end, finding = min(ends.items(), key=lambda item: item[1].tolerance)
        is_end = finding.tolerance < self.wanted and not finding.timed_out
        if is_end and finding.witness and result.tolerance >= _AT_THE_CEILING * finding.tolerance:
            body, other, _ = self._layout.pairs[finding.witness.pair]
            allows = f"allows only {finding.tolerance:.3g} rad"
            has = "is in collision" if finding.collides else allows
            limit, cause = end, f"the {end} {has}, for {body.name} against {other.name}"
        elif is_late or result.timed_out:
            limit, cause = "time budget", "the time budget ended the repair"
        else:
            limit = "max_deviation" if is_hemmed_in else "narrow place"
            within = " within max_deviation" * (self.max_deviation < math.inf)
            cause = f"no better way was found{within} past {_place(result)}"
        message = f"{self.wanted:g} rad was not reached: {cause}"
        if not result.certified:
            verdict = Verdict(*(getattr(result, name) for name in Verdict._fields))
            message += f"; {self.prepared.explained(verdict, self.deadline).message}"
        return replace(result, limit=limit, message=message, timed_out=result.timed_out or is_late)

    def _measured(self, result: RepairResult) -> RepairResult:
        old, new = self._old, Waypoints.of(result.trajectory, self.linear)
        clearance = self._clearance(old, result.before)
        result = replace(result, clearance=clearance, clearance_before=clearance)
        if not result.changed:
            return replace(result, duration_ratio=None if old.times is None else 1.0)
        warnings = [*result.before.warnings, *result.warnings]
        if self._runnable is not self.trajectory:
            warnings.append("a time repeats while the arm moves; the new path takes time for that")
        if has_slower_ends(new, old):
            warnings.append("the new path starts or ends more slowly, to keep within its limits")
        return replace(
            result,
            warnings=tuple(dict.fromkeys(warnings)),
            clearance=self._clearance(new, result),
            length_ratio=measures.length(new) / measures.length(old),
            duration_ratio=None if old.times is None else new.durations.sum() / old.durations.sum(),
        )

    def _clearance(self, path: Waypoints, result: TrajectoryResult) -> float | None:
        if not path.segments:
            path = path.only(np.array([0, 0]))
        times = np.arange(path.segments + 1) if path.times is None else path.times
        tightest = np.interp(result.time or 0, times, np.arange(len(times)))
        return measures.least_clearance(self._layout, self._joints, path, tightest, self.deadline)


def _result(
    answer: TrajectoryResult, path: Trajectory, before: TrajectoryResult, wanted: float
) -> RepairResult:
    known = {item.name: getattr(answer, item.name) for item in fields(TrajectoryResult)}
    return RepairResult(**known, trajectory=path, changed=False, before=before, wanted=wanted)


def _place(result: RepairResult) -> str:
    pair = " against ".join(result.limiting or ())
    when = f" at {result.time:.3g} s" if result.time is not None and result.trajectory.times else ""
    return f"segment {result.tightest_segment}{when}" + f", for {pair}" * bool(pair)
