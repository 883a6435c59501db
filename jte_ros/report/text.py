"""Results as text for a terminal."""

from jte_ros import errors
from jte_ros.model.nlp import NlpReport
from jte_ros.report.formats import (
    factor,
    listed,
    millimetres,
    millimetres_up,
    number,
    position,
    printable,
    rounded_down,
    rounded_up,
    table,
)
from jte_ros.solve.results import (
    AT_THE_CAP,
    NO_OBSTACLES,
    Answer,
    RepairResult,
    Result,
    SegmentResult,
    Status,
    TrajectoryResult,
)

INCOMPLETE = "the list of pairs that collide may be incomplete"

_MOST_SEGMENT_ROWS = 20

_MOST_NAMED = 10
"""Of the pairs that collide, in one line."""

_TOUCHING = 5e-8
"""[m] A smaller gap or depth would print as 0, and is called a touch."""


def status_words(answer: Answer) -> str:
    """Such as "in collision"."""
    return answer.status.value.replace("_", " ")


def severity(answer: Answer) -> tuple[bool, float]:
    """Sorts collisions first, then the undecided, and then by tolerance."""
    return answer.status is not Status.IN_COLLISION, answer.tolerance


def tolerance_or_status(answer: Answer) -> str:
    """An answer in two words."""
    return f"{rounded_down(answer.tolerance)} rad" if answer.certified else status_words(answer)


def summary(answer: Answer) -> str:
    """An answer in one line. It measures nothing, and so is quick."""
    line = _headline(answer)
    pairs = [(item.body, item.obstacle) for item in answer.collisions]
    if others := [" against ".join(pair) for pair in pairs if pair != answer.limiting]:
        line += f"; also colliding: {errors.listed(others, _MOST_NAMED)}"
    if answer.collisions and not answer.collisions_complete:
        line += f"; {INCOMPLETE}"
    return line


def safety_words(answer: Answer) -> str:
    """The safety factor as a sentence; empty if none is proved."""
    if not answer.certified or answer.safety_factor is None:
        return ""
    only = "only " * (answer.safety_factor < 1)
    return f"the arm may be {only}{factor(answer.safety_factor)} times as far off as stated"


def shortfall(answer: Answer, required: float | None) -> str:
    """What a certified answer lacks, of `required` [rad] and the stated accuracy; often nothing."""
    lacks = []
    if required and answer.tolerance < required:
        lacks.append(f"{required:g} rad is required")
    if answer.safety_factor is not None and answer.safety_factor < 1:
        lacks.append("the stated accuracy needs a safety factor of 1")
    return ", and ".join(lacks) if answer.certified else ""


def place_facts(answer: Answer) -> list[tuple[str, str]]:
    """Labels and words for the tightest place, in millimetres."""
    facts, place = [], answer.tightest_place
    if place and answer.limiting and place.clearance is not None:
        body, obstacle = answer.limiting
        is_rough = place.clearance < -_TOUCHING and answer.status is Status.IN_COLLISION
        gap = f"{body} is {_gap(place.clearance, obstacle)}"
        if isinstance(answer, SegmentResult) and _seconds(place.time) != _seconds(answer.time):
            gap += f" at {_seconds(place.time)}"
        gap += " (estimated)" if is_rough else " (measured)"
        if place.margin:
            verb = "must keep" if place.margin > 0 else "may overlap by"
            gap += f", and {verb} {millimetres(abs(place.margin))}"
        facts.append(("gap", gap))
        if place.body_point and place.obstacle_point:
            ends = position(place.body_point), position(place.obstacle_point)
            words = f"{ends[0]} on {body} and {ends[1]} on {obstacle}"
            facts.append(("at", ends[0]) if ends[0] == ends[1] else ("between", words))
    if place and place.tool_stray is not None:
        stray = f"strays at most {millimetres_up(place.tool_stray)} within the box"
        when = "" if place.time is None else f" at {_seconds(place.time)}"
        facts.append(("tool", f"{place.tool} {stray}{when} (proved)"))
    return facts


def collision_rows(answer: Answer) -> list[tuple[str, ...]]:
    """A table of the pairs that collide, with its heading; empty if there are none."""
    heading = ("colliding", "worst found", "margin", "segment", "time")
    rows = [
        (
            f"{item.body} against {item.obstacle}",
            "" if item.distance is None else _gap(item.distance),
            millimetres(item.margin),
            *(() if item.time is None else (str(item.segment), _seconds(item.time))),
        )
        for item in answer.collisions
    ]
    return [heading[: len(rows[0])], *rows] if rows else []


