"""What is guessed about each pair: a plane that separates it, and how tight it is."""

import math

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region
from jte_ros.search.contact import Contact, Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.directions import screen_at
from jte_ros.search.gjk import Vector

_MOST_REFINEMENTS = 12


class Prospects:
    """Guesses from the bounding boxes in the middle of a curve, which measuring improves.

    Attributes:
        screen: The screen there.
        estimates: [rad] each pair's tolerance, to first order.
        normals: For pairs that have been looked at closely, a normal in the other part's frame.
    """

    def __init__(self, layout: Layout, curve: Array) -> None:
        middle, spans = Region.around(curve, layout.weights, 0.0).bounding_box()
        self._layout, self._measured = layout, set[int]()
        self.screen, self._frames = screen_at(layout, middle)
        self.estimates = self.screen.estimates(spans, layout.weights)
        self.normals: dict[int, Vector] = {}

    def plane(self, index: int) -> Plane:
        """The best plane known for a pair, in the other part's frame."""
        frame = self._layout.pair(index).other.frame
        if index in self.normals:
            return Plane(frame, np.array(self.normals[index]))
        normal = self.screen.normals[index]
        return Plane(frame, normal.dot(self._frames[frame, :3, :3]) if frame else normal)

    def nearest(self, deadline: Deadline, precision: float = 1e-5) -> tuple[int, Contact]:
        """The nearest pair and its contact, measuring only where the screen leaves doubt."""
        least, found = math.inf, []
        for index in self.screen.gaps.argsort().tolist():
            if self.screen.gaps[index] >= least:
                break
            found.append((index, self._measure(index, precision, deadline)))
            least = min(least, max(found[-1][1].distance, 0.0))
        return min(found, key=lambda item: item[1].distance)

    def refine(self, deadline: Deadline) -> None:
        """Measure the pair that looks tightest, until one keeps that place."""
        for _ in range(_MOST_REFINEMENTS):
            index = int(self.estimates.argmin())
            if (
                index in self._measured
                or self.estimates[index] > self._layout.problem.max_tolerance
            ):
                return
            self._measure(index, 0.05, deadline)

    def _measure(self, index: int, precision: float, deadline: Deadline) -> Contact:
        deadline.check()
        pair = self._layout.pair(index)
        pose = Pose(pair, self._frames)
        contact = pose.contact(self.plane(index).normal.tolist(), deadline, precision)
        self._measured.add(index)
        if contact.normal is not None:
            self.normals[index] = contact.normal
            rate = np.abs(pose.slopes(contact.point, contact.normal)[0]).dot(self._layout.weights)
            self.estimates[index] = (contact.distance - pair.margin) / (rate + 1e-9)
        return contact
