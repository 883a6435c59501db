"""YAML and JSON, within limits, as nested lists and dicts of strings.

Scalars stay text, so that the reader that knows a field decides what it means. YAML's own
guesses would take `1e-3` for a word, `010` for eight and a link called `no` for false.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")


def parse_document(text: str) -> Any:
    """Parse one document. A key that appears twice is an error, as one of the two would be lost."""
    try:
        document = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_mapping
        )
    except RecursionError:
        raise InvalidInputError(f"more than {limits.NESTING} levels of nesting") from None
    except json.JSONDecodeError:
        return _parse_yaml(text)
    _check_depth(document, 1)
    return document


def _parse_yaml(text: str) -> Any:
    limits.require_at_most(len(text), limits.YAML_BYTES, "characters of YAML")
    try:
        events = yaml.parse(text.replace("\u00a0", " "), Loader=_LOADER)
        builder = _Builder(events)
        documents = [
            builder.value(next(events), 1)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except (yaml.YAMLError, UnicodeError) as error:
        raise InvalidInputError(f"not valid YAML or JSON: {' '.join(str(error).split())}") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise InvalidInputError("the file holds more than one YAML document")
    return documents[0] if documents else None


class _Builder:
    """Builds values from YAML events, counting each alias at its expanded size."""

    def __init__(self, events: Iterator[Any]) -> None:
        self._events, self._size = events, 0
        self._anchors: dict[str, tuple[Any, int]] = {}

    def value(self, event: Any, depth: int) -> Any:
        limits.require_at_most(depth, limits.NESTING, "levels of nesting")
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InvalidInputError(f"the alias {brief(event.anchor)} has no finished anchor")
            value, size = self._anchors[event.anchor]
            self._size += size
            limits.require_at_most(self._size, limits.PARSED_VALUES, "values, aliases expanded")
            return value
        before = self._size
        self._size += 1
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        else:
            value = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                value.append(self.value(child, depth + 1))
            if isinstance(event, yaml.MappingStartEvent):
                value = _merged(_mapping(zip(value[::2], value[1::2])))
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before
        return value


def _mapping(items: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    mapping = {}
    for key, value in items:
        if not isinstance(key, str):
            raise InvalidInputError("a key must be text")
        if key in mapping:
            raise InvalidInputError(f"the key {brief(key)} appears twice")
        mapping[key] = value
    return mapping


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """Apply YAML's merge key."""
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InvalidInputError("`<<` must be followed by mappings")
        mapping = base | mapping
    return mapping


def _check_depth(value: Any, depth: int) -> None:
    if isinstance(value, dict | list):
        limits.require_at_most(depth, limits.NESTING, "levels of nesting")
        for child in value.values() if isinstance(value, dict) else value:
            _check_depth(child, depth + 1)
