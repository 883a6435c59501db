"""Repairing a path: `jte_ros.repair` proposes, and only the proof decides."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, replace
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.joint_limits import unused_limits
from jte_ros.model.numbers import Array, finite, non_negative
from jte_ros.model.reference import Reference
from jte_ros.model.trajectory import Trajectory, segment_curves
from jte_ros.proof.curves import path_curves
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, search
from jte_ros.proof.ranges import goes_further, past_limits
from jte_ros.repair import measures
from jte_ros.repair.dwells import dwells
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.mender import Mended, Mender
from jte_ros.repair.needs import Needs
from jte_ros.repair.timing import has_slower_ends, with_time_to_move
from jte_ros.repair.waypoints import Waypoints
from jte_ros.solve.path import solve_path
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import RepairResult, Status, TrajectoryResult
from jte_ros.solve.settings import PRECISIONS, Settings
from jte_ros.solve.shortfall import Stop, explained

_FIRST_PROOF, _MENDING = 0.3, 0.6
"""The shares of the time that is left, which the old path's proof and then the search may take."""

SURVEYED = 2
"""Segments are proved up to so many times the wanted tolerance, unless all have more."""

_FINER = 10
"""A proof that seems to lose to the old path's is redone so many times as precisely."""

_LEEWAY = 1e-6
"""[rad or m] Where the old curve is past a joint limit, rounded times may add this much."""


class Form(NamedTuple):
    """What a file or a message does to a repaired path.

    Attributes:
        rounded: From a path to the one that would be read back. That is the one that is proved.
        fixed: The joints that it has no place for, which must not be moved.
    """

    rounded: Callable[[Trajectory], Trajectory] = lambda path: path
    fixed: Collection[str] = ()


