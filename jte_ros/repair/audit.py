"""What the kernel finds around a displaced path, segment by segment, up to each one's need."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding, search
from jte_ros.proof.layout import Layout
from jte_ros.repair.allowed import AllowedPairs
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.contacts import Samples
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs
from jte_ros.repair.waypoints import Waypoints

_PRECISION = 0.01
"""An audit also asks for this much more than the need, so that the final proof reaches that."""


class Audit(NamedTuple):
    """How well a path meets its needs.

    Attributes:
        tolerances: [rad] For each segment.
        least: [rad] The least of them, but at most the ceiling.
        share: The mean share of the need that is met.
        shortfalls: The witnesses of the segments that do not have enough, and the `pressed` places.
        pressed: Where a pair that may touch goes deeper than it did. Such a path is of no use.
    """

    tolerances: Array
    least: float
    share: float
    shortfalls: Samples
    pressed: Array

    def beats(self, other: "Audit", factor: float = 1.0) -> bool:
        """The least tolerance decides, and where that is alike to the precision, the share."""
        if abs(self.least - other.least) > _PRECISION * other.least:
            return self.least > factor * other.least
        return self.share > factor * other.share


class Auditor:
    """Audits paths that have a baseline's segments. A curve is searched only once."""

    def __init__(
        self,
        layout: Layout,
        joints: PathJoints,
        baseline: Baseline,
        needs: Needs,
        allowed: AllowedPairs,
    ) -> None:
        self._allowed = allowed
        self._layout, self._joints, self._ceiling = layout, joints, needs.ceiling
        at_corners = needs.along(baseline.corner_arcs, baseline.stop_arcs)
        self._needs = np.minimum(at_corners[:-1], at_corners[1:])
        self._enough = needs.enough(self._needs)
        self._known: dict[tuple[int, bytes], Finding] = {}

    def audit(self, path: Waypoints, deadline: Deadline) -> Audit | None:
        """None if time runs out."""
        tolerances, places, offsets = np.zeros(path.segments), [], []
        for index, controls in enumerate(path.control_points()):
            key = index, controls.tobytes()
            if key not in self._known:
                curve = self._joints.values(controls).tolist()
                cap = self._needs[index] * (1 + _PRECISION)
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
        return Audit(
            tolerances,
            least=min(tolerances.min(), self._ceiling),
            share=np.minimum(tolerances / self._needs, 1).mean(),
            shortfalls=Samples(np.array(places), np.array(offsets)),
            pressed=pressed,
        )
