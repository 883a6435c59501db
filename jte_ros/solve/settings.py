"""How to solve."""

import os
from dataclasses import dataclass

from jte_ros.errors import InvalidInputError, require_known
from jte_ros.model.numbers import finite, store

METHODS = ("sos", "bernstein")

PRECISIONS = (1e-6, 0.5)
"""The finest and the coarsest. Much finer, the allowance for rounding is in the way."""


def core_count() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def known_method(name: str) -> str:
    """Check the name of a method."""
    require_known("method", name, METHODS)
    return name


def positive_budget(seconds: float) -> float:
    """Check a time budget."""
    if (budget := finite(seconds, "time_budget")) <= 0:
        raise InvalidInputError(f"time_budget must be above 0, not {budget:g}")
    return budget


@dataclass(frozen=True)
class Settings:
    """`Solver.compute` explains the fields."""

    method: str
    precision: float
    time_budget: float

    def __post_init__(self) -> None:
        known_method(self.method)
        precision = finite(self.precision, "precision")
        if not PRECISIONS[0] <= precision <= PRECISIONS[1]:
            raise InvalidInputError(
                "precision must be from {:g} to {:g}, not {:g}".format(*PRECISIONS, precision)
            )
        store(self, precision=precision, time_budget=positive_budget(self.time_budget))


FOR_POSES = Settings(method="sos", precision=1e-3, time_budget=10.0)
FOR_PATHS = Settings(method="bernstein", precision=1e-2, time_budget=120.0)
