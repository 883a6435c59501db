"""Results as JSON."""

from dataclasses import asdict
from typing import Any

from jte_ros.solve.results import Answer, RepairResult, Result, SegmentResult, TrajectoryResult

_POSE_KEYS = ("clearance", "limiting_clearance", "lower", "upper", "volume_gain")
_REPAIR_KEYS = (
    *("changed", "wanted", "limit", "deviation"),
    *("clearance", "clearance_before", "length_ratio", "duration_ratio"),
)


def as_json(answer: Answer) -> dict[str, Any]:
    """The keys that `--json` prints."""
    keys = ("message", "tolerance", "upper_bound", "witness", "method", "seconds", "timed_out")
    entry: dict[str, Any] = {"status": answer.status.value}
    entry |= {key: getattr(answer, key) for key in keys}
    entry["witness_margin"] = answer.witness_margin
    entry["safety_factor"] = answer.safety_factor
    entry["limiting"] = answer.limiting and answer.limiting._asdict()
    entry["nlp"] = answer.nlp and asdict(answer.nlp)
    if isinstance(answer, SegmentResult):
        entry["time"] = answer.time
    if type(answer) is not SegmentResult:
        entry |= {"bodies": answer.bodies, "pairs": answer.pairs, "warnings": answer.warnings}
        entry["tightest_place"] = answer.tightest_place and asdict(answer.tightest_place)
        entry["collisions"] = [asdict(collision) for collision in answer.collisions]
        entry["collisions_complete"] = answer.collisions_complete
    if isinstance(answer, Result):
        entry |= {key: getattr(answer, key) for key in _POSE_KEYS}
    if isinstance(answer, TrajectoryResult):
        entry["tightest_segment"] = answer.tightest_segment
        entry["path_tolerance"] = answer.path_tolerance
        entry["segments"] = [as_json(segment) for segment in answer.segments]
    if isinstance(answer, RepairResult):
        entry |= {key: getattr(answer, key) for key in _REPAIR_KEYS}
        for key in ("clearance", "clearance_before"):
            entry[f"{key}_mm"] = entry[key] and entry[key] * 1e3
        entry["before"] = as_json(answer.before)
    return entry
