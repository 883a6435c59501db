"""Pushes the samples of a path away from what is near them.

Each step linearises the constraints, and finds the smoothest displacement that gives every sample
its target. In a passage that is too narrow for that, it lowers the targets to a common level.
"""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.repair.banded import BandedRows, band_times
from jte_ros.repair.constraints import Constraints, Samples, linearise
from jte_ros.repair.penalties import PenaltyProblem
from jte_ros.repair.task import Task

_HEADROOM = 1.08
"""Targets are raised by this factor, to cover what the samples and the linearisation miss."""

_FADING = 0.6
"""[rad] Over about this arc a displacement fades."""

_REACH = 0.8
"""[rad] Further than this from any shortfall, the path stays as it is."""

_LOOKAHEAD = 0.02
"""[rad] Pairs count already when they leave this much more than is asked."""

_LONGEST_STEP = 0.1
"""[rad or m] Beyond this, the linearisation is a poor guide."""

_NEIGHBOURHOOD = 0.12
"""[rad] Samples within this arc cannot move apart much, so they share a level."""

_ROUGHNESS = 1e-5
"""[1/rad] The cost of roughness, against that of a row's squared shortfall."""

_DAMPING = 3e-3
"""The cost of a squared step, likewise."""

_SMOOTHING = 30.0
"""On a timed path, a step's roughness costs this much more than the displacement's.
Bends there cost time."""

_MOST_STEPS = 12
_MOST_LEVELS = 3
_NEWTON_STEPS = 4
_SHORT_STEP = 0.5
"""After a step of less than this share of the wanted tolerance, the linearisation is trusted."""

_MET = 0.97
"""A sample that has this share of its target has met it."""

_PROGRESS, _PROGRESS_IN_COLLISION = 0.7, 0.99
"""Steps go on while they leave at most this share of the squared shortfalls."""

_PROBE = 0.8
"""A witness is looked at from this share of the way there, where the pair is still apart."""

_CEILING_WEIGHT = 3.0
"""A shortfall below the ceiling weighs this much more than any other."""

_HARD_WEIGHT = 1e6
"""The weight of the penalty for pressing together a pair that may touch."""

_REMEMBERED = 3
"""Faces that lie on each other show one corner at a time, so several steps' constraints count."""


_Hard = tuple[BandedRows, Array]
"""Hard constraints: each row, times the coefficients, must be at least its entry of the array."""


