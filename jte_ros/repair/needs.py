"""The tolerance that each place on a path should have."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array

_SLOPE = 0.2
"""How fast the need rises from a tight end. No tolerance rises faster than 1, and to come near
that, a path would have to leave its end with every joint at once."""

_RISING = 0.6
"""The share of a rising need that will do."""

_AT_THE_CEILING = 0.98
"""Proofs of the same tolerance differ by their precision."""


class Needs(NamedTuple):
    """[rad] What is `wanted`, and what the `start` and the `goal` have."""

    wanted: float
    start: float
    goal: float

    @property
    def ceiling(self) -> float:
        """[rad] No path between these ends is asked for more, or can have it."""
        return min(self)

    def along(self, arcs: Array, length: float) -> Array:
        """[rad] The need at some distances from the start, on a path of that `length`."""
        from_ends = np.minimum(self.start + _SLOPE * arcs, self.goal + _SLOPE * (length - arcs))
        return np.minimum(self.wanted, from_ends)

    def enough(self, needs: Array) -> Array:
        """[rad] What will do for some needs. The rise from an end is a guess, so a part will."""
        rising = np.maximum(_AT_THE_CEILING * self.ceiling, _RISING * needs)
        return np.where(needs < self.wanted, rising, self.wanted)
