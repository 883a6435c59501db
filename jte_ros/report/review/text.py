"""A review in words, for the terminal and the page. Each figure says if it is proved or seen."""

import math
from collections.abc import Iterator

from jte_ros import errors
from jte_ros.report.formats import millimetres, position, printable, rounded_down, table
from jte_ros.report.review.advice import advice_lines
from jte_ros.report.review.results import Approach, PlanRun, ReviewResult

_MOST_GAPS = 10

_PLACES = {
    "first_contact": "first contact",
    "first_breach": "first too near",
    "nearest": "nearest",
    "nearest_self": "to itself",
}


def headline(result: ReviewResult) -> str:
    """The status in words."""
    return {"left_tube": "left its tube"}.get(result.status, result.status.replace("_", " "))


def message(result: ReviewResult) -> str:
    """The review in one line."""
    run, parts = result.run, []
    if first := result.first_contact:
        parts.append(f"{first.body} meets {first.obstacle} {_when(first)}")
    elif first := result.first_breach:
        parts.append(f"{first.body} breaks its margin to {first.obstacle} {_when(first)}")
    if not result.first_contact and (nearest := result.nearest or result.nearest_self):
        parts.append(f"at its nearest, {_gap(nearest)} {_when(nearest)}")
    elif not parts:
        parts.append("no pair is checked for its distance")
    if count := sum(not gap.is_clear for gap in result.gaps):
        parts.append(f"what the arm did in {count} gap{'s' * (count > 1)} cannot be known")
    if run:
        parts.insert(0 if result.status == "left_tube" else len(parts), _tube(result, run))
    if run and not run.reached_goal:
        parts.append("it did not reach its goal")
    return "; ".join(parts)


def places(result: ReviewResult) -> list[tuple[str, Approach]]:
    """The places that the review names, each with its label, and the decisive one first."""
    found = {label: getattr(result, name) for name, label in _PLACES.items()}
    if (breach := result.first_breach) and (contact := result.first_contact):
        is_same = (breach.time, breach.body) == (contact.time, contact.body)
        found["first too near"] = None if is_same else breach
    if result.nearest and result.nearest.distance <= 0:
        found = {label.replace("nearest", "deepest"): place for label, place in found.items()}
    return [(label, place) for label, place in found.items() if place]


def place_words(place: Approach) -> str:
    """Which pair is how near, and when."""
    words = f"{_gap(place)} {_when(place)} ({'measured' if place.distance >= 0 else 'estimated'})"
    if place.margin:
        verb = "must keep" if place.margin > 0 else "may overlap by"
        words += f", and {verb} {millimetres(abs(place.margin))}"
    return words


def proved_distance(place: Approach) -> str:
    """What all pairs of a nearest approach's kind keep, and never more."""
    return f"{math.floor(1e5 * (place.at_least or 0.0)) / 100:.2f} mm"


def recording_facts(result: ReviewResult) -> Iterator[tuple[str, str]]:
    """Labels and words for what is proved, and for how complete the recording is."""
    kinds = {"obstacles": result.nearest, "itself": result.nearest_self}
    kept = [f"{proved_distance(p)} from {kind}" for kind, p in kinds.items() if p and p.at_least]
    if kept:
        where = "at each sample, and on straight lines between samples"
        where += " outside gaps" * bool(result.gaps)
        yield "proved", f"at least {' and '.join(kept)}, {where}"
    gaps = f"{len(result.gaps) or 'no'} gap{'s' * (len(result.gaps) > 1)}"
    yield "recording", f"{result.samples:,} samples in {result.duration:.2f} s, with {gaps}"


