"""Judges a displaced path by the tolerance of each segment, searched for up to its target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.region import Values
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.constraints import Samples
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.task import Task

_PRECISION = 0.01
"""A search also goes this share beyond the target, so that the final proof reaches the target."""

_UNCHANGED = 0.997
"""A segment that keeps this share of its tolerance through retiming is not searched again."""

_HELD = 1e-9
"""The weight that stands in for a held joint's 0, so that rounding does not count as a move."""

_SAMPLES = 8
"""So many samples of each segment tell how far retiming has bent it."""


class OldSegment(NamedTuple):
    """What the proof of the old path says about one of its segments.

    Attributes:
        tolerance: [rad] What is proved.
        upper_bound: [rad] The distance of the witness, if there is one.
        share: Where on the segment the witness lies.
        witness: [rad or m] Its value for each variable.
    """

    tolerance: float
    upper_bound: float | None = None
    share: float = 0.5
    witness: Values = ()


class _Outcome(NamedTuple):
    """A segment's tolerance. Its witness, if any, lies an `offset` away from a `place`."""

    tolerance: float
    place: float | None = None
    offset: Values = ()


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
    """Evaluates paths that have a baseline's segments.

    A curve is searched only once, and not at all if it stays so near to one that is known that it
    must have enough. A tolerance falls by no more than its curve moves.
    """

    def __init__(self, task: Task, old: Sequence[OldSegment]) -> None:
        """`old` has an entry for each segment of the path that the baseline was made from."""
        self._layout, self._joints, baseline, targets, self._allowed = task
        at_corners = targets.along(baseline.corner_arcs, baseline.stop_arcs)
        self._targets = np.minimum(at_corners[:-1], at_corners[1:])
        self._caps, self._enough = self._targets * (1 + _PRECISION), targets.enough(self._targets)
        self._wanted, self._ceiling = targets.wanted, targets.ceiling
        weights = np.array(self._layout.weights)[self._joints.variables]
        self._weights = np.maximum(weights, _HELD)
        self._baseline = baseline.waypoints
        self._proved = np.array([old[index].tolerance for index in baseline.old_segments])
        self._known = self._outcomes_of(old, baseline)

    def evaluate(self, path: PiecewisePath, deadline: Deadline) -> Evaluation | None:
        """Search around each segment that may fall short. Returns None if time runs out."""
        floors = self._proved - self._sizes(path.quintics - self._baseline.quintics).max(axis=1)
        return self._evaluate(path, self._caps, floors >= self._caps, deadline)

    def evaluate_retimed(
        self, path: PiecewisePath, original: PiecewisePath, known: Evaluation, deadline: Deadline
    ) -> Evaluation | None:
        """Likewise for a retimed path, whose `original` is `known`. Shortfalls may be missing."""
        bends = self._sizes(path.offsets_from(original, _SAMPLES)).max(axis=1)
        floors = known.tolerances - bends
        may_miss_now = (floors < self._wanted) & (self._wanted <= known.tolerances)
        is_settled = (floors >= _UNCHANGED * known.tolerances) & ~may_miss_now
        return self._evaluate(path, floors, is_settled, deadline)

    def _evaluate(
        self, path: PiecewisePath, floors: Array, is_settled: Array, deadline: Deadline
    ) -> Evaluation | None:
        """The segments that are settled count as having their floors, and the rest are searched."""
        tolerances, places, offsets, curves = floors.copy(), [], [], path.control_points()
        for index in np.flatnonzero(~is_settled).tolist():
            tolerances[index], place, offset = self._outcome(index, curves[index], deadline)
            if deadline.has_passed():
                return None
            if place is not None and tolerances[index] < self._enough[index]:
                places.append(place)
                offsets.append(offset)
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

    def _outcome(self, index: int, controls: Array, deadline: Deadline) -> _Outcome:
        if (key := (index, controls.tobytes())) not in self._known:
            curve, cap = self._joints.values(controls).tolist(), float(self._caps[index])
            found = search(self._layout, [curve], _PRECISION, deadline, cap=cap)
            witness = (index + found.witness.time, found.witness.offset) if found.witness else ()
            self._known[key] = _Outcome(found.tolerance, *witness)
        return self._known[key]

    def _outcomes_of(
        self, old: Sequence[OldSegment], baseline: Baseline
    ) -> dict[tuple[int, bytes], _Outcome]:
        """Those of the old segments that are undivided, and were proved as precisely as here."""
        segments = [old[index] for index in baseline.old_segments]
        curves = self._baseline.control_points()
        places = np.array([index + segment.share for index, segment in enumerate(segments)])
        poses, outcomes = self._joints.values(self._baseline.at(places)), {}
        for index in np.flatnonzero(baseline.is_undivided).tolist():
            tolerance, upper_bound, _, witness = segments[index]
            if upper_bound is not None and tolerance >= (1 - _PRECISION) * upper_bound:
                offset = (witness - poses[index]).tolist()
                outcome = _Outcome(min(tolerance, self._caps[index]), places[index], offset)
                outcomes[index, curves[index].tobytes()] = outcome
        return outcomes

    def _sizes(self, changes: Array) -> Array:
        """[rad] The tolerances that would hold some changes of the joints, on the last axis."""
        return np.asarray((np.abs(changes) / self._weights).max(axis=-1))
