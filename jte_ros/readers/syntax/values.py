"""The values of a parsed document, each checked for the kind that its key needs."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from jte_ros.errors import InvalidInputError, about, brief, require_known
from jte_ros.readers.syntax.text import parse_number


def mapping_of(items: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """A mapping from its items. A key that appears twice is an error, as one would be lost."""
    mapping = {}
    for key, value in items:
        if not isinstance(key, str):
            raise InvalidInputError("a key must be text")
        if key in mapping:
            raise InvalidInputError(f"the key {brief(key)} appears twice")
        mapping[key] = value
    return mapping


def as_fields(value: Any, known: Sequence[str], required: Sequence[str] = ()) -> dict[str, Any]:
    """A mapping with known keys. An empty value may be a forgotten one, so it is no default."""
    for key, item in as_dict(value).items():
        require_known("key", key, known)
        if item is None:
            raise InvalidInputError(f"the key {key!r} has no value; give one, or remove the key")
    for key in required:
        if key not in value:
            raise InvalidInputError(f"the key {key!r} is missing")
    return value


def as_dict(value: Any) -> dict[str, Any]:
    """A mapping."""
    return _expect(value, dict, "keys with values")


def as_list(value: Any) -> list[Any]:
    """A list."""
    return _expect(value, list, "a list")


def as_text(value: Any) -> str:
    """A name."""
    return _expect(value, str, "a name").strip()


def as_texts(value: Any) -> list[str]:
    """A list of names, or just one."""
    return [as_text(item) for item in ([value] if isinstance(value, str) else as_list(value))]


def as_word(value: Any) -> str:
    """Any scalar, as it was written."""
    return str(value).lower() if isinstance(value, bool) else _expect(value, str, "a value")


def as_flag(value: Any) -> bool:
    """True or false."""
    word = as_word(value).lower()
    if word not in ("true", "false"):
        raise InvalidInputError(f"expected true or false, but found {brief(word)}")
    return word == "true"


def as_number(value: Any) -> float:
    """A number, which need not be finite."""
    text = _expect(value, str, "a number")
    return math.nan if text.lower() == ".nan" else parse_number(text, "the value")


def as_numbers(value: Any) -> list[float]:
    """A list of numbers."""
    return [as_number(item) for item in as_list(value)]


def as_numbers_by_name(value: Any) -> dict[str, float]:
    """A mapping of names to numbers."""
    numbers = {}
    for name, item in as_dict(value).items():
        with about(name):
            numbers[name] = as_number(item)
    return numbers


def _expect(value: Any, kind: type, name: str) -> Any:
    if not isinstance(value, kind):
        found = {dict: "a mapping", list: "a list", type(None): "nothing"}.get(type(value))
        raise InvalidInputError(f"expected {name}, but found {found or brief(value)}")
    return value
