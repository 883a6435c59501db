"""Whether two links' shapes can touch: samples first, then the proof, then a search."""

from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.pairs.ranges import Motion
from jte_ros.pairs.shapes import PairShapes
from jte_ros.pairs.witness import at_the_surface, sampled, searched
from jte_ros.proof.deadline import Deadline

_PROOF_SHARE = 0.75
"""Of the time. The rest is for a witness that the proof did not run into."""


class Contact(NamedTuple):
    """What was found.

    Attributes:
        is_never: Whether it is proved that the shapes cannot touch.
        witness: Values at which they do.
        is_always: Whether they do in all samples.
        timed_out: Whether more time might tell more.
    """

    is_never: bool = False
    witness: Array | None = None
    is_always: bool = False
    timed_out: bool = False


def find_contact(shapes: PairShapes, motion: Motion, deadline: Deadline) -> Contact:
    """A witness keeps within the planned box, if one is found there."""
    witness, is_always = sampled(shapes, motion.whole, deadline)
    is_late = False
    if witness is None and not motion.gap:
        for_proof = deadline.share(_PROOF_SHARE)
        if shapes.is_clear(motion.whole, for_proof):
            return Contact(is_never=True)
        is_late = for_proof.has_passed()
    if witness is None:
        witness = searched(shapes, motion.whole, deadline)
    if witness is None:
        return Contact(timed_out=is_late or deadline.has_passed())
    if not motion.planned.holds(witness):
        inner = sampled(shapes, motion.planned, deadline)[0]
        inner = searched(shapes, motion.planned, deadline) if inner is None else inner
        witness = witness if inner is None else inner
    if not is_always:
        box = motion.planned if motion.planned.holds(witness) else motion.whole
        witness = at_the_surface(shapes, witness, box)
    return Contact(False, witness, is_always and not motion.gap, deadline.has_passed())
