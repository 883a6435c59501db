"""The tolerance that each place on a path should have."""

from collections.abc import Sequence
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
    """[rad] What is `wanted`, and what the path has at its `stops`, which no repair moves.

    The stops are the start, each dwell and the goal.
    """

    wanted: float
    stops: Sequence[float]

    @property
    def ceiling(self) -> float:
        """[rad] No path through these stops is asked for more, or can have it."""
        return min(self.wanted, *self.stops)

    def along(self, arcs: Array, stop_arcs: Array) -> Array:
        """[rad] The need at some distances from the start, given those of the stops."""
        needs = np.full(len(arcs), self.wanted)
        for tolerance, arc in zip(self.stops, stop_arcs):
            needs = np.minimum(needs, tolerance + _SLOPE * np.abs(arcs - arc))
        return needs

    def enough(self, needs: Array) -> Array:
        """[rad] What will do for some needs. The rise from an end is a guess, so a part will."""
        rising = np.maximum(_AT_THE_CEILING * self.ceiling, _RISING * needs)
        return np.where(needs < self.wanted, rising, self.wanted)
