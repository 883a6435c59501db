"""Distances of some of a problem's pairs, for reports and pictures. None of them is proved."""

import math
from functools import cached_property

from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Values
from jte_ros.solve.results import Limiting

_MOST_KEPT = 256

_TOUCH = 1e-12
"""[m] Shapes that overlap may come out this far apart, by rounding."""


class PairGroups:
    """Layouts that each hold some of a layout's pairs. They are made when first asked for."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._named: dict[Limiting, Layout] = {}

    def between(self, names: Limiting) -> Layout:
        """The pairs of shapes of one body and one obstacle."""
        if (found := self._named.get(names)) is None:
            body, other = names
            pairs = [p for p in self.layout.pairs if p.other.name == other and p.body.name == body]
            found = self.layout.with_pairs(pairs)
            if len(self._named) < _MOST_KEPT:
                self._named[names] = found
        return found

    @cached_property
    def without_margins(self) -> Layout:
        """All pairs in their order, which here collide only where they touch or go too deep."""
        pairs = [pair._replace(margin=min(pair.margin, 0.0)) for pair in self.layout.pairs]
        return self.layout.with_pairs(pairs)


def clearance(layout: Layout, values: Values, precision: float, deadline: Deadline) -> float | None:
    """[m] The least distance of the pairs: 0 in overlap, and None if time runs out."""
    found = layout.scene.clearance(values, precision, deadline.seconds_left(), math.inf)
    return found if found is None or found > _TOUCH else 0.0
