"""What became of a goal, as a message, in the log and for RViz."""

import math
import traceback

from jte_ros.guard.reports import Report
from jte_ros.msg import GateReport
from jte_ros.ros.config import MarkerSettings
from jte_ros.ros.display import Display
from jte_ros.ros.log import Log
from jte_ros.ros.to_messages import time_message
from jte_ros.solve.results import Answer

_COLOURING_SECONDS, _COLOURING_PRECISION = 0.5, 0.1
"""For finding each segment's own tolerance, by which the path is coloured."""


def report_message(report: Report, now: int) -> GateReport:
    """For a goal that has ended `now` [ns]."""
    message = GateReport(
        controller=report.goal.controller,
        outcome=int(report.ending.outcome),
        message=report.message,
        warnings=list(report.warnings),
        forwarded=report.forwarded,
        required=float(report.required),
        tolerance=float(report.tolerance),
        tightest_time=math.nan,
        repaired=report.repaired_by is not None,
        repair_deviation=float(report.repaired_by or 0),
        seconds=float(report.seconds),
        enforced=report.is_enforced,
        would_have=report.would_have,
        suggested_required=float(report.suggested_required),
    )
    message.header.stamp = time_message(now)
    if result := report.result:
        message.tightest_time = math.nan if result.time is None else max(float(result.time), 0.0)
        message.limiting_body, message.limiting_obstacle = result.limiting or ("", "")
    if progress := report.progress:
        message.deviation, message.delay = float(progress.deviation), float(progress.delay)
    return message


def log_report(log: Log, report: Report) -> None:
    """One line, and the trace of a bug of ours if that has ended the goal."""
    (log.warn if report.is_alarm else log.info)(f"{report.goal.controller}: {report.message}")
    for warning in report.warnings:
        log.warn_once(warning)
    if report.objection and report.objection.__cause__:
        traceback.print_exception(report.objection.__cause__)


def draw(display: Display, report: Report, markers: MarkerSettings, frame: str) -> None:
    """Draw the proof that fell short, or else the one that the goal ran by, with the report."""
    verdict, shortfall = report.verdict, report.objection.result if report.objection else None
    result = shortfall or report.result
    is_repaired = report.repaired_by is not None and not shortfall
    before = verdict.asked.course.outline if verdict and is_repaired else None

    def find() -> list[Answer | str]:
        if not (verdict and result):
            return [""]
        options = {"precision": _COLOURING_PRECISION, "time_budget": _COLOURING_SECONDS}
        return [verdict.proof.solver.refine(result, 0, **options)[0]]

    display.draw_later(find, markers, frame, report.message, report.is_alarm, before)
