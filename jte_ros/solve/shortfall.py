"""Why a repair has less than the wanted tolerance, in words."""

from dataclasses import replace
from typing import NamedTuple

from jte_ros.proof.findings import Finding
from jte_ros.proof.layout import Layout
from jte_ros.repair.search import Proposal
from jte_ros.solve.results import RepairResult

_AT_THE_CEILING = 0.9
"""With this share of the tolerance of an end or a dwell, it is that which limits."""


class Stop(NamedTuple):
    """A pose that no repair moves: its `kind` as a result's limit, and its `name` in a message."""

    kind: str
    name: str
    finding: Finding


def explained(
    layout: Layout,
    result: RepairResult,
    stops: list[Stop],
    proposal: Proposal,
    is_bounded: bool,
    is_late: bool,
) -> RepairResult:
    """Say what keeps a result below the wanted tolerance, if anything.

    The search `is_bounded` if it had a `max_deviation`, and `is_late` if its time ran out.
    """
    if result.tolerance >= result.wanted:
        return result
    kind, name, finding = min(stops, key=lambda stop: stop.finding.tolerance)
    is_stop = finding.tolerance < result.wanted and not finding.timed_out
    if is_stop and finding.witness and result.tolerance >= _AT_THE_CEILING * finding.tolerance:
        body, other, _ = layout.pairs[finding.witness.pair]
        allows = f"allows only {finding.tolerance:.3g} rad"
        has = "is in collision" if finding.collides else allows
        limit, cause = kind, f"{name} {has}, for {body.name} against {other.name}"
    elif is_late or result.timed_out:
        limit, cause = "time budget", "the time budget ended the repair"
    else:
        limit = "max_deviation" if proposal.is_at_max_deviation else "narrow place"
        within = " within max_deviation" * is_bounded
        cause = f"no better way was found{within} past {_place(result)}"
        cause += "".join(f"; {obstruction}" for obstruction in proposal.obstructions)
    message = f"{result.wanted:g} rad was not reached: {cause}"
    return replace(result, limit=limit, message=message, timed_out=result.timed_out or is_late)


def _place(result: RepairResult) -> str:
    pair = " against ".join(result.limiting or ())
    when = f" at {result.time:.3g} s" if result.time is not None and result.trajectory.times else ""
    return f"segment {result.tightest_segment}{when}" + f", for {pair}" * bool(pair)
