"""JSON Lines: a message on each line, perhaps with its topic, or a row of a table."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief, listed
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.echo import holds_messages
from jte_ros.readers.paths.envelopes import unwrapped
from jte_ros.readers.paths.options import topic_name
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.states import is_sample
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.stream import numbered

_START = re.compile(r"(\s*#.*\n)*\s*(\{.*\})[ \t]*(\n(\s*#.*\n)*\s*\{|\s*\Z)")
_CONTENTS = ("msg", "message", "data")
"""The key beside `topic`, as rosbridge, loggers and `mcap cat --json` have it."""


def is_json_lines(head: str) -> bool:
    """Whether a text starts with an object on one line, and is no lone message."""
    start = _START.match(head) if head.lstrip()[:1] in ("{", "#") else None
    try:
        first = json.loads(start[2]) if start else None
    except (ValueError, RecursionError):
        return False
    return bool(start and first and (start[3].strip() or "topic" in first))


def has_rows(head: str) -> bool:
    """Whether its objects are rows of a table, and not messages."""
    return not holds_messages(head) and "topic" not in next(_objects([head]))[1]


def line_messages(blocks: Iterable[str], samples: Samples) -> Iterator[tuple[str, str, Any]]:
    """Each message of the chosen topic, after its place and its topic."""
    chosen, fitting, others = samples.options.topics, dict[str, None](), dict[str, None]()
    for number, value in _objects(blocks):
        topic, keys = "", [key for key in _CONTENTS if key in value]
        with about(place := f"line {number}"):
            if isinstance(value.get("topic"), str):
                topic = topic_name(value.pop("topic"))
                value = value[keys[0]] if keys else value
            if topic and topic not in fitting and not _holds_motion(value):
                others[topic] = None
                continue
        fitting[topic] = None
        if topic in chosen or not (chosen or len(fitting) > 1):
            yield place, topic, value
    if list(fitting) == [""]:
        samples.options.require_no_topic()
    for name in (name for name in chosen if name not in fitting):
        raise UnknownNameError("topic", name, fitting)
    if not chosen and len(fitting) > 1:
        raise InvalidInputError(f"several topics fit; choose with --topic: {listed(fitting, 20)}")
    if left := [name for name in (*fitting, *others) if name not in (chosen or fitting)]:
        samples.warnings.append(f"these topics are left out: {listed(left)}")


def as_table(head: str, blocks: Iterable[str]) -> tuple[str, Iterator[str]]:
    """A header with the keys that the `head` has, and blocks with a row for each line."""
    keys = {key: None for number, value in _objects([head]) for key, _ in _flat("", value)}

    def rows() -> Iterator[str]:
        for start, block in numbered(blocks):
            lines = [""] * (block.count("\n") + 1)
            for number, value in _objects([block], start):
                cells = dict(_flat("", value))
                for key in cells.keys() - keys.keys():
                    raise InvalidInputError(f"line {number}: the first lines have no {brief(key)}")
                lines[number - start] = "\t".join(cells.get(key, "") for key in keys)
            yield "\n".join(lines)

    return "\t".join(keys), rows()


def _objects(blocks: Iterable[str], first: int = 1) -> Iterator[tuple[int, dict[str, Any]]]:
    for start, block in numbered(blocks, first):
        for number, line in enumerate(block.split("\n"), start):
            if line.strip() and not line.lstrip().startswith("#"):
                with about(f"line {number}"):
                    value = fields.mapping(parse_document(line))
                yield number, value


def _holds_motion(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    message = unwrapped(value)
    is_plan = {"joint_names", "points"} <= message.keys()
    return (
        is_plan or is_sample(message) or bool({"trajectory", "joint_trajectory"} & message.keys())
    )


def _flat(name: str, value: Any) -> Iterator[tuple[str, str]]:
    """Each value with the name of its column, such as `actual_q_0` or `position_swing`."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(f"{name}_{key}" if name else str(key), item)
    else:
        yield _cell(name), "" if value is None else _cell(str(value))


def _cell(text: str) -> str:
    return re.sub(r"[\t\r\n\"#]", " ", text)
