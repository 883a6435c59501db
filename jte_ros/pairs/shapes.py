"""The shapes of two links, and what the kernel is asked about them."""

from itertools import product

import numpy as np

from jte_ros import _kernel
from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import exact_shape
from jte_ros.pairs.ranges import JointBox
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding, Witness

_MOST_CUTS = 200
"""Of one cell. It is the kernel's own limit, so only the deadline ends a proof."""

_ROUGH, _FINE = 0.5, 1e-3
"""Precisions: of a distance, and of a search, which may pass over that share of its box's rim."""

_FIRST_SEARCH = 0.02
"""[s]"""

_TOUCH, _FAR = 1e-12, 1e-6
"""[m] Shapes that overlap may come out as far apart as the first. The second ends a measurement."""


class LinkShapes:
    """The parts of a robot's links, as hulls or as true meshes. Each is prepared once."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self._exact: dict[str, list[Part]] = {}

    def has_hull(self, link: str) -> bool:
        """Whether a convex hull stands in for some mesh of a link."""
        placed = self.robot.links[link].collisions
        return any(exact_shape(shape) is not shape for shape, _ in placed)

    def parts(self, link: str, is_exact: bool) -> list[Part]:
        """A link's collision shapes."""
        if not is_exact:
            return self.robot.parts(link)
        if link not in self._exact:
            mount = self.robot.kinematics.mounts[link]
            self._exact[link] = [
                Part.place(link, link, exact_shape(shape), pose, mount)
                for shape, pose in self.robot.links[link].collisions
            ]
        return self._exact[link]


class PairShapes:
    """Every shape of one link against every shape of another, with a `margin` [m]."""

    def __init__(
        self, shapes: LinkShapes, links: tuple[str, str], is_exact: bool, margin: float = 0.0
    ) -> None:
        sides = [shapes.parts(link, is_exact) for link in links]
        others, bodies = sorted(sides, key=lambda parts: parts[0].frame)
        parts = [part.compiled for part in bodies + others]
        indices = product(range(len(bodies)), range(len(bodies), len(parts)))
        pairs = [(body, other, margin) for body, other in indices]
        self._scene = _kernel.Scene(shapes.robot.kinematics.compiled, parts, pairs)

    def is_clear(self, box: JointBox, deadline: Deadline) -> bool:
        """True only if the margin is proved all over a box, with no shape inside another."""
        return self._scene.clears(*box.region(), _MOST_CUTS, deadline.seconds_left())

    def touch(self, values: Array, deadline: Deadline) -> bool:
        """Whether the shapes are seen to touch, in time."""
        distance = self._scene.clearance(values.tolist(), _ROUGH, deadline.seconds_left(), _FAR)
        return distance is not None and distance <= _TOUCH

    def nest(self, values: Array, deadline: Deadline) -> bool:
        """Whether a point of one shape may lie within another's solid mesh."""
        seconds = deadline.seconds_left()
        return _kernel.nearest(self._scene, values.tolist(), _ROUGH, seconds) is None

    def first_contact(self, box: JointBox, deadline: Deadline) -> Array | None:
        """Values in a box at which the shapes just touch, if any are found.

        Once it has a witness, the kernel goes on to prove that there is no nearer one. That is of
        no use here, so it gets short turns at first.
        """
        curve, _, radii = box.region()
        weights, seconds = np.where(box.lower < box.upper, radii, 0.0).tolist(), _FIRST_SEARCH
        while not deadline.has_passed():
            seconds = min(seconds, deadline.seconds_left())
            row = self._scene.search([curve], weights, 1.0, _FINE, False, seconds, None)
            found = Finding(*row)
            if found.witness:
                return np.clip(Witness(*found.witness).values(curve), *box)
            if not found.timed_out:
                break
            seconds *= 4
        return None
