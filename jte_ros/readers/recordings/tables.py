"""Tables of any length as samples: with a row for each time, or for each joint and time."""

from collections.abc import Iterable

import numpy as np

from jte_ros.errors import InvalidInputError, about, listed
from jte_ros.model.numbers import Array
from jte_ros.readers import units
from jte_ros.readers.paths.cells import Cells, unit_factor
from jte_ros.readers.paths.columns import CLOCKS, MOTION, Column, ColumnRole
from jte_ros.readers.paths.header import Header
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.rows import Sheet
from jte_ros.readers.paths.used import used_columns
from jte_ros.readers.recordings.samples import LATEST_STAMP, Samples
from jte_ros.readers.syntax.stream import numbered

Table = dict[Column, Cells]

_WRITTEN_BY_HAND = 100
"""A table with more rows than this was written by a program."""

_COARSE = 1e8
"""[s] A double holds a greater stamp only to about a microsecond."""


def add_rows(header: Header, blocks: Iterable[str], samples: Samples) -> None:
    """Add the blocks of text below a header."""
    earlier = 0
    samples.warnings += header.warnings
    samples.keys.update(column.key for column in header.columns)
    for start, block in numbered(blocks, header.line + 1):
        sheet = Sheet(header, block, start, earlier)
        earlier += len(sheet.rows)
        table = used_columns(sheet, samples.problem, is_path=samples.orders > 1)
        samples.warnings += sheet.warnings
        if next(iter(table.values())).lines:
            (_add_long if header.is_long else _add_wide)(table, _stamps(table), sheet, samples)
    if earlier > _WRITTEN_BY_HAND and not block.endswith("\n"):
        samples.warnings.append("the last line has no end, so its last number may be cut short")
    if not earlier:
        raise InvalidInputError("there are no waypoints below the header")


def _add_wide(table: Table, stamps: Array, sheet: Sheet, samples: Samples) -> None:
    """A joint whose cells are all empty was not sampled in that row."""
    places = {c.joint: cells for c, cells in table.items() if c.role is ColumnRole.POSITION}
    if odd := {column.joint for column in table if column.role in MOTION} - places.keys():
        raise InvalidInputError(f"there are rates but no positions of {listed(sorted(odd))}")
    if all(all(cells.values) for cells in places.values()):
        _add(list(places), table, np.arange(len(stamps)), stamps, samples)
        return
    is_empty = np.ones(len(stamps), bool)
    for joint, cells in places.items():
        own = [index for index, column in enumerate(sheet.columns) if column.joint == joint]
        is_given = np.array([any(sheet.rows[n][index] for index in own) for n in cells.lines])
        _add([joint], table, np.flatnonzero(is_given), stamps, samples)
        is_empty &= ~is_given
    if is_empty.any():
        samples.warnings.append("rows with a time but no position are left out")


def _add_long(table: Table, stamps: Array, sheet: Sheet, samples: Samples) -> None:
    names = next(cells for column, cells in table.items() if column.role is ColumnRole.JOINT)
    rows: dict[str, list[int]] = {}
    for index, name in enumerate(names.values):
        rows.setdefault(name, []).append(index)
    for name, own in rows.items():
        if not name:
            raise InvalidInputError(f"line {names.lines[own[0]]} names no joint")
        if joint := samples.own_name(name, len(own)):
            columns = {column._replace(joint=joint): cells for column, cells in table.items()}
            _add([joint], columns, np.array(own), stamps, samples)


def _add(joints: list[str], table: Table, rows: Array, stamps: Array, samples: Samples) -> None:
    if not len(rows):
        return
    values = np.full((len(rows), samples.orders, len(joints)), np.nan)
    for column, cells in table.items():
        if column.joint in joints and column.role in MOTION[: samples.orders]:
            factor = unit_factor(column, samples.problem, samples.options.angle_unit)
            order, cells = MOTION.index(column.role), cells.at(rows)
            given = np.flatnonzero(cells.filled()) if order else np.arange(len(rows))
            numbers = cells.at(given).numbers(column)
            values[given, order, joints.index(column.joint)] = numbers * factor
    samples.extend(joints, stamps[rows], values)


def _stamps(table: Table) -> Array:
    """[ns] For each row."""
    clocks = [column for column in table if column.role in (*CLOCKS, ColumnRole.FRACTION)]
    if not clocks:
        raise InvalidInputError(
            "a recording needs a column of times; name one as in --column 'clock=time [ms]'"
        )
    return np.sum([_nanoseconds(column, table[column]) for column in clocks], axis=0)


def _nanoseconds(column: Column, cells: Cells) -> Array:
    with about(column.cell):
        unit = round(units.factor(column.unit or "s", units.TIMES) * NANOSECONDS)
    exact = None
    if cells.are_dates:
        exact, unit = [round(time * NANOSECONDS) for time in cells.calendar_seconds()], 1
    times = cells.numbers(column) if exact is None else np.array(exact, float)
    for index in np.flatnonzero(~(np.abs(times) < LATEST_STAMP / unit))[:1]:
        hint = "; if the times are not seconds, head them `stamp [ns]` or [ms]"
        cause = f"out of range{hint}" if np.isfinite(times[index]) else "NaN or infinite"
        raise InvalidInputError(f"line {cells.lines[index]}: the time is {cause}")
    if exact is None and all(cell.isdigit() and len(cell) < 20 for cell in cells.values):
        exact = list(map(int, cells.values))
    if exact is not None:
        return np.array(exact, np.int64) * unit
    whole = np.floor(times)
    parts = (times - whole) * unit
    is_coarse = np.abs(times) * unit > _COARSE * NANOSECONDS
    parts = np.where(is_coarse, parts.round(-3), parts.round())
    return whole.astype(np.int64) * unit + parts.astype(np.int64)
