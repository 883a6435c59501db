"""The tightest place of an answer, in metres. It is measured only when someone asks."""

from dataclasses import dataclass, replace
from operator import add

import numpy as np

from jte_ros import _kernel
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.question import Question
from jte_ros.proof.region import Values
from jte_ros.solve.tool import EndEffector

Position = tuple[float, float, float]
"""[m] In the robot's root frame."""

_PRECISION = 1e-9
"""The distance settles long before the points do, so it is measured very finely."""

_SECONDS = 2.0
"""[s] For the pair, and again for the tool. Each normally takes a millisecond or so."""


@dataclass(frozen=True, kw_only=True)
class TightestPlace:
    """The pose of an answer, or the place where its path is tightest.

    Attributes:
        joints: [rad or m] the joint values there.
        clearance: [m] the measured distance of the limiting pair there. In overlap it is the depth,
            as a negative number. None if no pair limits, or if it could not be measured.
        margin: [m] what that pair must keep; negative if it may overlap.
        body_point: [m] the body's nearest point, in the root frame. In overlap, the two points
            lie within both parts; for a pair that may overlap, they are the deepest.
        obstacle_point: Likewise, the obstacle's.
        tool: The problem's first point, or else the link at the arm's tip.
        tool_point: [m] where that is, in the root frame.
        tool_stray: [m] a proved bound on how far the tool gets from there, while the joints are in
            the proved box. None when not certified.
    """

    joints: dict[str, float]
    clearance: float | None = None
    margin: float | None = None
    body_point: Position | None = None
    obstacle_point: Position | None = None
    tool: str
    tool_point: Position
    tool_stray: float | None = None


def measure_place(
    question: Question,
    values: Values,
    limiting: tuple[str, str] | None,
    offsets: tuple[Values, Values] | None,
) -> TightestPlace:
    """At some joint values. `offsets` lead from them to the sides of the proved box, if any."""
    layout, tool, stray = question.layout, EndEffector(question.layout), None
    if offsets:
        low, high = (list(map(add, values, side)) for side in offsets)
        stray = tool.stray(values, low, high, Deadline.after(_SECONDS))
    place = TightestPlace(
        joints=question.by_name(values),
        tool=tool.name,
        tool_point=_position(tool.position(values).tolist()),
        tool_stray=stray,
    )
    pairs = [pair for pair in layout.pairs if (pair.body.name, pair.other.name) == limiting]
    return _with_nearest(place, layout.with_pairs(pairs), values) if pairs else place


def slacks(layout: Layout, values: Values, deadline: Deadline) -> list[tuple[Pair, float]]:
    """The pairs that break their margin, each with its distance [m] less that margin.

    In overlap that distance is a depth, as a negative number, and is only an estimate.
    """
    still, weights = np.zeros((1, len(values))), [1.0] * len(values)
    rows = layout.scene.approaches(
        np.array([values]), still, weights, [10 * SMALLEST], deadline.seconds_left()
    )
    found = () if rows is None else rows[:, 1:3].tolist()
    return [(layout.pairs[int(index)], slack) for index, slack in found if slack <= SMALLEST]


def _with_nearest(place: TightestPlace, layout: Layout, values: Values) -> TightestPlace:
    """The `layout` has only the limiting pair's shapes."""
    found = _kernel.nearest(layout.scene, values, _PRECISION, _SECONDS)
    if found is None:
        return replace(place, margin=layout.pairs[0].margin)
    index, distance, body_point, obstacle_point = found
    margin = layout.pairs[index].margin
    if distance <= SMALLEST and margin >= 0:  # The kernel has stopped at the first overlap.
        overlaps = slacks(layout, values, Deadline.after(_SECONDS))
        distance = min((slack + margin for _, slack in overlaps), default=distance)
    return replace(
        place,
        clearance=distance,
        margin=margin,
        body_point=_position(body_point),
        obstacle_point=_position(obstacle_point),
    )


def _position(point: Values) -> Position:
    x, y, z = point
    return x, y, z