def _gap(distance: float, obstacle: str = "") -> str:
    """Such as "3.0 mm from table", or without an obstacle "3.0 mm apart"."""
    if abs(distance) < _TOUCHING:
        return f"touching {obstacle}".strip()
    if obstacle:
        return f"{millimetres(abs(distance))} {'from' if distance > 0 else 'into'} {obstacle}"
    return f"{millimetres(abs(distance))} {'apart' if distance > 0 else 'deep'}"


def _seconds(time: float | None) -> str:
    return "" if time is None else f"{round(time, 6):.6g} s"


def _headline(answer: Answer) -> str:
    if not answer.certified:
        return answer.message
    line = f"tolerance {rounded_down(answer.tolerance)} rad proved"
    if answer.limiting:
        line += f", limited by {answer.limiting.body} against {answer.limiting.obstacle}"
    return "; ".join(filter(None, (line, safety_words(answer), answer.message)))


def answer_facts(answer: Answer) -> list[tuple[str, str]]:
    """Labels and words for what was found: the witness and the tightest place."""
    facts = []
    if isinstance(answer, TrajectoryResult) and answer.time is not None:
        facts.append(_tightest_fact(answer))
    if answer.certified and answer.upper_bound:
        share = f"the proof reaches {answer.tolerance / answer.upper_bound:.2%} of that"
        label, margin = "collides at", ""
        if answer.witness_margin and answer.witness_margin > 0:
            label, margin = "too near at", f", for the margin of {answer.witness_margin:g} m"
        elif answer.witness_margin:
            label, margin = "too deep at", f", for the depth of {-answer.witness_margin:g} m"
        facts.append((label, f"{answer.upper_bound:.6g} rad{margin}; {share}"))
    if isinstance(answer, Result) and answer.clearance is not None:
        facts.append(("clearance", _clearances(answer, answer.clearance)))
    facts += place_facts(answer)
    if isinstance(answer, Result) and answer.volume_gain > 1:
        facts.append(("widened", f"{answer.volume_gain:.3g} times the volume of the even box"))
    return facts


def repair_facts(result: RepairResult) -> list[tuple[str, str]]:
    """Labels and words for what a repair wanted, and what it has changed."""
    reached = f"not reached; limit: {result.limit}" if result.limit else "reached"
    facts = [("wanted", f"{result.wanted:g} rad, {reached}")]
    if result.changed:
        facts.append(("length", f"{result.length_ratio - 1:+.1%}"))
        if result.duration_ratio is not None:
            facts.append(("duration", f"{result.duration_ratio - 1:+.1%}"))
        facts.append(("deviation", f"up to {result.deviation:.4g} rad (or m) in a joint"))
    return facts


def joint_rows(answer: Answer) -> list[tuple[str, ...]]:
    """A table of what each joint is proved to have, with its heading; empty if not certified."""
    if isinstance(answer, Result) and answer.certified:
        witness = answer.witness or {}
        rows = [
            (name, rounded_up(low), rounded_down(answer.upper[name]), number(witness.get(name)))
            for name, low in answer.lower.items()
        ]
        return [("joint", "lower", "upper", "witness"), *rows]
    if isinstance(answer, TrajectoryResult) and answer.path_tolerance:
        values = [(name, rounded_down(value)) for name, value in answer.path_tolerance.items()]
        return [("joint", "path_tolerance"), *values]
    return []


def as_text(answer: Answer) -> str:
    """An answer for people."""
    lines = [f"{status_words(answer)}: {_headline(answer)}"]
    lines += table([*answer_facts(answer), *_checked_facts(answer)])
    lines += _collision_lines(answer)
    if isinstance(answer, TrajectoryResult) and answer.segments:
        lines += _segment_lines(answer)
    if joints := joint_rows(answer):
        lines += ["", *table(joints)]
    return "\n".join(map(printable, lines))


