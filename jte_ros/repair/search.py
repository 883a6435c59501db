"""The search for a better path.

Each round optimises the path, and evaluates it. Where a segment falls short, its witness becomes a
further sample for the next round. If the rounds end well below the ceiling, they start again from
a random detour around the worst place.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair import bounds, detours
from jte_ros.repair.allowed import AllowedPairs
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.evaluation import Evaluation, Evaluator, OldSegment
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.optimiser import Optimiser
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.speeds import Motion
from jte_ros.repair.task import Targets, Task
from jte_ros.repair.timing import Retimer

_MOST_ROUNDS = 6
_PRESSING_ROUNDS = 3
"""From this round on, a segment that presses a pair that may touch is held where it was."""

_GAIN = 1.02
"""A round helps if it raises a path's merit by this factor."""

_NEAR_ENOUGH = 0.93
"""A path with this share of the ceiling needs no detour."""

_SLIGHT = 1e-3
"""A displacement by less than this share of the wanted tolerance is no repair."""

_AT_A_LIMIT = 0.005
"""[rad] A joint counts as at its limit when it is nearer than this, times its weight."""


class Proposal(NamedTuple):
    """The outcome of the search.

    Attributes:
        path: A better path, if one was found.
        deviation: [rad or m] The most that it moves any joint.
        is_at_max_deviation: Whether the worst place has moved as far as `max_deviation` lets it.
        obstructions: What else keeps that place from giving way, in words.
        warnings: About the new path's timing.
    """

    path: PiecewisePath | None = None
    deviation: float = 0.0
    is_at_max_deviation: bool = False
    obstructions: Sequence[str] = ()
    warnings: Sequence[str] = ()


class _Candidate(NamedTuple):
    coefficients: Array
    path: PiecewisePath
    evaluation: Evaluation


