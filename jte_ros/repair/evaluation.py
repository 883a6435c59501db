"""Judges a displaced path by the tolerance of each segment, searched for up to its target."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding, search
from jte_ros.repair.constraints import Samples
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.task import Task

_PRECISION = 0.01
"""A search also goes this share beyond the target, so that the final proof reaches the target."""


class Evaluation(NamedTuple):
    """How well a path meets its targets.

    Attributes:
        tolerances: [rad] For each segment.
        least: [rad] The least of them, but at most the ceiling.
        share: The mean share of the target that is met.
        shortfalls: The witnesses of the segments that do not have enough, and the `pressed` places.
        pressed: Where a pair that may touch goes deeper than it did. Such a path is of no use.
    """

    tolerances: Array
    least: float
    share: float
    shortfalls: Samples
    pressed: Array

    def beats(self, other: "Evaluation", factor: float = 1.0) -> bool:
        """Compare the least tolerances, or the shares if those agree to within the precision."""
        if abs(self.least - other.least) > _PRECISION * other.least:
            return self.least > factor * other.least
        return self.share > factor * other.share


class Evaluator:
    """Evaluates paths that have a baseline's segments. A curve is searched only once."""

    def __init__(self, task: Task) -> None:
        self._layout, self._joints, baseline, targets, self._allowed = task
        at_corners = targets.along(baseline.corner_arcs, baseline.stop_arcs)
        self._targets = np.minimum(at_corners[:-1], at_corners[1:])
        self._enough, self._ceiling = targets.enough(self._targets), targets.ceiling
        self._known: dict[tuple[int, bytes], Finding] = {}

    def evaluate(self, path: PiecewisePath, deadline: Deadline) -> Evaluation | None:
        """Search around each segment. Returns None if time runs out."""
        tolerances, places, offsets = np.zeros(path.segments), [], []
        for index, controls in enumerate(path.control_points()):
            key = index, controls.tobytes()
            if key not in self._known:
                curve = self._joints.values(controls).tolist()
                cap = self._targets[index] * (1 + _PRECISION)
                self._known[key] = search(self._layout, [curve], _PRECISION, deadline, cap=cap)
            if deadline.has_passed():
                return None
            tolerances[index], witness = self._known[key].tolerance, self._known[key].witness
            if witness and tolerances[index] < self._enough[index]:
                places.append(index + witness.time)
                offsets.append(witness.offset)
        pressed = self._allowed.pressed(path, deadline)
        places += list(pressed)
        offsets += [[0.0] * len(self._layout.weights)] * len(pressed)
        return Evaluation(
            tolerances,
            least=min(tolerances.min(), self._ceiling),
            share=np.minimum(tolerances / self._targets, 1).mean(),
            shortfalls=Samples(np.array(places), np.array(offsets)),
            pressed=pressed,
        )
