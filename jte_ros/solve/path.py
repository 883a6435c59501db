"""The tolerance along a trajectory."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

from jte_ros.model.warnings.paths import path_warnings
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.question import PathQuestion
from jte_ros.solve.crash import Crash, find_crashes, known_crashes
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import SegmentResult, Status, TrajectoryResult, extended, question_of
from jte_ros.solve.settings import Settings
from jte_ros.solve.survey import Survey

HELD_TOLERANCE = 1e-12
"""[rad or m] A held joint's path tolerance. The allowance for rounding covers it."""

_QUICK_LISTING = 2.0
"""[s] Who asks only for the overall tolerance waits no longer for all the pairs that collide."""


def solve_path(
    prepared: PreparedProblem,
    path: PathQuestion,
    settings: Settings,
    started: float,
    overall: bool,
    progress: Callable[[], object] | None = None,
    *,
    enough: float = math.inf,
) -> TrajectoryResult:
    """Answer for a path. The time counts from `started`.

    A survey with `enough` [rad] is quick: no segment is searched beyond that, and a collision is
    not looked into.
    """
    layout, trajectory = path.layout, path.trajectory
    deadline = Deadline(started + settings.time_budget)
    columns = [layout.robot.variable(name) for name in trajectory.joint_names]
    warnings = [
        *prepared.warnings,
        *prepared.limits.path_warnings(path.start, path.given, columns, path.spline),
        *path_warnings(layout.robot, trajectory, path.spline),
    ]
    survey = Survey(path, settings, overall, deadline, enough)
    segments = survey.run(progress)
    warnings += dict.fromkeys(text for _, text in sorted(survey.warnings))

    results = [segment.result for segment in segments]
    first = tightest = min(range(len(results)), key=lambda index: _rank(results[index]))
    verdict = results[first]
    if segments[first].finding:
        unproved = {index: s.finding for index, s in enumerate(segments) if s.claim is None}
        if enough < math.inf:
            crashes = known_crashes(layout, path.curves, unproved)
        else:
            listing = min(deadline, Deadline.after(_QUICK_LISTING)) if overall else deadline
            crashes = find_crashes(prepared.pairs, path.curves, unproved, listing)
            tightest, result = _worst_collision(path, results, first, crashes.worst)
            results[tightest] = prepared.explained(result, deadline)
        verdict = crashes.listed_in(results[tightest], path)

    radii, claims = {}, []
    if verdict.certified:
        weights = {n: layout.weights[column] for n, column in zip(trajectory.joint_names, columns)}
        radii = {
            n: max(weight * verdict.tolerance, HELD_TOLERANCE) for n, weight in weights.items()
        }
        if held := [name for name, weight in weights.items() if not weight]:
            warnings.append(f"held, so proved for exact tracking only: {', '.join(held)}")
        claims = [segment.claim for segment in segments if segment.claim]
    else:
        earlier = f"; segment {first} is in collision too" * (first < tightest)
        verdict = replace(verdict, message=f"segment {tightest}: {verdict.message}{earlier}")
    return extended(
        verdict,
        TrajectoryResult,
        timed_out=any(result.timed_out for result in results),
        warnings=tuple(warnings),
        segments=tuple(results),
        tightest_segment=tightest,
        path_tolerance=radii,
        seconds=perf_counter() - started,
        _question=path,
        _claims=claims,
    )


def refined(
    result: TrajectoryResult, first: int, precision: float, deadline: Deadline
) -> tuple[TrajectoryResult, int]:
    """Search the segments from `first` on, each by itself, and say how far that has come."""
    path, segments, index = question_of(result), list(result.segments), first
    while index < len(segments):
        finding = search(path.layout, [path.curves[index]], precision, deadline)
        if finding.tolerance > segments[index].tolerance and not finding.collides:
            segments[index] = replace(segments[index], tolerance=finding.tolerance)
        # One that was cut short gets another turn, unless it has had a whole one.
        index += not finding.timed_out or index == first
        if finding.timed_out or deadline.has_passed():
            break
    return replace(result, segments=tuple(segments)), index


def _worst_collision(
    path: PathQuestion, results: list[SegmentResult], first: int, crash: Crash | None
) -> tuple[int, SegmentResult]:
    """The segment that goes deepest, and its answer there. The `first` one is known to collide."""
    if crash is None:
        return first, results[first]
    return crash.segment, replace(
        crash.verdict(path, results[first], "path"),
        time=path.time_at(crash.segment, crash.share),
        seconds=results[crash.segment].seconds,
        _share=crash.share,
    )


def _rank(result: SegmentResult) -> tuple[bool, float, bool]:
    """Collisions come first, then undecided segments, then the least tolerance and its witness."""
    return result.status is not Status.IN_COLLISION, result.tolerance, result.witness is None
