"""What became of a goal, as a message."""

import math

from jte_ros.model.result import TrajectoryResult
from jte_ros.msg import GateReport
from jte_ros.ros.gate.endings import WORDS
from jte_ros.ros.gate.run import Run
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.to_messages import time_message
from jte_ros.solve.verdict import NO_OBSTACLES
from jte_ros.writers.report import rounded_down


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


def repair_note(deviation: float) -> str:
    """That the path which ran is not the goal's, but `deviation` [rad] from it."""
    return f"the path was repaired, and moved by up to {deviation:.4f} rad"


def _describe(report: GateReport, result: TrajectoryResult) -> None:
    report.tolerance, report.warnings = float(result.tolerance), list(result.warnings)
    report.tightest_time = math.nan if result.time is None else max(float(result.time), 0.0)
    report.limiting_body, report.limiting_obstacle = result.limiting or ("", "")
