"""YAML, built from the parser's events so that aliases and nesting stay within limits."""

from collections.abc import Iterator
from typing import Any

import yaml

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief
from jte_ros.readers.syntax.values import mapping_of

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_YAMLS_OWN_TAGS = "tag:yaml.org,2002:"


def parse_yaml(text: str, limit: int) -> Any:
    """The one document of a text, as `parse_document` returns it."""
    limits.require_at_most(len(text), limit, "characters of YAML")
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
        if event.tag not in (None, "!") and not event.tag.startswith(_YAMLS_OWN_TAGS):
            # Such as xacro's !degrees, which would change what the value means.
            raise InvalidInputError(f"the YAML tag {brief(event.tag)} is not read")
        before = self._size
        self._size += 1
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        else:
            value = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                value.append(self.value(child, depth + 1))
            if isinstance(event, yaml.MappingStartEvent):
                value = _merged(mapping_of(zip(value[::2], value[1::2])))
        if event.anchor:
            self._anchors[event.anchor] = value, self._size - before
        return value


def _merged(mapping: dict[str, Any]) -> dict[str, Any]:
    """Apply YAML's merge key."""
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InvalidInputError("`<<` must be followed by mappings")
        mapping = base | mapping
    return mapping
