"""The tightest place of an answer, in metres. It is measured only when someone asks."""

import math
from dataclasses import dataclass, replace
from operator import add
from typing import NamedTuple

import numpy as np

from jte_ros import _kernel
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.question import PathQuestion, Question
from jte_ros.proof.region import Values, point_on
from jte_ros.solve.tool import EndEffector

Position = tuple[float, float, float]
"""[m] In the robot's root frame."""

_PRECISION = 1e-9
"""The distance settles long before the points do, so it is measured very finely."""

_SECONDS = 2.0
"""[s] The most that a measurement is given. It normally takes a millisecond or so."""

_FIRST_STEP, _LAST_STEP = 2**-6, 2**-20
"""Along a path, as shares of a segment."""

_GAIN = 1e-8
"""[m] A place must be so much nearer to count."""


class Spot(NamedTuple):
    """A `share` of the way through the `segment` with this index. A pose has only one."""

    segment: int = 0
    share: float = 0.0

    def values(self, question: Question) -> Values:
        """The joint values there."""
        return point_on(question.curves[self.segment], self.share)


@dataclass(frozen=True, kw_only=True)
class TightestPlace:
    """The pose of an answer, or the place where its path is tightest.

    On a certified path, that is where the limiting pair passes nearest, beside the witness.

    Attributes:
        joints: [rad or m] the joint values there.
        time: [s] when the path is there; None for a pose.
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
    time: float | None = None
    clearance: float | None = None
    margin: float | None = None
    body_point: Position | None = None
    obstacle_point: Position | None = None
    tool: str
    tool_point: Position
    tool_stray: float | None = None


def nearest_spot(question: Question, start: Spot, limiting: tuple[str, str]) -> Spot:
    """Follow a path from `start`, either way, for as long as a pair comes nearer.

    The witness alone would mislead: that of a hand which passes over a wall may well lie at the
    wall's edge, where the hand is still some way off.
    """
    scene, deadline = _only(question.layout, limiting).scene, Deadline.after(_SECONDS)
    count = len(question.curves)

    def measured(along: float) -> tuple[float, Spot]:
        segment = min(max(math.floor(along), 0), count - 1)
        spot = Spot(segment, min(max(along - segment, 0.0), 1.0))
        found = scene.clearance(
            spot.values(question), _PRECISION, deadline.seconds_left(), math.inf
        )
        return math.inf if found is None else found, spot

    best, least, step = start, measured(sum(start))[0], _FIRST_STEP
    while step >= _LAST_STEP and not deadline.has_passed():
        distance, spot = min(measured(sum(best) - step), measured(sum(best) + step))
        if distance < least - _GAIN:
            best, least, step = spot, distance, 2 * step
        else:
            step /= 2
    return best


def measure_place(
    question: Question,
    spot: Spot,
    limiting: tuple[str, str] | None,
    offsets: tuple[Values, Values] | None,
) -> TightestPlace:
    """`offsets` lead from the spot to the sides of the proved box, if there is one."""
    values, tool, stray = spot.values(question), EndEffector(question.layout), None
    if offsets:
        low, high = (list(map(add, values, side)) for side in offsets)
        stray = tool.stray(values, low, high)
    place = TightestPlace(
        joints=question.by_name(values),
        time=question.time_at(*spot) if isinstance(question, PathQuestion) else None,
        tool=tool.name,
        tool_point=_position(tool.position(values).tolist()),
        tool_stray=stray,
    )
    return _with_nearest(place, _only(question.layout, limiting), values) if limiting else place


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


def _only(layout: Layout, names: tuple[str, str]) -> Layout:
    return layout.with_pairs([p for p in layout.pairs if (p.body.name, p.other.name) == names])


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
