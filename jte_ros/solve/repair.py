"""Repairing a path: `jte_ros.repair` proposes, and only the proof decides."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import TypeVar

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.joint_limits import unused_limits
from jte_ros.model.numbers import Array, finite, non_negative
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, search
from jte_ros.proof.question import PathQuestion, path_question
from jte_ros.proof.ranges import goes_further, past_limits
from jte_ros.repair import measures
from jte_ros.repair.dwells import dwells
from jte_ros.repair.evaluation import OldSegment
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.search import PathSearch, Proposal
from jte_ros.repair.task import Targets
from jte_ros.repair.timing import has_slower_ends, with_time_to_move
from jte_ros.solve.path import solve_path
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import (
    RepairResult,
    SegmentResult,
    Status,
    TrajectoryResult,
    question_of,
    with_warnings,
)
from jte_ros.solve.settings import PRECISIONS, Settings
from jte_ros.solve.shortfall import Stop, explained

_FIRST_PROOF, _SEARCH = 0.3, 0.6
"""The shares of the time that is left, which the old path's proof and then the search may take."""

SURVEYED = 2
"""Segments are proved up to so many times the wanted tolerance, unless all have more."""

_FINER = 10
"""A proof that seems to lose to the old path's is redone so many times as precisely."""

_LEEWAY = 1e-6
"""[rad or m] Where the old curve is past a joint limit, rounded times may add this much."""

_OF_A_COLLISION = (
    *("limiting", "witness", "witness_margin", "upper_bound", "tightest_segment", "time", "_share"),
    *("collisions", "_lists_all"),
)
"""The fields that say where a path collides."""

_Path = TypeVar("_Path", bound=TrajectoryResult)


