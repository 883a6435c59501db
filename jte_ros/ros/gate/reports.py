"""What became of a goal, as a message and for RViz."""

import math

from jte_ros.msg import GateReport
from jte_ros.report.formats import rounded_down
from jte_ros.ros.config import MarkerSettings
from jte_ros.ros.display import Display
from jte_ros.ros.gate.endings import WORDS
from jte_ros.ros.gate.run import Run
from jte_ros.ros.to_messages import time_message
from jte_ros.solve.results import NO_OBSTACLES, Answer, TrajectoryResult

_COLOURING_SECONDS = 0.5
"""For finding each segment's own tolerance, by which the path is coloured."""


def report_of(run: Run, required: float, now: int) -> GateReport:
    """The report on a run that has ended `now` [ns]."""
    assert run.ending
    report = GateReport(
        controller=run.controller.name,
        outcome=run.ending.outcome,
        forwarded=run.watch is not None,
        required=float(required),
        tightest_time=math.nan,
        seconds=float(run.seconds),
    )
    report.header.stamp = time_message(now)
    parts = [f"{WORDS[run.ending.outcome]}: {run.ending.cause}".rstrip(": ")]
    if run.approved and run.watch:
        approved, result = run.approved, run.approved.proof.result
        _describe(report, result)
        report.tolerance = float(approved.tolerance)
        report.warnings += [*approved.motion.notes, *[NO_OBSTACLES] * (not result.pairs)]
        report.deviation, report.delay = float(run.watch.deviation), float(run.watch.delay)
        if approved.original:
            report.repaired, report.repair_deviation = True, float(approved.repaired_by)
            parts.append(repair_note(approved.repaired_by))
        parts.append(
            f"proved {rounded_down(report.tolerance)} rad, largest deviation "
            f"{report.deviation:.6f} rad, delay {report.delay:.2f} s"
        )
    elif run.error and run.error.proof:
        _describe(report, run.error.proof.result)
    report.message = "; ".join(parts)
    return report


def is_alarm(report: GateReport) -> bool:
    """Whether a goal ended otherwise than anyone asked for."""
    return report.outcome in (GateReport.REFUSED, GateReport.STOPPED, GateReport.FAILED)


def draw(
    display: Display, run: Run, report: GateReport, markers: MarkerSettings, frame: str
) -> None:
    """Draw the proof that fell short, or else the one that the goal ran by, with the report."""
    proof, original = run.error.proof if run.error else None, None
    if not proof and run.approved:
        proof, original = run.approved.proof, run.approved.original

    def find() -> list[Answer | str]:
        return [proof.refined(_COLOURING_SECONDS).result if proof else ""]

    display.draw_later(find, markers, frame, report.message, is_alarm(report), original)


def repair_note(deviation: float) -> str:
    """That the path which ran is not the goal's, but `deviation` [rad or m] from it."""
    return f"the path was repaired, which moved a joint by up to {deviation:.4f}"


def _describe(report: GateReport, result: TrajectoryResult) -> None:
    report.tolerance, report.warnings = float(result.tolerance), list(result.warnings)
    report.tightest_time = math.nan if result.time is None else max(float(result.time), 0.0)
    report.limiting_body, report.limiting_obstacle = result.limiting or ("", "")
