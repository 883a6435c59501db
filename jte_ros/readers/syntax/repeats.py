"""Parsing many YAML documents that differ only in their numbers, as a recording's messages do."""

import json
import re
from contextlib import suppress
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.readers.syntax.documents import parse_document

_LAST_NUMBER = re.compile(r" (-?[0-9][0-9.e+-]*)\n")
_MARK = "JTENUMBER"
_LONGEST, _MOST_KEPT = 10_000, 100


class RepeatParser:
    """Gives what `parse_document` does, several times sooner for a document like an earlier one.

    The second of a kind is parsed with marks for the numbers at its lines' ends. The outcome is
    kept as JSON, into which the numbers of later ones are put.
    """

    def __init__(self) -> None:
        self._patterns: dict[tuple[str, ...], str | None] = {}

    def parse(self, text: str) -> Any:
        """Parse one document."""
        if len(text) > _LONGEST or _MARK in text or any(mark in text for mark in "{\\"):
            return parse_document(text)
        parts = _LAST_NUMBER.split(text)
        if pattern := self._patterns.get(rest := tuple(parts[::2])):
            return json.loads(pattern.format(*parts[1::2]))
        value = parse_document(text)
        if rest in self._patterns and pattern is None:
            pattern = _pattern_of(rest)
            is_right = pattern and json.loads(pattern.format(*parts[1::2])) == value
            self._patterns[rest] = pattern if is_right else ""
        elif len(self._patterns) < _MOST_KEPT:
            self._patterns.setdefault(rest, None)
        return value


def _pattern_of(rest: tuple[str, ...]) -> str:
    marked = "".join(f"{part} {_MARK}{index}_\n" for index, part in enumerate(rest[:-1])) + rest[-1]
    with suppress(InvalidInputError):
        text = json.dumps(parse_document(marked)).replace("{", "{{").replace("}", "}}")
        return re.sub(rf"{_MARK}(\d+)_", r"{\1}", text)
    return ""
