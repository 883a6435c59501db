"""The numbers and the times in a table's cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.readers import units
from jte_ros.readers.paths.columns import Column, ColumnRole
from jte_ros.readers.syntax.text import parse_number

PER_TIME = {ColumnRole.VELOCITY: "/s", ColumnRole.ACCELERATION: "/s2"}
CALENDAR = re.compile(r"(\d{4})-(\d\d)-(\d\d)[ T](\d\d):(\d\d):(\d\d(?:[.,]\d{1,9})?)Z?", re.A)

_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.+-eE\n")
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass
class Cells:
    """One column: the number of each line, and its cell there."""

    lines: list[int]
    values: list[str]

    @cached_property
    def text(self) -> str:
        """All cells, one on a line."""
        return "\n".join(self.values)

    @property
    def are_dates(self) -> bool:
        """Whether they are all dates with a time of day."""
        return all(map(CALENDAR.fullmatch, self.values))

    def items(self) -> Iterator[tuple[int, str]]:
        """Each cell after its line number."""
        return zip(self.lines, self.values)

    def at(self, rows: Array) -> "Cells":
        """Only those at some indices."""
        if len(rows) == len(self.lines):
            return self
        indices = rows.tolist()
        return Cells([self.lines[i] for i in indices], [self.values[i] for i in indices])

    def filled(self) -> Array:
        """Which are not empty."""
        return np.fromiter(map(bool, self.values), bool, len(self.values))

    def numbers(self, column: Column) -> Array:
        """They need not be finite."""
        if not (text := self.text.replace(",", ".")).translate(_WITHOUT_NUMBERS):
            cells = text.split("\n") if "," in self.text else self.values
            with suppress(ValueError):  # The slow way names the cell at fault.
                return np.fromiter(map(float, cells), float, len(cells))
        values = [
            parse_number(cell.replace(",", "."), f"line {number}: {column.cell}")
            for number, cell in self.items()
        ]
        return np.array(values, float)

    def calendar_seconds(self) -> list[Decimal]:
        """[s] Dates, since 1970."""
        return [_calendar_seconds(cell, number) for number, cell in self.items()]


def unit_factor(column: Column, problem: Problem, angle_unit: str | None) -> float:
    """From the unit of a joint's column to radians or metres, and seconds."""
    unit = column.unit.replace("^", "").replace("²", "2")
    unit = unit.removesuffix(PER_TIME.get(column.role, ""))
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


def _calendar_seconds(cell: str, line: int) -> Decimal:
    year, month, day, hour, minute, seconds = re.split("[-: T]", cell.removesuffix("Z"))
    try:
        days = date(int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        raise InvalidInputError(f"line {line}: {cell} is no date") from None
    return ((days * 24 + int(hour)) * 60 + int(minute)) * 60 + Decimal(seconds.replace(",", "."))
