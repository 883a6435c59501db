"""Tables of waypoints, as people, spreadsheets and PlotJuggler save them."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError, UnknownNameError, brief, listed
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.readers import units
from jte_ros.readers.paths.columns import MOTION, PLOTJUGGLER_TIME, Column, ColumnRole
from jte_ros.readers.paths.rows import Sheet, is_value
from jte_ros.readers.paths.waypoints import Waypoints
from jte_ros.readers.syntax.text import parse_number

_PER_TIME = {ColumnRole.VELOCITY: "/s", ColumnRole.ACCELERATION: "/s2"}
CALENDAR = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ T](\d\d):(\d\d):(\d\d(?:[.,]\d{1,9})?)Z?", re.A)

_LATEST_STAMP = 1e10
"""[s] in the year 2286. A greater stamp counts in some smaller unit."""

_ALIKE = 0.8
"""How much of a name a misspelling keeps, by difflib's measure."""

_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.+-eE\n")

_CRAWL, _LONG, _LEAST_TRAVEL = 0.005, 100.0, 0.01
"""No joint is faster than this [rad/s or m/s] over so long [s], yet one goes so far [rad or m]."""

Cells = dict[int, str]
"""One column, by line number."""


class TableForm(NamedTuple):
    """How a table gave its path, for writing another like it.

    Attributes:
        sheet: Its cells.
        lines: The line of each waypoint.
        factors: For each column that was read, from its unit to radians, metres and seconds.
    """

    sheet: Sheet
    lines: list[int]
    factors: dict[Column, float]


def read_table(text: str, problem: Problem, angle_unit: str | None) -> tuple[Waypoints, TableForm]:
    """Read a table whose header names joints of the problem's robot."""
    sheet = Sheet(text, problem.robot)
    is_export = any(column.cell.lower() == PLOTJUGGLER_TIME for column in sheet.columns)
    table = _used_columns(sheet, problem.robot, is_export)
    _check_decimal_marks(table)
    names = [column.joint for column in table if column.role is ColumnRole.POSITION]
    if not names:
        joints = ", ".join(problem.robot.joint_names)
        raise InvalidInputError(f"the header names no position of the joints {joints}")
    form, blocks = TableForm(sheet, list(next(iter(table.values()))), {}), []
    for role in MOTION:
        columns = {column.joint: column for column in table if column.role is role}
        if is_export and role is not ColumnRole.POSITION:
            columns = _measured(columns, table, names, sheet.warnings)
        if columns and columns.keys() != set(names):
            odd = ", ".join(sorted(columns.keys() ^ set(names)))
            raise InvalidInputError(f"the {role.value} and position columns differ in {odd}")
        ordered = [columns[name] for name in names if columns]
        form.factors.update({column: _factor(column, problem, angle_unit) for column in ordered})
        values = [_numbers(column, table[column]) * form.factors[column] for column in ordered]
        blocks.append(np.array(values).reshape(len(ordered), len(form.lines)).T)
    positions, velocities, accelerations = blocks
    times = None
    if clock := next((column for column in table if column.role not in MOTION), None):
        form.factors[clock] = second = units.factor(clock.unit or "s", units.TIMES)
        times = _times(clock, table[clock], second, needs_unit=bool(velocities.any()))
        # A table with velocities needs no warning: they are compared with the positions later.
        if not (clock.unit or velocities.any()):
            sheet.warnings += _crawl_warnings(clock, table[clock], np.array(times), positions)
    sheet.warnings += _unit_warnings(form, dict(zip(MOTION, blocks)), names)
    rates = list(velocities), list(accelerations)
    return Waypoints(names, positions, *rates, times, is_export, sheet.warnings), form