def run_facts(result: ReviewResult, run: PlanRun) -> Iterator[tuple[str, str]]:
    """Labels and words for the run of the plan."""
    ending = f"it got to {run.reached:.2f} s of the plan's {run.duration:.2f} s"
    ending = "it reached its goal" if run.reached_goal else ending
    yield "run", f"from {run.start:.2f} s to {run.end:.2f} s; {ending}"
    yield "deviation", f"up to {result.deviation:.6f} rad from the path, at the samples"
    yield "delay", f"up to {result.delay:.3f} s, counted from the arm's first motion"
    proof = run._proof
    limit = f", limited by {' against '.join(proof.limiting)}" if proof.limiting else ""
    proved = f"{rounded_down(run.tolerance)} rad proved{limit}"
    yield "plan", proved if proof.certified else f"nothing is proved: {proof.message}"
    yield "gate", f"would have {run.would_have or 'let it run'}"


def gap_rows(result: ReviewResult) -> list[tuple[str, ...]]:
    """A table of the gaps that matter most, with its heading; empty if there are none."""
    worst = sorted(result.gaps, key=lambda gap: (gap.is_clear, gap.start - gap.end))[:_MOST_GAPS]
    joints = set(result._recording.joint_names)
    rows = [
        (
            f"{gap.start:.3f} s",
            f"{gap.end:.3f} s",
            "all joints" if joints <= set(gap.joints) else errors.listed(gap.joints, 3),
            "proved clear, within the speed limits" if gap.is_clear else "cannot be known",
        )
        for gap in sorted(worst, key=lambda gap: gap.start)
    ]
    if more := len(result.gaps) - len(rows):
        rows.append(("…", "", "", f"{more:,} more, which --json lists"))
    return [("gap from", "to", "silent", "meanwhile"), *rows] if rows else []


def joint_rows(result: ReviewResult, run: PlanRun) -> list[tuple[str, ...]]:
    """A table of each joint's figures, with its heading."""
    joints, rows = result._problem.robot.joints, []
    for name, figures in run.joints.items():
        unit = "m" if joints[name].kind == "prismatic" else "rad"
        delay = "" if figures.delay is None else f"{figures.delay:.3f} s"
        rows.append((name, f"{figures.deviation:.6f} {unit}", delay, f"{figures.error:.6f} {unit}"))
    return [("joint", "deviation", "delay", "error with delay"), *rows]


def no_advice(result: ReviewResult) -> str:
    """Why a result has none."""
    if result.run is None:
        return "Advice needs the plan."
    return "No advice is drawn from a run that met something, or that lost its way."


def review_as_text(result: ReviewResult) -> str:
    """A review for people. It ends with the advice."""
    facts = []
    for number, (label, place) in enumerate(places(result)):
        facts.append((label, place_words(place)))
        if number == 0 and place.body_point and place.obstacle_point:
            ends = position(place.body_point), position(place.obstacle_point)
            words = f"{ends[0]} on {place.body} and {ends[1]} on {place.obstacle}"
            facts.append(("at", ends[0]) if ends[0] == ends[1] else ("between", words))
    facts += recording_facts(result)
    facts += run_facts(result, result.run) if result.run else ()
    facts += (("warning", warning) for warning in result.warnings)
    lines = [f"{headline(result)}: {message(result)}", *table(facts)]
    for rows in (gap_rows(result), joint_rows(result, result.run) if result.run else []):
        lines += ["", *table(rows)] if rows else []
    lines += ["", *(advice_lines(result) or [no_advice(result)])]
    return "\n".join(map(printable, lines))


def _tube(result: ReviewResult, run: PlanRun) -> str:
    if run.left_tube_at is not None:
        return f"the arm left its tube at {run.left_tube_at:.3f} s"
    if result.left_tube is None:
        return "the plan has no proved tube"
    return "the arm was never seen outside its tube"


def _gap(place: Approach) -> str:
    if abs(place.distance) < 5e-8:
        return f"{place.body} touches {place.obstacle}"
    side = "from" if place.distance > 0 else "into"
    return f"{place.body} is {millimetres(abs(place.distance))} {side} {place.obstacle}"


def _when(place: Approach) -> str:
    return f"at {place.time:.3f} s" + ", on the line between two samples" * (not place.is_sample)
