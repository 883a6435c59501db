"""The tolerance of one pose."""

import math
from operator import add
from time import perf_counter

from jte_ros.model.reference import Reference, named_reference
from jte_ros.proof.claims import Proof
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.region import Region
from jte_ros.proof.widen import widened
from jte_ros.solve.crash import worst_crash
from jte_ros.solve.enclosure import enclosure_warnings
from jte_ros.solve.pairs import clearance
from jte_ros.solve.prepared import PreparedProblem
from jte_ros.solve.results import Result
from jte_ros.solve.settings import Settings
from jte_ros.solve.verdict import by_name, judge

_PRECISION = 1e-6
"""Of the limiting pair's clearance, as the kernel's is of the least."""


def solve_pose(
    prepared: PreparedProblem,
    reference: Reference | None,
    settings: Settings,
    widen: bool,
    started: float,
) -> Result:
    """Answer for a reference, by default the problem's. The time counts from `started`."""
    layout, deadline = prepared.layout, Deadline(started + settings.time_budget)
    if reference is None:
        (values, given), sources = layout.reference(), prepared.sources
    else:  # The problem's files tell of another pose.
        (values, given), sources = (
            layout.configuration(named_reference(layout.robot, reference)),
            (),
        )
    finding = search(layout, [[values]], settings.precision, deadline, clearance=True)
    verdict, claim = judge(layout, [values], given, finding, settings, deadline)
    if finding.collides and (
        crash := worst_crash(prepared.pairs, [[values]], {0: finding}, deadline)
    ):
        verdict = crash.verdict(layout, given, verdict, "reference")
    gap = None
    if finding.enclosed and finding.enclosed.is_closed:
        gap = 0.0
    elif verdict.limiting and finding.clearance is not None:
        gap = clearance(prepared.pairs.between(verdict.limiting), values, _PRECISION, deadline)

    lower, upper, proof, gain = {}, {}, None, 1.0
    if claim and widen and layout.pairs:
        wide, is_finished = widened(layout, claim, deadline)
        claim, gain = wide, _volume_ratio(wide.region, claim.region)
        if not (is_finished or verdict.timed_out):
            verdict = verdict._replace(timed_out=True, message="the time budget ended the widening")
    if claim:
        lower = by_name(layout, list(map(add, values, claim.region.lower)), given)
        upper = by_name(layout, list(map(add, values, claim.region.upper)), given)
        proof = Proof(layout, [claim], (*sources, *layout.robot.sources))
    return Result(
        **prepared.explained(verdict, deadline)._asdict(),
        bodies=layout.bodies,
        pairs=len(layout.pairs),
        warnings=(
            *prepared.warnings,
            *prepared.limits.pose_warnings(values, given),
            *enclosure_warnings(layout, finding),
        ),
        lower=lower,
        upper=upper,
        clearance=finding.clearance,
        limiting_clearance=gap,
        volume_gain=gain,
        seconds=perf_counter() - started,
        _proof=proof,
    )


def _volume_ratio(wide: Region, even: Region) -> float:
    sides = zip(wide.lower, wide.upper, even.lower, even.upper)
    return math.prod((b - a) / (d - c) for a, b, c, d in sides if c < d)
