"""How bad a collision is: a broken margin, a touch, or a crash of some depth.

The search stops at the first violation that it meets, which may be the mildest. Here the rest is
sampled for the worst. The depth is an estimate, but the place that is named really collides.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding, search
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import Question
from jte_ros.proof.region import Curve, Values, point_on
from jte_ros.solve.pairs import PairGroups
from jte_ros.solve.results import A, Limiting, Status
from jte_ros.solve.settings import PRECISIONS
from jte_ros.solve.survey import batches_of
from jte_ros.solve.verdict import collision_message

_MOST_WITNESSES, _MOST_SAMPLES, _SAMPLES_IN_A_SEGMENT = 32, 128, 8
_ZOOMS, _ZOOM_SAMPLES = 3, 6

_SHORTEST, _LONGEST = 0.03, 1.0
"""[s] Sampling only improves a message, so it ends soon. It may overrun a spent budget."""

_GAIN = 1e-5
"""[m] A place must be so much deeper to count as worse."""


class Crash(NamedTuple):
    """A place that breaks a margin.

    Attributes:
        distance: [m] Between the pair; in overlap, about the depth, as a negative number.
            Infinite if it has not been measured.
        segment: The index of its curve.
        share: Where on that curve, from 0 to 1.
        values: The joint values there.
        pair: The index of the pair.
        may_touch: Whether time ran out before it was known if anything touches.
    """

    distance: float
    segment: int
    share: float
    values: Values
    pair: int
    may_touch: bool = False

    def verdict(self, question: Question, old: A, subject: str) -> A:
        """The `old` verdict of a collision, told of this place instead."""
        pair = question.layout.pairs[self.pair]
        message = collision_message(question.layout, pair, subject, self.distance)
        return replace(
            old,
            status=Status.IN_COLLISION,
            message=message + "; it may be worse elsewhere" * self.may_touch,
            witness=question.by_name(self.values),
            witness_margin=pair.margin,
            limiting=Limiting(pair.body.name, pair.other.name),
        )


def worst_crash(
    groups: PairGroups,
    curves: Sequence[Curve],
    unproved: Mapping[int, Finding | None],
    deadline: Deadline,
) -> Crash | None:
    """The worst place on the `unproved` curves, which come with their finding if they collide.

    None if a part lies inside a mesh, which says all there is to say.
    """
    findings = {index: finding for index, finding in unproved.items() if finding}
    index, first = next(iter(findings.items()))
    if first.witness is None or (first.enclosed and first.enclosed.is_closed):
        return None
    values = first.witness.values(curves[index])
    known = Crash(math.inf, index, first.witness.time, values, first.witness.pair)
    seconds = min(max(deadline.seconds_left(), _SHORTEST), _LONGEST)
    sampler = _Sampler(groups.layout, curves, known, Deadline.after(seconds))
    witnesses = [(index, f.witness.time) for index, f in findings.items() if f.witness]
    for index, share in witnesses[:: len(witnesses) // _MOST_WITNESSES + 1]:
        sampler.measure(index, share)
    if len(curves) == len(curves[0]) == 1:
        return sampler.worst

    indices = list(unproved)
    count = min(_SAMPLES_IN_A_SEGMENT * len(indices), _MOST_SAMPLES)
    spacing = len(indices) / count
    sampler.measure_along(indices, np.linspace(0, len(indices), count + 1))
    sampler.zoom(indices, spacing)
    if sampler.worst.distance > SMALLEST and sampler.find_touch(groups.without_margins, indices):
        sampler.zoom(indices, spacing)
    is_open = sampler.worst.distance > SMALLEST and sampler.deadline.has_passed()
    return sampler.worst._replace(may_touch=is_open)


@dataclass
class _Sampler:
    """Keeps the worst of the places that it has measured.

    A *place* counts the segments of a list of indices: 1.5 is the middle of the second.
    """

    layout: Layout
    curves: Sequence[Curve]
    worst: Crash
    deadline: Deadline

    def measure(self, segment: int, share: float) -> None:
        if self.deadline.has_passed():
            return
        values, pairs = point_on(self.curves[segment], share), self.layout.pairs
        still, weights = np.zeros((1, len(values))), [1.0] * len(values)
        rows = self.layout.scene.approaches(
            np.array([values]), still, weights, [10 * SMALLEST], self.deadline.seconds_left()
        )
        for _, pair, slack in () if rows is None else rows[:, :3].tolist():
            distance = slack + pairs[int(pair)].margin
            if slack <= SMALLEST and distance < self.worst.distance - _GAIN:
                self.worst = Crash(distance, segment, share, values, int(pair))

    def measure_along(self, indices: Sequence[int], places: Array) -> None:
        for place in np.clip(places, 0, len(indices)).tolist():
            number = min(max(int(np.ceil(place)) - 1, 0), len(indices) - 1)
            self.measure(indices[number], place - number)

    def zoom(self, indices: Sequence[int], spacing: float) -> None:
        """Close in on the worst place, from `spacing` to either side of it."""
        for _ in range(_ZOOMS):
            middle = indices.index(self.worst.segment) + self.worst.share
            steps = np.linspace(-spacing, spacing, _ZOOM_SAMPLES + 2)[1:-1]
            self.measure_along(indices, middle + steps)
            spacing = steps[1] - steps[0]

    def find_touch(self, bare: Layout, indices: Sequence[int]) -> bool:
        """Search all instants, as samples can step over a thin wall. `bare` has no margins."""
        for batch in batches_of(len(indices), bare):
            if self.deadline.has_passed():
                break
            curves = [self.curves[indices[number]] for number in batch]
            finding = search(bare, curves, PRECISIONS[1], self.deadline, cap=10 * SMALLEST)
            if finding.collides and (witness := finding.witness):
                segment = indices[batch[witness.segment]]
                values = witness.values(self.curves[segment])
                self.worst = Crash(0.0, segment, witness.time, values, witness.pair)
                self.measure(segment, witness.time)
                return True
        return False
