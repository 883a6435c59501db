"""Timing, printing, and the seeded cells."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from support.cells import arm_cell

Outcome = TypeVar("Outcome")

Spec = dict[str, Any]
"""The contents of a problem file, with absolute paths."""


def timed(work: Callable[..., Outcome], *arguments: Any, **keywords: Any) -> tuple[Outcome, float]:
    """The outcome of some work, and its processor time [s] over all threads.

    Other programs' load moves that far less than it moves the clock.
    """
    started = time.process_time()
    outcome = work(*arguments, **keywords)
    return outcome, time.process_time() - started


def seconds(work: Callable[[], object], repeats: int = 21) -> float:
    """[s] The median processor time of some work."""
    return statistics.median(timed(work)[1] for _ in range(repeats))


def figure(value: float) -> str:
    """Two significant digits, or all that stand before the point."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def spread(values: Sequence[float]) -> list[str]:
    """The median, the 95th percentile and the largest."""
    return [figure(value) for value in np.percentile(values, [50, 95, 100])]


def percent(share: float) -> str:
    """Rounded down, as it mostly stands for a guarantee."""
    return f"{np.floor(1000 * share + 1e-6) / 10:.1f}%"


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def gp50_cells() -> dict[str, Spec]:
    """Seeded cells around the bundled GP50: three with 6 half planes, and three with 20 solids."""
    rng = np.random.default_rng(0)
    found = {f"planes-gp50-{n}": arm_cell("gp50", rng, planes=6) for n in (1, 2, 3)}
    return found | {f"cell-gp50-{n}": arm_cell("gp50", rng, solids=20) for n in (1, 2, 3)}
