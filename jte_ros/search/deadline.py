"""The time budget."""

import math
from dataclasses import dataclass
from time import perf_counter


class OutOfTimeError(Exception):
    """A search ran past its deadline. What was proved before still stands."""


@dataclass(frozen=True)
class Deadline:
    """A moment on the performance counter; by default, never."""

    moment: float = math.inf

    @staticmethod
    def after(seconds: float) -> "Deadline":
        """The moment `seconds` from now."""
        return Deadline(perf_counter() + seconds)

    def share(self, fraction: float) -> "Deadline":
        """The moment when `fraction` of the time that is left has passed."""
        return Deadline.after((self.moment - perf_counter()) * fraction)

    def at_least(self, seconds: float) -> "Deadline":
        """This moment, or `seconds` from now if that is later."""
        return Deadline(max(self.moment, perf_counter() + seconds))

    def has_passed(self) -> bool:
        """Whether the moment is behind us."""
        return perf_counter() > self.moment

    def check(self) -> None:
        """Raise OutOfTimeError if the moment has passed."""
        if self.has_passed():
            raise OutOfTimeError
