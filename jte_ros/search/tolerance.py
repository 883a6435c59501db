"""The search for one tolerance: find a witness, then prove just below it."""

import math
from contextlib import suppress

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.solids import Pieces
from jte_ros.proof.cover import cover
from jte_ros.proof.evidence import Claim, Cover, Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Place, Region, point_on
from jte_ros.search.contact import Pose
from jte_ros.search.deadline import Deadline, OutOfTimeError
from jte_ros.search.directions import screen_at
from jte_ros.search.gjk import Vector
from jte_ros.search.guide import CollisionError, GaveUpError, PlaneGuide
from jte_ros.search.witness import Witness, WitnessSearch

SMALLEST = 1e-9
"""[rad] No tolerance below this is worth proving."""

_FIRST_CELLS, _MORE_CELLS, _MOST_CELLS = 8, 200, 100_000
_MOST_EXTRA_MEASUREMENTS = 12
_GRACE = 0.02
"""[s] Allowed past any deadline, so that even a tiny budget proves something."""


class Search:
    """What is known so far about the tolerance around a curve, or pose.

    Attributes:
        proved: [rad] for each pair, the tolerance that is proved.
        covers: The evidence for that, for each pair that the screen did not clear.
        witness: The nearest violation found.
        limiting: The index of the pair that the witness belongs to.
        ceiling: [rad] no more than this is asked for.
        clearance: [m] the least distance at a pose, once it is measured.
        enclosed: Whether the witness is a body inside a closed mesh.
        timed_out: Whether the deadline cut the search short.
    """

    def __init__(self, layout: Layout, curve: Array, precision: float, deadline: Deadline) -> None:
        self.layout, self.curve = layout, curve
        self.precision, self.deadline = precision, deadline
        self.proved = np.zeros(len(layout.pairs))
        self.covers: dict[int, Cover] = {}
        self.witness: Witness | None = None
        self.limiting: int | None = None
        self.ceiling = layout.problem.max_tolerance
        self.clearance: float | None = None
        self.enclosed = self.timed_out = False

        self.middle, self.spans = Region.around(curve, layout.weights, 0.0).bounding_box()
        self.screen, self._frames = screen_at(layout, self.middle)
        self._estimates = self.screen.estimates(self.spans, layout.weights)
        self._settled = True
        self._normals: dict[int, Vector] = {}

    @property
    def target(self) -> float:
        """[rad] The tolerance that is to be proved."""
        if self.witness is None:
            return self.ceiling
        return min(self.ceiling, self.witness.distance * (1 - 0.98 * self.precision))

    def claim(self) -> Claim:
        """The best that is proved for all pairs."""
        tolerance = min(float(self.proved.min()), self.target)
        return Claim(tolerance, self.region(tolerance), dict(self.covers))

    def region(self, tolerance: float) -> Region:
        """The joint values within a tolerance."""
        return Region.around(self.curve, self.layout.weights, tolerance)

    def plane(self, index: int) -> Plane:
        """The best plane known for a pair, in the other part's frame."""
        frame = self.layout.pair(index).other.frame
        if index in self._normals:
            return Plane(frame, np.array(self._normals[index]))
        normal = self.screen.normals[index]
        return Plane(frame, normal.dot(self._frames[frame, :3, :3]) if frame else normal)

    def survey(self) -> None:
        """Check the reference, find the likely witness, and clear the pairs that are easy."""
        deadline = self.deadline.share(0.6).at_least(_GRACE)
        self._check_enclosure()
        with suppress(OutOfTimeError):
            if len(self.curve) == 1 and not self.enclosed:
                self._measure_clearance(deadline)
            first = int(self._estimates.argmin())
            if self.witness is None and self._estimates[first] < 2 * self.ceiling:
                self._descend(
                    first, Place(0.5, np.zeros_like(self.middle)), deadline, thorough=False
                )
            # Most pairs that collide are outdone by another, so the first round is a rough one.
            self._clear(math.inf, 0, deadline)
            if self.witness and self.limiting is not None and not self._settled and self.target:
                self._descend(self.limiting, self.witness.place, deadline, thorough=True)
            self._clear(math.inf, _FIRST_CELLS, deadline)

    def finish(self) -> None:
        """Prove the target. If that is hard, approach it in stages, so that time buys tolerance."""
        with suppress(OutOfTimeError):
            if self._clear(math.inf, _MORE_CELLS, self.deadline.share(0.3)):
                return
        for halvings in range(30):
            self._screen(self.target / 2**halvings)
        deadline = self.deadline.at_least(_GRACE)
        try:
            goal = float(self.proved.min())
            while self.target > max(self.proved.min(), SMALLEST):
                gap = max(self.target - goal, 0.0)
                goal = min(max(2 * goal, self.target / 16), self.target - 0.4 * gap)
                goal = goal if gap > 2.5 * self.precision * self.target else math.inf
                if not self._clear(goal, _MOST_CELLS, deadline):
                    break
        except OutOfTimeError:
            self.timed_out = True

    def _clear(self, goal: float, cells: int, deadline: Deadline) -> bool:
        """Try to prove every pair up to `goal`, or up to the target where that is lower."""
        given_up: set[int] = set()
        while (tolerance := min(goal, self.target)) > SMALLEST:
            for index in self._open_pairs(tolerance):
                rough = not cells and index == self.limiting and not self._settled
                if rough or index in given_up:
                    continue
                try:
                    self._prove(index, tolerance, cells, deadline)
                except (CollisionError, GaveUpError) as lead:
                    if cells or isinstance(lead, CollisionError):
                        self._descend(index, lead.place, deadline, thorough=cells > 0)
                    if isinstance(lead, GaveUpError) or self.target >= tolerance:
                        given_up.add(index)
                    if self.target < tolerance:
                        break
            else:
                return bool(self.proved.min() >= tolerance)
        return True

    def _open_pairs(self, tolerance: float) -> list[int]:
        """The pairs that are not yet proved up to a tolerance, tightest first."""
        if np.count_nonzero(self.proved < tolerance) > 2:  # Screening costs about two cells.
            self._screen(tolerance)
        remaining = np.flatnonzero(self.proved < tolerance)
        return remaining[self._estimates[remaining].argsort()].tolist()

    def _screen(self, tolerance: float) -> None:
        cleared = self.screen.clears(self.spans + self.region(tolerance).upper)
        cleared &= self.proved < tolerance
        self.proved[cleared] = tolerance
        self.covers = {index: kept for index, kept in self.covers.items() if not cleared[index]}

    def _prove(self, index: int, tolerance: float, cells: int, deadline: Deadline) -> None:
        pair, region = self.layout.pair(index), self.region(tolerance)
        guide = PlaneGuide(pair, cells, deadline)
        tree = cover(pair, region, pair.other.solid.whole, self.plane(index), guide)
        self.proved[index], self.covers[index] = tolerance, Cover(region, tree)

    def _measure_clearance(self, deadline: Deadline) -> None:
        """Measure the pairs that can be nearest, and then those that look tightest."""
        least, measured = math.inf, np.zeros(len(self.proved), dtype=bool)
        for index in self.screen.gaps.argsort().tolist():
            if self.screen.gaps[index] >= least:
                break
            least, measured[index] = min(least, self._measure(index, 1e-5, deadline)), True
        self.clearance = least
        for _ in range(_MOST_EXTRA_MEASUREMENTS if self.witness is None else 0):
            index = int(self._estimates.argmin())
            if measured[index] or self._estimates[index] > self.ceiling:
                break
            self._measure(index, 0.05, deadline)
            measured[index] = True

    def _measure(self, index: int, precision: float, deadline: Deadline) -> float:
        """[m] A pair's distance at the pose. It also improves the pair's plane and estimate."""
        deadline.check()
        pair, weights = self.layout.pair(index), self.layout.weights
        pose = Pose(pair, self._frames)
        contact = pose.contact(self._normal(index), deadline, precision)
        if pose.breaks(contact) or contact.normal is None:
            self._note(index, Witness(0.0, Place(0.0, 0 * weights), contact))
        else:
            self._normals[index] = contact.normal
            rate = np.abs(pose.slopes(contact.point, contact.normal)[0]).dot(weights)
            self._estimates[index] = (contact.distance - pair.margin) / (rate + 1e-9)
        return max(contact.distance, 0.0)

    def _check_enclosure(self) -> None:
        """A body that never meets a closed mesh's surface is outside only if it starts outside."""
        parts = self.layout.parts
        meshes = [n for n, part in enumerate(parts) if isinstance(part.solid, Pieces)]
        if not meshes:
            return
        frames = self.layout.kinematics.frames(point_on(self.curve, 0.0))
        for index in np.flatnonzero(np.isin(self.layout.pairs[:, 1], meshes)).tolist():
            pair = self.layout.pair(index)
            pose = Pose(pair, frames)
            if pose.is_enclosed():
                contact = pose.along(pair.other.solid.whole, pair.other.bound, self._normal(index))
                self._note(index, Witness(0.0, Place(0.0, 0 * self.middle), contact))
                self.enclosed, self.clearance = True, 0.0
                return

    def _descend(self, index: int, start: Place, deadline: Deadline, thorough: bool) -> None:
        pair, weights = self.layout.pair(index), self.layout.weights
        search = WitnessSearch(pair, self.curve, weights, self.precision, deadline)
        limit = self.layout.problem.max_tolerance
        if self.witness is not None:
            limit = min(limit, 1.1 * self.witness.distance)
        try:
            search.descend(start, self._normal(index), limit, thorough)
        finally:
            self._note(index, search.best)
        if search.best is self.witness:
            self._settled = search.settled

    def _normal(self, index: int) -> Vector:
        return self.plane(index).normal.tolist()

    def _note(self, index: int, witness: Witness | None) -> None:
        if witness is None or witness.distance > self.layout.problem.max_tolerance:
            return
        if self.witness is None or witness.distance < self.witness.distance:
            self.witness, self.limiting = witness, index
            if witness.contact.normal is not None:
                self._normals[index] = witness.contact.normal