def _used_columns(sheet: Sheet, robot: Robot, is_export: bool) -> dict[Column, Cells]:
    """The columns that make the path, in the rows that hold waypoints."""
    # PlotJuggler writes a row for each message of any topic; people write rows of notes only.
    roles = (
        [ColumnRole.POSITION]
        if is_export
        else [*MOTION, ColumnRole.TIME, ColumnRole.STAMP, ColumnRole.UNKNOWN]
    )
    own = {column.topic for column in sheet.columns if column.role is ColumnRole.POSITION}
    telling = [
        index
        for index, column in enumerate(sheet.columns)
        if column.role in roles or (is_export and column.joint and column.topic in own)
    ]
    rows = {n: row for n, row in sheet.rows.items() if any(map(row.__getitem__, telling))}
    has_time = any(column.role is ColumnRole.TIME for column in sheet.columns)
    topics = {column.topic for column in sheet.columns if column.topic}
    table: dict[Column, Cells] = {}
    for index, column in enumerate(sheet.columns):
        cells = dict(zip(rows, map(itemgetter(index), rows.values())))
        if column.role is ColumnRole.UNKNOWN and is_export:
            _check_series(column, topics, robot)
        elif column.role is ColumnRole.UNKNOWN and column.cell:
            sheet.warnings += _check_unknown(column, cells, robot)
        elif column.is_read and not (has_time and column.role is ColumnRole.STAMP):
            for other in table:
                if (other.role, other.joint) == (column.role, column.joint):
                    both = f"{brief(other.cell)} and {brief(column.cell)}"
                    raise InvalidInputError(f"the header names a column twice: {both}")
            table[column] = cells
    if not rows and telling:
        raise InvalidInputError("there are no waypoints below the header")
    _check_spill(sheet, table)
    return table


def _check_unknown(column: Column, cells: Cells, robot: Robot) -> list[str]:
    """A column of notes is passed over. One of numbers may be a misspelt joint, so it is not."""
    values, known = sum(map(is_value, cells.values())), (*robot.joint_names, "time")
    is_near = get_close_matches(column.cell[:100].lower(), known, cutoff=_ALIKE)
    has_digits = any(re.match(r"[-+\u2212]?[.,]?\d", cell) for cell in cells.values())
    if 2 * values > len(cells) or (is_near and (values or has_digits)):
        raise UnknownNameError("column", column.cell, (*known, "note"))
    return [f"the column {brief(column.cell)} holds numbers, but is taken for notes"] * bool(values)


def _check_series(column: Column, topics: set[str], robot: Robot) -> None:
    """PlotJuggler exports all topics. Only a joint beside the robot's own needs an explanation."""
    is_position = column.cell.lower().endswith("/position")
    for topic in topics:
        if column.cell.startswith(f"{topic}/") and is_position:
            name = column.cell[len(topic) + 1 :].rpartition("/")[0]
            raise UnknownNameError("joint", name, robot.joint_names)
    if not column.cell.startswith("/") and is_position:
        raise UnknownNameError("column", column.cell, robot.joint_names)


def _check_spill(sheet: Sheet, table: dict[Column, Cells]) -> None:
    """Between commas, the decimals of `0,5` would pass for a note in the next column."""
    if sheet.delimiter != "," or any("." in c for cells in table.values() for c in cells.values()):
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


def _measured(
    columns: dict[str, Column], table: dict[Column, Cells], names: list[str], warnings: list[str]
) -> dict[str, Column]:
    """A recording's rates, if it has them for all joints at all times. Drivers may give none."""
    filled = [bool(cell) for column in columns.values() for cell in table[column].values()]
    if all(filled) and columns.keys() == set(names):
        return columns
    if any(filled):
        warnings.append("the recording lacks some velocities, so none are used")
    return {}


def _factor(column: Column, problem: Problem, angle_unit: str | None) -> float:
    unit = column.unit.replace("^", "").replace("²", "2")
    unit = unit.removesuffix(_PER_TIME.get(column.role, ""))
    if problem.robot.joints[column.joint].kind == "prismatic":
        return units.factor(unit or "m", units.LENGTHS)
    if column.topic and not unit:
        units.require_radians(angle_unit)
        return 1.0
    if not (unit or angle_unit) and problem._provenance.in_degrees:
        raise InvalidInputError(
            "the problem is in degrees, and the path declares no unit: "
            f"write `{column.joint} [deg]` or `[rad]` in the header, or give the angle unit"
        )
    return units.angle_unit(unit or angle_unit or "radians")


