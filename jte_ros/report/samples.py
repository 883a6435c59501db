"""What pictures of a result show: its proved box, and clearances at samples in it."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.solve.pairs import PairGroups, clearance
from jte_ros.solve.results import Answer, Limiting, question_of

_PRECISION = 1e-3
"""A sample's clearance is only drawn, so it is measured roughly."""


class Sample(NamedTuple):
    """Joint values in a proved box, and whether they are a corner of it.

    `slack` [m] is the least by which a pair's distance exceeds its own margin.
    """

    values: Array
    slack: float
    is_corner: bool


def proved_box(result: Answer) -> tuple[Array, Array]:
    """[rad or m] The middle and the radii of a certified pose's box, for each variable."""
    return result._claims[0].region.bounding_box()


def samples(
    result: Answer, count: int, seconds: float, only: Limiting | None = None
) -> Iterator[Sample]:
    """Measure `count` configurations, corners first, or as many as `seconds` allow.

    They are the same each time, whether all pairs are measured or `only` one.
    """
    layout, (middle, radii) = question_of(result).layout, proved_box(result)
    deadline = Deadline.after(seconds)
    free = [variable for variable in layout.needed if radii[variable]]
    units = np.random.default_rng(0).uniform(-1, 1, (count, len(free)))
    corners = min(2 ** len(free), count // 2)
    if corners == 2 ** len(free):
        units[:corners] = list(product((-1, 1), repeat=len(free)))
    units[:corners] = np.sign(units[:corners])
    pairs = PairGroups(layout).between(only).pairs if only else layout.pairs
    margins = dict.fromkeys(pair.margin for pair in pairs)
    groups = {m: layout.with_pairs([p for p in pairs if p.margin == m]) for m in margins}
    for index, unit in enumerate(units):
        values = middle.copy()
        values[free] += unit * radii[free]
        slack = np.inf
        for margin, group in groups.items():
            distance = clearance(group, values.tolist(), _PRECISION, deadline)
            if distance is None or deadline.has_passed():
                return
            slack = min(slack, distance - margin)
        yield Sample(values, slack, index < corners)
