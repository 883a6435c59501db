"""The search of all segments of a path.

Segments are searched in *batches* that share one tolerance. By default each segment is a batch of
its own. For the overall tolerance alone, a batch has many, spread evenly over the path, so that
each batch soon finds about the least tolerance and proves no more than that.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import NamedTuple

from jte_ros.proof.claims import Claim
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding, search
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import PathQuestion
from jte_ros.solve.accuracy import needed_tolerance
from jte_ros.solve.enclosure import enclosure_warnings
from jte_ros.solve.results import SegmentResult, Status, extended
from jte_ros.solve.settings import Settings, core_count
from jte_ros.solve.threads import Check, map_on_cores
from jte_ros.solve.verdict import judge

_LARGEST_BATCH = 64
_MOST_PAIRS_IN_A_BATCH = 60_000
"""Summed over its segments. The kernel holds them all at once, so this bounds its memory."""

_AT_LEAST = "proved only as far as the path's least tolerance; this segment may have more"
_ENOUGH = "proved only this far; this segment may have more"


class Segment(NamedTuple):
    """One segment's outcome. It has the `finding` only if it collides."""

    result: SegmentResult
    claim: Claim | None = None
    finding: Finding | None = None


def batches_of(count: int, layout: Layout) -> list[range]:
    """So many segments, in batches that are each spread over all of them."""
    size = min(_LARGEST_BATCH, _MOST_PAIRS_IN_A_BATCH // (len(layout.pairs) + 1))
    step = math.ceil(count / max(size, 1))
    return [range(first, count, step) for first in range(step)]


@dataclass
class Survey:
    """One search of a path.

    Attributes:
        enough: [rad] No segment is searched beyond this.
        warnings: The warnings that the search has led to, each with its batch's first segment.
    """

    path: PathQuestion
    settings: Settings
    overall: bool
    deadline: Deadline
    enough: float
    warnings: list[tuple[int, str]] = field(default_factory=list, init=False)
    _has_collided: bool = field(default=False, init=False)

    def run(self, progress: Callable[[], object] | None) -> list[Segment]:
        """Each segment's outcome. Those that are not reached share one."""
        total = len(self.path.curves)
        count = len(batches_of(total, self.path.layout)) if self.overall else total

        def finished(number: int) -> None:
            if progress:
                for _ in range(number, total, count):
                    progress()

        def job(number: int, check: Check) -> list[Segment]:
            # One hard batch may take more than its share, but not the others' time.
            rounds = max((count - number) / cores, 1)
            deadline = self.deadline.share(rounds**-0.5)
            return self._search(range(number, total, count), deadline, check)

        cores = core_count()
        outcomes = map_on_cores(
            job, count, finished, lambda: self._has_collided or self.deadline.has_passed()
        )
        segments = [self._unreached(timed_out=not self._has_collided)] * total
        for number, batch in enumerate(outcomes):
            segments[number::count] = batch
        return segments

    def _search(self, batch: Sequence[int], deadline: Deadline, check: Check) -> list[Segment]:
        begun, layout, settings = perf_counter(), self.path.layout, self.settings
        curves = [self.path.curves[index] for index in batch]
        finding = search(layout, curves, settings.precision, deadline, cap=self.enough, check=check)
        self._has_collided |= self.overall and finding.collides
        self.warnings += [(batch[0], text) for text in enclosure_warnings(layout, finding)]
        witness, segments = finding.witness, []
        is_shared, needed = len(curves) > 1, needed_tolerance(layout)
        seconds = (perf_counter() - begun) / len(curves)
        for number, (index, curve) in enumerate(zip(batch, curves)):
            begun, is_limiting = perf_counter(), witness is None or witness.segment == number
            if finding.collides and not is_limiting:
                segments.append(self._unreached(timed_out=False))
                continue
            own = finding if is_limiting else finding._replace(witness=None)
            verdict, claim = judge(self.path, curve, own, settings, deadline, is_shared)
            message = verdict.message
            if claim and not is_limiting and finding.tolerance == finding.aim:
                message = _AT_LEAST
            elif claim and finding.tolerance == self.enough:
                message = _ENOUGH
            share = own.witness.time if own.witness else 0.5
            result = extended(
                verdict,
                SegmentResult,
                message=message,
                time=self.path.time_at(index, share) if own.witness else None,
                seconds=seconds + perf_counter() - begun,
                _share=share,
                _needed=needed,
            )
            segments.append(Segment(result, claim, own if own.collides else None))
        return segments

    def _unreached(self, timed_out: bool) -> Segment:
        cause = "the time budget ran out" if timed_out else "not searched, as the path collides"
        result = SegmentResult(
            status=Status.UNDECIDED,
            message=cause,
            bodies=self.path.layout.bodies,
            pairs=len(self.path.layout.pairs),
            method=self.settings.method,
            timed_out=timed_out,
            _needed=needed_tolerance(self.path.layout),
        )
        return Segment(result)
