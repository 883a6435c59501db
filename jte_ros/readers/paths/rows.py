"""Finding a table's rows among its comments and notes.

A line that could be a waypoint is read, refused or named in a warning. It is never just skipped.
"""

import re
from collections.abc import Iterator

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.readers.paths.columns import ColumnRole
from jte_ros.readers.paths.header import DELIMITERS, Header, cells_of

_MOST_CELLS = 20_000_000
_NOTE_LINES = 50
_MOST_LISTED = 5

_SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]|#N/A|#NV|#{2,}")
_VALUE = re.compile(
    r"[-+\u2212]?(([.,]?\d[\d.,]*)(e[-+]?\d+)? ?(°|deg|rad|mm?)?|nan|inf|[\d.*]*(pi|π)[\d./]*)",
    re.I,
)
_TRAILING_COMMENT = re.compile(r"\s#")


def is_value(cell: str) -> bool:
    """Whether a cell looks meant as a number, even one that cannot be read."""
    return len(cell) < 100 and bool(_VALUE.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell))


class Sheet:
    """A table's rows, or a block of them, cut into cells.

    The `text` starts at line `start`, and follows so many `earlier` rows.

    Attributes:
        header: The table's.
        columns: Its columns.
        rows: By line number, a cell for each column.
        has_comments: Whether there are any below the header.
        warnings: About lines that could have been meant otherwise.
    """

    def __init__(self, header: Header, text: str, start: int, earlier: int = 0) -> None:
        self.header, self.columns, self.delimiter = header, header.columns, header.delimiter
        numbered = enumerate(text.split("\n"), start)
        lines = {number: line for number, line in numbered if line.strip(DELIMITERS)}
        limits.require_at_most(len(self.columns) * len(lines), _MOST_CELLS, "cells")
        self._read = [index for index, column in enumerate(self.columns) if column.is_read]
        named = [index for index, column in enumerate(self.columns) if column.cell]
        self._last_named, self._named = named[-1], len(named)
        self.warnings: list[str] = []
        if not self._read:
            raise InvalidInputError("all columns are left out")

        for number, line in header.title.items():
            if not line.startswith("#") and self._is_waypoint(line):
                raise InvalidInputError(f"line {number} is a waypoint above the header")
        self.has_comments = False
        if rows := self._plain_rows(text, lines):
            self.rows = rows
            return
        below = self._with_whole_notes(lines)
        rows = {number: self._cells(line) for number, line in self._without_comments(below)}
        rows = {number: cells for number, cells in rows.items() if any(cells)}
        counts = counts_rows([cells[0] for cells in rows.values()], earlier)
        self.rows = {number: self._fitted(number, cells, counts) for number, cells in rows.items()}
        marks = text.count("#")
        in_cells = ("".join(cells).count("#") for cells in self.rows.values())
        self.has_comments = marks > 0 and marks > sum(in_cells)

    def _plain_rows(self, text: str, lines: dict[int, str]) -> dict[int, list[str]]:
        """The same rows much sooner, if there are no quotes, comments, spaces or missing cells."""
        marks = '"#' + " \t".replace(self.delimiter, "")
        if self._named < len(self.columns) or not text.isascii() or any(m in text for m in marks):
            return {}
        rows = {number: line.split(self.delimiter) for number, line in lines.items()}
        is_even = set(map(len, rows.values())) == {self._named}
        return rows if is_even and (self.delimiter != " " or all(map(all, rows.values()))) else {}

    def _cells(self, line: str) -> list[str]:
        return cells_of(line, self.delimiter)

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


def counts_rows(cells: list[str], earlier: int = 0) -> bool:
    """Whether a column counts from 0 or from 1, as the unnamed first one of pandas does."""
    counter = [str(earlier + index) for index in range(len(cells) + 1)]
    return [cell.removeprefix("#") for cell in cells] in (counter[:-1], counter[1:])
