"""What `rostopic echo -p` prints: a row for each message, with times in nanoseconds.

The header has a cell such as field.points3.positions0 for each value of the first message.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief
from jte_ros.readers.paths.rows import is_value

RECEIVED = "%time"
_TITLE_LINES = 50
_STEP = re.compile(r"([a-z_]+)(\d{1,9})?", re.A)
_NANOSECOND_FIELDS = ("stamp", "time_from_start")

Route = list[str | int]
"""The keys and indices that lead from a message to a value."""


class Printout(NamedTuple):
    """Such a table, cut into cells. Its `rows` are by line number."""

    title: list[str]
    delimiter: str
    header: list[str]
    rows: dict[int, list[str]]


def printout_of(text: str) -> Printout | None:
    """None if the text is no such table."""
    top = text.split("\n", _TITLE_LINES)[:_TITLE_LINES]
    for number, line in enumerate(top, 1):
        if re.match(r"\s*\d{10}", line):
            break
        if RECEIVED in line.lower() and "field." in line.lower():
            delimiter = max(",;\t", key=line.count)
            header = _cells(line.lstrip("#"), delimiter)
            if RECEIVED in map(str.lower, header):
                rows = rows_of(text.split("\n")[number:], number + 1, delimiter)
                return Printout(top[: number - 1], delimiter, header, rows)
    return None


def rows_of(lines: list[str], start: int, delimiter: str) -> dict[int, list[str]]:
    """The cells of the lines from number `start` on."""
    return {n: cells for n, row in enumerate(lines, start) if any(cells := _cells(row, delimiter))}


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip(' "') for cell in line.split(delimiter)]


def plotted_messages(printout: Printout) -> Iterator[Any]:
    """The messages, as nested lists and dicts of strings."""
    header, rows = [cell.lower() for cell in printout.header], printout.rows
    limits.require_at_most(len(header), limits.PARSED_VALUES, "columns")
    routes = {index: _route(cell) for index, cell in enumerate(header) if cell.startswith("field.")}
    order = sorted(routes, key=lambda index: list(map(_sortable, routes[index])))
    received = header.index(RECEIVED)
    notes = [index for index in range(len(header)) if index not in routes and index != received]
    joints = _joint_columns(header)
    for number, cells in rows.items():
        used, other = order, _other_publisher(cells, joints)
        if other:
            used = [index for index in order if index < joints.start]
        elif len(cells) < len(header) or any(cells[len(header) :]):
            raise InvalidInputError(
                f"line {number} does not fit the header: it is cut short, or its message has "
                "other joints or points than the first"
            )
        for index in (index for index in notes if is_value(cells[index])):
            raise InvalidInputError(f"line {number}: {brief(header[index])} is no message's field")
        message: dict[str, Any] = {"header": {}} | other
        for index in used:
            _place(message, routes[index], cells[index].replace(",", "."))
        if message["header"].get("stamp") in (None, {"nanosec": "0"}):
            message["header"]["stamp"] = {"nanosec": cells[received]}
        yield message


def _joint_columns(header: list[str]) -> range:
    """Those of a JointState's names, if the header is as it was printed."""
    if "field.name0" not in header or not all(cell.startswith("field.") for cell in header[1:]):
        return range(0)
    start, count = header.index("field.name0"), sum("field.name" in cell for cell in header)
    is_in_order = header[start + count :][:1] == ["field.position0"] and start > 0
    return range(start, start + count * is_in_order)


def _other_publisher(cells: list[str], joints: range) -> dict[str, list[str]]:
    """The names and positions in a row that has more or fewer joints than the header."""
    rest = list(filter(None, cells[joints.start :])) if joints else []
    names = list(takewhile(lambda cell: not is_value(cell), rest))
    count = len(names)
    if count in (0, len(joints)) or len(rest) not in (2 * count, 3 * count, 4 * count):
        return {}
    return {"name": names, "position": [cell.replace(",", ".") for cell in rest[count : 2 * count]]}


def _route(cell: str) -> Route:
    steps = [_STEP.fullmatch(step) for step in cell.split(".")[1:]]
    if len(steps) > limits.NESTING or not all(steps):
        raise InvalidInputError(f"the column {brief(cell)} is no field of a message")
    route: Route = []
    for step in filter(None, steps):
        route += [step[1], int(step[2])] if step[2] else [step[1]]
    return [*route, "nanosec"] if route[-1] in _NANOSECOND_FIELDS else route


def _sortable(step: str | int) -> str:
    return step if isinstance(step, str) else f"{step:09}"


def _place(message: Any, route: Route, value: str) -> None:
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
            raise InvalidInputError(
                f"the column of {brief(route)} is repeated, or one before it is missing"
            )
        node = node[step]
