"""The tightest place of an answer, in metres. It is measured only when someone asks."""

from dataclasses import dataclass
from operator import add
from typing import Any

from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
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
        body_point: [m] the body's nearest point, or in overlap its deepest, in the root frame.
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
    tool, stray = EndEffector(question.layout), None
    if offsets:
        low, high = (list(map(add, values, side)) for side in offsets)
        stray = tool.stray(values, low, high, Deadline.after(_SECONDS))
    return TightestPlace(
        joints=question.by_name(values),
        tool=tool.name,
        tool_point=tuple(tool.position(values).tolist()),
        tool_stray=stray,
        **(_pair_fields(question.layout, limiting, values) if limiting else {}),
    )


def _pair_fields(layout: Layout, names: tuple[str, str], values: Values) -> dict[str, Any]:
    pairs = [pair for pair in layout.pairs if (pair.body.name, pair.other.name) == names]
    found = layout.with_pairs(pairs).scene.clearance(values, _PRECISION, _SECONDS, 1e9)
    return {"margin": pairs[0].margin, "clearance": found}
