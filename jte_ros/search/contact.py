"""Plain kinematics and distances for one pair at one configuration."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from jte_ros.model.kinematics import Chain
from jte_ros.model.numbers import Array
from jte_ros.model.poses import inverse
from jte_ros.model.solids import Convex, Pieces, Span
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Pair
from jte_ros.search.deadline import Deadline
from jte_ros.search.gjk import Vector, nearest, support_of

TOUCH = 1e-9
"""[m] A distance within this of the margin counts as breaking it."""


class Contact(NamedTuple):
    """Where a pair is nearest. Vectors are in the other part's frame.

    Attributes:
        distance: [m] between two real points of the shapes; 0 or less in overlap.
        point: [m] the nearest point of the body.
        normal: The unit direction from the other part to the body; None in deep overlap.
        span: The pieces of the other part that were measured.
    """

    distance: float
    point: Vector
    normal: Vector | None
    span: Span


class Pose:
    """A pair at one configuration."""

    def __init__(self, pair: Pair, frames: Array) -> None:
        self._pair, self._frames = pair, frames
        if pair.other.frame:
            self._frames = inverse(frames[pair.other.frame]) @ frames
        self._body = support_of(pair.body.bound, self._frames[pair.body.frame])

    def breaks(self, contact: Contact) -> bool:
        """Whether a contact breaks the margin."""
        return contact.distance <= self._pair.margin + TOUCH

    def contact(self, guess: Vector, deadline: Deadline, precision: float = 1e-3) -> Contact:
        """The contact with the nearest piece of the other part, searched best first."""
        solid = self._pair.other.solid
        found = self.contact_with(solid.whole, self._pair.other.bound, guess, precision)
        waiting: list[tuple[float, int, Span, Contact]] = []
        while isinstance(solid, Pieces) and found.span[1] - found.span[0] > 1:
            deadline.check()
            start, stop = found.span
            middle = solid.middle(found.span)
            for span in ((start, middle), (middle, stop)):
                half = self.contact_with(span, solid.hull(span), found.normal or guess, precision)
                # Among near ties the smaller span goes first, or all of a floor would be walked.
                size = span[1] - span[0]
                key = half.distance + precision * abs(half.distance) * math.log2(size)
                heapq.heappush(waiting, (key, size, span, half))
            found = heapq.heappop(waiting)[-1]
        return found

    def contact_with(self, span: Span, other: Convex, guess: Vector, precision: float) -> Contact:
        """The contact with `other`, a convex solid that stands for a span of pieces."""
        pair = self._pair
        if pair.other.normal is not None:
            return self.along(span, other, pair.other.normal.tolist())
        radius = pair.body.bound.radius + other.radius
        found = nearest(self._body, support_of(other), guess, precision, radius + pair.margin)
        return Contact(found.distance - radius, found.point, found.direction, span)

    def along(self, span: Span, other: Convex, normal: Vector) -> Contact:
        """The gap along a given normal. It goes on below zero, but is no distance."""
        x, y, z = normal
        a, b = self._body(x, y, z), support_of(other)(-x, -y, -z)
        gap = (a[0] - b[0]) * x + (a[1] - b[1]) * y + (a[2] - b[2]) * z
        return Contact(gap - self._pair.body.bound.radius - other.radius, a, normal, span)

    def penetration(self, span: Span, guess: Vector) -> Contact:
        """A contact with negative distance, for shapes that overlap or have passed each other.

        The body is lifted clear along `guess`, and the contact from there gives the normal.
        """
        other = self._pair.other.solid.hull(span)
        radius = self._pair.body.bound.radius + other.radius
        lift = 1e-7 - 1.5 * min(self.along(span, other, guess).distance + radius, 0.0)
        u, v, w = (lift * component for component in guess)

        def lifted(x: float, y: float, z: float) -> Vector:
            a, b, c = self._body(x, y, z)
            return a + u, b + v, c + w

        found = nearest(lifted, support_of(other), guess, 1e-3, 0.0)
        (x, y, z), normal = found.point, found.direction or guess
        return self.along(span, other, normal)._replace(point=(x - u, y - v, z - w))

    def plane(self, frame: int, normal: Vector) -> Plane:
        """The plane that is fixed in `frame` and has this normal at this configuration."""
        if frame == self._pair.other.frame:
            return Plane(frame, np.array(normal))
        return Plane(frame, np.dot(normal, self._frames[frame, :3, :3]))

    def normal_of(self, plane: Plane) -> Vector:
        """The normal that a plane has at this configuration."""
        return self._frames[plane.frame, :3, :3].dot(plane.normal).tolist()

    def point_of(self, frame: int, point: Array) -> Vector:
        """Where a point that is fixed in `frame` lies."""
        return self._frames[frame, :3].dot((*point.tolist(), 1.0)).tolist()

    def slopes(
        self, point: Vector, normal: Vector, chain: Chain | None = None
    ) -> tuple[Array, Array, Array]:
        """How a point at the end of a chain, by default a point of the body, moves.

        Returns:
            For each variable: its speed along `normal`, its whole speed, and its acceleration
            along `normal`.
        """
        kinematics, (nx, ny, nz) = self._pair.kinematics, normal
        chain = chain or kinematics.chain(self._pair.other.frame, self._pair.body.frame)
        axes, origins = kinematics.axes(self._frames).tolist(), self._frames[1:, :3, 3].tolist()
        slopes, speeds, bends = ([0.0] * len(kinematics.variables) for _ in range(3))
        for joint, sense in chain.joints:
            step, (a, b, c), origin = kinematics.steps[joint], axes[joint], origins[joint]
            u, v, w = a, b, c
            if step.turns:
                x, y, z = point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]
                u, v, w = b * z - c * y, c * x - a * z, a * y - b * x
                bends[step.variable] += (
                    (b * w - c * v) * nx + (c * u - a * w) * ny + (a * v - b * u) * nz
                )
            slopes[step.variable] += sense * step.multiplier * (u * nx + v * ny + w * nz)
            speeds[step.variable] += abs(step.multiplier) * math.hypot(u, v, w)
        return np.array(slopes), np.array(speeds), np.array(bends)
