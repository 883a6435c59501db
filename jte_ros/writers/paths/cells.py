"""Numbers and text as the cells of a table."""

from collections.abc import Iterable

_SURE_DIGITS = 15
"""A double keeps so many through a change of unit."""


def number_cell(value: float, factor: float = 1.0) -> str:
    """A value in a unit of that size, with as many digits as it needs to be read back."""
    scaled = float(value) / factor + 0.0  # Not -0.
    short = f"{scaled:.{_SURE_DIGITS}g}"
    return short if float(short) * factor == value else repr(scaled)


def line_of(cells: Iterable[str], delimiter: str) -> str:
    """A row. Quotes keep a cell's text from ending the cell, or from starting a comment."""

    def quoted(cell: str) -> str:
        needs_quotes = delimiter in cell or '"' in cell or cell.startswith("#")
        if needs_quotes or (delimiter == " " and not cell):
            return '"' + cell.replace('"', '""') + '"'
        return cell

    return delimiter.join(map(quoted, cells))
