"""Keeps a repair from gaining tolerance by pressing together the pairs that may touch.

A carried part may rest on a table, but must not be pushed into it. At each place on the path, such
a pair must stay out of overlap, or go no deeper than it did on the old path. On a segment where it
kept apart, the kernel proves that it still does. Where it touched, its depth is sampled.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import apply
from jte_ros.model.problem import point_part
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import Mesh, Sphere
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, search
from jte_ros.proof.layout import Layout, Pair
from jte_ros.repair.constraints import Constraints
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

_NEAR = 1e-3
"""[m] The optimiser is asked to keep this gap, or else the old one. Gaps are measured up to it."""

_TOUCHING = 1e-4
"""[m] A pair that was nearer than this at a sample is too near to be proved apart."""

_UNCERTAINTY = 1e-5
"""[m] A depth that grows by less has not changed."""

_STEP, _MOST_SAMPLES = 0.01, 500
"""[rad or m] The step between samples of a depth, and the most samples in one segment."""

_LIFT = 0.02
"""A pair is asked to part by this share of how far it was moved, but by at most half of `_NEAR`.
That covers what happens between the optimiser's samples."""

_SLOWEST = 0.05
"""[m/rad] A gap that changes more slowly counts for less, as its gradient is mostly noise."""


class AllowedPairs:
    """The unchecked pairs with an obstacle or a carried object, around paths like the `old` one.

    Attributes:
        pairs: Those that the path's free joints can move.
    """

    def __init__(self, layout: Layout, joints: PathJoints, old: PiecewisePath) -> None:
        self._layout, self._joints, self._old = layout, joints, old
        self._weights = [0.0] * len(layout.weights)
        for variable, is_free in zip(joints.variables, joints.is_free):
            self._weights[variable] = float(is_free)
        self.pairs = list(_unchecked(layout, self._weights))
        self._measuring = layout.with_pairs([pair._replace(margin=_NEAR) for pair in self.pairs])
        self._apart: dict[bytes, Layout] = {}
        self._old_gaps: dict[bytes, Array] = {}
        self._known: dict[tuple[int, bytes], float | None] = {}

    def pressed(self, path: PiecewisePath, deadline: Deadline) -> Array:
        """A place in each segment where some pair is pressed, or where time ran out to tell."""
        if not self.pairs:
            return np.empty(0)
        places = []
        for index, (new, old) in enumerate(zip(path.control_points(), self._old.control_points())):
            key = index, new.tobytes()
            if key not in self._known and not np.array_equal(new, old):
                self._known[key] = self._pressed_in(path, index, new, deadline)
            places.append(self._known.get(key))
        return np.array([place for place in places if place is not None])

    def constraints(
        self, path: PiecewisePath, places: Array, reach: float, deadline: Deadline
    ) -> tuple[Constraints, bool] | None:
        """Constraints for the pairs that a step of `reach` [rad or m] could press.

        Each value must be at least 0 for the pair to have its gap. Also returns whether a gap is
        narrower than on the old path. Returns None if time runs out.
        """
        if (old := self._gaps_before(places, deadline)) is None:
            return None
        positions, tangents = path.with_tangents(places)
        # The way out of a new overlap must lead across the path, or it would only be met later.
        tangents *= old.min(axis=1, keepdims=True) >= _TOUCHING
        if (table := self._approaches(positions, reach, deadline, tangents)) is None:
            return None
        sample, pair = table[:, :2].T.astype(int)
        gradients = table[:, 3:][:, self._joints.variables] * self._joints.is_free
        moved = np.abs(gradients * (positions - self._old.at(places))[sample]).sum(axis=1)
        losses = old[sample, pair] - (table[:, 2] + _NEAR)
        rates = np.maximum(np.abs(gradients).sum(axis=1), _SLOWEST)
        deficits = (losses + np.minimum(_LIFT * moved, _NEAR / 2)) / rates
        is_pressing = not (losses < _UNCERTAINTY / 2).all()
        return Constraints(sample, -deficits, gradients / rates[:, None]), is_pressing

    def near(self, pose: Array, reach: float, deadline: Deadline) -> list[Pair]:
        """The pairs that a step of `reach` [rad or m] from a pose could press."""
        table = self._approaches(pose[None], reach, deadline) if self.pairs else None
        return [] if table is None else [self.pairs[int(index)] for index in table[:, 1]]

    def _pressed_in(
        self, path: PiecewisePath, index: int, controls: Array, deadline: Deadline
    ) -> float | None:
        length = np.abs(np.diff(controls, axis=0)).max(axis=1).sum()
        count = min(2 ** math.ceil(math.log2(length / _STEP + 2)), _MOST_SAMPLES)
        places = index + np.linspace(0, 1, count + 1)
        new, old = self._gaps(path.at(places), deadline), self._gaps_before(places, deadline)
        if new is None or old is None:
            return index + 0.5
        losses = (np.minimum(old - _UNCERTAINTY, 0) - new).max(axis=1)
        if losses.max() > 0:
            return float(places[losses.argmax()])
        was_apart = old.min(axis=0) >= _TOUCHING
        if (key := was_apart.tobytes()) not in self._apart:
            pairs = [pair for pair, is_apart in zip(self.pairs, was_apart) if is_apart]
            self._apart[key] = self._layout.with_pairs(pairs)
        curve = self._joints.values(controls).tolist()
        finding = search(self._apart[key], [curve], 0.5, deadline, cap=10 * SMALLEST)
        if finding.tolerance:
            return None
        return index + (finding.witness.time if finding.witness else 0.5)

    def _gaps_before(self, places: Array, deadline: Deadline) -> Array | None:
        key = places.tobytes()
        if key not in self._old_gaps:
            if (gaps := self._gaps(self._old.at(places), deadline)) is None:
                return None
            self._old_gaps[key] = gaps
        return self._old_gaps[key]

    def _gaps(self, positions: Array, deadline: Deadline) -> Array | None:
        """[m] For each row of positions and each pair, up to `_NEAR`. A depth is negative."""
        if (table := self._approaches(positions, 0.0, deadline)) is None:
            return None
        gaps = np.full((len(positions), len(self.pairs)), _NEAR)
        np.minimum.at(gaps, tuple(table[:, :2].T.astype(int)), table[:, 2] + _NEAR)
        return gaps

    def _approaches(
        self, positions: Array, reach: float, deadline: Deadline, tangents: Array | None = None
    ) -> Array | None:
        values = self._joints.values(positions)
        along = 0 * values if tangents is None else self._joints.changes(tangents)
        return self._measuring.scene.approaches(
            values, along, self._weights, [reach] * len(values), deadline.seconds_left()
        )