class PathSearch:
    """Finds a path that meets the targets as well as it can."""

    def __init__(
        self,
        layout: Layout,
        joints: PathJoints,
        old: PiecewisePath,
        segments: Sequence[OldSegment],
        dwells: Array,
        targets: Targets,
        max_deviation: float,
    ) -> None:
        self._layout, self._joints, self._targets = layout, joints, targets
        self._max_deviation = max_deviation
        self._baseline = baseline = Baseline(old, dwells)
        self._allowed = AllowedPairs(layout, joints, baseline.waypoints)
        self._task = Task(layout, joints, baseline, targets, self._allowed)
        self._evaluator = Evaluator(self._task, segments)
        self._retimer = None if old.times is None else Retimer(old, baseline.waypoints, joints)
        self._bounds = bounds.coefficient_bounds(baseline, joints, max_deviation)

    def run(self, deadline: Deadline, timing_deadline: Deadline) -> Proposal:
        """Search until the `deadline`. Retiming may go on until the `timing_deadline`."""
        old = self._evaluator.evaluate(self._baseline.waypoints, deadline)
        if old is None:
            return Proposal()
        best = self._best(old, deadline)
        obstructions = self._obstructions(best, timing_deadline)
        proposal = Proposal(None, 0.0, self._is_at_max_deviation(best), obstructions)
        has_moved = np.abs(best.coefficients).max() > _SLIGHT * self._targets.wanted
        if not (has_moved and best.evaluation.least and best.evaluation.beats(old)):
            return proposal
        baseline, retimer = self._baseline, self._retimer
        if not retimer:
            path = baseline.without_spare_waypoints(best.path)
            deviation = bounds.deviation(best.path, baseline.waypoints)
            return proposal._replace(path=path, deviation=deviation)
        motion = self._timed(best, retimer, timing_deadline)
        deviation = bounds.deviation(motion.path, baseline.waypoints)
        path = baseline.without_spare_waypoints(motion.path)
        path, warnings = retimer.within_limits(motion if path is motion.path else Motion(path))
        return proposal._replace(path=path, deviation=deviation, warnings=warnings)

    def _best(self, old: Evaluation, deadline: Deadline) -> _Candidate:
        unmoved = np.zeros(self._bounds.shape[1:])
        as_it_was = _Candidate(unmoved, self._baseline.waypoints, old)
        first = best = self._rounds(unmoved, old, deadline) or as_it_was
        random, good = np.random.default_rng(0), _NEAR_ENOUGH * self._targets.ceiling
        for size in detours.SIZES:
            if best.evaluation.least >= good or deadline.has_passed():
                break
            is_bad, worst = best.evaluation.tolerances < good, best.evaluation.tolerances.argmin()
            direction = random.normal(size=len(self._joints.is_free)) * self._joints.is_free
            bump = detours.detour(self._baseline, is_bad, int(worst), direction, size)
            other = self._rounds(np.clip(best.coefficients + bump, *self._bounds), old, deadline)
            if other and other.evaluation.beats(best.evaluation, _GAIN):
                best = other
        # A detour that leaves the worst place as it was is not worth its length.
        return best if best.evaluation.least > _GAIN * first.evaluation.least else first

    def _rounds(self, start: Array, old: Evaluation, deadline: Deadline) -> _Candidate | None:
        """The best candidate of the rounds from `start`. `old` evaluates the baseline."""
        optimiser = Optimiser(self._task, self._bounds, start)
        best, last = None, old
        for number in range(_MOST_ROUNDS):
            if not len(last.shortfalls.places):
                break
            optimiser.add_samples(last.shortfalls)
            if number >= _PRESSING_ROUNDS and len(last.pressed):
                optimiser.hold(last.pressed)
            coefficients = optimiser.optimise(deadline)
            path = self._baseline.displaced(coefficients)
            if (evaluation := self._evaluator.evaluate(path, deadline)) is None:
                break
            is_pressing = len(evaluation.pressed) > 0
            if not is_pressing and (best is None or evaluation.beats(best.evaluation)):
                best = _Candidate(coefficients, path, evaluation)
            is_promising = is_pressing and evaluation.beats(old)
            if number and not (is_promising or self._is_worth_going_on(evaluation, last)):
                break
            last = evaluation
        return best

    def _is_worth_going_on(self, evaluation: Evaluation, last: Evaluation) -> bool:
        is_all_but_there = (
            _NEAR_ENOUGH * self._targets.wanted <= evaluation.least < self._targets.wanted
        )
        has_fewer = len(evaluation.shortfalls.places) < len(last.shortfalls.places)
        return (
            is_all_but_there
            or evaluation.beats(last, _GAIN)
            or (evaluation.least > 0 and has_fewer)
        )

    def _timed(self, candidate: _Candidate, retimer: Retimer, deadline: Deadline) -> Motion:
        """The path, slowed locally to its limits, unless that bends it so as to lose tolerance."""
        motion = Motion(candidate.path)
        retimed = retimer.retimed(motion, self._baseline.knot_places)
        is_good = retimed is motion or self._is_as_good(retimed.path, candidate, deadline)
        return retimed if is_good else motion

    def _is_as_good(self, path: PiecewisePath, candidate: _Candidate, deadline: Deadline) -> bool:
        if not bounds.fits(path, self._baseline, self._joints, self._max_deviation):
            return False
        _, original, known = candidate
        evaluation = self._evaluator.evaluate_retimed(path, original, known, deadline)
        if not evaluation or len(evaluation.pressed):
            return False
        misses_now = evaluation.least < self._targets.wanted <= known.least
        return not (misses_now or known.beats(evaluation, _GAIN))

    def _obstructions(self, candidate: _Candidate, deadline: Deadline) -> list[str]:
        """The joint limits and the pairs that may touch, which are near in the worst segment."""
        if candidate.evaluation.least >= _NEAR_ENOUGH * self._targets.wanted:
            return []
        place = candidate.evaluation.tolerances.argmin() + 0.5
        pose = candidate.path.at(np.array([place]))[0]
        nearness = _AT_A_LIMIT * np.array(self._layout.weights)[self._joints.variables]
        words = [f"{name} is at its limit" for name in self._joints.at_limits(pose, nearness)]
        for body, other, _ in self._allowed.near(pose, _AT_A_LIMIT, deadline):
            words.append(f"{body.name} may touch {other.name}, but is not pressed into it")
        return list(dict.fromkeys(words))

    def _is_at_max_deviation(self, candidate: _Candidate) -> bool:
        if self._max_deviation == np.inf:
            return False
        worst = candidate.evaluation.tolerances.argmin()
        moving = self._baseline.influence(np.array([worst + 0.5])).columns
        farthest = np.abs(candidate.coefficients[moving]).max()
        return bool(farthest >= bounds.USED**2 * self._max_deviation)
