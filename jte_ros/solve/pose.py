"""The tolerance of one pose."""

import math
from dataclasses import replace
from operator import add
from time import perf_counter

from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.question import Question
from jte_ros.proof.region import Region
from jte_ros.proof.widen import widened
from jte_ros.solve.accuracy import needed_tolerance
from jte_ros.solve.crash import find_crashes
from jte_ros.solve.enclosure import enclosure_warnings
from jte_ros.solve.pairs import clearance
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import Result, extended
from jte_ros.solve.settings import Settings
from jte_ros.solve.verdict import judge

_PRECISION = 1e-6
"""The limiting pair's clearance is measured as precisely as the kernel measures the least one."""


def solve_pose(
    prepared: PreparedProblem, question: Question, settings: Settings, started: float, widen: bool
) -> Result:
    """Answer for a pose. The time counts from `started`."""
    layout, values = prepared.layout, question.start
    deadline = Deadline(started + settings.time_budget)
    finding = search(layout, [[values]], settings.precision, deadline, clearance=True)
    verdict, claim = judge(question, [values], finding, settings, deadline)
    if finding.collides:
        crashes = find_crashes(prepared.pairs, [[values]], {0: finding}, deadline)
        if crashes.worst:
            verdict = crashes.worst.verdict(question, verdict, "reference")
        verdict = crashes.listed_in(verdict, question)
    gap = None
    if finding.enclosed and finding.enclosed.is_closed:
        gap = 0.0
    elif verdict.limiting and finding.clearance is not None:
        gap = clearance(prepared.pairs.between(verdict.limiting), values, _PRECISION, deadline)

    lower, upper, gain = {}, {}, 1.0
    if claim and widen and layout.pairs:
        wide, is_finished = widened(layout, claim, deadline)
        claim, gain = wide, _volume_ratio(wide.region, claim.region)
        if not (is_finished or verdict.timed_out):
            verdict = replace(verdict, timed_out=True, message="the time budget ended the widening")
    if claim:
        lower = question.by_name(list(map(add, values, claim.region.lower)))
        upper = question.by_name(list(map(add, values, claim.region.upper)))
    return extended(
        prepared.explained(verdict, deadline),
        Result,
        warnings=(
            *prepared.warnings,
            *prepared.limits.pose_warnings(values, question.given),
            *enclosure_warnings(layout, finding),
        ),
        lower=lower,
        upper=upper,
        clearance=finding.clearance,
        limiting_clearance=gap,
        volume_gain=gain,
        seconds=perf_counter() - started,
        _needed=needed_tolerance(layout),
        _question=question,
        _claims=[claim] if claim else (),
    )


def _volume_ratio(wide: Region, even: Region) -> float:
    sides = zip(wide.lower, wide.upper, even.lower, even.upper)
    return math.prod((b - a) / (d - c) for a, b, c, d in sides if c < d)