def _unchecked(layout: Layout, weights: Sequence[float]) -> Iterator[Pair]:
    """The unchecked pairs that a joint with a weight moves. Their shapes have no padding."""
    problem, robot, carried = layout.problem, layout.robot, layout.carried
    checked = {(a.name, a.link, b.name, b.link) for a, b, _ in layout.pairs}

    def is_wanted(body: tuple[str, str], other: tuple[str, str | None]) -> bool:
        """Each argument is a name, and the link that carries it."""
        if (*body, *other) in checked or (*other, *body) in checked:
            return False
        frames = (robot.kinematics.mounts[link or robot.root][0] for _, link in (body, other))
        return any(weights[variable] for variable in robot.kinematics.variables_between(*frames))

    bodies = [part for link in layout.links for part in layout.parts_of(link)]
    bodies += [*carried, *(point_part(robot, point) for point in problem.points)]
    for body in bodies:
        for obstacle in problem.obstacles:
            if is_wanted((body.name, body.link or ""), (obstacle.id, None)):
                yield Pair(body, obstacle.part, 0.0)
                if isinstance(obstacle.shape, Mesh):
                    yield Pair(_middle(body, robot), obstacle.part, 0.0)
    for number, body in enumerate(carried):
        own = body.name, body.link or ""
        links = [link for link in robot.links if is_wanted(own, (link, link))]
        others = [part for link in links for part in layout.parts_of(link)]
        others += [part for part in carried[:number] if is_wanted(own, (part.name, part.link))]
        yield from (Pair(body, other, 0.0) for other in others)


def _middle(body: Part, robot: Robot) -> Part:
    """The middle of a body, which must not get inside a mesh, nor move while it is there.

    A depth is measured from the triangles. Past the middle, it would seem to fall again.
    """
    points, place = body.solid.points.reshape(-1, 3), body.pose.copy()
    place[:3, 3] = apply(body.pose, (points.min(axis=0) + points.max(axis=0)) / 2)
    return robot.mount(body.name, body.link or "", Sphere(0.0), place)
