"""Messages as `rostopic echo -p` prints them."""

import re
from collections.abc import Iterator
from typing import Any

from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.rostopic import RECEIVED, Printout
from jte_ros.writers.paths.cells import number_cell
from jte_ros.writers.paths.messages import NewFields

_POINTS = re.compile(r"(field\.(\w+\.)*?points)\d", re.I)
_STAMP = "field.header.stamp"


def write(old: Printout, new: NewFields) -> tuple[str, list[str]]:
    """The table with other fields, and warnings."""
    first = next(iter(old.rows.values()))
    cells = list(zip(old.header, first))
    notes = [i for i, name in enumerate(old.header) if not _is_field(name)]
    read = [cell for row in old.rows.values() for i, cell in enumerate(row) if i not in notes]
    mark = "," if any("," in cell for cell in read) else "."
    if new.points:
        rows = [_with_points(cells, new.points, mark)]
    else:
        start = dict(_flat("field", new.states[0], mark)).get(_STAMP)
        rows = [list(_with_state(cells, state, start, mark)) for state in new.states]
        for index in notes:
            rows[0][index] = cells[index]
    lines = [[name for name, _ in rows[0]], *([cell for _, cell in row] for row in rows)]
    text = "\n".join([*old.title, *map(old.delimiter.join, lines), ""])
    has_notes = any(row[index] for row in list(old.rows.values())[1:] for index in notes)
    return text, ["notes below the first row are left out"] * has_notes


def _is_field(name: str) -> bool:
    return name.lower().startswith("field.") or name.lower() == RECEIVED


def _with_points(
    cells: list[tuple[str, str]], points: list[dict[str, Any]], mark: str
) -> list[tuple[str, str]]:
    """The new points' columns stand where the old ones began."""
    matches = [_POINTS.match(name) for name, _ in cells]
    place, prefix = next((index, match[1]) for index, match in enumerate(matches) if match)
    kept = [cell for cell, match in zip(cells, matches) if not match]
    return [*kept[:place], *_flat(prefix, points, mark), *kept[place:]]


def _with_state(
    cells: list[tuple[str, str]], state: dict[str, Any], start: str | None, mark: str
) -> Iterator[tuple[str, str]]:
    """The first row, with another state. `start` is the first state's stamp."""
    changes = dict(_flat("field", state, mark))
    for name, cell in cells:
        key = name.lower()
        if key == RECEIVED and start and cell.isdecimal():
            yield name, str(int(cell) + int(changes[_STAMP]) - int(start))
        elif key == _STAMP and cell == "0":  # Then the time of receipt stands for it.
            yield name, cell
        elif key.startswith(("field.velocity", "field.effort")):
            yield name, changes.get(key, "nan")
        else:
            yield name, changes.get(key, cell) if _is_field(name) else ""


def _flat(name: str, value: Any, mark: str) -> Iterator[tuple[str, str]]:
    """Each value within a field, with the name of its column."""
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _flat(f"{name}{index}", item, mark)
    elif not isinstance(value, dict):
        yield name, number_cell(value).replace(".", mark)
    elif "nanosec" in value:
        yield name, str(value["sec"] * NANOSECONDS + value["nanosec"])
    else:
        for key, item in value.items():
            yield from _flat(f"{name}.{key}", item, mark)
