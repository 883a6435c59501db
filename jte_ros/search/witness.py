"""Local search for the nearest configuration that breaks a pair's margin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import Place, derivative_of, point_on
from jte_ros.search.contact import Contact, Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.gjk import Vector


class Witness(NamedTuple):
    """A `place` at weighted `distance` [rad] from the reference that breaks the margin.

    `contact` tells which piece is met there, and from which direction.
    """

    distance: float
    place: Place
    contact: Contact


@dataclass(frozen=True)
class WitnessSearch:
    """The search around a `curve`, or pose, up to the distance `limit` [rad]."""

    pair: Pair
    curve: Array
    weights: Array
    limit: float
    precision: float
    deadline: Deadline

    def descend(self, place: Place, normal: Vector) -> Witness | None:
        """Walk from `place` to a local optimum. `normal` is a guess at the contact normal.

        Each round moves the joints and the time against the distance's slopes, and then sizes
        the box by a Newton step that aims just past the margin.
        """
        time, offset = place
        size = self.distance_of(offset)
        unit = offset / (self.weights * size + 1e-300)
        walk = _Walk([*unit.tolist(), 2 * time - 1])
        velocity, overshoot = derivative_of(self.curve), self.precision / 40
        best: Witness | None = None
        last: Contact | None = None
        strikes = 0
        for _ in range(40):
            pose = self._pose(Place(time, offset))
            model = found = pose.contact(normal, self.deadline)
            broken = pose.breaks(found)
            if last is not None and (found.normal is None or _opposed(found.normal, normal)):
                # In or through the obstacle, the last tangent plane tells how far.
                model = pose.along(last.span, self.pair.other.solid.hull(last.span), normal)
                overshoot *= broken
            if broken and (best is None or size < best.distance):
                best = Witness(size, Place(time, offset), model)
            if model.normal is None or (broken and size == 0):
                break
            last, normal = model, model.normal

            slopes = pose.slopes(model.point, normal)[0]
            pace = float(slopes.dot(point_on(velocity, time))) / 2
            room = model.distance - self.pair.margin - float(slopes.dot(offset))
            levers = (slopes * self.weights).tolist()
            gains = walk.step([*levers, pace])
            rate = -sum(lever * y for lever, y in zip(levers, walk.position))
            if room <= gains[-1] and pace:  # The curve itself reaches the obstacle.
                walk.shorten_last(max(room, 0.0) * (1 + overshoot) / (gains[-1] + 1e-300))
            wanted = max(room - gains[-1], 0.0) / max(rate, 1e-12)
            gain = (sum(gains[:-1]) * size + gains[-1]) / max(rate, 1e-12)
            if broken and max(gain, size - wanted) < size * self.precision / 10:
                break
            strikes = strikes + 1 if wanted > self.limit else 0
            if strikes > (2 if wanted < 1.3 * self.limit else 1):
                break
            size = min(wanted * (1 + overshoot), self.limit)
            time = (walk.position[-1] + 1) / 2
            offset = self.weights * walk.position[:-1] * size
            size = self.distance_of(offset)
        return best

    def retreat(self, hit: Place, normal: Vector) -> Witness:
        """Improve on a place that breaks the margin, by bisection toward the curve and descent."""
        best = self.descend(Place(hit.time, 0 * hit.offset), normal)
        size = self.distance_of(hit.offset)
        if best is not None and best.distance <= size:
            return best
        free, broken = 0.0, 1.0
        contact = self._pose(hit).contact(normal, self.deadline)
        for _ in range(12):
            middle = (free + broken) / 2
            pose = self._pose(Place(hit.time, hit.offset * middle))
            found = pose.contact(normal, self.deadline)
            if pose.breaks(found):
                broken, contact = middle, found
            else:
                free, normal = middle, found.normal or normal
        place = Place(hit.time, hit.offset * broken)
        bisected = Witness(size * broken, place, contact._replace(normal=normal))
        best = self.descend(Place(hit.time, hit.offset * free), normal)
        return best if best is not None and best.distance < bisected.distance else bisected

    def distance_of(self, offset: Array) -> float:
        """[rad] The least tolerance whose box holds `offset`."""
        return max(abs(d) / w for d, w in zip(offset.tolist(), self.weights.tolist()) if w)

    def _pose(self, place: Place) -> Pose:
        values = point_on(self.curve, place.time) + place.offset
        return Pose(self.pair, self.pair.kinematics.frames(values))


class _Walk:
    """Descent in the cube [-1, 1]ⁿ by the signs of slopes, with a secant step when one flips."""

    def __init__(self, position: list[float]) -> None:
        self.position = position
        self._strides = [2.0] * len(position)
        self._moves = [0.0] * len(position)
        self._slopes = [0.0] * len(position)

    def step(self, slopes: Sequence[float]) -> list[float]:
        """Move once. Returns the first-order gain of each coordinate."""
        for i, (slope, before) in enumerate(zip(slopes, self._slopes)):
            if slope * before < 0 and self._moves[i]:
                share = abs(slope) / (abs(slope) + abs(before))
                self._strides[i] = abs(self._moves[i]) * min(share, 0.8)
            elif slope * before > 0:
                self._strides[i] *= 1.3
            move = -math.copysign(self._strides[i], slope) if abs(slope) > 1e-12 else 0.0
            moved = min(max(self.position[i] + move, -1.0), 1.0)
            self.position[i], self._moves[i] = moved, moved - self.position[i]
        self._slopes = list(slopes)
        return [abs(slope * move) for slope, move in zip(slopes, self._moves)]

    def shorten_last(self, share: float) -> None:
        """Keep only a share of the last coordinate's move."""
        kept = self._moves[-1] * min(share, 1.0)
        self.position[-1] += kept - self._moves[-1]
        self._moves[-1] = kept


def _opposed(first: Vector, second: Vector) -> bool:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2] < -0.5
