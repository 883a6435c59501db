"""Numbers, names and tables as text."""

import math
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal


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


def millimetres(metres: float) -> str:
    """A measured length, to the nearest tenth of a millimetre, or to two digits if it is less."""
    value = round(1e3 * metres, 4) + 0.0  # Without the noise of a path's digits, or its sign.
    return f"{value:.{min(_places(value, 1), 4)}f} mm"


def millimetres_up(metres: float) -> str:
    """Likewise for an upper bound, and so never below it."""
    value = Decimal(repr(metres)).scaleb(3)
    return f"{value.quantize(Decimal(10) ** -_places(float(value), 1), ROUND_CEILING):f} mm"


def position(point: Sequence[float]) -> str:
    """Coordinates [m], in millimetres."""
    return "({:.1f}, {:.1f}, {:.1f}) mm".format(*(round(1e3 * value, 1) + 0.0 for value in point))


def factor(value: float) -> str:
    """A safety factor, to at least two digits, and never above it."""
    if value >= 10:
        return f"{math.floor(value):,}"
    return f"{Decimal(repr(value)).quantize(Decimal(10) ** -_places(value, 0), ROUND_FLOOR):f}"


def _places(value: float, least: int) -> int:
    """How many decimals show two digits of a value."""
    return min(max(1 - math.floor(math.log10(abs(value))), least), 6) if value else least


def listed(names: Iterable[str]) -> str:
    """Each name once."""
    return ", ".join(dict.fromkeys(names)) or "none"


def number(value: float | None) -> str:
    """Six decimals, to the nearest."""
    return "" if value is None else f"{value:.6f}"