class Optimiser:
    """A displacement of a baseline, and the samples that steer it."""

    def __init__(self, task: Task, bounds: Array, start: Array) -> None:
        """`start` has the first coefficients, and `bounds` their least and greatest values."""
        self._layout, self._joints, self._baseline, self._targets, self._allowed = task
        self._bounds, self._coefficients = bounds.copy(), start.copy()
        self._is_loose = np.abs(start).max(axis=1) > 0
        baseline, places = task.baseline, task.baseline.samples
        self._samples = Samples(places, np.zeros((len(places), len(task.layout.weights))))
        self._roughness = _band_for_each_joint(
            _ROUGHNESS * baseline.splines.roughness(_FADING), len(task.joints.variables)
        )
        self._band = self._roughness * (1 + _SMOOTHING * (baseline.waypoints.times is not None))
        self._band[0] += _DAMPING

    def add_samples(self, witnesses: Samples) -> None:
        """Add samples at some witnesses, and let the path give way around them."""
        baseline, splines = self._baseline, self._baseline.splines
        places = np.concatenate([self._samples.places, witnesses.places])
        offsets = np.concatenate([self._samples.offsets, _PROBE * witnesses.offsets])
        order = np.argsort(places)
        self._samples = Samples(places[order], offsets[order])
        arcs = np.sort(baseline.arcs(witnesses.places))
        starts, ends = map(baseline.arcs_of_parameters, (splines.starts, splines.ends))
        nearby = np.searchsorted(arcs, ends + _REACH) - np.searchsorted(arcs, starts - _REACH)
        self._is_loose |= (nearby > 0) & ~baseline.pinned

    def hold(self, places: Array) -> None:
        """Put the segments of some places back on the baseline, for good."""
        moving = self._baseline.influence(places).columns
        self._bounds[:, moving] = self._coefficients[moving] = 0

    def optimise(self, deadline: Deadline) -> Array:
        """Take steps until the targets are met or progress stalls. Returns the coefficients."""
        baseline = self._baseline
        influence = baseline.influence(self._samples.places)
        moved = np.flatnonzero(influence.times(self._is_loose) > 0)
        samples = Samples(self._samples.places[moved], self._samples.offsets[moved])
        influence = influence.only(moved)
        arcs = baseline.arcs(samples.places)
        asked = _HEADROOM * self._targets.along(arcs, baseline.stop_arcs)

        cost = np.inf
        hard: list[_Hard] = []
        for number in range(_MOST_STEPS if len(moved) else 0):
            path, reaches = baseline.displaced(self._coefficients), asked + _LOOKAHEAD
            near = linearise(self._layout, self._joints, path, samples, reaches, deadline)
            if near is None:
                break
            is_pressing = False
            if self._allowed.pairs:
                found = self._allowed.constraints(path, samples.places, _LONGEST_STEP, deadline)
                if found is None:
                    break
                gaps, is_pressing = found
                rows = _rows_for_each_joint(influence, gaps)
                least = rows.times(self._coefficients.ravel()) - gaps.values
                hard = [*hard, (rows, least)][-_REMEMBERED:]
            shortfalls = np.maximum(asked[near.sample] - near.values, 0)
            shortfalls = np.minimum(shortfalls, _LONGEST_STEP) / asked[near.sample]
            last, cost = cost, float(shortfalls @ shortfalls)
            progress = _PROGRESS if (near.values > 0).all() else _PROGRESS_IN_COLLISION
            is_done = (shortfalls < 1 - _MET).all() or cost > progress * last
            if number and is_done and not is_pressing:
                break
            rows = _rows_for_each_joint(influence, near)
            step = self._step(near, rows, arcs, asked, hard)
            self._coefficients += step
            is_touching = bool(hard and len(hard[-1][1]))
            if np.abs(step).max() < _SHORT_STEP * self._targets.wanted and not is_touching:
                break
        return self._coefficients.copy()

    def _step(
        self, near: Constraints, rows: BandedRows, arcs: Array, asked: Array, hard: list[_Hard]
    ) -> Array:
        """The change of the coefficients that best meets the linearised constraints.

        The samples have `arcs`, and are `asked` for a tolerance. The `rows` take the change to that
        of the constraints' values.
        """
        targets, sample, coefficients = self._targets, near.sample, self._coefficients.ravel()
        tolerances = np.maximum(near.values, -_LONGEST_STEP)
        is_free = self._is_loose[:, None] & self._joints.is_free
        lower, upper = ((self._bounds - self._coefficients) * is_free).reshape(2, -1)
        linear = -band_times(self._roughness, coefficients)
        # Each constraint has two penalties: one for what is asked, and a firm one for the ceiling.
        firm = np.full(len(sample), targets.ceiling / _CEILING_WEIGHT)
        weights = (targets.wanted / np.array([asked[sample], firm])) ** 2
        step = np.zeros(len(linear))
        for number in range(_MOST_LEVELS):
            goals = np.minimum(asked[sample], [[np.inf], [targets.ceiling]])
            deficits = goals - tolerances
            problem = PenaltyProblem(self._band, linear, rows, weights, deficits, lower, upper)
            for hard_rows, least in hard:
                deficits = least - hard_rows.times(coefficients)
                problem = problem.with_rows(hard_rows, _HARD_WEIGHT, deficits)
            step = problem.minimise(step, _NEWTON_STEPS * (4 if hard else 1))
            reached = tolerances + rows.times(step)
            forces = (weights * np.maximum(goals - reached, 0)).sum(axis=0)
            levels = _shared_levels(arcs, sample, forces, reached)
            is_narrow = (levels > 0) & (_HEADROOM * levels < _MET * asked)
            # Above the ceiling, one correction is accurate enough.
            if not (is_narrow & ((levels < _MET * targets.ceiling) | (number == 0))).any():
                break
            asked = np.where(is_narrow, _HEADROOM * levels, asked)
        step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        return step.reshape(self._coefficients.shape)


def _rows_for_each_joint(influence: BandedRows, constraints: Constraints) -> BandedRows:
    """The Jacobian of some constraints with respect to the coefficients of all joints."""
    influence, gradients = influence.only(constraints.sample), constraints.gradients
    joints, width = gradients.shape[1], influence.values.shape[1]
    products = influence.values[:, :, None] * gradients[:, None, :]
    return BandedRows(influence.firsts * joints, products.reshape(-1, width * joints))


def _band_for_each_joint(band: Array, joints: int) -> Array:
    """The same quadratic form on each joint's coefficients, which lie interleaved."""
    spread = np.zeros((len(band) * joints, band.shape[1] * joints), order="F")
    spread[::joints] = band.repeat(joints, axis=1)
    return spread


def _shared_levels(arcs: Array, sample: Array, forces: Array, tolerances: Array) -> Array:
    """Around each sample, the mean of the tolerances, weighted by their constraints' forces.

    Those forces balance, so no displacement can raise all these rows above that mean. Asked for
    more, the side with more rows would win, and press the path against the other.
    """
    firsts = arcs.searchsorted(arcs - _NEIGHBOURHOOD)
    lasts = arcs.searchsorted(arcs + _NEIGHBOURHOOD)

    def around(values: Array) -> Array:
        sums = np.bincount(sample + 1, values, len(arcs) + 1).cumsum()
        return sums[lasts] - sums[firsts]

    total = around(forces)
    return np.where(total > 1e-9, around(forces * tolerances) / np.maximum(total, 1e-9), np.inf)
