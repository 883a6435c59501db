"""Which pairs collide, and how badly: a broken margin, a touch, or a crash of some depth.

The search stops at the first violation that it meets, which may be the mildest. Here the rest is
sampled for the worst place of each pair. Samples can miss a pair, so those that are left are then
searched at every instant, until they are proved clear. A depth is an estimate, but each place that
is named really collides.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding, search
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.question import PathQuestion, Question
from jte_ros.proof.region import Curve, Values, point_on
from jte_ros.solve.pairs import PairGroups
from jte_ros.solve.place import slacks
from jte_ros.solve.results import A, Collision, Limiting, Status
from jte_ros.solve.settings import PRECISIONS
from jte_ros.solve.survey import batches_of
from jte_ros.solve.verdict import collision_message

_MOST_WITNESSES, _MOST_SAMPLES, _SAMPLES_IN_A_SEGMENT = 32, 128, 8
_ZOOMS, _ZOOM_SAMPLES = 3, 6

_SHORTEST, _LONGEST = 0.03, 1.0
"""[s] Sampling only improves a message, so it ends soon. It may overrun a spent budget."""

_GAIN = 1e-5
"""[m] A place must be so much deeper to count as worse."""

_REACH = 10 * SMALLEST
"""[rad] To tell what collides, nothing is searched beyond this."""


class Crash(NamedTuple):
    """A place that breaks a margin.

    Attributes:
        distance: [m] Between the pair; in overlap, about the depth, as a negative number.
            Infinite if it has not been measured.
        segment: The index of its curve.
        share: Where on that curve, from 0 to 1.
        values: The joint values there.
        pair: The two shapes.
        may_touch: Whether time ran out before it was known if anything touches.
    """

    distance: float
    segment: int
    share: float
    values: Values
    pair: Pair
    may_touch: bool = False

    @property
    def room(self) -> float:
        """[m] What is left before the pair touches, or passes the depth that it is allowed."""
        return self.distance - min(self.pair.margin, 0)

    def verdict(self, question: Question, old: A, subject: str) -> A:
        """The `old` verdict of a collision, told of this place instead."""
        message = collision_message(question.layout, self.pair, subject, self.distance)
        return replace(
            old,
            status=Status.IN_COLLISION,
            message=message + "; it may be worse elsewhere" * self.may_touch,
            witness=question.by_name(self.values),
            witness_margin=self.pair.margin,
            limiting=_names(self.pair),
        )

    def collision(self, question: Question) -> Collision:
        """As a result lists it."""
        distance = self.distance if self.distance < math.inf else None
        found = Collision(*_names(self.pair), distance, self.pair.margin)
        if not isinstance(question, PathQuestion):
            return found
        return replace(found, segment=self.segment, time=question.time_at(self.segment, self.share))


class Crashes(NamedTuple):
    """What collides.

    Attributes:
        each: The worst place of each body and obstacle.
        worst: The worst of those. None if the first finding is to stand, as when a part lies inside
            a mesh, which says all there is to say.
        is_complete: Whether all other pairs are proved clear.
    """

    each: Sequence[Crash]
    worst: Crash | None = None
    is_complete: bool = False

    def listed_in(self, verdict: A, question: Question) -> A:
        """The verdict with this list, which the pair that it names heads."""
        ranked = sorted(self.each, key=lambda c: (_names(c.pair) != verdict.limiting, c.room))
        collisions = tuple(crash.collision(question) for crash in ranked)
        return replace(verdict, collisions=collisions, _lists_all=self.is_complete)


Unproved = Mapping[int, Finding | None]
"""The indices of the curves that are not proved clear, with the finding of each that collides."""


def known_crashes(layout: Layout, curves: Sequence[Curve], unproved: Unproved) -> Crashes:
    """Just the pairs that the findings name, without any further work."""
    each: dict[Limiting, Crash] = {}
    for index, finding in unproved.items():
        if witness := finding and finding.witness:
            pair = layout.pairs[witness.pair]
            if (names := _names(pair)) not in each:
                values = witness.values(curves[index])
                each[names] = Crash(math.inf, index, witness.time, values, pair)
    return Crashes(list(each.values()))


def find_crashes(
    groups: PairGroups, curves: Sequence[Curve], unproved: Unproved, deadline: Deadline
) -> Crashes:
    """All pairs that collide on the `unproved` curves, or as many as there is time to find."""
    known = known_crashes(groups.layout, curves, unproved).each
    findings = {index: finding for index, finding in unproved.items() if finding}
    is_path = len(curves) > 1 or len(curves[0]) > 1
    seconds = min(max(deadline.seconds_left() / 2, _SHORTEST), _LONGEST)
    sampler = _Sampler(curves, list(unproved), Deadline.after(seconds))
    deadline = max(deadline, sampler.deadline)
    sampler.keep(*known)
    witnesses = [(index, f.witness.time) for index, f in findings.items() if f.witness]
    for index, share in witnesses[:: len(witnesses) // _MOST_WITNESSES + 1]:
        sampler.measure(groups.layout, index, share)
    is_open = False
    if is_path:
        sampler.measure_along(groups.layout, sampler.first_places)
        sampler.deepen(groups)
        is_open = sampler.worst().room > SMALLEST and sampler.deadline.has_passed()

    sampler.deadline = deadline
    is_complete = sampler.find_the_rest(groups.layout)
    if is_path:
        sampler.deadline = min(deadline, Deadline.after(_LONGEST))
        for names in list(sampler.each):
            if not sampler.deadline.has_passed():
                sampler.deepen(PairGroups(groups.between(names)), names)

    enclosed = next(iter(findings.values())).enclosed
    worst = None if enclosed and enclosed.is_closed else sampler.worst()
    if worst and worst.room > SMALLEST:
        worst = worst._replace(may_touch=is_open)
    return Crashes(list(sampler.each.values()), worst, is_complete)


@dataclass
class _Sampler:
    """Keeps the worst place that it has measured, for `each` body and obstacle.

    A *place* counts the segments of its `indices`: 1.5 is the middle of the second.
    """

    curves: Sequence[Curve]
    indices: Sequence[int]
    deadline: Deadline
    each: dict[Limiting, Crash] = field(default_factory=dict)

    @property
    def first_places(self) -> Array:
        count = min(_SAMPLES_IN_A_SEGMENT * len(self.indices), _MOST_SAMPLES)
        return np.linspace(0, len(self.indices), count + 1)

    def worst(self, only: Limiting | None = None) -> Crash:
        return self.each[only] if only else min(self.each.values(), key=lambda crash: crash.room)

    def keep(self, *crashes: Crash) -> None:
        for crash in crashes:
            old = self.each.get(names := _names(crash.pair))
            if old is None or crash.room < old.room - _GAIN:
                self.each[names] = crash

    def measure(self, layout: Layout, segment: int, share: float) -> None:
        if self.deadline.has_passed():
            return
        values = point_on(self.curves[segment], share)
        for pair, slack in slacks(layout, values, self.deadline):
            self.keep(Crash(slack + pair.margin, segment, share, values, pair))

    def measure_along(self, layout: Layout, places: Array) -> None:
        for place in np.clip(places, 0, len(self.indices)).tolist():
            number = min(max(int(np.ceil(place)) - 1, 0), len(self.indices) - 1)
            self.measure(layout, self.indices[number], place - number)

    def deepen(self, groups: PairGroups, only: Limiting | None = None) -> None:
        """Improve on the worst place of all pairs, or of `only` the one that `groups` holds."""
        self._zoom(groups.layout, only)
        if self.worst(only).room > SMALLEST and self._find_touch(groups):
            self._zoom(groups.layout, only)

    def find_the_rest(self, layout: Layout) -> bool:
        """Search the pairs that are not listed yet. Returns whether the last of them are clear."""
        rest, is_complete = _without(layout, self.each), True
        for batch in batches_of(len(self.indices), rest):
            while rest.pairs:
                if self.deadline.has_passed():
                    return False
                finding, crash = self._search(rest, batch)
                if crash:
                    self.keep(crash)
                    self.measure(rest, crash.segment, crash.share)
                    rest = _without(rest, self.each)
                elif finding.tolerance:
                    break
                elif finding.witness:  # It all but touches, and is in the way of the others.
                    is_complete = False
                    rest = _without(rest, [_names(rest.pairs[finding.witness.pair])])
                else:
                    return False
        return is_complete

    def _zoom(self, layout: Layout, only: Limiting | None) -> None:
        """Close in on the worst place, from the first samples to either side of it."""
        spacing = self.first_places[1]
        for _ in range(_ZOOMS):
            worst = self.worst(only)
            steps = np.linspace(-spacing, spacing, _ZOOM_SAMPLES + 2)[1:-1]
            self.measure_along(layout, self.indices.index(worst.segment) + worst.share + steps)
            spacing = steps[1] - steps[0]

    def _find_touch(self, groups: PairGroups) -> bool:
        """Search all instants, as samples can step over a thin wall."""
        for batch in batches_of(len(self.indices), groups.layout):
            if self.deadline.has_passed():
                break
            finding, crash = self._search(groups.without_margins, batch)
            if crash and finding.witness:
                pair = groups.layout.pairs[finding.witness.pair]
                self.keep(crash._replace(distance=min(pair.margin, 0.0), pair=pair))
                self.measure(groups.layout, crash.segment, crash.share)
                return True
        return False

    def _search(self, layout: Layout, batch: range) -> tuple[Finding, Crash | None]:
        curves = [self.curves[self.indices[number]] for number in batch]
        finding = search(layout, curves, PRECISIONS[1], self.deadline, cap=_REACH)
        if not (finding.collides and (witness := finding.witness)):
            return finding, None
        segment, values = (
            self.indices[batch[witness.segment]],
            witness.values(curves[witness.segment]),
        )
        return finding, Crash(math.inf, segment, witness.time, values, layout.pairs[witness.pair])


def _names(pair: Pair) -> Limiting:
    return Limiting(pair.body.name, pair.other.name)


def _without(layout: Layout, names: Collection[Limiting]) -> Layout:
    return layout.with_pairs([p for p in layout.pairs if (p.body.name, p.other.name) not in names])
