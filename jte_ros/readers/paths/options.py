"""What the user chose to have read of a file."""

import math
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

from jte_ros.errors import InvalidInputError, UnknownNameError, brief
from jte_ros.readers.paths.points import NANOSECONDS

Span = tuple[float | None, float | None]
"""[s] From and to, counted from a recording's start. None leaves that end open."""

_LONGEST = 1e9
"""[s] No span reaches further, and so it is no stamp of our time either."""


class ReadOptions:
    """The options of `load_recording`, checked.

    Attributes:
        topics: Those that were named.
        span: [ns] from and to, or None for all.
        columns: New names by old one. None leaves a column or joint out.
    """

    def __init__(
        self,
        topic: str | None = None,
        span: Span | None = None,
        columns: Mapping[str, str | None] | None = None,
        angle_unit: str | None = None,
    ) -> None:
        if not isinstance(topic, str | None):
            raise InvalidInputError(f"the topic must be a name, not {brief(topic)}")
        self.topics = [topic_name(name) for name in topic.split(",")] if topic else []
        self.span = None if span is None else _nanoseconds(span)
        if columns is not None and not (
            isinstance(columns, Mapping)
            and all(isinstance(k, str) and isinstance(v, str | None) for k, v in columns.items())
        ):
            raise InvalidInputError(
                f"columns must map names to names or None, not {brief(columns)}"
            )
        self.columns = {old: new or None for old, new in (columns or {}).items()}
        self.angle_unit = angle_unit

    def key_of(self, name: str) -> str:
        """The entry of `columns` for a name, if any. One that leaves out may have wildcards."""
        if name in self.columns:
            return name
        fitting = (
            old
            for old, new in self.columns.items()
            if old.casefold() == name.casefold() or (new is None and fnmatchcase(name, old))
        )
        return next(fitting, "")

    def renamed(self, name: str) -> str | None:
        """What a message's joint is read as; None if it is left out."""
        return self.columns.get(self.key_of(name), name) if name else name

    def require_used(self, keys: Iterable[str], names: Iterable[str]) -> None:
        """Refuse an entry of `columns` that is not among the `keys` that a file's names had."""
        for old in sorted(self.columns.keys() - set(keys)):
            raise UnknownNameError("column or joint to rename or leave out:", old, names)

    def require_no_topic(self) -> None:
        """For a form that has none."""
        if self.topics:
            raise InvalidInputError("a topic was chosen, but this file names no topics")


def topic_name(name: str) -> str:
    """With one slash in front."""
    return "/" + name.strip().strip("/")


def _nanoseconds(span: Span) -> tuple[int, int]:
    try:
        first, last = span
        start, stop = float(first or 0), math.inf if last is None else float(last)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"a span must be two times or None, not {brief(span)}") from None
    if not (0 <= start < _LONGEST and start <= stop):
        raise InvalidInputError(
            f"the span from {start:g} to {stop:g} must be in that order, "
            "and in seconds from the start of the recording"
        )
    return round(start * NANOSECONDS), round(min(stop, _LONGEST) * NANOSECONDS)
