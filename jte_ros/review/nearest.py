"""How near a recording comes to anything, and where it first breaks a margin.

Some samples are measured, and the rest is then proved to come hardly nearer than the best of those.
Where that proof fails, there is a nearer place, and the search goes on from it.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.problem import Problem
from jte_ros.report.review.results import Approach, Series
from jte_ros.review.kinds import with_margin
from jte_ros.review.samples import Samples
from jte_ros.review.stretches import Prover, plain_solver
from jte_ros.solve.results import Limiting, Result, Status
from jte_ros.solve.solver import Solver

_MEASURED = 400
"""So many samples, evenly spread, are measured first, and as many of a span in focus."""

_LEAST_SLACK, _SLACK_SHARE = 5e-5, 0.005
"""The proof aims this far [m] below the nearest place that is known, or this share of it."""

_FREE_WORK, _WORK_FOR_A_SAMPLE, _FURTHER_WORK = 1_000, 0.03, 200
"""An arm that rests at its nearest, with noise, would take a proof for each sample. So the slack
is doubled whenever the proofs get too many, which earns some further ones."""


class Nearest(NamedTuple):
    """Of one kind of pairs.

    Attributes:
        approach: The nearest place that was found.
        distances: [m] The least distance at each place that was measured.
    """

    approach: Approach
    distances: Series


class Breach(NamedTuple):
    """The `first` place that breaks a margin, and the first `undecided` time [s] before it."""

    first: Approach | None
    undecided: float | None


def find_nearest(samples: Samples, kind: Problem, whole: Solver, focus: slice) -> Nearest | None:
    """For a `kind` of the pairs that the `whole` solver has. None if there are no such pairs.

    The rows in `focus` get more of the distances, for a picture.
    """
    if not _solved(plain_solver(samples, kind), samples, 0).pairs:
        return None
    search = _Search(samples, kind, focus)
    at_least, place = search.prove(), search.place
    # With a margin just above the least distance, the nearest pair is the worst that collides.
    margin = 1.002 * max(search.least, 0) + 1e-6
    pair = _solved(plain_solver(samples, with_margin(kind, margin)), samples, place).limiting
    if pair is None:
        raise InvalidInputError(f"the distance at {samples.time(place):.3f} s cannot be measured")
    approach = replace(_approach(samples, place, pair, whole), at_least=at_least)
    places = sorted(search.distances)
    distances = np.array([search.distances[place] for place in places])
    return Nearest(approach, Series(np.array([*map(samples.time, places)]), distances))


def find_breach(samples: Samples, problem: Problem, whole: Solver) -> Breach:
    """Where a problem's margins are first broken. All before that is proved, unless undecided."""
    prover, undecided = Prover(samples, problem), None
    for first, last in prover.unproved():
        if last - first > 1 or (line := prover.search(first, last)).certified:
            continue
        for place in (first, last, first + (line.time or 0.0) * (last - first)):
            pose = _solved(prover.solver, samples, place)
            if pose.status is Status.IN_COLLISION and pose.limiting:
                return Breach(_approach(samples, place, pose.limiting, whole), undecided)
        undecided = samples.time(first) if undecided is None else undecided
    return Breach(None, undecided)


class _Search:
    """Keeps the `distances` [m] that it has measured, and the `least` of them with its `place`."""

    def __init__(self, samples: Samples, kind: Problem, focus: slice) -> None:
        self._samples, self._kind, self._solver = samples, kind, plain_solver(samples, kind)
        self.distances: dict[float, float] = {}
        self.least, self.place, self._slack = math.inf, 0.0, 1.0
        every = range(len(samples.times))
        rows = [
            row for span in (every, every[focus]) for row in span[:: len(span) // _MEASURED + 1]
        ]
        self._descend(min([*rows, every[-1]], key=self._distance), len(every) // _MEASURED + 1)

    def prove(self) -> float | None:
        """[m] What is kept all along; None after a contact, or if a line is left undecided."""
        floor, allowed = self._floor, _FREE_WORK
        prover = Prover(self._samples, with_margin(self._kind, floor))
        for first, last in prover.unproved() if self.least > 0 else ():
            if floor and prover.work > allowed + _WORK_FOR_A_SAMPLE * first:
                self._slack, allowed = 2 * self._slack, allowed + _FURTHER_WORK
            while True:
                if self._floor < floor:
                    prover.use(with_margin(self._kind, floor := self._floor))
                if last - first > 1 or (line := prover.search(first, last)).certified:
                    break
                self._descend(min(first, last, key=self._distance), 1)
                if self._floor >= floor:
                    self._distance(first + (line.time or 0.0) * (last - first))
                if self.least <= 0 or self._floor == floor == 0:
                    return None
                self._slack *= 2 if self._floor >= floor else 1
        return floor if self.least > 0 else None

    @property
    def _floor(self) -> float:
        return max(self.least - self._slack * max(_LEAST_SLACK, _SLACK_SHARE * self.least), 0.0)

    def _descend(self, row: int, step: int) -> None:
        """From a row to its nearer neighbours, in steps that grow while they gain."""
        while step:
            sides = np.clip([row, row - step, row + step], 0, len(self._samples.times) - 1)
            best = min(sides.tolist(), key=self._distance)
            row, step = best, step // 2 if best == row else 2 * step

    def _distance(self, place: float) -> float:
        if place not in self.distances:
            pose = _solved(self._solver, self._samples, place)
            depths = [item.distance or 0.0 for item in pose.collisions]
            clearance = math.inf if pose.clearance is None else pose.clearance
            self.distances[place] = min(*depths, 0.0) if depths else clearance
            if self.distances[place] < self.least:
                self.least, self.place = self.distances[place], place
        return self.distances[place]


def _solved(solver: Solver, samples: Samples, place: float) -> Result:
    return solver.compute(samples.pose(place), method="bernstein", precision=0.5)


def _approach(samples: Samples, place: float, pair: Limiting, whole: Solver) -> Approach:
    """A result measures its limiting pair, so this one is given the pair that is asked about."""
    found = _solved(whole, samples, place)
    message = found.message if found.limiting == pair and not found.certified else ""
    pose = replace(found, status=Status.UNDECIDED, limiting=pair, witness=None, message=message)
    measured = pose.tightest_place
    assert measured
    return Approach(
        body=pair.body,
        obstacle=pair.obstacle,
        distance=measured.clearance or 0.0,  # There is none for a part within a mesh.
        margin=measured.margin or 0.0,
        time=samples.time(place),
        is_sample=place % 1 == 0,
        joints=measured.joints,
        body_point=measured.body_point,
        obstacle_point=measured.obstacle_point,
        _pose=pose,
    )
