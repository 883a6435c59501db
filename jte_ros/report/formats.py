"""Numbers, names and tables as text."""

from collections.abc import Iterable, Sequence


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines with aligned columns."""
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows)]
    return [("  " + "  ".join(map(str.ljust, map(str, row), widths))).rstrip() for row in rows]


def printable(line: str) -> str:
    """Escape control characters, so that a name from a file cannot steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def rounded_down(value: float) -> str:
    """Six decimals, or more for a tiny value, and never above it: people copy these."""
    places = 6 if not 0 < abs(value) < 1e-4 else 12
    text = f"{value:.{places}f}"
    return text if float(text) <= value else f"{float(text) - 10**-places:.{places}f}"


def rounded_up(value: float) -> str:
    """Likewise, never below."""
    text = rounded_down(-value)
    return text[1:] if text.startswith("-") else f"-{text}"


def listed(names: Iterable[str]) -> str:
    """Each name once."""
    return ", ".join(dict.fromkeys(names)) or "none"


def number(value: float | None) -> str:
    """Six decimals, to the nearest."""
    return "" if value is None else f"{value:.6f}"
