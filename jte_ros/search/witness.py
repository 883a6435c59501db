"""Local search for the nearest configuration that breaks a pair's margin."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import Place, derivative_of, point_on
from jte_ros.search.contact import Contact, Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.gjk import Vector

_ROUGH = 0.01
"""The accuracy of a search that is not thorough."""


class Witness(NamedTuple):
    """A `place` at weighted `distance` [rad] from the reference that breaks the margin.

    `contact` tells which piece is met there, and from which direction.
    """

    distance: float
    place: Place
    contact: Contact


class _Probe(NamedTuple):
    """The room [m] left at the offsets size · weights · unit, and its slopes.

    The last entry of `unit` is the time, from -1 to 1. The slopes are by size · unit for the
    joints, and by unit for the time.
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


class _SteadyError(Exception):
    """Ends SLSQP."""


class WitnessSearch:
    """One search around a curve, or pose.

    Attributes:
        best: The nearest of all places that were seen to break the margin.
        settled: Whether the search ended at a local optimum.
    """

    def __init__(
        self, pair: Pair, curve: Array, weights: Array, precision: float, deadline: Deadline
    ) -> None:
        self._pair, self._curve, self._weights = pair, curve, weights
        self._velocity = derivative_of(curve) / 2
        self._accuracy, self._deadline = precision / 20, deadline
        self._overshoot = self._accuracy / 2
        self._last: Contact | None = None
        self._normal: Vector = (0.0, 0.0, 1.0)
        self.best: Witness | None = None
        self.settled = False

    def descend(self, start: Place, normal: Vector, limit: float, thorough: bool) -> None:
        """Search from `start`, up to the distance `limit`. `normal` is a guess at the contact's.

        Mostly the optimum is a corner of the box, which Newton steps find. Otherwise a
        `thorough` search goes on with SLSQP, and another settles for the best corner.
        """
        self._normal = normal
        size = self._length(start.offset / (self._weights + 1e-300))
        unit = np.append(start.offset / (self._weights * size + 1e-300), 2 * start.time - 1)
        probe = self._probe(size, unit)
        deep = self._pair.other.normal is None and -probe.room > 0.1 * probe.rate * size
        if probe.broken and size and (deep or probe.rate <= 0):
            # Deep inside, slopes say little: come back out along the ray.
            self._normal, self._last = normal, None
            probe = self._land(self._probe(0.0, unit), size, _ROUGH)
        for _ in range(5):
            size, unit, gain = self._to_corner(probe)
            slight, promise = self._accuracy * probe.size, max(gain, probe.size - size)
            self.settled = probe.broken and promise < slight
            if (
                self.settled
                or self._is_done()
                or (probe.size >= limit < size and gain < limit / 20)
            ):
                return
            if not thorough and gain > slight:
                if probe.broken and promise < 3 * _ROUGH * size:
                    return
                size *= 1 + _ROUGH
            before, probe = probe, self._probe(min(size, limit), unit)
            if probe.rate <= 0:  # It slid past the obstacle.
                probe = self._probe(probe.size / 2, unit)
                break
            if before.size and gain > slight and probe.estimate > before.estimate + slight:
                probe = before
                break
        if self._is_done() or min(probe.estimate, size) > 2 * limit:
            return
        if not thorough and probe.estimate < limit:
            self._land(probe, limit, _ROUGH)
        if thorough or self.best is None:
            self._land(self._polish(probe, limit), limit, self._accuracy)
            self.settled = True

    def _length(self, unit: Array) -> float:
        """The largest entry for a joint that may deviate."""
        return max(abs(y) for y, weight in zip(unit.tolist(), self._weights.tolist()) if weight)

    def _is_done(self) -> bool:
        return self.best is not None and self.best.distance == 0

    def _to_corner(self, probe: _Probe) -> tuple[float, Array, float]:
        """The size and corner at which the linearised room just ends, and what that gains [rad]."""
        slopes = probe.slopes
        unit = np.where(np.abs(slopes) > 1e-12, -np.sign(slopes), probe.unit)
        gains = slopes * (probe.unit - unit)
        room, rate = probe.room + probe.rate * probe.size, max(-slopes[:-1].dot(unit[:-1]), 1e-12)
        if gains[-1] > max(room, 0.0):  # The curve itself reaches the obstacle: stop there.
            unit[-1] += (probe.unit[-1] - unit[-1]) * (1 - room * (1 + self._overshoot) / gains[-1])
        size = max(room - gains[-1], 0.0) / rate * (1 + self._overshoot)
        return size, unit, (gains[:-1].sum() * probe.size + gains[-1]) / rate

    def _polish(self, start: _Probe, limit: float) -> _Probe:
        """Minimise the size under the constraint that the margin is just broken."""
        scale = min(max(start.estimate, start.size, 1e-6), limit, 4 * start.size or limit)
        span = max(np.abs(start.slopes[:-1]).sum() * scale, abs(start.room), 1e-9)
        first = np.append(start.size / scale, start.unit)
        probes = {first.tobytes(): start}

        def probe(x: Array) -> _Probe:
            if x.tobytes() not in probes:
                probes[x.tobytes()] = self._probe(max(x[0], 0.0) * scale, np.clip(x[1:], -1, 1))
                # At an edge of the obstacle the slopes jump, and SLSQP would never stop.
                sizes = [at.size for at in list(probes.values())[-4:]]
                steady = len(sizes) == 4 and max(sizes) - min(sizes) < 2 * self._accuracy * scale
                if self._is_done() or (steady and probes[x.tobytes()].broken):
                    raise _SteadyError
            return probes[x.tobytes()]

        def slopes(x: Array) -> Array:
            at = probe(x)
            return np.array([at.rate * scale, *(-at.slopes[:-1] * at.size), -at.slopes[-1]])

        # The first steps are as long as the gradient, and the curvature goes with the size.
        weight = 1 / min(max(scale, 0.02), 0.3)
        downhill = np.eye(len(first))[0] * weight
        depth = {
            "type": "ineq",
            "fun": lambda x: (-probe(x).room / span - self._overshoot) * weight,
            "jac": lambda x: slopes(x) / span * weight,
        }
        with suppress(_SteadyError):
            minimize(
                downhill.dot,
                first,
                jac=lambda _: downhill,
                method="SLSQP",
                bounds=[(0.0, 2 * limit / scale)] + [(-1.0, 1.0)] * len(start.unit),
                constraints=depth,
                options={"maxiter": 40, "ftol": self._accuracy * weight / 5},
            )
        return list(probes.values())[-1]

    def _land(self, probe: _Probe, limit: float, accuracy: float) -> _Probe:
        """Move along a probe's ray to where it breaks the margin, by guarded Newton steps."""
        free, far = 0.0, math.inf
        for _ in range(20):
            if probe.broken or probe.room < 0:
                far = min(far, probe.size)
            else:
                free = probe.size
            size = min(
                max(probe.estimate, 0.0) * (1 + self._overshoot * accuracy / self._accuracy), limit
            )
            near = min(abs(probe.size - probe.estimate), far - free) <= accuracy * probe.size
            if (probe.broken and near) or free >= limit:
                break
            if size and not free < size < far:
                size = (free + min(far, limit)) / 2
            probe = self._probe(size, probe.unit)
        return probe

    def _has_passed(self, normal: Vector, distance: float) -> bool:
        """Whether a step went through something thin, to come out just behind it."""
        facing = sum(new * old for new, old in zip(normal, self._normal))
        return self._last is not None and facing < -0.5 and distance < abs(self._last.distance)

    def _probe(self, size: float, unit: Array) -> _Probe:
        self._deadline.check()
        pair, place = self._pair, Place((float(unit[-1]) + 1) / 2, size * self._weights * unit[:-1])
        pose = Pose(pair, pair.kinematics.frames(point_on(self._curve, place.time) + place.offset))
        contact = pose.contact(self._normal, self._deadline)
        broken = pose.breaks(contact)
        if contact.normal is None or self._has_passed(contact.normal, contact.distance):
            span = self._last.span if self._last else contact.span
            contact = pose.penetration(span, self._normal)
            self._overshoot *= broken  # Through a surface without touching it: aim at it exactly.
        self._last, self._normal = contact, contact.normal or self._normal
        distance = size * self._length(unit)
        if broken and (self.best is None or distance < self.best.distance):
            self.best = Witness(float(distance), place, contact)
        slopes = pose.slopes(contact.point, self._normal)[0]
        pace = slopes.dot(point_on(self._velocity, place.time))
        room = contact.distance - pair.margin
        return _Probe(
            size, unit, room, np.array([*(slopes * self._weights).tolist(), pace]), broken
        )
