"""The search for one tolerance: find a witness, then prove just below it."""

import math
from contextlib import suppress

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Layout
from jte_ros.proof.ledger import Advice, Ledger
from jte_ros.proof.region import Place
from jte_ros.search.contact import TOUCH
from jte_ros.search.deadline import Deadline, OutOfTimeError
from jte_ros.search.descent import descend
from jte_ros.search.guide import PlaneGuide, UncoveredError
from jte_ros.search.probes import Prober, Witness
from jte_ros.search.prospects import Prospects

SMALLEST = 1e-9
"""[rad] No tolerance below this is worth proving."""

_FEW_CUTS, _MORE_CUTS, MOST_CUTS = 8, 200, 100_000

_GRACE = 0.02
"""[s] Allowed past any deadline, so that even a tiny budget proves something."""


class Search:
    """What is known so far about the tolerance around a curve, or pose.

    Attributes:
        ledger: What is proved.
        witness: The nearest violation found.
        limiting: The index of the pair that the witness belongs to.
        ceiling: [rad] no more than this is asked for.
        clearance: [m] the least distance at a pose, once it is measured.
        timed_out: Whether the deadline cut the search short.
    """

    def __init__(self, layout: Layout, curve: Array, precision: float, deadline: Deadline) -> None:
        self.layout, self.curve = layout, curve
        self.precision, self.deadline = precision, deadline
        self.prospects = Prospects(layout, curve)
        self.ledger = Ledger(layout, curve, self.prospects.screen)
        self.witness: Witness | None = None
        self.limiting: int | None = None
        self.ceiling = layout.problem.max_tolerance
        self.clearance: float | None = None
        self.timed_out = False
        self._settled = True

    @property
    def target(self) -> float:
        """[rad] The tolerance that is to be proved."""
        if self.witness is None:
            return self.ceiling
        return min(self.ceiling, self.witness.distance * (1 - 0.98 * self.precision))

    def advice(self, cuts: int, deadline: Deadline) -> Advice:
        """For covers that give up after so many `cuts`."""
        return lambda index: (self.prospects.plane(index), PlaneGuide(cuts, deadline))

    def survey(self) -> None:
        """Check the reference, find the likely witness, and clear the pairs that are easy."""
        deadline = self.deadline.share(0.6).at_least(_GRACE)
        with suppress(OutOfTimeError):
            self._check_reference(deadline)
            first = int(self.prospects.estimates.argmin())
            if self.witness is None and self.prospects.estimates[first] < 2 * self.ceiling:
                self._descend(first, Place(0.5, 0 * self.curve[0]), deadline, thorough=False)
            # Most pairs that collide are outdone by another, so the first round is a rough one.
            self._clear(math.inf, 0, deadline)
            if self.witness and self.limiting is not None and self.target and not self._settled:
                self._descend(self.limiting, self.witness.place, deadline, thorough=True)
            self._clear(math.inf, _FEW_CUTS, deadline)

    def finish(self) -> None:
        """Prove the target. If that is hard, approach it in stages, so that time buys tolerance."""
        with suppress(OutOfTimeError):
            if self._clear(math.inf, _MORE_CUTS, self.deadline.share(0.3)):
                return
        for halvings in range(30):
            self.ledger.screen(self.target / 2**halvings)
        deadline, goal = self.deadline.at_least(_GRACE), float(self.ledger.proved.min())
        try:
            while self.target > max(self.ledger.proved.min(), SMALLEST):
                gap = max(self.target - goal, 0.0)
                goal = min(max(2 * goal, self.target / 16), self.target - 0.4 * gap)
                goal = goal if gap > 2.5 * self.precision * self.target else math.inf
                if not self._clear(goal, MOST_CUTS, deadline):
                    break
        except OutOfTimeError:
            self.timed_out = True

    def _check_reference(self, deadline: Deadline) -> None:
        index = self.ledger.enclosed
        if index is not None:
            self.clearance = 0.0
        elif len(self.curve) == 1:
            index, contact = self.prospects.nearest(deadline)
            self.clearance = max(contact.distance, 0.0)
        if self.clearance is not None and self.clearance <= self.layout.margin + TOUCH:
            self.witness, self.limiting = Witness(0.0, Place(0.0, 0 * self.curve[0]), (0, 1)), index
        elif len(self.curve) == 1:
            self.prospects.refine(deadline)

    def _clear(self, goal: float, cuts: int, deadline: Deadline) -> bool:
        """Try to prove every pair up to `goal`, or up to the target where that is lower.

        A failure is a lead to a nearer witness, after which the round starts again.
        """
        given_up: set[int] = set()
        while (tolerance := min(goal, self.target)) > SMALLEST:
            for index in self._open_pairs(tolerance):
                is_rough = not cuts and index == self.limiting and not self._settled
                if is_rough or index in given_up:
                    continue
                try:
                    self.ledger.cover(index, tolerance, self.advice(cuts, deadline))
                except UncoveredError as lead:
                    if cuts or lead.collides:
                        self._descend(index, lead.place, deadline, thorough=cuts > 0)
                    if not lead.collides or self.target >= tolerance:
                        given_up.add(index)
                    if self.target < tolerance:
                        break
            else:
                return bool(self.ledger.proved.min() >= tolerance)
        return True

    def _open_pairs(self, tolerance: float) -> list[int]:
        """The pairs that are not yet proved up to a tolerance, tightest first."""
        if np.count_nonzero(self.ledger.proved < tolerance) > 2:  # The screen costs two cells.
            self.ledger.screen(tolerance)
        remaining = np.flatnonzero(self.ledger.proved < tolerance)
        return remaining[self.prospects.estimates[remaining].argsort()].tolist()

    def _descend(self, index: int, start: Place, deadline: Deadline, thorough: bool) -> None:
        """Look for a nearer witness on one pair. What is found before time runs out is kept."""
        cap, normal = self.layout.problem.max_tolerance, self.prospects.plane(index).normal.tolist()
        known = self.witness.distance if self.witness else math.inf
        pair, weights = self.layout.pair(index), self.layout.weights
        prober, settled = Prober(pair, self.curve, weights, normal, self.precision, deadline), False
        try:
            settled = descend(prober, start, min(cap, 1.1 * known), thorough)
        finally:
            if prober.best and known > prober.best.distance <= cap:
                self.witness, self.limiting, self._settled = prober.best, index, settled
                self.prospects.normals[index] = prober.best_normal
