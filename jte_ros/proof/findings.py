"""The kernel's search for a tolerance, and what it finds."""

import math
from collections.abc import Callable, Sequence
from operator import add
from typing import NamedTuple

from jte_ros import _kernel
from jte_ros.errors import InvalidInputError
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Values, point_on

SMALLEST = _kernel.SMALLEST_TOLERANCE
"""[rad] No tolerance below this is worth proving."""


class Witness(NamedTuple):
    """Joint values at which two pieces of a pair break their margin.

    Attributes:
        distance: [rad] the weighted size of the offset.
        segment: Which of the searched curves it lies beside.
        time: Where on that curve, from 0 to 1.
        offset: [rad or m] from that point of the curve.
        pair: The index of the pair.
        body_piece: The index of the body's piece, in the kernel's order.
        other_piece: Likewise, for the other part.
    """

    distance: float
    segment: int
    time: float
    offset: Values
    pair: int
    body_piece: int
    other_piece: int

    def values(self, curve: Curve) -> Values:
        """The joint values themselves, given the curve that they lie beside."""
        return list(map(add, point_on(curve, self.time), self.offset))


class Enclosed(NamedTuple):
    """One part of a `pair` lies within the other's mesh.

    Attributes:
        pair: The index of the pair.
        is_body: Whether the body is the inner part.
        is_closed: Whether the mesh is solid. Otherwise it only surrounds the part most of the way.
    """

    pair: int
    is_body: bool
    is_closed: bool


class Finding(NamedTuple):
    """What is known about the tolerance around some curves.

    Attributes:
        tolerance: [rad] what is proved for all pairs, around all the curves.
        aim: [rad] what would have met the precision.
        witness: The nearest violation that was found.
        undecided: The index of the pair that kept the tolerance below the aim.
        clearance: [m] the least distance, if it was asked for and there was time.
        enclosed: A part that lies within a mesh.
        timed_out: Whether the deadline cut the search short.
    """

    tolerance: float
    aim: float
    witness: Witness | None = None
    undecided: int | None = None
    clearance: float | None = None
    enclosed: Enclosed | None = None
    timed_out: bool = False

    @property
    def collides(self) -> bool:
        """Whether a curve itself breaks a margin."""
        return self.witness is not None and self.witness.distance == 0


def search(
    layout: Layout,
    curves: Sequence[Curve],
    precision: float,
    deadline: Deadline,
    *,
    cap: float = math.inf,
    clearance: bool = False,
    check: Callable[[], None] | None = None,
) -> Finding:
    """Find the one tolerance that holds around all `curves`.

    Args:
        layout: The pairs.
        curves: A pose, or segments of a path.
        precision: The tolerance may stay this share below the witness.
        deadline: Then the best proved value is returned.
        cap: [rad] The search stops here, or at the problem's `max_tolerance` if that is less.
        clearance: Whether to measure that too, for a pose.
        check: Called now and then, and may end the search by raising.
    """
    scene, cap = layout.scene, min(cap, layout.problem.max_tolerance)
    if not layout.pairs:
        return Finding(cap, cap)
    try:
        tolerance, aim, witness, undecided, distance, enclosed, timed_out = scene.search(
            curves, layout.weights, cap, precision, clearance, deadline.seconds_left(), check
        )
    except _kernel.TooManySharedError as error:
        raise InvalidInputError(str(error)) from None
    witness, enclosed = witness and Witness(*witness), enclosed and Enclosed(*enclosed)
    return Finding(tolerance, aim, witness, undecided, distance, enclosed, timed_out)