class Repair:
    """One repair of the `old` path. `Solver.repair_trajectory` explains the arguments."""

    def __init__(
        self,
        prepared: PreparedProblem,
        old: PathQuestion,
        settings: Settings,
        started: float,
        tolerance: float,
        max_deviation: float | None,
        rounding: Callable[[Trajectory], Trajectory],
        fixed: Collection[str],
    ) -> None:
        wanted, cap = finite(tolerance, "tolerance"), old.layout.problem.max_tolerance
        if not 0 < wanted <= cap:
            raise InvalidInputError(
                f"tolerance must be above 0 and at most max_tolerance, {cap:g}, not {wanted:g}"
            )
        bound = math.inf if max_deviation is None else non_negative(max_deviation, "max_deviation")
        self.prepared, self.settings, self._layout = prepared, settings, old.layout
        self.started, self.deadline = started, Deadline(started + settings.time_budget)
        self.question, self.trajectory, self.linear = old, old.trajectory, old.linear
        self.wanted, self.max_deviation, self.rounding = wanted, bound, rounding
        self._joints = PathJoints(old.layout, old.trajectory, old.start, fixed)
        self._old = PiecewisePath.of(old.trajectory, old.linear)
        self._runnable = with_time_to_move(old.trajectory)

    def run(self) -> RepairResult:
        """The answer for the best path that is proved in time."""
        before = self._proved(self.question, self.deadline.share(_FIRST_PROOF))
        result = _result(before, before, self.wanted)
        if before.tolerance < self.wanted:
            result = self._repaired(result)
        problem = self._layout.problem
        result = with_warnings(result, *unused_limits(problem.robot, problem.joint_limits))
        return replace(self._measured(result), seconds=perf_counter() - self.started)

    def _repaired(self, unchanged: RepairResult) -> RepairResult:
        deadline = self.deadline.share(_SEARCH)
        has_new_times = self._runnable is not self.trajectory
        runnable = PiecewisePath.of(self._runnable, self.linear) if has_new_times else self._old
        # If the old path was mostly too long to prove in its time, so would a new one be.
        segments = unchanged.before.segments
        is_too_long = 2 * sum(s.timed_out and not s.certified for s in segments) > len(segments)
        can_bend = not is_too_long and self._old.segments and measures.length(self._old) > SMALLEST
        pauses = dwells(runnable) if can_bend else np.empty((0, 2), dtype=int)
        stops = self._stops(pauses, deadline)
        targets = Targets(self.wanted, [stop.finding.tolerance for stop in stops])
        proposal = Proposal()
        if targets.ceiling > SMALLEST and can_bend and self._joints.is_free.any():
            # Other times give other curves, of which the old proof says nothing.
            known = [OldSegment(0.0) if has_new_times else self._known(each) for each in segments]
            task = self._layout, self._joints, runnable, known, pauses, targets, self.max_deviation
            proposal = PathSearch(*task).run(deadline, self.deadline)
        is_late = is_too_long or deadline.has_passed()
        result = self._adopted(proposal, unchanged, is_late) or self._proved_again(unchanged)
        is_bounded = self.max_deviation < math.inf
        told = explained(self._layout, result, stops, proposal, is_bounded, is_late)
        if result.certified:
            return told
        failure = self._failure(result)
        before = replace(_placed_as(told.before, failure), message=failure.message)
        message = f"{told.message}; {failure.message}"
        return replace(_placed_as(told, failure), before=before, message=message)

    def _known(self, segment: SegmentResult) -> OldSegment:
        if not segment.witness:
            return OldSegment(segment.tolerance)
        start = zip(self._layout.robot.joint_names, self.question.start)
        witness = [segment.witness.get(name, value) for name, value in start]
        return OldSegment(segment.tolerance, segment.upper_bound, segment._share, witness)

    def _failure(self, result: RepairResult) -> TrajectoryResult:
        """Why nothing is proved. A survey does not look into a collision, so that is done here."""
        if result.status is not Status.IN_COLLISION or self.deadline.has_passed():
            return result
        settings = replace(self.settings, time_budget=max(self.deadline.seconds_left(), 1e-9))
        told = solve_path(self.prepared, question_of(result), settings, perf_counter(), True)
        return told if told.status is Status.IN_COLLISION else result

    def _stops(self, pauses: Array, deadline: Deadline) -> list[Stop]:
        """The start, each dwell and the goal."""
        times = self.trajectory.times or ()
        named = [("dwell", f"the dwell at {times[first]:.3g} s") for first in pauses[:, 0]]
        poses = self._joints.values(self._old.positions[[0, *pauses[:, 0], -1]]).tolist()
        precision, enough = self.settings.precision, SURVEYED * self.wanted
        return [
            Stop(*names, search(self._layout, [[pose]], precision, deadline, cap=enough))
            for names, pose in zip([("start", "the start"), *named, ("goal", "the goal")], poses)
        ]

    def _adopted(self, proposal: Proposal, old: RepairResult, is_late: bool) -> RepairResult | None:
        """The answer for a proposal in its final form, if that keeps the limits and is no worse."""
        if not proposal.path:
            return None
        path = self.rounding(proposal.path.as_trajectory(self.trajectory))
        question = path_question(self._layout, path, self.linear, self.question.reference)
        if past := self._further_past_limits(question):
            cause = f"a better path was dropped, as it would pass the limits of {', '.join(past)}"
            return with_warnings(old, cause)
        after = self._proved_no_worse(question, old, overall=is_late)
        if not after:
            return None
        result = with_warnings(_result(after, old.before, self.wanted), *proposal.warnings)
        return replace(result, changed=True, deviation=proposal.deviation)

    def _further_past_limits(self, path: PathQuestion) -> list[str]:
        """The joints whose curves pass a position limit by more than the old path's do."""
        joints = self._joints

        def past(each: PathQuestion) -> Array:
            curves = (controls for _, controls in each.spline.by_degree())
            return past_limits(curves, joints.lower, joints.upper)

        new = past(path)
        is_further = goes_further(new, past(self.question) if new.any() else new, _LEEWAY)
        return [name for name, goes in zip(joints.names, is_further) if goes]

    def _proved_again(self, old: RepairResult) -> RepairResult:
        """The old path, with whatever time is left if its first proof was cut short."""
        if not old.timed_out or self.deadline.has_passed():
            return old
        again = self._proved(self.question, self.deadline, overall=True)
        is_better = again.tolerance > old.tolerance or again.status is Status.IN_COLLISION
        return _result(again, again, self.wanted) if is_better else old

    def _proved(
        self, path: PathQuestion, deadline: Deadline, overall: bool = False, finer: float = 1
    ) -> TrajectoryResult:
        settings = replace(
            self.settings,
            precision=max(self.settings.precision / finer, PRECISIONS[0]),
            time_budget=max(deadline.seconds_left(), 1e-9),
        )
        solve = partial(solve_path, self.prepared, path, settings, perf_counter(), overall)
        enough = SURVEYED * self.wanted
        result = solve(enough=enough)
        if result.tolerance < enough:
            return result
        full = solve()
        if full.tolerance >= result.tolerance:
            return full
        return replace(result, timed_out=full.timed_out)

    def _proved_no_worse(
        self, path: PathQuestion, before: TrajectoryResult, overall: bool
    ) -> TrajectoryResult | None:
        after = self._proved(path, self.deadline, overall)
        goal = self.wanted if (after.upper_bound or 0) >= self.wanted else before.tolerance
        if after.tolerance < goal <= (after.upper_bound or 0):
            again = self._proved(path, self.deadline, overall, _FINER)
            after = max(after, again, key=lambda result: result.tolerance)
        return after if after.certified and after.tolerance >= before.tolerance else None

    def _measured(self, result: RepairResult) -> RepairResult:
        old = self._old
        clearance = self._clearance(old, result.before)
        result = replace(result, clearance=clearance, clearance_before=clearance)
        if not result.changed:
            return replace(result, duration_ratio=None if old.times is None else 1.0)
        new = PiecewisePath.of(result.trajectory, self.linear)
        warnings = [
            f"the old path: {w}" for w in result.before.warnings if w not in result.warnings
        ]
        if self._runnable is not self.trajectory:
            warnings.append("a time repeats while the arm moves; the new path takes time for that")
        if has_slower_ends(new, old):
            warnings.append("the new path starts or ends more slowly, to keep within its limits")
        return replace(
            with_warnings(result, *warnings),
            clearance=self._clearance(new, result),
            length_ratio=measures.length(new) / measures.length(old),
            duration_ratio=None if old.times is None else new.durations.sum() / old.durations.sum(),
        )

    def _clearance(self, path: PiecewisePath, result: TrajectoryResult) -> float | None:
        if self.deadline.has_passed():
            return None
        if not path.segments:
            path = path.only(np.array([0, 0]))
        times = np.arange(path.segments + 1) if path.times is None else path.times
        tightest = np.interp(result.time or 0, times, np.arange(len(times)))
        return measures.least_clearance(self._layout, self._joints, path, tightest, self.deadline)


def _placed_as(result: _Path, failure: TrajectoryResult) -> _Path:
    """A result with the worst place, and the collisions, of a `failure` on the same path."""
    worst, segments = failure.tightest_segment, list(result.segments)
    segments[worst] = failure.segments[worst]
    told = {name: getattr(failure, name) for name in _OF_A_COLLISION}
    return replace(result, segments=tuple(segments), **told)


def _result(answer: TrajectoryResult, before: TrajectoryResult, wanted: float) -> RepairResult:
    path = question_of(answer).trajectory
    return RepairResult(
        **vars(answer), trajectory=path, changed=False, before=before, wanted=wanted
    )
