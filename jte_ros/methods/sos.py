"""`sos`: the paper's Algorithm 1 sets the tolerance, on the pair that limits it.

The answer is the minimum over all pairs (the paper's Theorem 2), so the other pairs need only be
cleared at that tolerance, which the cheaper bounds do.
"""

from contextlib import suppress

from jte_ros.proof.cover import Cell
from jte_ros.proof.evidence import SumOfSquares
from jte_ros.proof.gram import LowerBound
from jte_ros.proof.region import TIME, Region, point_on
from jte_ros.search.contact import Pose
from jte_ros.search.deadline import OutOfTimeError
from jte_ros.search.guide import UncoveredError
from jte_ros.search.minors import maximise
from jte_ros.search.probes import Witness
from jte_ros.search.single_plane import widest_plane
from jte_ros.search.tolerance import MOST_CUTS, SMALLEST, Search

_TIME_HALVINGS = 12
_LONGEST_CHAIN = 40


def prove(search: Search) -> str:
    """Locate the limiting pair, solve its program, and clear the rest.

    Where the program proves nothing, or has no time to, the Bernstein bound's proof stands.
    """
    search.survey()
    cap = search.ceiling
    while True:  # Clearing the rest may turn up a pair that limits more.
        witness, index, leaf = search.witness, search.limiting, None
        search.ceiling = cap
        if witness is not None and index is not None and search.target > SMALLEST:
            try:
                search.ceiling, leaf = _program(search, index, witness) or (cap, None)
            except OutOfTimeError:
                search.timed_out = True
        search.finish()
        if search.witness is witness:
            break
    if index is None or search.target <= SMALLEST:
        return "sos"
    if leaf is not None:
        with suppress(UncoveredError, OutOfTimeError):
            advice = search.advice(MOST_CUTS, search.deadline)
            search.ledger.adopt(index, search.ceiling, leaf, advice)
            return "sos"
    return "bernstein"


def _program(search: Search, index: int, witness: Witness) -> tuple[float, SumOfSquares] | None:
    """Solve the minor NLP for the piece, and on a path the moment, that the witness meets."""
    pair, weights = search.layout.pair(index), search.layout.weights
    if len(pair.kinematics.chain(pair.other.frame, pair.body.frame).steps) > _LONGEST_CHAIN:
        return None
    deadline, moment = search.deadline.share(0.5), search.ledger.region(0.0)
    for _ in range(_TIME_HALVINGS if len(search.curve) > 1 else 0):
        at = moment.middle(TIME)
        moment = moment.split(TIME, at)[witness.place.time >= at]

    def cell(tolerance: float) -> Cell:
        return Cell(pair, Region.around(moment.curve, weights, tolerance), witness.span)

    plane = search.prospects.plane(index)
    if pair.other.normal is None:
        values = point_on(search.curve, witness.place.time) + witness.place.offset
        on_body = Pose(pair, pair.kinematics.frames(values)).plane(
            pair.body.frame, plane.normal.tolist()
        )
        plane = widest_plane(cell, search.target, [plane, on_body], deadline)
    free = (search.curve != search.curve[0]).any(axis=0) | (weights > 0)
    bound = LowerBound(pair, witness.span, moment, plane, free=free)
    # The small additions round the box outward.
    base = moment.bounding_box()[1] + 1e-11 * free
    return maximise(bound, base, weights * (1 + 1e-11), search.target, deadline)
