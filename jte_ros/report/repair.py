"""A repair as JSON and as text for a terminal: the old path beside the new one."""

from typing import Any

from jte_ros.report.text import as_json, checked_facts, headline, printable, rounded_down, table
from jte_ros.solve.results import RepairResult, TrajectoryResult

_MILLIMETRES = 1e3
_FIELDS = (
    *("changed", "wanted", "limit", "deviation"),
    *("clearance", "clearance_before", "length_ratio", "duration_ratio"),
)


def repair_as_json(result: RepairResult) -> dict[str, Any]:
    """The keys of a path's answer, for the new path, and those of the repair."""
    entry = as_json(result) | {key: getattr(result, key) for key in _FIELDS}
    for key in ("clearance", "clearance_before"):
        entry[f"{key}_mm"] = entry[key] and entry[key] * _MILLIMETRES
    return entry | {"before": as_json(result.before)}


def repair_as_text(result: RepairResult, output: str | None) -> str:
    """For people. `output` is the file that the path was written to, if any."""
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
        headline(result),
        "",
        *table(list(zip(labels, ("before", *before), ("after", *after)))),
        "",
        *table([*facts, *checked_facts(result)]),
    ]
    return "\n".join(map(printable, lines))


def _column(answer: TrajectoryResult, clearance: float | None) -> tuple[str, ...]:
    status = answer.status.value.replace("_", " ")
    return (
        f"{rounded_down(answer.tolerance)} rad" if answer.certified else status,
        "unknown" if clearance is None else f"{clearance * _MILLIMETRES:.1f} mm",
        " against ".join(answer.limiting or ()),
        str(len(answer.segments)),
    )
