"""Messages as ROS's tools print them, turned into nested lists and dicts of strings."""

import re
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.readers.documents import parse_document

_TELLING_KEYS = (("joint_names", "points"), ("name", "position"))
_LOST = re.compile(r"^A message was lost!!!\n\s*total count change:\d+\n\s*total count: \d+", re.M)
_NOT_YET = re.compile(r"^WARNING: topic \[.*\] does not appear to be published yet$", re.M)
_SEPARATOR = re.compile(r"^---[ \t]*$", re.M)

_PLOT_HEADER = re.compile(r'\s*"?%time"?([,;\t]) ?"?field\.')
_STEP = re.compile(r"([a-z_]+)(\d{1,9})?", re.A)
_NANOSECOND_FIELDS = ("stamp", "time_from_start")


def read_messages(text: str) -> tuple[list[Any], list[str]] | None:
    """The messages in a file and any warnings; or None if it does not hold messages."""
    if header := _PLOT_HEADER.match(text):
        return _plot_messages(text, header[1]), []
    plain = re.sub(r"^[ \t]*#.*", "", text, flags=re.M)
    if not any(all(_has_array(plain, key) for key in keys) for keys in _TELLING_KEYS):
        return None
    text, lost = _LOST.subn("", _NOT_YET.sub("", text))
    documents = [document for document in _SEPARATOR.split(text) if document.strip()]
    limits.require_at_most(len(documents), limits.WAYPOINTS, "messages")
    messages = []
    for index, document in enumerate(documents):
        with about(f"message {index}"):
            value = parse_document(document)
        messages += value if isinstance(value, list) else [] if value is None else [value]
    return messages, ["`ros2 topic echo` lost messages, which are not checked"] * bool(lost)


def _has_array(text: str, key: str) -> bool:
    """Whether a key is followed by a list, or by what `--no-arr` prints for one."""
    return re.search(rf"\b{key}[\"']? ?:\s*(\[|-\s|'?<)", text) is not None


def _plot_messages(text: str, delimiter: str) -> list[Any]:
    """What `rostopic echo -p` prints: a row for each message, with times in nanoseconds.

    The header has a cell such as field.points3.positions0 for each number of the first message.
    """
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(", \t;")]
    limits.require_at_most(len(lines) - 1, limits.WAYPOINTS, "messages")
    header, *rows = (
        [cell.strip(' "') for cell in line.rstrip(delimiter).split(delimiter)] for _, line in lines
    )
    limits.require_at_most(len(header), limits.PARSED_VALUES, "columns")
    routes, messages = [_route(cell) for cell in header[1:]], []
    for (number, line), cells in zip(lines[1:], rows):
        if len(cells) > len(header) or line.count(delimiter) + 1 < len(header):
            raise InvalidInputError(
                f"line {number} does not fit the header: it is cut short, or its message has "
                "other joints or points than the first"
            )
        message: dict[str, Any] = {}
        for route, cell in zip(routes, cells[1:] + [""] * len(routes)):
            _place(message, route, cell.replace(",", "."))
        if isinstance(heading := message.setdefault("header", {}), dict) and heading.get(
            "stamp"
        ) in (None, {"nanosec": "0"}):
            heading["stamp"] = {"nanosec": cells[0]}
        messages.append(message)
    return messages


def _route(cell: str) -> list[str | int]:
    """The keys and indices that lead from a message to a cell's value."""
    start, *steps = cell.split(".")
    found = [_STEP.fullmatch(step) for step in steps]
    if start != "field" or not 0 < len(steps) <= limits.NESTING or not all(found):
        raise InvalidInputError(f"the column {brief(cell)} is no field of a message")
    route: list[str | int] = []
    for step in filter(None, found):
        route += [step[1], int(step[2])] if step[2] else [step[1]]
    return [*route, "nanosec"] if route[-1] in _NANOSECOND_FIELDS else route


def _place(message: Any, route: list[str | int], value: str) -> None:
    """Put a value into a message. The items of a list must come in order, and none twice."""
    node = message
    for step, following in zip(route, [*route[1:], None]):
        child: Any = value if following is None else [] if isinstance(following, int) else {}
        if isinstance(step, int) and step == len(node):
            node.append(child)
        elif isinstance(step, str) and step not in node:
            node[step] = child
        elif (
            following is None
            or (isinstance(step, int) and step > len(node))
            or type(node[step]) is not type(child)
        ):
            raise InvalidInputError(f"the column of {brief(route)} is repeated or out of order")
        node = node[step]
