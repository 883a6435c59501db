"""Finding a table's header, and the meanings that its columns have only together."""

import csv
import re
from itertools import islice

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, listed
from jte_ros.model.problem import Problem
from jte_ros.readers.paths import rtde
from jte_ros.readers.paths.columns import (
    CLOCKS,
    PLOTJUGGLER_TIME,
    SPLIT_TIME,
    Column,
    ColumnRole,
    Vocabulary,
    bare_meaning,
    plain,
)
from jte_ros.readers.paths.options import ReadOptions, topic_name
from jte_ros.readers.syntax.text import is_number

DELIMITERS = ";\t,| "
TITLE_LINES = 50
_MOST_COLUMNS = 10_000

_ONLY_NUMBERS = re.compile(r"[-+\d\s.,;|\"eE]*[.,;|\s][-+\d\s.,;|\"eE]*")
_BARE = re.compile(r"[-+0-9.,;|eE]{1,100000}")
_FRACTIONS = {"nano": "ns", "n": "ns", "micro": "us", "u": "us"}


class Header:
    """The top of a table.

    Attributes:
        head: The text down to the end of the header.
        line: The header's line number.
        title: The lines above it, by number.
        delimiter: What separates the cells.
        columns: What they mean.
        is_export: Whether PlotJuggler wrote it.
        is_log: Whether its columns show that a machine recorded it.
        is_stamped: Whether it is a log, or has stamps as one does.
        is_long: Whether it has a row for each joint and time.
        warnings: About columns that are left out, or that could have been meant otherwise.
    """

    def __init__(self, text: str, problem: Problem, options: ReadOptions) -> None:
        numbered = enumerate(map(re.Match.group, re.finditer("^.*$", text, re.M)), 1)
        lines = dict(islice(((n, s) for n, s in numbered if s.strip(DELIMITERS)), TITLE_LINES))
        if not lines:
            raise InvalidInputError("it is empty, with no header")
        vocabulary = Vocabulary(problem.robot, options)
        self.line, self.delimiter = _find(lines, vocabulary, problem, options)
        self.head = "\n".join(text.split("\n", self.line)[: self.line])
        self.title = {number: line for number, line in lines.items() if number < self.line}
        cells = cells_of(lines[self.line].lstrip("#"), self.delimiter)
        limits.require_at_most(len(cells), _MOST_COLUMNS, "columns")
        cells[0] = cells[0] or "#" * lines[self.line].startswith("#")
        self.warnings: list[str] = []
        columns = _with_split_time(_as_long([vocabulary.column(cell) for cell in cells], options))
        self.is_long = any(column.role is ColumnRole.JOINT for column in columns)
        self.is_export = PLOTJUGGLER_TIME in map(str.lower, cells)
        self.is_log = self.is_export or any(map(rtde.is_position, cells))
        self.is_stamped = self.is_log or any(c.role is ColumnRole.STAMP for c in columns)
        if not self.is_long:  # Otherwise the joints that are renamed are in the rows.
            options.require_used((column.key for column in columns), cells)
        if left := [column.cell for column in columns if column.role is ColumnRole.LEFT_OUT]:
            self.warnings.append(f"these columns are left out, as asked: {listed(left)}")
        columns = _of_topics(columns, options, self.warnings)
        self.columns = rtde.with_joints(columns, problem, self.warnings)


def cells_of(line: str, delimiter: str) -> list[str]:
    """Cut a line, minding its quotes."""
    if _BARE.fullmatch(line):  # The same, but quicker.
        return line.split(delimiter)
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise InvalidInputError(f"not a table: {error}") from None
    return [cell.strip() for cell in cells] or [""]


def _find(
    lines: dict[int, str], vocabulary: Vocabulary, problem: Problem, options: ReadOptions
) -> tuple[int, str]:
    """Of the lines before the first number, the one that names most columns; and its delimiter."""
    best = (0, 0, "")
    for number, line in lines.items():
        if _ONLY_NUMBERS.fullmatch(line[:200]):
            break
        for delimiter in DELIMITERS:
            try:
                cells = cells_of(line.lstrip("#"), delimiter)[:_MOST_COLUMNS]
            except InvalidInputError:
                continue
            columns = [vocabulary.column(cell) for cell in cells]
            columns = _with_split_time(_as_long(columns, options))
            count = sum(column.is_read or rtde.is_position(column.cell) for column in columns)
            is_later = number > best[1] and not any(
                map(is_number, cells)
            )  # A row may name a joint.
            if count > best[0] or (count == best[0] and is_later):
                best = (count, number, delimiter)
    if not best[0]:
        raise InvalidInputError(
            "it is no trajectory message in YAML or JSON, and no header above the numbers names "
            f"any of the joints {', '.join(problem.robot.joint_names)}"
        )
    return best[1:]


def _as_long(columns: list[Column], options: ReadOptions) -> list[Column]:
    """Where no column is a joint's, one may name the joint of each row."""
    if any(column.joint for column in columns):
        return columns
    renamed = options.columns
    meanings = [
        (None, "") if c.role is ColumnRole.LEFT_OUT else bare_meaning(renamed.get(c.key) or c.cell)
        for c in columns
    ]
    if not {ColumnRole.JOINT, ColumnRole.POSITION} <= {role for role, _ in meanings}:
        return columns
    return [
        column._replace(role=role, unit=unit or column.unit) if role else column
        for column, (role, unit) in zip(columns, meanings)
    ]


def _with_split_time(columns: list[Column]) -> list[Column]:
    """Seconds and their fraction make a time together, unless another column gives one."""
    halves = {
        (found[1], _FRACTIONS.get(found[2], "s")): index
        for index, column in enumerate(columns)
        if not (column.joint or column.key) and (found := SPLIT_TIME.fullmatch(plain(column.cell)))
    }
    pairs = [(name, unit) for name, unit in halves if unit != "s" and (name, "s") in halves]
    columns = list(columns)
    for name, unit in pairs:
        for index in halves[name, "s"], halves[name, unit]:
            columns[index] = Column(columns[index].cell, ColumnRole.UNUSED)
    if pairs and not any(column.role in CLOCKS for column in columns):
        name, unit = max(pairs, key=lambda pair: pair[0] == "timefromstart")
        role = ColumnRole.TIME if name == "timefromstart" else ColumnRole.STAMP
        whole, part = halves[name, "s"], halves[name, unit]
        columns[whole] = Column(columns[whole].cell, role, unit="s")
        columns[part] = Column(columns[part].cell, ColumnRole.FRACTION, unit=unit)
    return columns


def _of_topics(columns: list[Column], options: ReadOptions, warnings: list[str]) -> list[Column]:
    """PlotJuggler's series, less those of the topics that were not chosen."""
    found = list(dict.fromkeys(topic_name(column.topic) for column in columns if column.topic))
    if not found:
        options.require_no_topic()
    for name in (name for name in options.topics if name not in found):
        raise UnknownNameError("topic", name, found)
    others = [name for name in found if options.topics and name not in options.topics]
    if others:
        warnings.append(f"these topics are left out: {listed(others)}")
    return [
        Column(c.cell, ColumnRole.LEFT_OUT) if c.topic and topic_name(c.topic) in others else c
        for c in columns
    ]
