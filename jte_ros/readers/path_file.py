"""Tables of waypoints, as people and spreadsheets save them."""

import csv
import re
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Origin, Trajectory
from jte_ros.readers import units
from jte_ros.readers.text import parse_number, read_text

_DELIMITERS = ";\t,| "
_TITLE_LINES = 50
_TIME = ("time", "t", "time_from_start")
_SUFFIXES = {"position": 0, "pos": 0, "velocity": 1, "vel": 1, "acceleration": 2, "acc": 2}
_UNIT = re.compile(r"(.*)[\[(]\s*([^\[\]()]*?)\s*[\])]")
_COMMENT = re.compile(r"\s*#(?![A-Z#])")  # Not a spreadsheet's #N/A or ####.
_PER_TIME = ("", "/s", "/s2")


class _Column(NamedTuple):
    """A joint's position (order 0), velocity or acceleration; or the time, which has no joint."""

    joint: str | None
    order: int
    unit: str


def load_trajectory(
    path: str | PathLike[str],
    problem: Problem,
    *,
    angle_unit: str | None = None,
    curve: str = "auto",
) -> Trajectory:
    """Load a table whose header names joints of the problem's robot. See docs/files.md.

    Args:
        path: The file.
        problem: The problem that the path belongs to.
        angle_unit: "radians" or "degrees", for columns whose header gives no unit. It defaults
            to radians, but must be given if the problem file is in degrees.
        curve: What the controller draws between waypoints, as for `Trajectory`.

    Raises:
        InvalidInputError: The file is missing, cannot be used or is ambiguous.
    """
    with about(path):
        text, source = read_text(Path(path))
        header, rows = _table(text, problem.robot)
        columns = [_column(cell, problem.robot) for cell in header]
        if len({column[:2] for column in columns}) < len(columns):
            raise InvalidInputError("the header names a column twice")
        factors = [_factor(column, problem, angle_unit) for column in columns]
        table = {c[:2]: values for c, values in zip(columns, (_numbers(header, rows) * factors).T)}
        joints = [name for name in problem.robot.joint_names if (name, 0) in table]
        blocks = []
        for order, what in enumerate(("position", "velocity", "acceleration")):
            present = {column.joint for column in columns if column.joint and column.order == order}
            if present and present != set(joints):
                odd = ", ".join(sorted(present ^ set(joints)))
                raise InvalidInputError(f"the {what} and position columns differ in {odd}")
            blocks.append(np.array([table[name, order] for name in joints if present]).T.tolist())
        times = table[None, 0].tolist() if (None, 0) in table else None
        return Trajectory(joints, blocks[0], times, blocks[1], blocks[2], curve, Origin(source))


def _table(text: str, robot: Robot) -> tuple[list[str], dict[int, list[str]]]:
    """The header, and the rows by line number, without empty rows and columns."""
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip(_DELIMITERS + '"')}
    limits.require_at_most(len(lines), limits.WAYPOINTS + _TITLE_LINES, "lines")
    start, delimiter = _find_header(lines, robot)
    header = _cells(lines[start].lstrip("#"), delimiter)
    rows = {
        number: _cells(line, delimiter)
        for number, line in lines.items()
        if number > start and not _COMMENT.match(line)
    }
    rows = {number: cells for number, cells in rows.items() if any(cells)}
    named = [index for index, cell in enumerate(header) if cell]
    counter = [str(index) for index in range(len(rows) + 1)]
    firsts = [cells[0] for cells in rows.values()]
    ignored = {*named, 0} if firsts in (counter[:-1], counter[1:]) else set(named)
    for number, cells in rows.items():
        if len(cells) <= named[-1] or any(c for i, c in enumerate(cells) if i not in ignored):
            raise InvalidInputError(
                f"line {number} does not fit the header's {len(named)} columns"
                + ("; decimal commas need semicolons between values" if delimiter == "," else "")
            )
    # A column of notes is passed over. One with numbers may be a misspelt joint, so it is not.
    named = [i for i in named if _is_column(header[i], robot) or _has_numbers(rows, i)]
    return [header[i] for i in named], {n: [row[i] for i in named] for n, row in rows.items()}