def solve_repair(
    prepared: PreparedProblem,
    trajectory: Trajectory,
    tolerance: float,
    max_deviation: float | None,
    settings: Settings,
    linear: bool,
    started: float,
    reference: Reference | None = None,
    form: Form | None = None,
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
        prepared, trajectory, wanted, bound, settings, linear, reference, form or Form(), deadline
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
    form: Form
    deadline: Deadline

    def __post_init__(self) -> None:
        self._layout = layout = self.prepared.layout
        curves = path_curves(layout, self.trajectory, self.linear, self.reference).curves
        self._joints = PathJoints(layout, self.trajectory, curves[0][0], self.form.fixed)
        self._old = Waypoints.of(self.trajectory, self.linear)
        self._runnable = with_time_to_move(self.trajectory)

    def run(self) -> RepairResult:
        before = self._proved(self.trajectory, self.deadline.share(_FIRST_PROOF))
        result = _result(before, self.trajectory, before, self.wanted)
        if before.tolerance < self.wanted:
            result = self._mended(result)
        problem = self._layout.problem
        result = _warned(result, *unused_limits(problem.robot, problem.joint_limits))
        return self._measured(result)

    def _mended(self, unchanged: RepairResult) -> RepairResult:
        deadline = self.deadline.share(_MENDING)
        runnable = Waypoints.of(self._runnable, self.linear)
        # If the old path was mostly too long to prove in its time, so would a new one be.
        segments = unchanged.before.segments
        is_too_long = 2 * sum(s.timed_out and not s.certified for s in segments) > len(segments)
        can_bend = not is_too_long and self._old.segments and measures.length(self._old) > SMALLEST
        pauses = dwells(runnable) if can_bend else np.empty((0, 2), dtype=int)
        stops = self._stops(pauses, deadline)
        needs = Needs(self.wanted, [stop.finding.tolerance for stop in stops])
        mended = Mended()
        if needs.ceiling > SMALLEST and can_bend and self._joints.is_free.any():
            mender = Mender(self._layout, self._joints, runnable, pauses, needs, self.max_deviation)
            mended = mender.mend(deadline, self.deadline)
        is_late = is_too_long or deadline.has_passed()
        result = self._adopted(mended, unchanged, is_late) or self._proved_again(unchanged)
        is_bounded = self.max_deviation < math.inf
        told = explained(self._layout, result, stops, mended, is_bounded, is_late)
        if result.certified:
            return told
        return replace(told, message=f"{told.message}; {self._failure(result)}")

    def _failure(self, result: RepairResult) -> str:
        """Why nothing is proved. A survey does not look into a collision, so that is done here."""
        if result.status is not Status.IN_COLLISION or self.deadline.has_passed():
            return result.message
        settings = replace(self.settings, time_budget=max(self.deadline.seconds_left(), 1e-9))
        path = result.trajectory
        curves = path_curves(self._layout, path, self.linear, self.reference)
        told = solve_path(self.prepared, path, curves, settings, True, None, perf_counter())
        return told.message if told.status is Status.IN_COLLISION else result.message

    def _stops(self, pauses: Array, deadline: Deadline) -> list[Stop]:
        """The start, each dwell and the goal."""
        times = self.trajectory.times or ()
        named = [("dwell", f"the dwell at {times[first]:.3g} s") for first in pauses[:, 0]]
        poses = self._joints.values(self._old.positions[[0, *pauses[:, 0], -1]]).tolist()
        return [
            Stop(*names, search(self._layout, [[pose]], self.settings.precision, deadline))
            for names, pose in zip([("start", "the start"), *named, ("goal", "the goal")], poses)
        ]

    def _adopted(self, mended: Mended, old: RepairResult, is_late: bool) -> RepairResult | None:
        """The answer for a proposal in its final form, if that keeps the limits and is no worse."""
        if not mended.path:
            return None
        path = self.form.rounded(mended.path.as_trajectory(self.trajectory))
        if past := self._further_past_limits(path):
            cause = f"a better path was dropped, as it would pass the limits of {', '.join(past)}"
            return _warned(old, cause)
        after = self._proved_no_worse(path, old, overall=is_late)
        if not after:
            return None
        result = _warned(_result(after, path, old.before, self.wanted), *mended.warnings)
        return replace(result, changed=True, deviation=mended.deviation)

    def _further_past_limits(self, path: Trajectory) -> list[str]:
        """The joints whose curves pass a position limit by more than the old path's do."""
        joints = self._joints

        def past(each: Trajectory) -> Array:
            return past_limits(segment_curves(each, self.linear), joints.lower, joints.upper)

        new = past(path)
        is_further = goes_further(new, past(self.trajectory) if new.any() else new, _LEEWAY)
        return [name for name, goes in zip(joints.names, is_further) if goes]

    def _proved_again(self, old: RepairResult) -> RepairResult:
        """The old path, with whatever time is left if its first proof was cut short."""
        if not old.timed_out or self.deadline.has_passed():
            return old
        again = self._proved(self.trajectory, self.deadline, overall=True)
        is_better = again.tolerance > old.tolerance or again.status is Status.IN_COLLISION
        return _result(again, self.trajectory, again, self.wanted) if is_better else old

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
        if result.tolerance < enough:
            return result
        full = solve(started)
        if full.tolerance >= result.tolerance:
            return full
        return replace(result, timed_out=full.timed_out)

    def _proved_no_worse(
        self, path: Trajectory, before: TrajectoryResult, overall: bool
    ) -> TrajectoryResult | None:
        after = self._proved(path, self.deadline, overall)
        goal = self.wanted if (after.upper_bound or 0) >= self.wanted else before.tolerance
        if after.tolerance < goal <= (after.upper_bound or 0):
            again = self._proved(path, self.deadline, overall, _FINER)
            after = max(after, again, key=lambda result: result.tolerance)
        return after if after.certified and after.tolerance >= before.tolerance else None

    def _measured(self, result: RepairResult) -> RepairResult:
        old, new = self._old, Waypoints.of(result.trajectory, self.linear)
        clearance = self._clearance(old, result.before)
        result = replace(result, clearance=clearance, clearance_before=clearance)
        if not result.changed:
            return replace(result, duration_ratio=None if old.times is None else 1.0)
        warnings = [
            f"the old path: {w}" for w in result.before.warnings if w not in result.warnings
        ]
        if self._runnable is not self.trajectory:
            warnings.append("a time repeats while the arm moves; the new path takes time for that")
        if has_slower_ends(new, old):
            warnings.append("the new path starts or ends more slowly, to keep within its limits")
        return replace(
            _warned(result, *warnings),
            clearance=self._clearance(new, result),
            length_ratio=measures.length(new) / measures.length(old),
            duration_ratio=None if old.times is None else new.durations.sum() / old.durations.sum(),
        )

    def _clearance(self, path: Waypoints, result: TrajectoryResult) -> float | None:
        if self.deadline.has_passed():
            return None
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


def _warned(result: RepairResult, *warnings: str) -> RepairResult:
    return replace(result, warnings=(*result.warnings, *warnings))
