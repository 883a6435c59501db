"""`sos`: the paper's Algorithm 1 sets the tolerance, on the pair that limits it.

The answer is the minimum over all pairs (the paper's Theorem 2), so the other pairs need only be
cleared at that tolerance, which the cheaper bounds do.
"""

import math
from contextlib import suppress

from jte_ros.model.solids import Pieces, Span
from jte_ros.proof.cover import Cell, cover
from jte_ros.proof.evidence import Cover, PieceSplit, RegionSplit, SumOfSquares, Tree
from jte_ros.proof.gram import LowerBound
from jte_ros.proof.region import TIME, Region, point_on
from jte_ros.search.contact import Pose
from jte_ros.search.deadline import OutOfTimeError
from jte_ros.search.guide import CollisionError, GaveUpError, PlaneGuide
from jte_ros.search.minors import maximise
from jte_ros.search.single_plane import widest_plane
from jte_ros.search.tolerance import SMALLEST, Search
from jte_ros.search.witness import Witness

_TIME_HALVINGS = 12


def prove(search: Search) -> str:
    """Locate the limiting pair, solve its program, and clear the rest.

    Where the program proves nothing, or has no time to, the Bernstein bound's proof stands.
    """
    search.survey()
    cap = search.ceiling
    while True:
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
    if witness is None or index is None or search.target <= SMALLEST:
        return "sos"
    if leaf is not None:
        region = search.region(search.ceiling)
        whole = search.layout.pair(index).other.solid.whole
        with suppress(CollisionError, GaveUpError, OutOfTimeError):
            tree = _graft(search, index, witness, leaf, region, whole)
            search.proved[index], search.covers[index] = search.ceiling, Cover(region, tree)
            return "sos"
    return "bernstein"


def _program(search: Search, index: int, witness: Witness) -> tuple[float, SumOfSquares] | None:
    """Solve the minor NLP for the piece, and on a path the moment, that the witness meets."""
    pair, weights = search.layout.pair(index), search.layout.weights
    deadline = search.deadline.share(0.5)
    other = pair.other.solid.hull(witness.contact.span)
    moment = search.region(0.0)
    while _lasts(moment):
        at = moment.middle(TIME)
        moment = moment.split(TIME, at)[witness.place.time >= at]

    plane = search.plane(index)
    if pair.other.normal is None:
        values = point_on(search.curve, witness.place.time) + witness.place.offset
        pose = Pose(pair, pair.kinematics.frames(values))
        guesses = [plane, pose.plane(pair.body.frame, plane.normal.tolist())]

        def cell(tolerance: float) -> Cell:
            return Cell(pair, Region.around(moment.curve, weights, tolerance), witness.contact.span)

        plane = widest_plane(cell, search.target, guesses, deadline)
    middle, spans = moment.bounding_box()
    free = weights + search.spans > 0
    bound = LowerBound(pair, other, plane, middle, free)
    # The small additions round the box outward.
    return maximise(bound, spans + 1e-11 * free, weights * (1 + 1e-11), search.target, deadline)


def _graft(
    search: Search, index: int, witness: Witness, leaf: SumOfSquares, region: Region, span: Span
) -> Tree:
    """A tree with `leaf` at the witness's piece and moment, and planes on any others."""
    pair = search.layout.pair(index)
    solid = pair.other.solid

    def rest(region: Region, span: Span) -> Tree:
        guide = PlaneGuide(pair, math.inf, search.deadline)
        return cover(pair, region, span, search.plane(index), guide)

    if isinstance(solid, Pieces) and span[1] - span[0] > 1:
        cut = solid.middle(span)
        side = witness.contact.span[0] >= cut
        spans = (span[0], cut), (cut, span[1])
        near = _graft(search, index, witness, leaf, region, spans[side])
        far = rest(region, spans[not side])
        return PieceSplit(cut, *((far, near) if side else (near, far)))
    if _lasts(region):
        at = region.middle(TIME)
        side, halves = witness.place.time >= at, region.split(TIME, at)
        near = _graft(search, index, witness, leaf, halves[side], span)
        far = rest(halves[not side], span)
        return RegionSplit(TIME, at, *((far, near) if side else (near, far)))
    if span != witness.contact.span:
        raise GaveUpError(witness.place)
    return leaf


def _lasts(region: Region) -> bool:
    """Whether a region spans more of a path than one moment."""
    return len(region.curve) > 1 and region.times[1] - region.times[0] > 0.5**_TIME_HALVINGS