def _has_numbers(rows: dict[int, list[str]], column: int) -> bool:
    return any(re.match(r"[-+\u2212]?[.,]?\d", cells[column]) for cells in rows.values())


def _find_header(lines: dict[int, str], robot: Robot) -> tuple[int, str]:
    """Of the lines before the first number, the one that names most joints; and its delimiter."""
    best = (0, 0, "")
    for number, line in list(lines.items())[:_TITLE_LINES]:
        if re.fullmatch(r"[-+\d\s.,;|\"eE]*[.,;|\s][-+\d\s.,;|\"eE]*", line[:200]):
            break
        for delimiter in _DELIMITERS:
            count = sum(
                _is_column(cell, robot) for cell in _cells(line.lstrip("#"), delimiter)[:500]
            )
            if count > best[0] or (count == best[0] and number > best[1]):
                best = (count, number, delimiter)
    if not best[0]:
        names = ", ".join(robot.joint_names)
        raise InvalidInputError(f"no header above the numbers names any of the joints {names}")
    return best[1:]


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InvalidInputError(f"not a table: {error}") from None
    return [cell.strip() for cell in cells]


def _is_column(cell: str, robot: Robot) -> bool:
    return _match(cell, robot) is not None


def _column(cell: str, robot: Robot) -> _Column:
    column = _match(cell, robot)
    if column is None:
        raise UnknownNameError("column", cell, (*robot.joint_names, "time"))
    return column


def _match(cell: str, robot: Robot) -> _Column | None:
    """Read a header cell. Letter case, spaces and separators count only to tell joints apart."""
    if cell in robot.joint_names:
        return _Column(cell, 0, "")
    with_unit = _UNIT.fullmatch(cell[:200])
    name, unit = with_unit.groups() if with_unit else (cell[:200], "")
    key = _plain(name)
    matches = [
        _Column(joint, order, unit)
        for joint in robot.joint_names
        if key.startswith(plain := _plain(joint))
        for suffix, order in (("", 0), *_SUFFIXES.items())
        if key == plain + suffix
    ]
    if len(matches) > 1:
        raise InvalidInputError(f"the column {brief(cell)} could mean more than one joint")
    if not matches and key in map(_plain, _TIME):
        return _Column(None, 0, unit)
    return matches[0] if matches else None


def _plain(name: str) -> str:
    return re.sub(r"[\s_./-]", "", name).casefold()


def _factor(column: _Column, problem: Problem, angle_unit: str | None) -> float:
    unit = column.unit.replace("^", "").replace("²", "2").removesuffix(_PER_TIME[column.order])
    if column.joint is None:
        return units.factor(unit or "s", units.TIMES)
    if problem.robot.joints[column.joint].kind == "prismatic":
        return units.factor(unit or "m", units.LENGTHS)
    if not (unit or angle_unit) and problem._provenance.in_degrees:
        raise InvalidInputError(
            "the problem is in degrees, and the path declares no unit: "
            f"write `{column.joint} [deg]` or `[rad]` in the header, or give the angle unit"
        )
    return units.angle_unit(unit or angle_unit or "radians")


def _numbers(header: list[str], rows: dict[int, list[str]]) -> Array:
    if not rows:
        raise InvalidInputError("there are no waypoints below the header")
    commas, points = (
        next((n for n, cells in rows.items() if any(mark in c for c in cells)), None)
        for mark in ",."
    )
    if commas and points:
        raise InvalidInputError(
            f"line {commas} has a comma in a number and line {points} a point: "
            "use one decimal mark, and no thousands separator"
        )
    values = [
        parse_number(cell.replace(",", "."), f"line {number}: {name}")
        for number, cells in rows.items()
        for name, cell in zip(header, cells)
    ]
    return np.array(values).reshape(len(rows), -1)
