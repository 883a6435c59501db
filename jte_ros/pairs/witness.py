"""Finding joint values at which two links touch, so plainly that any other checker agrees."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.pairs.ranges import JointBox
from jte_ros.pairs.shapes import PairShapes
from jte_ros.proof.deadline import Deadline

_SAMPLES = 200
"""A pair that touches in so many poses, and is apart in none, is taken to touch always."""

_SCALES, _TRIES = 0.5 ** np.arange(2, 24), 20
"""How far from a first contact an overlap is sought, as shares of the ranges, and how often."""

_HALVINGS = 14
"""Of the way from a pose within a mesh to one outside. Less than a milliradian is then left."""

_GRACE = 1.0
"""[s] A witness is improved for so long, even past the deadline. It mostly takes milliseconds."""


def sampled(shapes: PairShapes, box: JointBox, deadline: Deadline) -> tuple[Array | None, bool]:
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


def searched(shapes: PairShapes, box: JointBox, deadline: Deadline) -> Array | None:
    """The kernel's witness, at which the shapes just touch; or better, an overlap near it."""
    first = shapes.first_contact(box, deadline)
    if first is None:
        return None
    grace = Deadline.after(_GRACE)
    nearby = takewhile(lambda _: not grace.has_passed(), _around(first, box))
    return next((values for values in nearby if shapes.touch(values, grace)), first)


def at_the_surface(shapes: PairShapes, witness: Array, box: JointBox) -> Array:
    """MoveIt does not see a shape that lies wholly within a mesh. Move it until surfaces cross."""
    grace = Deadline.after(_GRACE)
    if not shapes.nest(witness, grace):
        return witness
    apart = next((values for values in _samples(box) if not shapes.touch(values, grace)), witness)
    for _ in range(_HALVINGS):
        middle = (witness + apart) / 2
        if not shapes.touch(middle, grace):
            apart = middle
        elif shapes.nest(middle, grace):
            witness = middle
        else:
            return middle
    return witness


def _samples(box: JointBox) -> Iterable[Array]:
    """The same on every run. The ends come last, as shapes often just graze there."""
    if (box.lower == box.upper).all():
        return [box.lower]
    shares = np.random.default_rng(0).random((_SAMPLES - 2, len(box.lower)))
    return [*np.clip(box.lower + shares * (box.upper - box.lower), *box), *box]


def _around(centre: Array, box: JointBox) -> Iterator[Array]:
    """Ever nearer points: along each joint, which can follow a narrow ridge, and at random."""
    rng, widths = np.random.default_rng(0), box.upper - box.lower
    axes = np.diag(widths)[widths > 0]
    for scale in _SCALES:
        moves = np.vstack([axes, -axes, rng.uniform(-1, 1, (_TRIES, len(centre))) * widths])
        yield from np.clip(centre + scale * moves, *box)
