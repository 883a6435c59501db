"""Tables with a waypoint in each row, as people, spreadsheets and PlotJuggler save them."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief, listed
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.readers import units
from jte_ros.readers.paths.cells import PER_TIME, Cells, unit_factor
from jte_ros.readers.paths.columns import CLOCKS, MOTION, Column, ColumnRole
from jte_ros.readers.paths.header import Header
from jte_ros.readers.paths.rows import Sheet
from jte_ros.readers.paths.used import used_columns
from jte_ros.readers.paths.waypoints import Waypoints, require_few

_LATEST_STAMP = 1e10
"""[s] in the year 2286. A greater stamp counts in some smaller unit."""

_MOST_REMARKS = 50

_CRAWL, _LONG, _LEAST_TRAVEL = 0.005, 100.0, 0.01
"""No joint is faster than this [rad/s or m/s] over so long [s], yet one goes so far [rad or m]."""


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


def read_table(
    header: Header, body: str, problem: Problem, angle_unit: str | None
) -> tuple[Waypoints, TableForm] | None:
    """Read the text below a header. None if it is an export whose joints have rows of their own."""
    if body.count("\n") > limits.WAYPOINTS:
        count = sum(1 for line in body.split("\n") if line.strip())
        require_few(count, limits.WAYPOINTS + _MOST_REMARKS, "lines")
    sheet = Sheet(header, body, header.line + 1)
    table = used_columns(sheet, problem, is_path=True)
    places = [column for column in table if column.role is ColumnRole.POSITION]
    if not table[places[0]].lines:
        raise InvalidInputError("there are no waypoints below the header")
    if header.is_export and not all(all(table[column].values) for column in places):
        return None
    names = [column.joint for column in places]
    form, blocks = TableForm(sheet, table[places[0]].lines, {}), []
    for role in MOTION:
        columns = {column.joint: column for column in table if column.role is role}
        if header.is_export and role is not ColumnRole.POSITION:
            columns = _measured(columns, table, names, sheet.warnings)
        if columns and columns.keys() != set(names):
            odd = ", ".join(sorted(columns.keys() ^ set(names)))
            raise InvalidInputError(f"the {role.value} and position columns differ in {odd}")
        ordered = [columns[name] for name in names if columns]
        form.factors.update({c: unit_factor(c, problem, angle_unit) for c in ordered})
        values = [table[column].numbers(column) * form.factors[column] for column in ordered]
        blocks.append(np.array(values).reshape(len(ordered), len(form.lines)).T)
    positions, velocities, accelerations = blocks
    times = None
    if clock := next((column for column in table if column.role in CLOCKS), None):
        form.factors[clock] = second = units.factor(clock.unit or "s", units.TIMES)
        times = _times(clock, table[clock], second, needs_unit=bool(velocities.any()))
        for part in (column for column in table if column.role is ColumnRole.FRACTION):
            form.factors[part] = units.factor(part.unit, units.TIMES)
            parts = table[part].numbers(part)
            first = parts[0] if clock.role is ColumnRole.STAMP else 0
            times = (times + (parts - first) / round(1 / form.factors[part])).tolist()
        # A table with velocities needs no warning: they are compared with the positions later.
        if not (clock.unit or velocities.any()):
            sheet.warnings += _crawl_warnings(clock, table[clock], np.array(times), positions)
    warnings = header.warnings + sheet.warnings
    warnings += _unit_warnings(form, dict(zip(MOTION, blocks)), names)
    rates = list(velocities), list(accelerations)
    return Waypoints(names, positions, *rates, times, header.is_log, warnings), form


def _measured(
    columns: dict[str, Column], table: dict[Column, Cells], names: list[str], warnings: list[str]
) -> dict[str, Column]:
    """A recording's rates, if it has them for all joints at all times. Drivers may give none."""
    filled = [bool(cell) for column in columns.values() for cell in table[column].values]
    if all(filled) and columns.keys() == set(names):
        return columns
    if any(filled):
        warnings.append("the recording lacks some velocities, so none are used")
    return {}


def _unit_warnings(form: TableForm, blocks: dict[ColumnRole, Array], names: list[str]) -> list[str]:
    """Rates without a unit, beside positions in degrees or millimetres."""
    places = {
        c.joint: factor for c, factor in form.factors.items() if c.role is ColumnRole.POSITION
    }
    bare = [
        brief(column.cell)
        for column, factor in form.factors.items()
        if column.role in PER_TIME and not column.unit and factor != places[column.joint]
        if blocks[column.role][:, names.index(column.joint)].any()
    ]
    cause = "read in radians or metres, unlike the positions, for want of a unit such as [deg/s]"
    return [f"{cause}: {listed(bare)}"] if bare else []


def _crawl_warnings(clock: Column, cells: Cells, times: Array, positions: Array) -> list[str]:
    """Times without a unit, by which the arm would all but stand still."""
    if cells.are_dates or not np.isfinite(positions).all():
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


def _times(column: Column, cells: Cells, second: float, needs_unit: bool) -> list[float]:
    """[s] Stamps count from the first. They are subtracted as written, so no digit is lost."""
    if cells.are_dates:
        stamps, second = cells.calendar_seconds(), 1.0
    else:
        times = cells.numbers(column)
        if needs_unit and second == 1 and _LATEST_STAMP < np.abs(times).max() < np.inf:
            raise InvalidInputError("the times are not seconds; head them `stamp [ns]` or [ms]")
        if column.role is ColumnRole.TIME or not np.isfinite(times).all():
            return (times * second).tolist()
        stamps = [
            Decimal(cell) if cell.isdigit() else Decimal(repr(time))
            for cell, time in zip(cells.values, times.tolist())
        ]
    return [float(stamp - stamps[0]) * second for stamp in stamps]
