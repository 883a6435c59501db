"""What became of a goal, as a message and for RViz."""

import math
from dataclasses import replace

from jte_ros.msg import GateReport
from jte_ros.msg import Status as Code
from jte_ros.report.text import rounded_down
from jte_ros.ros.answers import Reply, refusal
from jte_ros.ros.gate.cover import widened
from jte_ros.ros.gate.endings import WORDS
from jte_ros.ros.gate.run import Run
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.to_messages import time_message
from jte_ros.solve.results import TrajectoryResult
from jte_ros.solve.verdict import NO_OBSTACLES

_COLOURING_SECONDS = 0.5
"""For finding each stretch's own tolerance, by which the path is coloured."""


def report_of(run: Run, now: Snapshot) -> GateReport:
    """The report on a run that has ended."""
    assert run.ending
    report = GateReport(
        controller=run.controller.name,
        outcome=run.ending.outcome,
        forwarded=run.watch is not None,
        required=float(now.config["gate.required"]),
        tightest_time=math.nan,
        seconds=float(run.seconds),
    )
    report.header.stamp = time_message(now.moment.now)
    parts = [f"{WORDS[run.ending.outcome]}: {run.ending.cause}".rstrip(": ")]
    if run.passage and run.watch:
        passage, result = run.passage, run.passage.cover.result
        _describe(report, result)
        report.tolerance = float(passage.tolerance)
        report.warnings += [*passage.course.notes, *[NO_OBSTACLES] * (not result.pairs)]
        report.deviation, report.delay = float(run.watch.deviation), float(run.watch.delay)
        if passage.repaired_by is not None:
            report.repaired, report.repair_deviation = True, float(passage.repaired_by)
            parts.append(repair_note(passage.repaired_by))
        parts.append(
            f"proved {rounded_down(report.tolerance)} rad, largest deviation "
            f"{report.deviation:.6f} rad, delay {report.delay:.2f} s"
        )
    elif run.error and run.error.reply and isinstance(run.error.reply.answer, TrajectoryResult):
        _describe(report, run.error.reply.answer)
    report.message = "; ".join(parts)
    return report


def is_alarm(report: GateReport) -> bool:
    """Whether a goal ended otherwise than anyone asked for."""
    return report.outcome in (GateReport.REFUSED, GateReport.STOPPED, GateReport.FAILED)


def picture_of(run: Run, report: GateReport, now: Snapshot) -> list[Reply]:
    """The proof that fell short, or else the one that the goal ran by, with the report's words."""
    proof = (run.error and run.error.reply) or (run.passage and run.passage.cover.reply)
    reply = widened(proof, _COLOURING_SECONDS)[0] if proof else refusal(Code.INVALID, "", now)
    return [replace(reply, caption=report.message, is_alarm=is_alarm(report))]


def repair_note(deviation: float) -> str:
    """That the path which ran is not the goal's, but `deviation` [rad or m] from it."""
    return f"the path was repaired, which moved a joint by up to {deviation:.4f}"


def _describe(report: GateReport, result: TrajectoryResult) -> None:
    report.tolerance, report.warnings = float(result.tolerance), list(result.warnings)
    report.tightest_time = math.nan if result.time is None else max(float(result.time), 0.0)
    report.limiting_body, report.limiting_obstacle = result.limiting or ("", "")
