"""The columns of a table that make the path, and why the others may be passed over."""

import re
from difflib import get_close_matches
from operator import itemgetter

from jte_ros.errors import InvalidInputError, UnknownNameError, brief, listed
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.readers.paths.cells import Cells
from jte_ros.readers.paths.columns import CLOCKS, MOTION, Column, ColumnRole, plain
from jte_ros.readers.paths.joints import HOW_TO_RENAME, foreign_warning
from jte_ros.readers.paths.rows import Sheet, is_value

_OF_OUR_TIME = re.compile(r"\d{10}|\d{4}-")
"""A time that starts so is a stamp or a date."""

_ALIKE = 0.8
"""How much of a name a misspelling keeps, by difflib's measure."""


def used_columns(sheet: Sheet, problem: Problem, is_path: bool) -> dict[Column, Cells]:
    """The columns that make a path, or else a recording, in the rows that hold waypoints."""
    robot, is_export = problem.robot, sheet.header.is_export
    # PlotJuggler writes a row for each message of any topic; people write rows of notes only.
    roles = (
        [ColumnRole.POSITION]
        if is_export
        else [*MOTION, *CLOCKS, ColumnRole.FRACTION, ColumnRole.JOINT, ColumnRole.UNKNOWN]
    )
    own = {column.topic for column in sheet.columns if column.role is ColumnRole.POSITION}
    telling = [
        index
        for index, column in enumerate(sheet.columns)
        if column.role in roles or (is_export and column.joint and column.topic in own)
    ]
    rows = {n: row for n, row in sheet.rows.items() if any(map(row.__getitem__, telling))}
    lines = list(rows)
    has_time = any(column.role is ColumnRole.TIME for column in sheet.columns)
    topics = {column.topic for column in sheet.columns if column.topic}
    table: dict[Column, Cells] = {}
    foreign = []
    for index, column in enumerate(sheet.columns):
        is_used = column.is_read or column.role is ColumnRole.JOINT
        if not (is_used or column.role is ColumnRole.UNKNOWN):
            continue
        cells = list(map(itemgetter(index), rows.values()))
        if not is_used and is_export:
            foreign += _foreign_series(column, topics)
        elif not is_used and column.cell:
            if _holds_numbers(column, cells, robot, sheet.warnings):
                foreign.append(column.cell)
        elif is_used and not (has_time and column.role is ColumnRole.STAMP):
            for other in table:
                if (other.role, other.joint) == (column.role, column.joint):
                    both = f"{brief(other.cell)} and {brief(column.cell)}"
                    hint = "; choose a topic with --topic" * (other.topic != column.topic)
                    raise InvalidInputError(f"the header names a column twice: {both}{hint}")
            table[column] = Cells(lines, cells)
    if foreign:
        times = [cells.text for column, cells in table.items() if column.role is ColumnRole.TIME]
        is_stamped = sheet.header.is_stamped or any(map(_OF_OUR_TIME.match, times))
        if is_path and not is_export:
            _refuse_slips(foreign, robot, is_stamped)
        sheet.warnings.append(_foreign_warning(foreign, sheet, problem))
    if not any(column.role is ColumnRole.POSITION for column in table):
        joints = ", ".join(robot.joint_names)
        raise InvalidInputError(f"the header names no position of the joints {joints}")
    _check_spill(sheet, table)
    _check_decimal_marks(table)
    return table


def _holds_numbers(column: Column, cells: list[str], robot: Robot, warnings: list[str]) -> bool:
    """A column of notes is passed over. One of numbers may be a misspelt joint, so it is not."""
    values, known = sum(map(is_value, cells)), (*robot.joint_names, "time")
    is_near = get_close_matches(column.cell[:100].lower(), known, cutoff=_ALIKE)
    has_digits = any(re.match(r"[-+\u2212]?[.,]?\d", cell) for cell in cells)
    if 2 * values > len(cells) or (is_near and (values or has_digits)):
        return True
    if values:
        warnings.append(f"the column {brief(column.cell)} holds numbers, but is taken for notes")
    return False


def _foreign_series(column: Column, topics: set[str]) -> list[str]:
    """PlotJuggler exports all topics. Only a joint beside the robot's own needs an explanation."""
    name, _, field = column.cell.rpartition("/")
    if field.lower() != "position":
        return []
    joints = [name[len(topic) + 1 :] for topic in topics if name.startswith(f"{topic}/")]
    return joints[:1] or [name] * (not name.startswith("/"))


def _refuse_slips(names: list[str], robot: Robot, is_stamped: bool) -> None:
    """Only a path with stamps was recorded, and may hold more than the robot's joints."""
    known = (*robot.joint_names, "time")
    for name in names:
        stem, _, ending = name.rpartition("_")
        if stem and plain(stem) in map(plain, known):
            raise InvalidInputError(
                f"unknown column {brief(name)}: {brief(ending)} is neither a unit such as deg, "
                f"rad, mm or ms, nor vel or acc ({HOW_TO_RENAME})"
            )
        if not is_stamped or get_close_matches(name[:100].lower(), ["time"], cutoff=_ALIKE):
            error = UnknownNameError("column", name, (*known, "note"))
            raise InvalidInputError(f"{error} ({HOW_TO_RENAME})")


def _foreign_warning(names: list[str], sheet: Sheet, problem: Problem) -> str:
    if sheet.header.is_long:
        return f"these columns are left out: {listed(names)}"
    recorded = {column.joint for column in sheet.columns if column.role is ColumnRole.POSITION}
    return foreign_warning(
        names, recorded, problem, "joint" if sheet.header.is_export else "column"
    )


def _check_spill(sheet: Sheet, table: dict[Column, Cells]) -> None:
    """Between commas, the decimals of `0,5` would pass for a note in the next column."""
    if sheet.delimiter != "," or any("." in cells.text for cells in table.values()):
        return
    for index, column in enumerate(sheet.columns):
        if (
            index
            and column.role in (ColumnRole.NOTES, ColumnRole.UNKNOWN)
            and sheet.columns[index - 1].is_read
        ):
            for number in (n for n, row in sheet.rows.items() if row[index].isdigit()):
                raise InvalidInputError(
                    f"line {number} has digits for a note; "
                    "decimal commas need semicolons between values"
                )


def _check_decimal_marks(table: dict[Column, Cells]) -> None:
    numbers = [cells for column, cells in table.items() if column.is_read]
    if all(any(mark in cells.text for cells in numbers) for mark in ",."):
        commas, points = (
            min(n for cells in numbers for n, cell in cells.items() if mark in cell)
            for mark in ",."
        )
        raise InvalidInputError(
            f"line {commas} has a comma in a number and line {points} a point: "
            "use one decimal mark, and no thousands separator"
        )
