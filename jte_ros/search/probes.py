"""Probing one pair near a curve: how much room is left at a place, and how that changes."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.solids import Span
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import Place, derivative_of, point_on
from jte_ros.search.contact import Contact, Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.gjk import Vector


class Witness(NamedTuple):
    """A `place` at weighted `distance` [rad] from the reference that breaks the margin.

    `span` tells which piece of the other part is met there.
    """

    distance: float
    place: Place
    span: Span


class Probe(NamedTuple):
    """The `room` [m] left at the offsets size · weights · unit.

    The last entry of `unit` is the time, from -1 to 1. The `slopes` are by size · unit for the
    joints, and by unit for the time. Only `broken` confirms that the margin is broken.
    """

    size: float
    unit: Array
    room: float
    slopes: Array
    broken: bool

    @property
    def rate(self) -> float:
        """[m/rad] How fast the room shrinks as the size grows."""
        return -float(self.slopes[:-1].dot(self.unit[:-1]))

    @property
    def estimate(self) -> float:
        """[rad] The size at which the room ends, to first order."""
        return self.size + self.room / max(self.rate, 1e-12)


class Prober:
    """Probes, each starting from the last one's contact.

    Attributes:
        accuracy: The relative accuracy that a witness needs.
        overshoot: By what share to aim past the margin, so that it is really broken.
        best: The nearest of all places that were seen to break the margin.
        best_normal: The contact normal there.
    """

    def __init__(
        self,
        pair: Pair,
        curve: Array,
        weights: Array,
        normal: Vector,
        precision: float,
        deadline: Deadline,
    ) -> None:
        """`normal` is a guess at the contact normal on the curve."""
        self._pair, self._curve, self._weights, self._deadline = pair, curve, weights, deadline
        self._velocity = derivative_of(curve) / 2
        self._first_normal = self._normal = self.best_normal = normal
        self._last: Contact | None = None
        self.accuracy, self.overshoot = precision / 20, precision / 40
        self.best: Witness | None = None

    @property
    def is_done(self) -> bool:
        """Whether the curve itself was found to break the margin."""
        return self.best is not None and self.best.distance == 0

    def is_deep(self, probe: Probe) -> bool:
        """Whether a probe is so far inside the obstacle that its slopes say little."""
        inside = self._pair.other.normal is None and -probe.room > 0.1 * probe.rate * probe.size
        return probe.broken and (inside or probe.rate <= 0)

    def start_at(self, place: Place) -> Probe:
        """Probe a place, forgetting the last contact."""
        self._normal, self._last = self._first_normal, None
        scaled = place.offset / (self._weights + 1e-300)
        size = self._length(scaled)
        return self.at(size, np.append(scaled / (size + 1e-300), 2 * place.time - 1))

    def restart_under(self, probe: Probe) -> Probe:
        """Probe the start of a probe's ray, on the curve, forgetting the last contact."""
        self._normal, self._last = self._first_normal, None
        return self.at(0.0, probe.unit)

    def at(self, size: float, unit: Array) -> Probe:
        """Probe the offsets size · weights · unit."""
        self._deadline.check()
        pair, place = self._pair, Place((float(unit[-1]) + 1) / 2, size * self._weights * unit[:-1])
        pose = Pose(pair, pair.kinematics.frames(point_on(self._curve, place.time) + place.offset))
        contact = pose.contact(self._normal, self._deadline)
        broken = pose.breaks(contact)
        if contact.normal is None or self._has_passed(contact.normal, contact.distance):
            contact = pose.penetration((self._last or contact).span, self._normal)
            self.overshoot *= broken  # Through a surface without touching it: aim at it exactly.
        self._last, self._normal = contact, contact.normal or self._normal
        distance = float(size * self._length(unit))
        if broken and (self.best is None or distance < self.best.distance):
            self.best, self.best_normal = Witness(distance, place, contact.span), self._normal
        slopes = pose.slopes(contact.point, self._normal)[0]
        pace = slopes.dot(point_on(self._velocity, place.time))
        slopes = np.array([*(slopes * self._weights).tolist(), pace])
        return Probe(size, unit, contact.distance - pair.margin, slopes, broken)

    def _has_passed(self, normal: Vector, distance: float) -> bool:
        """Whether a step went through something thin, to come out just behind it."""
        facing = sum(new * old for new, old in zip(normal, self._normal))
        return self._last is not None and facing < -0.5 and distance < abs(self._last.distance)

    def _length(self, unit: Array) -> float:
        """The largest entry for a joint that may deviate."""
        return max(abs(y) for y, weight in zip(unit.tolist(), self._weights.tolist()) if weight)
