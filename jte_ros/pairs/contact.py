"""Whether two links' shapes can touch: samples first, then the proof, then a search."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.pairs.ranges import JointBox, Motion
from jte_ros.pairs.shapes import PairShapes
from jte_ros.proof.deadline import Deadline

SAMPLES = 200
"""A pair that touches in so many poses, and is apart in none, is taken to touch always."""

_PROOF_SHARE = 0.75
"""Of the time. The rest is for a witness that the proof did not run into."""

_SCALES, _TRIES = 0.5 ** np.arange(2, 24), 20
"""How far from a first contact an overlap is sought, as shares of the ranges, and how often."""

_GRACE = 1.0
"""[s] That may take this long, even past the deadline. It mostly takes a millisecond."""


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
    witness, is_always = _sampled(shapes, motion.whole, deadline)
    is_late = False
    if witness is None and not motion.gap:
        for_proof = deadline.share(_PROOF_SHARE)
        if shapes.is_clear(motion.whole, for_proof):
            return Contact(is_never=True)
        is_late = for_proof.has_passed()
    if witness is None:
        witness = _searched(shapes, motion.whole, deadline)
    if witness is None:
        return Contact(timed_out=is_late or deadline.has_passed())
    if (np.clip(witness, *motion.planned) != witness).any():
        inner = _sampled(shapes, motion.planned, deadline)[0]
        inner = _searched(shapes, motion.planned, deadline) if inner is None else inner
        witness = witness if inner is None else inner
    return Contact(False, witness, is_always and not motion.gap, deadline.has_passed())


def _sampled(shapes: PairShapes, box: JointBox, deadline: Deadline) -> tuple[Array | None, bool]:
    """The first sample in which the shapes touch, and whether they do in all."""
    witness, is_always = None, True
    for values in _samples(box):
        if shapes.touch(values, deadline):
            witness = values if witness is None else witness
        else:
            is_always = False
        if deadline.has_passed() or (witness is not None and not is_always):
            return witness, False
    return witness, is_always


def _samples(box: JointBox) -> Iterable[Array]:
    """The same on every run. The ends come last, as shapes often just graze there."""
    if (box.lower == box.upper).all():
        return [box.lower]
    shares = np.random.default_rng(0).random((SAMPLES - 2, len(box.lower)))
    return [*np.clip(box.lower + shares * (box.upper - box.lower), *box), *box]


def _searched(shapes: PairShapes, box: JointBox, deadline: Deadline) -> Array | None:
    """The kernel stops where shapes just touch. An overlap nearby convinces any other checker."""
    first = shapes.first_contact(box, deadline)
    if first is None:
        return None
    grace = Deadline.after(_GRACE)
    nearby = takewhile(lambda _: not grace.has_passed(), _around(first, box))
    return next((values for values in nearby if shapes.touch(values, grace)), first)


def _around(centre: Array, box: JointBox) -> Iterator[Array]:
    """Ever nearer points."""
    rng = np.random.default_rng(0)
    for scale in _SCALES:
        offsets = rng.uniform(-scale, scale, (_TRIES, len(centre))) * (box.upper - box.lower)
        yield from np.clip(centre + offsets, *box)
