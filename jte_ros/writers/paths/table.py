"""New rows under a table's own title and header, in its units and with its decimal mark."""

from datetime import datetime, timedelta
from decimal import Decimal

from jte_ros.errors import brief
from jte_ros.readers.paths.cells import CALENDAR
from jte_ros.readers.paths.columns import CLOCKS, MOTION, Column, ColumnRole
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.rows import counts_rows
from jte_ros.readers.paths.table import TableForm
from jte_ros.readers.paths.waypoints import Waypoints
from jte_ros.readers.syntax.text import parse_number
from jte_ros.writers.paths.cells import line_of, number_cell

_MOST_LISTED = 5


def write(form: TableForm, path: Waypoints, unmoved: dict[int, int]) -> tuple[str, list[str]]:
    """The text, and warnings. `unmoved` leads from some new waypoints' indices to their old ones.

    A note stays only with a waypoint that has not moved. Counters count anew. Other columns, such
    as efforts, belong to the old motion and are left empty.
    """
    sheet, count = form.sheet, len(path.positions)
    olds = list(zip(*(sheet.rows[line] for line in form.lines)))
    read = [old for column, old in zip(sheet.columns, olds) if column in form.factors]
    mark = "," if any("," in cell for old in read for cell in old) else "."
    news, emptied, lost_notes = [], [], 0
    halves = _split_time_cells(form, path)
    for column, old in zip(sheet.columns, olds):
        if column in halves:
            new = halves[column]
        elif column in form.factors:
            write_cells = _motion_cells if column.role in MOTION else _time_cells
            new = [
                c.replace(".", mark) for c in write_cells(column, old, form.factors[column], path)
            ]
        elif counts_rows(list(old)):
            prefix, first = old[0][:-1], int(old[0][-1])
            new = [f"{prefix}{first + index}" for index in range(count)]
        elif column.role is ColumnRole.NOTES or (
            column.role is ColumnRole.UNKNOWN and not path.is_recording
        ):
            new = [old[unmoved[index]] if index in unmoved else "" for index in range(count)]
            lost_notes += sum(map(bool, old)) - sum(map(bool, new))
        else:
            new = [""] * count
            emptied += [brief(column.cell)] * any(old)
        news.append(new)

    listed = ", ".join(emptied[:_MOST_LISTED]) + ", ..." * (len(emptied) > _MOST_LISTED)
    has_other_lines = sheet.has_comments or len(sheet.rows) > len(form.lines)
    losses = {
        f"columns that describe the old motion are left empty: {listed}": emptied,
        f"notes on waypoints that have moved are left out: {lost_notes}": lost_notes,
        "comments below the header, and rows that hold no waypoint, are left out": has_other_lines,
    }
    lines = [sheet.header.head, *(line_of(row, sheet.delimiter) for row in zip(*news)), ""]
    return "\n".join(lines), [warning for warning, applies in losses.items() if applies]


def _motion_cells(column: Column, old: tuple[str, ...], unit: float, path: Waypoints) -> list[str]:
    rows = (path.positions, path.velocities, path.accelerations)[MOTION.index(column.role)]
    index = path.names.index(column.joint)
    return _spelled_as_before([row[index] for row in rows], old, unit)


def _spelled_as_before(values: list[float], old: tuple[str, ...], unit: float) -> list[str]:
    """A value that the column had keeps its very text, whatever the unit."""
    known = {_number(cell) * unit: cell for cell in old}
    return [known.get(value) or number_cell(value, unit) for value in values]


def _time_cells(column: Column, old: tuple[str, ...], unit: float, path: Waypoints) -> list[str]:
    if path.times is None:  # All were the same.
        return [old[0]] * len(path.positions)
    steps = [round(time * NANOSECONDS) for time in path.times]
    if CALENDAR.fullmatch(old[0]):
        return [_later_date(old[0], step) for step in steps]
    per_unit = round(unit * NANOSECONDS)
    if column.role is ColumnRole.TIME:
        return _spelled_as_before(path.times, old, unit) if per_unit > 1 else list(map(str, steps))
    first = Decimal(old[0] if old[0].isdigit() else repr(_number(old[0])))
    stamps = [first + Decimal(step) / per_unit for step in steps]
    return [str(int(stamp)) if stamp == int(stamp) else repr(float(stamp)) for stamp in stamps]


def _split_time_cells(form: TableForm, path: Waypoints) -> dict[Column, list[str]]:
    """The seconds and their fractions, if the time is in two columns."""
    part = next((column for column in form.factors if column.role is ColumnRole.FRACTION), None)
    if part is None or path.times is None:
        return {}
    whole = next(column for column in form.factors if column.role in CLOCKS)
    first = dict(zip(form.sheet.columns, form.sheet.rows[form.lines[0]]))
    per_second = round(1 / form.factors[part])
    start = round(_number(first[whole])) * per_second + round(_number(first[part]))
    start *= whole.role is ColumnRole.STAMP
    seconds, parts = zip(*(divmod(start + round(t * per_second), per_second) for t in path.times))
    return {whole: list(map(str, seconds)), part: list(map(str, parts))}


def _later_date(cell: str, nanoseconds: int) -> str:
    day, separator, clock = cell[:10], cell[10], cell[11:].removesuffix("Z").replace(",", ".")
    hours, minutes, seconds = map(Decimal, clock.split(":"))
    total = int(((hours * 60 + minutes) * 60 + seconds) * NANOSECONDS) + nanoseconds
    whole, rest = divmod(total, NANOSECONDS)
    moment = datetime.fromisoformat(day) + timedelta(seconds=whole)
    fraction = f".{rest:09}".rstrip("0").rstrip(".")
    return moment.isoformat(separator) + fraction + "Z" * cell.endswith("Z")


def _number(cell: str) -> float:
    return parse_number(cell.replace(",", "."), "a cell")
