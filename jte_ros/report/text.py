"""Results as JSON and as text for a terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from jte_ros.report.nlp import nlp_as_json, nlp_facts
from jte_ros.solve.results import Answer, Result, SegmentResult, Status, TrajectoryResult
from jte_ros.solve.verdict import AT_THE_CAP, NO_OBSTACLES

if TYPE_CHECKING:
    from jte_ros.verifier.check import Verified

_POSE_KEYS = ("clearance", "limiting_clearance", "lower", "upper", "volume_gain")
_MOST_SEGMENT_ROWS = 20
_CURVES = {1: "linear", 3: "cubic", 5: "quintic"}


def as_json(answer: Answer) -> dict[str, Any]:
    """The keys that `--json` prints."""
    keys = ("message", "tolerance", "upper_bound", "witness", "method", "seconds", "timed_out")
    entry = {"status": answer.status.value} | {key: getattr(answer, key) for key in keys}
    entry["witness_margin"] = answer.witness_margin
    entry["limiting"] = answer.limiting and answer.limiting._asdict()
    entry["nlp"] = nlp_as_json(answer.nlp)
    if isinstance(answer, SegmentResult):
        entry["time"] = answer.time
    if type(answer) is not SegmentResult:
        entry |= {"bodies": answer.bodies, "pairs": answer.pairs, "warnings": answer.warnings}
    if isinstance(answer, Result):
        entry |= {key: getattr(answer, key) for key in _POSE_KEYS}
    if isinstance(answer, TrajectoryResult):
        entry["tightest_segment"] = answer.tightest_segment
        entry["path_tolerance"] = answer.path_tolerance
        entry["segments"] = [as_json(segment) for segment in answer.segments]
    return entry


def summary(answer: Answer) -> str:
    """An answer in one line."""
    if not answer.certified:
        return answer.message
    line = f"tolerance {rounded_down(answer.tolerance)} rad proved"
    if answer.limiting:
        line += f", limited by {answer.limiting.body} against {answer.limiting.obstacle}"
    return f"{line}; {answer.message}" if answer.message else line


def headline(answer: Answer) -> str:
    """The first line of a report."""
    return f"{answer.status.value.replace('_', ' ')}: {summary(answer)}"


def checked_facts(answer: Answer) -> list[tuple[str, str]]:
    """The last rows of a report: what was checked and how, and the warnings."""
    facts = []
    if answer.bodies:
        facts.append(("checked", f"{_listed(answer.bodies)}; pairs of shapes: {answer.pairs}"))
        facts.append(("method", f"{answer.method}, {1e3 * answer.seconds:.1f} ms"))
    return [*facts, *nlp_facts(answer.nlp), *(("warning", warning) for warning in answer.warnings)]


def as_text(answer: Answer) -> str:
    """An answer for people."""
    lines, facts = [headline(answer)], []
    if isinstance(answer, TrajectoryResult) and answer.time is not None:
        facts.append(("tightest", f"segment {answer.tightest_segment}, at {answer.time:.6g} s"))
    if answer.certified and answer.upper_bound:
        share = f"the proof reaches {answer.tolerance / answer.upper_bound:.2%} of that"
        label, margin = "too near at" if answer.witness_margin else "collides at", ""
        if answer.witness_margin:
            margin = f", for the margin of {answer.witness_margin:g} m"
        facts.append((label, f"{answer.upper_bound:.6g} rad{margin}; {share}"))
    if isinstance(answer, Result) and answer.clearance is not None:
        facts.append(("clearance", _clearances(answer, answer.clearance)))
    if isinstance(answer, Result) and answer.volume_gain > 1:
        facts.append(("widened", f"{answer.volume_gain:.3g} times the volume of the even box"))
    lines += table([*facts, *checked_facts(answer)])
    if isinstance(answer, Result) and answer.certified:
        witness = answer.witness or {}
        rows = [
            (name, rounded_up(low), rounded_down(answer.upper[name]), _number(witness.get(name)))
            for name, low in answer.lower.items()
        ]
        lines += ["", *table([("joint", "lower", "upper", "witness"), *rows])]
    if isinstance(answer, TrajectoryResult) and answer.segments:
        lines += _path_lines(answer)
    return "\n".join(map(printable, lines))


def claim_as_json(verified: "Verified", compared: Sequence[str]) -> dict[str, Any]:
    """The keys that `jte verify --json` prints. It was found to be about the files `compared`."""
    statement = verified.statement
    names, segments = [part["name"] for part in statement["parts"]], statement["segments"]
    pairs = dict.fromkeys((names[first], names[second]) for first, second in verified._margins)
    reference = dict(zip(statement["variables"], segments[0]["curve"][0]))
    return {
        "status": "verified",
        "message": "",
        "tolerance": verified.tolerance,
        "digest": verified.digest,
        "sources": statement["sources"],
        "compared": list(compared),
        "robot": statement["robot"],
        "margin": verified.margin,
        "self_margin": verified.self_margin,
        "weights": dict(zip(statement["variables"], statement["weights"])),
        "reference": reference if _is_pose(segments) else None,
        "segments": 0 if _is_pose(segments) else len(segments),
        "pairs": verified.pairs,
        "pair_names": list(pairs),
        "exempt": list(dict.fromkeys((names[a], names[b]) for a, b in statement["exempt"])),
    }


def claim_as_text(verified: "Verified", compared: Sequence[str] = ()) -> str:
    """What a certificate proves, and from which files. `compared` are those that it matches."""
    statement = verified.statement
    names, segments = [part["name"] for part in statement["parts"]], statement["segments"]
    is_pose, margin, self_margin = _is_pose(segments), verified.margin, verified.self_margin
    between_links = f"; {self_margin:g} m between links" * (self_margin != margin)
    around = "the reference" if is_pose else f"every point of {len(segments)} path segments"
    facts = [
        ("robot", statement["robot"]),
        ("margin", f"{margin:g} m{between_links}"),
        *(
            (key.replace("_", "-"), _listed(names[index] for index in statement[key]))
            for key in ("checked", "obstacles", "self_checked")
        ),
        ("exempt", _listed(f"{names[a]}/{names[b]}" for a, b in statement["exempt"])),
        ("statement", verified.digest),
        ("matches", ", ".join(compared) or "not compared with any files; --problem does that"),
    ]
    if not is_pose:
        degrees = sorted({len(segment["curve"]) - 1 for segment in segments} - {0})
        facts.append(("curves", _listed(_CURVES.get(d, f"of degree {d}") for d in degrees)))
    if any(part["shape"]["type"] in ("pieces", "mesh") for part in statement["parts"]):
        facts.append(("note", "a mesh counts here as its triangles, not what they enclose"))
    joints = [("joint", "weight", *(("reference", "lower", "upper") if is_pose else ()))]
    first = segments[0]
    for name, weight, value, low, high in zip(
        statement["variables"],
        statement["weights"],
        first["curve"][0],
        first["lower"],
        first["upper"],
    ):
        box = (_number(value), rounded_up(value + low), rounded_down(value + high))
        joints.append((name, f"{weight:g}", *(box if is_pose else ())))
    sources = [(source["sha256"], source["name"]) for source in statement["sources"]]
    lines = [
        f"verified: within weight x {rounded_down(verified.tolerance)} rad of {around}, "
        f"all {verified.pairs} pairs of shapes keep the margin",
        *(*table(facts), "", *table(joints), "", *table([("SHA-256", "source file"), *sources])),
    ]
    return "\n".join(map(printable, lines))


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with aligned columns."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    return [("  " + "  ".join(map(str.ljust, map(str, row), widths))).rstrip() for row in rows]


def printable(line: str) -> str:
    """Escape control characters, so that a name from a file cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def rounded_down(value: float) -> str:
    """Six decimals, or more for a tiny value, and never above it: people copy these."""
    places = 6 if not 0 < abs(value) < 1e-4 else 12
    text = f"{value:.{places}f}"
    return text if float(text) <= value else f"{float(text) - 10**-places:.{places}f}"


