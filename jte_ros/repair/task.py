"""What stays the same throughout one repair, such as the tolerance that each place should have."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Layout
from jte_ros.repair.allowed import AllowedPairs
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints

_SLOPE = 0.2
"""How fast the target rises with the distance from a tight stop. No tolerance rises faster than 1,
and to come near that, a path would have to leave the stop with every joint at once."""

_RISING = 0.6
"""While the target is rising, this share of it is enough."""

_AT_THE_CEILING = 0.98
"""Proofs of the same tolerance differ by their precision."""


class Targets(NamedTuple):
    """[rad] The `wanted` tolerance, and those of the `stops`: the start, the dwells, the goal."""

    wanted: float
    stops: Sequence[float]

    @property
    def ceiling(self) -> float:
        """[rad] The most that the whole path can usefully have, since no repair moves a stop."""
        return min(self.wanted, *self.stops)

    def along(self, arcs: Array, stop_arcs: Array) -> Array:
        """[rad] The target at some distances from the start, given the distances of the stops."""
        targets = np.full(len(arcs), self.wanted)
        for tolerance, arc in zip(self.stops, stop_arcs):
            targets = np.minimum(targets, tolerance + _SLOPE * np.abs(arcs - arc))
        return targets

    def enough(self, targets: Array) -> Array:
        """[rad] The tolerances that count as meeting some targets, whose rise is only a guess."""
        rising = np.maximum(_AT_THE_CEILING * self.ceiling, _RISING * targets)
        return np.where(targets < self.wanted, rising, self.wanted)


class Task(NamedTuple):
    """Displace the `joints` from the `baseline` until it meets the `targets` in the `layout`."""

    layout: Layout
    joints: PathJoints
    baseline: Baseline
    targets: Targets
    allowed: AllowedPairs