def _unit_warnings(form: TableForm, blocks: dict[ColumnRole, Array], names: list[str]) -> list[str]:
    """Rates without a unit, beside positions in degrees or millimetres."""
    places = {
        c.joint: factor for c, factor in form.factors.items() if c.role is ColumnRole.POSITION
    }
    bare = [
        brief(column.cell)
        for column, factor in form.factors.items()
        if column.role in _PER_TIME and not column.unit and factor != places[column.joint]
        if blocks[column.role][:, names.index(column.joint)].any()
    ]
    cause = "read in radians or metres, unlike the positions, for want of a unit such as [deg/s]"
    return [f"{cause}: {listed(bare)}"] if bare else []


def _crawl_warnings(clock: Column, cells: Cells, times: Array, positions: Array) -> list[str]:
    """Times without a unit, by which the arm would all but stand still."""
    if CALENDAR.fullmatch(next(iter(cells.values()))) or not np.isfinite(positions).all():
        return []
    with np.errstate(all="ignore"):  # Times at fault are refused later.
        duration, steps = times[-1] - times[0], np.abs(np.diff(positions, axis=0)).max(axis=1)
        is_slow = np.all(steps <= _CRAWL * np.diff(times))
        if not (is_slow and duration >= _LONG and np.ptp(positions, axis=0).max() > _LEAST_TRAVEL):
            return []
    return [
        f"the times are read as seconds, so the path takes {duration:g} s; if they are "
        f"milliseconds, head them `{clock.cell} [ms]`, and otherwise `{clock.cell} [s]`"
    ]


def _check_decimal_marks(table: dict[Column, Cells]) -> None:
    texts = ["".join(cells.values()) for cells in table.values()]
    if all(any(mark in text for text in texts) for mark in ",."):
        commas, points = (
            min(n for cells in table.values() for n, cell in cells.items() if mark in cell)
            for mark in ",."
        )
        raise InvalidInputError(
            f"line {commas} has a comma in a number and line {points} a point: "
            "use one decimal mark, and no thousands separator"
        )


def _numbers(column: Column, cells: Cells) -> Array:
    text = "\n".join(cells.values()).replace(",", ".")
    if not text.translate(_WITHOUT_NUMBERS):
        with suppress(ValueError):  # The slow way names the cell at fault.
            return np.fromiter(map(float, text.split("\n")), float, len(cells))
    values = [
        parse_number(cell.replace(",", "."), f"line {number}: {column.cell}")
        for number, cell in cells.items()
    ]
    return np.array(values)


def _times(column: Column, cells: Cells, second: float, needs_unit: bool) -> list[float]:
    """[s] Stamps count from the first. They are subtracted as written, so no digit is lost."""
    if all(map(CALENDAR.fullmatch, cells.values())):
        stamps, second = [_calendar_seconds(cell, number) for number, cell in cells.items()], 1.0
    else:
        times = _numbers(column, cells)
        if needs_unit and second == 1 and _LATEST_STAMP < np.abs(times).max() < np.inf:
            raise InvalidInputError("the times are not seconds; head them `stamp [ns]` or [ms]")
        if column.role is ColumnRole.TIME or not np.isfinite(times).all():
            return (times * second).tolist()
        stamps = [
            Decimal(cell) if cell.isdigit() else Decimal(repr(time))
            for cell, time in zip(cells.values(), times.tolist())
        ]
    return [float(stamp - stamps[0]) * second for stamp in stamps]


def _calendar_seconds(cell: str, line: int) -> Decimal:
    year, month, day, hour, minute, seconds = re.split("[-: T]", cell.removesuffix("Z"))
    try:
        days = date(int(year), int(month), int(day)).toordinal()
    except ValueError:
        raise InvalidInputError(f"line {line}: {cell} is no date") from None
    return ((days * 24 + int(hour)) * 60 + int(minute)) * 60 + Decimal(seconds.replace(",", "."))
