"""A review as a page's contents, and the data that its scripts draw of the recording."""

from typing import Any

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import problem_sources
from jte_ros.model.trajectory import trajectory_sources
from jte_ros.proof.question import PathQuestion, files_of
from jte_ros.proof.region import point_on
from jte_ros.report.page.contents import Contents, Row
from jte_ros.report.picture import Motion
from jte_ros.report.review.results import PlanRun, ReviewResult
from jte_ros.report.review.text import headline, message, place_words, places
from jte_ros.solve.results import question_of

_POSES = 2_000
"""Of the recording, of the run within it, and of the plan."""

_MOST_GAPS = 500


def review_contents(result: ReviewResult) -> Contents:
    """Each place that the review names is a row, and all rows share the recording's time."""
    origin, problem = result._recording.origin, result._problem
    failure = message(result) * (result.status != "clear")
    rows = [
        Row(
            place._pose,
            label.capitalize(),
            0.0,
            "",
            failure,
            moment=(place.time, place_words(place)),
        )
        for label, place in places(result)
    ]
    rows = rows or [Row(result._first_pose, "Start", 0.0, "", failure, moment=(0.0, "no pair"))]
    sources = {
        "the problem": problem_sources(problem),
        "the recording": [origin.source] if origin else [],
    }
    files = [*files_of(question_of(result._first_pose)), *(origin.files if origin else ())]
    motions = [_recorded(result)]
    if result.run:
        plan = question_of(result.run._proof)
        sources["the plan"] = trajectory_sources(plan.trajectory)
        files += files_of(plan)
        motions.append(_planned(plan, result.run.start))
    named = (source for own in (*sources.values(), problem.robot.sources) for source in own)
    return Contents(
        kind="Review",
        name=origin.source.name if origin else "",
        headline=headline(result).capitalize(),
        message=message(result),
        rows=rows,
        decisive=0,
        warnings=result.warnings,
        sources=list(dict.fromkeys(named)),
        files=files,
        unfiled=[what for what, own in sources.items() if not own],
        motions=motions,
    )


def recording_data(result: ReviewResult, contents: Contents) -> dict[str, Any]:
    """What assets/recording.js reads. Times are in seconds."""
    motion, *plan = (
        {"times": each.times.round(6).tolist(), "values": each.values.round(5).tolist()}
        for each in contents.motions
    )
    gaps = sorted(result.gaps, key=lambda gap: (gap.is_clear, gap.start - gap.end))[:_MOST_GAPS]
    series = {
        name: {"x": times[np.isfinite(values)].round(4).tolist(), "y": _finite(values)}
        for name, (times, values) in result._series.items()
    }
    first, last = motion["times"][0], motion["times"][-1]
    return {
        "whole": {"start": first, "end": last},
        "run": _run_span(result.run, first, last) if result.run else None,
        "motion": motion,
        "plan": plan[0] if plan else None,
        "series": series,
        "gaps": [{"from": gap.start, "to": gap.end, "isClear": gap.is_clear} for gap in gaps],
        "leftTube": result.run and result.run.left_tube_at,
    }


def _run_span(run: PlanRun, first: float, last: float) -> dict[str, float] | None:
    """[s] With some time to either side; None if that is much of the recording anyway."""
    spare = (run.end - run.start) / 10
    start, end = max(run.start - spare, first), min(run.end + spare, last)
    return {"start": start, "end": end} if end - start < (last - first) / 2 else None


def _finite(values: Array) -> list[float]:
    return values[np.isfinite(values)].round(7).tolist()


def _recorded(result: ReviewResult) -> Motion:
    """Some of the samples, with more of a run that is short, and of each place that is named."""
    times, question = result._recording.times, question_of(result._first_pose)
    spans = [(times[0], times[-1]), *([(result.run.start, result.run.end)] if result.run else [])]
    wanted: list[Any] = [
        *(np.linspace(*span, _POSES) for span in spans),
        [p.time for _, p in places(result)],
    ]
    rows = np.unique(np.minimum(np.searchsorted(times, np.hstack(wanted)), len(times) - 1))
    values = np.tile(question.start, (len(rows), 1))
    columns = [*map(question.layout.robot.variable, result._recording.joint_names)]
    values[:, columns] = result._recording.positions[rows]
    return Motion(times[rows], values, [range(1)])


def _planned(plan: PathQuestion, start: float) -> Motion:
    """In the recording's time, where the plan has that `start` [s]."""
    knots = np.array(plan.times)
    times = np.linspace(0, knots[-1], min(_POSES, max(200, 8 * len(knots))))
    segments = np.minimum(np.searchsorted(knots, times, "right") - 1, len(knots) - 2)
    shares = (times - knots[segments]) / np.diff(knots)[segments]
    values = [
        point_on(plan.curves[i], share) for i, share in zip(segments.tolist(), shares.tolist())
    ]
    return Motion(start + times, np.array(values), [range(1)])
