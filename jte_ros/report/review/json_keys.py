"""A review as JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from jte_ros.report.review.results import ReviewResult
from jte_ros.report.review.text import message


def review_as_json(result: ReviewResult) -> dict[str, Any]:
    """The keys that `--json` prints, which are the result's fields."""
    return {"status": result.status, "message": message(result)} | _plain(result)


def refusal_as_json(cause: str) -> dict[str, Any]:
    """The same keys, for input that cannot be used."""
    keys = dict.fromkeys(item.name for item in fields(ReviewResult) if item.name[0] != "_")
    return {"status": None, "message": cause} | keys | {"status": "invalid"}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {name: item for name, item in vars(value).items() if name[0] != "_"}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [*map(_plain, value)] if isinstance(value, tuple) else value