def rounded_up(value: float) -> str:
    """Likewise, never below."""
    text = rounded_down(-value)
    return text[1:] if text.startswith("-") else f"-{text}"


def _clearances(result: Result, least: float) -> str:
    """The limiting pair's first. The least is often that of two links which never meet."""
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
    if is_lower_bound(segment) and not segment.limiting:
        return "(may have more)"
    return " against ".join(segment.limiting or ())


def _is_pose(segments: list[dict[str, Any]]) -> bool:
    return len(segments) == 1 and len(segments[0]["curve"]) == 1


def _path_lines(result: TrajectoryResult) -> list[str]:
    def rank(item: tuple[int, SegmentResult]) -> tuple[bool, bool, float]:
        index, segment = item
        is_clear = segment.status is not Status.IN_COLLISION
        return index != result.tightest_segment, is_clear, segment.tolerance

    by_tolerance = sorted(enumerate(result.segments), key=rank)
    rows = [
        (str(index), s.status.value, rounded_down(s.tolerance), _limit(s))
        for index, s in sorted(by_tolerance[:_MOST_SEGMENT_ROWS], key=lambda item: item[0])
    ]
    lines = ["", *table([("segment", "status", "tolerance", "limited by"), *rows])]
    if len(rows) < len(result.segments):
        lines.append(f"  (the {len(rows)} tightest of {len(result.segments)}; --json lists all)")
    if result.path_tolerance:
        values = [(name, rounded_down(value)) for name, value in result.path_tolerance.items()]
        lines += ["", *table([("joint", "path_tolerance"), *values])]
    return lines


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names)) or "none"


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.6f}"
