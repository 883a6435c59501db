"""A path through time: its motion for the slider, and its tolerances for the chart."""

from typing import Any

from jte_ros.report.formats import millimetres, printable, rounded_down
from jte_ros.report.page.contents import Row
from jte_ros.report.picture import Motion
from jte_ros.report.text import is_lower_bound, severity, status_words
from jte_ros.solve.results import Answer, SegmentResult, Status, TrajectoryResult, question_of


def timeline_of(row: Row, result: TrajectoryResult, motion: Motion) -> dict[str, Any]:
    """The keys that the scripts read of a row that is a path. Times are in seconds."""
    path = question_of(result)
    start, end = float(path.times[0]), float(path.times[-1])
    spans = [_span(row, result, run) for run in motion.runs]
    if end == start:  # It stays in place, and is shown for a second.
        end, spans = start + 1, [spans[0] | {"to": start + 1}]
    return {
        "start": start,
        "end": end,
        "isTimed": bool(path.trajectory.times),
        "motion": {"times": motion.times.tolist(), "values": motion.values.round(6).tolist()},
        "spans": spans,
    }


def place_words(row: Row) -> str:
    """The tightest place in a sentence."""
    if row.moment:
        return f"{row.title}: {row.moment[1]}."
    answer, place, where = row.answer, row.answer.tightest_place, ""
    if isinstance(answer, TrajectoryResult) and place and answer.limiting:
        is_timed = question_of(answer).trajectory.times
        where = ", at its tightest place" + (f" ({place.time:.2f} s)" if is_timed else "")
    words = f"{row.title}{where}: {_finding(answer)}"
    if place and place.clearance is not None:
        words += f", with a clearance of {millimetres(place.clearance)}"
    return f"{words}."


def _span(row: Row, result: TrajectoryResult, run: range) -> dict[str, Any]:
    """A run of segments is shown as its worst."""
    segments = (result.segments[index] for index in run)
    worst = min(segments, key=severity)
    which = f"segment {run[0]}" if len(run) == 1 else f"segments {run[0]} to {run[-1]}"
    path, more = question_of(result), "; it may have more" if is_lower_bound(worst) else ""
    return {
        "from": path.time_at(run[0], 0),
        "to": path.time_at(run[-1], 1),
        "tolerance": worst.tolerance,
        "kind": _kind(worst, row.needed),
        "words": printable(f"{which}: {_finding(worst)}{more}."),
    }


def _kind(segment: SegmentResult, needed: float) -> str:
    if not segment.certified:
        return "collides" if segment.status is Status.IN_COLLISION else "undecided"
    if is_lower_bound(segment):
        return "atLeast"
    return "short" if segment.tolerance < needed else "proved"


def _finding(answer: Answer) -> str:
    pair = " against ".join(answer.limiting or ())
    if answer.certified:
        return f"{rounded_down(answer.tolerance)} rad proved" + (pair and f", limited by {pair}")
    return status_words(answer) + (pair and f", {pair}")
