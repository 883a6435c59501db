"""Quick answers, which seek no tolerance: whether a box or a tube is clear, and what is near."""

import math
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import non_negative
from jte_ros.model.reference import Reference
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import Question, pose_question
from jte_ros.proof.region import Region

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
    radii = (high - low) / 2 + (low < high) * _OUTWARD * np.maximum(-low, high)
    region = Region([((low + high) / 2).tolist()], (-radii).tolist(), radii.tolist())
    return is_clear(layout, region, deadline)


def near_pairs(question: Question, reach: float) -> list[NearPair]:
    """The pieces that may keep a pose's tolerance below `reach` [rad], with the least gap first."""
    layout, values = question.layout, np.array([question.start])
    reaches = [non_negative(reach, "reach")]
    rows = layout.scene.approaches(values, 0 * values, layout.weights, reaches, math.inf)
    found = []
    for _, index, gap, *slopes in [] if rows is None else rows.tolist():
        body, other, _ = layout.pairs[int(index)]
        found.append(NearPair(body.name, other.name, gap, question.by_name(slopes)))
    return sorted(found, key=lambda pair: pair.gap)
