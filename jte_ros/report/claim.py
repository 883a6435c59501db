"""What a verified certificate claims, as JSON and as text for a terminal."""

from collections.abc import Sequence
from typing import Any

from jte_ros.model.margins import in_words
from jte_ros.report.formats import listed, number, printable, rounded_down, rounded_up, table
from jte_ros.verifier.check import Verified

_CURVES = {1: "linear", 3: "cubic", 5: "quintic"}


def claim_as_json(verified: Verified, compared: Sequence[str]) -> dict[str, Any]:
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
        "margins": [{"between": [a, b], "margin": margin} for a, b, margin in verified.margins],
        "weights": dict(zip(statement["variables"], statement["weights"])),
        "reference": reference if _is_pose(segments) else None,
        "segments": 0 if _is_pose(segments) else len(segments),
        "pairs": verified.pairs,
        "pair_names": list(pairs),
        "exempt": list(dict.fromkeys((names[a], names[b]) for a, b in statement["exempt"])),
    }


def claim_as_text(verified: Verified, compared: Sequence[str]) -> str:
    """What a certificate proves, and from which files. `compared` are those that it matches."""
    statement = verified.statement
    names, segments = [part["name"] for part in statement["parts"]], statement["segments"]
    is_pose, margin, self_margin = _is_pose(segments), verified.margin, verified.self_margin
    between_links = f"; {self_margin:g} m between links" * (self_margin != margin)
    around = "the reference" if is_pose else f"every point of {len(segments)} path segments"
    facts = [
        ("robot", statement["robot"]),
        ("margin", f"{margin:g} m{between_links}"),
        *(("but", f"{a}/{b} {in_words(own)}") for a, b, own in verified.margins),
        *(
            (key.replace("_", "-"), listed(names[index] for index in statement[key]))
            for key in ("checked", "obstacles", "self_checked")
        ),
        ("exempt", listed(f"{names[a]}/{names[b]}" for a, b in statement["exempt"])),
        ("statement", verified.digest),
        ("matches", ", ".join(compared) or "not compared with any files; --problem does that"),
    ]
    if not is_pose:
        degrees = sorted({len(segment["curve"]) - 1 for segment in segments} - {0})
        facts.append(("curves", listed(_CURVES.get(d, f"of degree {d}") for d in degrees)))
    if any(part["shape"]["type"] in ("pieces", "mesh") for part in statement["parts"]):
        facts.append(("note", "a mesh counts here as its triangles, not what they enclose"))
    joints = [("joint", "weight", *(("reference", "lower", "upper") if is_pose else ()))]
    first, variables = segments[0], zip(statement["variables"], statement["weights"])
    ranges = zip(first["curve"][0], first["lower"], first["upper"])
    for (name, weight), (value, low, high) in zip(variables, ranges):
        box = (number(value), rounded_up(value + low), rounded_down(value + high))
        joints.append((name, f"{weight:g}", *(box if is_pose else ())))
    whose = "their" if verified.margins else "the"
    sources = [(source["sha256"], source["name"]) for source in statement["sources"]]
    lines = [
        f"verified: within weight x {rounded_down(verified.tolerance)} rad of {around}, "
        f"all {verified.pairs} pairs of shapes keep {whose} margin",
        *(*table(facts), "", *table(joints), "", *table([("SHA-256", "source file"), *sources])),
    ]
    return "\n".join(map(printable, lines))


def _is_pose(segments: list[dict[str, Any]]) -> bool:
    return len(segments) == 1 and len(segments[0]["curve"]) == 1