def repair_as_text(result: RepairResult, output: str | None) -> str:
    """The old path beside the new one. `output` is the file that was written, if any."""
    before = _column(result.before, result.clearance_before)
    after = _column(result, result.clearance)
    labels = ("", "tolerance", "least clearance", "limited by", "segments")
    rows = list(zip(labels, ("before", *before), ("after", *after)))
    if result.safety_factor is not None:
        factors = factor(result.before.safety_factor or 0), factor(result.safety_factor)
        rows.insert(2, ("safety factor", *factors))
    facts = repair_facts(result)
    if result.time is not None:
        facts.append(_tightest_fact(result))
    facts += place_facts(result)
    if output:
        facts.append(("written", output + ", a copy: the path is unchanged" * (not result.changed)))
    lines = [
        f"{status_words(result)}: {_headline(result)}",
        *("", *table(rows), ""),
        *table([*facts, *_checked_facts(result)]),
        *_collision_lines(result),
    ]
    return "\n".join(map(printable, lines))


def _tightest_fact(result: TrajectoryResult) -> tuple[str, str]:
    return "tightest", f"segment {result.tightest_segment}, at {_seconds(result.time)}"


def _collision_lines(answer: Answer) -> list[str]:
    if not answer.collisions:
        return []
    doubt = [] if answer.collisions_complete else [f"  ({INCOMPLETE})"]
    return ["", *table(collision_rows(answer)), *doubt]


def _column(answer: TrajectoryResult, clearance: float | None) -> tuple[str, ...]:
    return (
        tolerance_or_status(answer),
        "unknown" if clearance is None else f"{clearance * 1e3:.1f} mm",
        " against ".join(answer.limiting or ()),
        str(len(answer.segments)),
    )


def _clearances(result: Result, least: float) -> str:
    """The limiting pair comes first, as the least is often that of two links which never meet."""
    if result.limiting is None or result.limiting_clearance is None:
        return f"{least:.6g} m, the least of all pairs"
    text = f"{result.limiting_clearance:.6g} m from {' to '.join(result.limiting)}"
    is_least = result.limiting_clearance <= least * (1 + 1e-4)
    return text if is_least else f"{text}; another pair has {least:.6g} m"


def is_lower_bound(segment: SegmentResult) -> bool:
    """Whether its search stopped early, before either a witness or `max_tolerance` was reached."""
    is_capped = segment.message in (AT_THE_CAP, NO_OBSTACLES)
    return segment.certified and (segment.timed_out or not (segment.limiting or is_capped))


def _limit(segment: SegmentResult) -> str:
    if segment.limiting:
        return " against ".join(segment.limiting)
    return "(may have more)" if is_lower_bound(segment) else ""


def _segment_lines(result: TrajectoryResult) -> list[str]:
    def rank(index: int) -> tuple[bool, tuple[bool, float]]:
        return index != result.tightest_segment, severity(result.segments[index])

    tightest = set(sorted(range(len(result.segments)), key=rank)[:_MOST_SEGMENT_ROWS])
    rows = [
        (str(index), segment.status.value, rounded_down(segment.tolerance), _limit(segment))
        for index, segment in enumerate(result.segments)
        if index in tightest
    ]
    lines = ["", *table([("segment", "status", "tolerance", "limited by"), *rows])]
    if len(rows) < len(result.segments):
        lines.append(f"  (the {len(rows)} tightest of {len(result.segments)}; --json lists all)")
    return lines


def _checked_facts(answer: Answer) -> list[tuple[str, str]]:
    """The last rows of a report: what was checked and how, and the warnings."""
    facts = []
    if answer.bodies:
        facts.append(("checked", f"{listed(answer.bodies)}; pairs of shapes: {answer.pairs}"))
        facts.append(("method", f"{answer.method}, {1e3 * answer.seconds:.1f} ms"))
    if answer.nlp:
        facts += _nlp_facts(answer.nlp)
    return [*facts, *(("warning", warning) for warning in answer.warnings)]


def _nlp_facts(nlp: NlpReport) -> list[tuple[str, str]]:
    work = f"{_counted(nlp.iterations, 'iteration')} of SLSQP in {_counted(nlp.runs, 'run')}"
    where = "the whole box" if nlp.coverage == 1 else f"{100 * nlp.coverage:.2g}% of the box"
    multipliers = ", ".join(f"{name} {value:.2g}" for name, value in nlp.multipliers.items())
    return [
        ("NLP", f"{work}, over {where}; least minor {nlp.least_minor:.2g}"),
        ("multipliers", multipliers or "none"),
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
