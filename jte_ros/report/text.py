"""Results as text for a terminal."""

from jte_ros.model.nlp import NlpReport
from jte_ros.report.formats import listed, number, printable, rounded_down, rounded_up, table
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

_MOST_SEGMENT_ROWS = 20


def status_words(answer: Answer) -> str:
    """Such as "in collision"."""
    return answer.status.value.replace("_", " ")


def tolerance_or_status(answer: Answer) -> str:
    """An answer in two words."""
    return f"{rounded_down(answer.tolerance)} rad" if answer.certified else status_words(answer)


def summary(answer: Answer) -> str:
    """An answer in one line."""
    if not answer.certified:
        return answer.message
    line = f"tolerance {rounded_down(answer.tolerance)} rad proved"
    if answer.limiting:
        line += f", limited by {answer.limiting.body} against {answer.limiting.obstacle}"
    return f"{line}; {answer.message}" if answer.message else line


def as_text(answer: Answer) -> str:
    """An answer for people."""
    lines, facts = [f"{status_words(answer)}: {summary(answer)}"], []
    if isinstance(answer, TrajectoryResult) and answer.time is not None:
        facts.append(("tightest", f"segment {answer.tightest_segment}, at {answer.time:.6g} s"))
    if answer.certified and answer.upper_bound:
        share = f"the proof reaches {answer.tolerance / answer.upper_bound:.2%} of that"
        label, margin = "collides at", ""
        if answer.witness_margin:
            label, margin = "too near at", f", for the margin of {answer.witness_margin:g} m"
        facts.append((label, f"{answer.upper_bound:.6g} rad{margin}; {share}"))
    if isinstance(answer, Result) and answer.clearance is not None:
        facts.append(("clearance", _clearances(answer, answer.clearance)))
    if isinstance(answer, Result) and answer.volume_gain > 1:
        facts.append(("widened", f"{answer.volume_gain:.3g} times the volume of the even box"))
    lines += table([*facts, *_checked_facts(answer)])
    if isinstance(answer, Result) and answer.certified:
        witness = answer.witness or {}
        rows = [
            (name, rounded_up(low), rounded_down(answer.upper[name]), number(witness.get(name)))
            for name, low in answer.lower.items()
        ]
        lines += ["", *table([("joint", "lower", "upper", "witness"), *rows])]
    if isinstance(answer, TrajectoryResult) and answer.segments:
        lines += _path_lines(answer)
    return "\n".join(map(printable, lines))


def repair_as_text(result: RepairResult, output: str | None) -> str:
    """The old path beside the new one. `output` is the file that was written, if any."""
    before = _column(result.before, result.clearance_before)
    after = _column(result, result.clearance)
    labels = ("", "tolerance", "least clearance", "limited by", "segments")
    reached = f"not reached; limit: {result.limit}" if result.limit else "reached"
    facts = [("wanted", f"{result.wanted:g} rad, {reached}")]
    if result.changed:
        facts.append(("length", f"{result.length_ratio - 1:+.1%}"))
        if result.duration_ratio is not None:
            facts.append(("duration", f"{result.duration_ratio - 1:+.1%}"))
        facts.append(("deviation", f"up to {result.deviation:.4g} rad (or m) in a joint"))
    if output:
        facts.append(("written", output + ", a copy: the path is unchanged" * (not result.changed)))
    lines = [
        f"{status_words(result)}: {summary(result)}",
        "",
        *table(list(zip(labels, ("before", *before), ("after", *after)))),
        "",
        *table([*facts, *_checked_facts(result)]),
    ]
    return "\n".join(map(printable, lines))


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


def _path_lines(result: TrajectoryResult) -> list[str]:
    def rank(index: int) -> tuple[bool, bool, float]:
        is_clear = result.segments[index].status is not Status.IN_COLLISION
        return index != result.tightest_segment, is_clear, result.segments[index].tolerance

    tightest = set(sorted(range(len(result.segments)), key=rank)[:_MOST_SEGMENT_ROWS])
    rows = [
        (str(index), segment.status.value, rounded_down(segment.tolerance), _limit(segment))
        for index, segment in enumerate(result.segments)
        if index in tightest
    ]
    lines = ["", *table([("segment", "status", "tolerance", "limited by"), *rows])]
    if len(rows) < len(result.segments):
        lines.append(f"  (the {len(rows)} tightest of {len(result.segments)}; --json lists all)")
    if result.path_tolerance:
        values = [(name, rounded_down(value)) for name, value in result.path_tolerance.items()]
        lines += ["", *table([("joint", "path_tolerance"), *values])]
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
