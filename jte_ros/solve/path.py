"""The tolerance along a trajectory.

Segments are searched in *batches* that share one tolerance. By default each segment is a batch of
its own. For the overall tolerance alone, a batch has many, spread evenly over the path, so that
each batch soon finds about the least tolerance and proves no more than that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

from jte_ros.model.path_doubts import path_doubts
from jte_ros.model.result import SegmentResult, Status, TrajectoryResult
from jte_ros.model.trajectory import Trajectory, trajectory_sources
from jte_ros.proof.claims import Claim, Proof
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.solve.curves import PathCurves
from jte_ros.solve.doubts import value_doubts
from jte_ros.solve.enclosure import enclosure_doubts
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.settings import Settings
from jte_ros.solve.threads import Check, core_count, map_on_cores
from jte_ros.solve.verdict import Verdict, judge

HELD_TOLERANCE = 1e-12
"""[rad or m] A held joint's path tolerance. The allowance for rounding covers it."""

_LARGEST_BATCH = 64
_MOST_PAIRS_IN_A_BATCH = 60_000
"""Summed over its segments. The kernel screens them all at once, so this bounds its memory."""

_AT_LEAST = "proved only as far as the path's least tolerance; this segment may have more"
_ENOUGH = "proved only this far; this segment may have more"


class _Segment(NamedTuple):
    """One segment's outcome. `time` is the witness's, from 0 to 1."""

    verdict: Verdict
    claim: Claim | None = None
    time: float | None = None
    seconds: float = 0.0
    doubts: tuple[str, ...] = ()


def solve_path(
    prepared: PreparedProblem,
    trajectory: Trajectory,
    path: PathCurves,
    settings: Settings,
    overall: bool,
    progress: Callable[[], object] | None,
    started: float,
    *,
    enough: float = math.inf,
) -> TrajectoryResult:
    """Answer for a trajectory, whose curves are `path`. The time counts from `started`.

    A survey with `enough` [rad] is quick: no segment is searched beyond that, and a collision is
    not looked into.
    """
    layout, deadline = prepared.layout, Deadline(started + settings.time_budget)
    segments = _Survey(prepared, path, settings, overall, deadline, enough).run(progress)
    tightest = min(range(len(segments)), key=lambda index: _rank(segments[index].verdict))
    results = _segment_results(prepared, trajectory, segments)
    verdict = segments[tightest].verdict
    if enough == math.inf:
        verdict = prepared.explained(verdict, deadline)
    verdict = verdict._replace(timed_out=any(segment.verdict.timed_out for segment in segments))

    columns = list(zip(*(curve[end] for curve in path.curves for end in (0, -1))))
    warnings = [
        *prepared.doubts,
        *value_doubts(layout.robot, [*map(min, columns)], [*map(max, columns)], path.given),
        *path_doubts(layout.robot, trajectory),
        *dict.fromkeys(doubt for segment in segments for doubt in segment.doubts),
    ]
    radii, proof = {}, None
    if verdict.status is Status.CERTIFIED:
        weights = {n: layout.weights[layout.robot.variable(n)] for n in trajectory.joint_names}
        radii = {
            n: max(weight * verdict.tolerance, HELD_TOLERANCE) for n, weight in weights.items()
        }
        if held := [name for name, weight in weights.items() if not weight]:
            warnings.append(f"held, so proved for exact tracking only: {', '.join(held)}")
        sources = (*prepared.sources, *trajectory_sources(trajectory), *layout.robot.sources)
        proof = Proof(layout, [segment.claim for segment in segments if segment.claim], sources)
    else:
        verdict = verdict._replace(message=f"segment {tightest}: {verdict.message}")
    return TrajectoryResult(
        **verdict._asdict(),
        bodies=layout.bodies,
        pairs=len(layout.pairs),
        warnings=tuple(warnings),
        time=results[tightest].time,
        segments=results,
        tightest_segment=tightest,
        path_tolerance=radii,
        seconds=perf_counter() - started,
        _proof=proof,
    )


@dataclass
class _Survey:
    """The search of all segments of one path."""

    prepared: PreparedProblem
    path: PathCurves
    settings: Settings
    overall: bool
    deadline: Deadline
    enough: float
    _has_collided: bool = field(default=False, init=False)

    def run(self, progress: Callable[[], object] | None) -> list[_Segment]:
        total, pairs = len(self.path.curves), len(self.prepared.layout.pairs)
        size = min(_LARGEST_BATCH, _MOST_PAIRS_IN_A_BATCH // (pairs + 1)) if self.overall else 1
        count = math.ceil(total / max(size, 1))
        batches = [range(first, total, count) for first in range(count)]

        def finished(number: int) -> None:
            for _ in batches[number] if progress else ():
                progress and progress()

        def job(number: int, check: Check) -> list[_Segment]:
            if self._has_collided:
                return [self._unreached(timed_out=False)] * len(batches[number])
            if number and self.deadline.has_passed():
                return [self._unreached(timed_out=True)] * len(batches[number])
            # One hard batch may take more than its share, but not the others' time.
            rounds = max((count - number) / core_count(), 1)
            return self._search(batches[number], self.deadline.share(rounds**-0.5), check)

        outcomes = map_on_cores(job, count, finished)
        return [outcomes[index % count][index // count] for index in range(total)]

    def _search(self, batch: Sequence[int], deadline: Deadline, check: Check) -> list[_Segment]:
        begun, layout, settings = perf_counter(), self.prepared.layout, self.settings
        curves = [self.path.curves[index] for index in batch]
        finding = search(layout, curves, settings.precision, deadline, cap=self.enough, check=check)
        self._has_collided |= self.overall and finding.collides
        witness, doubts = finding.witness, enclosure_doubts(layout, finding)
        seconds, segments = (perf_counter() - begun) / len(curves), []
        for number, curve in enumerate(curves):
            begun, is_limiting = perf_counter(), witness is None or witness.segment == number
            if finding.collides and not is_limiting:
                segments.append(self._unreached(timed_out=False))
                continue
            own = finding if is_limiting else finding._replace(witness=None)
            verdict, claim = judge(layout, curve, self.path.given, own, settings, deadline)
            if claim and not is_limiting and finding.tolerance == finding.aim:
                verdict = verdict._replace(message=_AT_LEAST)
            elif claim and finding.tolerance == self.enough:
                verdict = verdict._replace(message=_ENOUGH)
            time = own.witness.time if own.witness else None
            segments.append(
                _Segment(verdict, claim, time, seconds + perf_counter() - begun, doubts)
            )
        return segments

    def _unreached(self, timed_out: bool) -> _Segment:
        cause = "the time budget ran out" if timed_out else "not searched, as the path collides"
        return _Segment(Verdict(Status.UNDECIDED, cause, self.settings.method, timed_out))


def _segment_results(
    prepared: PreparedProblem, trajectory: Trajectory, segments: list[_Segment]
) -> tuple[SegmentResult, ...]:
    layout, times = prepared.layout, trajectory.times or range(len(trajectory.positions))
    results = []
    for index, segment in enumerate(segments):
        start, end = times[index], times[min(index + 1, len(times) - 1)]
        results.append(
            SegmentResult(
                **segment.verdict._asdict(),
                bodies=layout.bodies,
                pairs=len(layout.pairs),
                seconds=segment.seconds,
                time=None if segment.time is None else start + segment.time * (end - start),
            )
        )
    return tuple(results)


def _rank(verdict: Verdict) -> tuple[bool, float, bool]:
    """Collisions come first, then undecided segments, then the least tolerance and its witness."""
    return verdict.status is not Status.IN_COLLISION, verdict.tolerance, verdict.witness is None
