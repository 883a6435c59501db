"""Quick answers, which seek no tolerance: whether a box or a tube is clear, and what is near."""

import math
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, non_negative
from jte_ros.model.reference import Reference
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import Question, pose_question
from jte_ros.proof.region import Region
from jte_ros.solve.results import Limiting

_OUTWARD = 1e-15
"""A box grows by this share of its ends, which covers the rounding of its middle and half sides."""


class NearPair(NamedTuple):
    """Two convex pieces that are near each other.

    Attributes:
        body: The checked body that one belongs to.
        obstacle: The obstacle, or other link, that the other belongs to.
        gap: [m] their distance less their margin. It is negative where the margin is broken.
        gradient: [m/rad, or 1 for a sliding joint] the gap's slope, by joint.
    """

    body: str
    obstacle: str
    gap: float
    gradient: dict[str, float]


def clears_tube(question: Question, tolerance: float, deadline: Deadline) -> bool:
    """Whether a tolerance is proved around each curve."""
    layout, tolerance = question.layout, non_negative(tolerance, "tolerance")
    regions = (Region.around(curve, layout.weights, tolerance) for curve in question.curves)
    return all(is_clear(layout, region, deadline) for region in regions)


def clears_box(layout: Layout, lower: Reference, upper: Reference, deadline: Deadline) -> bool:
    """Whether all joint values between two references are proved."""
    low, high = (np.array(pose_question(layout, end).start) for end in (lower, upper))
    if (low > high).any():
        name = layout.robot.joint_names[(low > high).argmax()]
        raise InvalidInputError(f"the lower value of {name!r} is above its upper value")
    return is_clear(layout, region_between(low, high), deadline)


def region_between(low: Array, high: Array) -> Region:
    """One that holds a box of joint values."""
    ends = list(zip(low.tolist(), high.tolist()))  # For so few, NumPy takes longer.
    radii = [(b - a) / 2 + (a < b) * _OUTWARD * max(-a, b) for a, b in ends]
    return Region([[(a + b) / 2 for a, b in ends]], [-radius for radius in radii], radii)


def near_pairs(question: Question, reach: float) -> list[NearPair]:
    """The pieces that may keep a pose's tolerance below `reach` [rad], with the least gap first."""
    pairs, gaps, slopes = approaches(
        question.layout, np.array(question.start), non_negative(reach, "reach")
    )
    rows = zip(pairs, gaps.tolist(), map(question.by_name, slopes.tolist()))
    return sorted(
        (NearPair(*pair, gap, slope) for pair, gap, slope in rows), key=lambda pair: pair.gap
    )


def approaches(layout: Layout, pose: Array, reach: float) -> tuple[list[Limiting], Array, Array]:
    """The same pieces, as their pairs' names, their gaps, and a row for each gap's gradient."""
    values = pose[None]
    table = layout.scene.approaches(values, 0 * values, layout.weights, [reach], math.inf)
    assert table is not None  # It has all the time that it needs.
    pairs = (layout.pairs[index] for index in table[:, 1].astype(int).tolist())
    return [Limiting(body.name, other.name) for body, other, _ in pairs], table[:, 2], table[:, 3:]
