"""Finding a table's header and rows among its titles, comments and notes.

A line that could be a waypoint is read, refused or named in a warning. It is never just skipped.
"""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Robot
from jte_ros.readers.paths.columns import Column, ColumnRole, Vocabulary

_DELIMITERS = ";\t,| "
_MOST_COLUMNS = 10_000
_MOST_CELLS = 20_000_000
_TITLE_LINES = 50
_NOTE_LINES = 50
_MOST_LISTED = 5

_ONLY_NUMBERS = re.compile(r"[-+\d\s.,;|\"eE]*[.,;|\s][-+\d\s.,;|\"eE]*")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]|#N/A|#NV|#{2,}")
_VALUE = re.compile(
    r"[-+\u2212]?(([.,]?\d[\d.,]*)(e[-+]?\d+)? ?(°|deg|rad|mm?)?|nan|inf|[\d.*]*(pi|π)[\d./]*)",
    re.I,
)
_BARE = re.compile(r"[-+0-9.,;|eE]{1,100000}")
_TRAILING_COMMENT = re.compile(r"\s#")


def is_value(cell: str) -> bool:
    """Whether a cell looks meant as a number, even one that cannot be read."""
    return len(cell) < 100 and bool(_VALUE.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell))


class Sheet:
    """A table, cut into cells.

    Attributes:
        head: The text down to the end of the header.
        columns: The header.
        rows: By line number, a cell for each column.
        delimiter: What separates the cells.
        has_comments: Whether there are any below the header.
        warnings: About lines that could have been meant otherwise.
    """

    def __init__(self, text: str, robot: Robot) -> None:
        numbered = enumerate(text.split("\n"), 1)
        lines = {number: line for number, line in numbered if line.strip(_DELIMITERS)}
        if not lines:
            raise InvalidInputError("it is empty, with no header")
        limits.require_at_most(len(lines), limits.WAYPOINTS + _TITLE_LINES, "lines")
        vocabulary = Vocabulary(robot)
        start, self.delimiter = _find_header(lines, vocabulary, robot)
        self.head = "\n".join(text.split("\n", start)[:start])
        header = self._cells(lines[start].lstrip("#"))
        limits.require_at_most(len(header), _MOST_COLUMNS, "columns")
        limits.require_at_most(len(header) * len(lines), _MOST_CELLS, "cells")
        header[0] = header[0] or "#" * lines[start].startswith("#")
        self.columns: list[Column] = [vocabulary.column(cell) for cell in header]
        self._read = [index for index, column in enumerate(self.columns) if column.is_read]
        self._last_named = max(index for index, cell in enumerate(header) if cell)
        self._named = sum(map(bool, header))
        self.warnings: list[str] = []

        for number, line in lines.items():
            if number < start and not line.startswith("#") and self._is_waypoint(line):
                raise InvalidInputError(f"line {number} is a waypoint above the header")
        below = self._with_whole_notes({n: line for n, line in lines.items() if n > start})
        rows = {number: self._cells(line) for number, line in self._without_comments(below)}
        rows = {number: cells for number, cells in rows.items() if any(cells)}
        counts = counts_rows([cells[0] for cells in rows.values()])
        self.rows = {number: self._fitted(number, cells, counts) for number, cells in rows.items()}
        marks = text.count("#", len(self.head))
        in_cells = ("".join(cells).count("#") for cells in self.rows.values())
        self.has_comments = marks > 0 and marks > sum(in_cells)

    def _cells(self, line: str) -> list[str]:
        try:
            return _cells(line, self.delimiter)
        except csv.Error as error:
            raise InvalidInputError(f"not a table: {error}") from None

    def _values(self, line: str) -> list[bool]:
        """For each column that is read, whether the line has a number there."""
        cells = self._cells(line)
        return [
            index < len(cells) and is_value(cells[index].split(" #")[0]) for index in self._read
        ]

    def _is_waypoint(self, line: str) -> bool:
        timeless = [self.columns[index].role is not ColumnRole.STAMP for index in self._read]
        return all(found for found, counts in zip(self._values(line), timeless) if counts)

    def _with_whole_notes(self, lines: dict[int, str]) -> Iterator[tuple[int, str]]:
        """Join the lines of a quoted note that has line breaks."""
        numbers, index = list(lines), 0
        while index < len(numbers):
            number, line = numbers[index], lines[numbers[index]]
            index += 1
            if line.count('"') % 2 and not line.lstrip().startswith("#"):
                rest = [lines[later] for later in numbers[index : index + _NOTE_LINES]]
                for count, more in enumerate(rest, 1):
                    if any(self._values(more)):  # Then the quote is a stray one, or inches.
                        break
                    if more.count('"') % 2:
                        line, index = " ".join([line, *rest[:count]]), index + count
                        break
            yield number, line

    def _without_comments(self, lines: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
        """A `#` starts a comment, but also a label such as #2 and a spreadsheet's #N/A."""
        rows, labelled, disabled = [], [], []
        for number, line in lines:
            text = line.lstrip()
            if not text.startswith("#"):
                rows.append((number, line))
            elif self.columns[0].is_read:
                if _SPREADSHEET_ERROR.fullmatch(self._cells(text)[0]) and (
                    len(self._read) == 1 or any(self._values(text)[1:])
                ):
                    rows.append((number, line))
                elif self._is_waypoint(text.lstrip("# ")) or self._is_labelled(text):
                    disabled.append(number)
            elif text[1:2].strip() and any(self._values(text)):
                rows.append((number, line))
                labelled.append(number)
            elif self._is_waypoint(text) or self._is_waypoint(text.lstrip("# ")):
                raise InvalidInputError(
                    f"line {number} could be a comment, or a waypoint whose label starts with #; "
                    "delete the line or the #"
                )
        for numbers, fate in ((labelled, "read as waypoints"), (disabled, "skipped as comments")):
            if numbers:
                listed = ", ".join(map(str, numbers[:_MOST_LISTED]))
                more = ", ..." * (len(numbers) > _MOST_LISTED)
                self.warnings.append(f"rows that start with # are {fate}: line {listed}{more}")
        return rows

    def _is_labelled(self, line: str) -> bool:
        """Whether a line is a whole waypoint but for its first cell."""
        values = self._values(line)[1:]
        return bool(values) and all(values)

    def _fitted(self, number: int, cells: list[str], first_counts: bool) -> list[str]:
        """A cell for each column. Notes at the end may be missing, or hold the delimiter."""
        last = self._read[-1]
        if len(cells) == len(self.columns) == self._named and "#" not in cells[last]:
            return cells  # As nearly all rows are.
        if last < len(cells) and (comment := _TRAILING_COMMENT.search(cells[last])):
            cells = [*cells[:last], cells[last][: comment.start()].strip()]
        end = self._last_named
        ends_in_text = last < end < len(cells) and cells[end] and not is_value(cells[end])
        if ends_in_text:
            cells = [*cells[:end], f"{self.delimiter.strip()} ".join(filter(None, cells[end:]))]
        elif next(filter(None, cells[end + 1 :]), "").startswith("#"):
            cells = cells[: end + 1]
        stray = [
            cell
            for index, cell in enumerate(cells)
            if index >= len(self.columns) or not self.columns[index].cell
            if index or not first_counts
        ]
        if len(cells) <= last or any(stray):
            may_be_decimals = self.delimiter == "," and any(stray)
            hint = "; decimal commas need semicolons between values" * may_be_decimals
            raise InvalidInputError(
                f"line {number} does not fit the header's {self._named} columns{hint}"
            )
        return (cells + [""] * len(self.columns))[: len(self.columns)]


def counts_rows(cells: list[str]) -> bool:
    """Whether a column counts from 0 or from 1, as the unnamed first one of pandas does."""
    counter = [str(index) for index in range(len(cells) + 1)]
    return [cell.removeprefix("#") for cell in cells] in (counter[:-1], counter[1:])


def _find_header(lines: dict[int, str], vocabulary: Vocabulary, robot: Robot) -> tuple[int, str]:
    """Of the lines before the first number, the one that names most columns; and its delimiter."""
    best = (0, 0, "")
    for number, line in islice(lines.items(), _TITLE_LINES):
        if _ONLY_NUMBERS.fullmatch(line[:200]):
            break
        for delimiter in _DELIMITERS:
            try:
                cells = _cells(line.lstrip("#"), delimiter)[:_MOST_COLUMNS]
            except csv.Error:
                continue
            count = sum(vocabulary.column(cell).is_read for cell in cells)
            if count > best[0] or (count == best[0] and number > best[1]):
                best = (count, number, delimiter)
    if not best[0]:
        raise InvalidInputError(
            "it is no trajectory message in YAML or JSON, and no header above the numbers names "
            f"any of the joints {', '.join(robot.joint_names)}"
        )
    return best[1:]


def _cells(line: str, delimiter: str) -> list[str]:
    if _BARE.fullmatch(line):  # The same, but quicker.
        return line.split(delimiter)
    line = line.strip() if delimiter == " " else line
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells] or [""]
