"""The time budget."""

import math
from time import perf_counter
from typing import NamedTuple


class Deadline(NamedTuple):
    """A moment on the performance counter; by default, never."""

    moment: float = math.inf

    @staticmethod
    def after(seconds: float) -> "Deadline":
        """The moment `seconds` from now."""
        return Deadline(perf_counter() + seconds)

    def share(self, fraction: float) -> "Deadline":
        """The moment when `fraction` of the time that is left has passed."""
        return Deadline.after(self.seconds_left() * fraction)

    def seconds_left(self) -> float:
        """[s] Never below zero."""
        return max(self.moment - perf_counter(), 0.0)

    def has_passed(self) -> bool:
        """Whether the moment is behind us."""
        return perf_counter() > self.moment
