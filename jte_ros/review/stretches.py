"""Proving that a recording keeps a problem's margins, at its samples and on the lines between them.

A long stretch is proved at once, as its chord with a tolerance that holds all of its samples. That
tube is convex, so it holds the lines between them too. A stretch that fails is halved.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.review.samples import Samples
from jte_ros.solve.results import TrajectoryResult
from jte_ros.solve.solver import Solver

_LONGEST, _SHORT = 4096, 16
"""In steps. A short stretch is proved line by line."""

_WIDEST = 0.1
"""[rad] A wider tube is seldom clear, and is not tried."""

_ROUNDING = 1e-10
"""[rad] Covers that of a chord's points, for values up to the limit on magnitudes."""

_SECONDS = 10.0
"""[s] For one proof or measurement. They normally take under a millisecond."""

_LEAST_TOLERANCE = 1e-6
"""[rad] Only whether there is any tolerance matters here, so no search goes further."""


class Prover:
    """Proves stretches of some samples for a `problem`, which may be replaced on the way.

    Attributes:
        work: How many stretches have been tried.
    """

    def __init__(self, samples: Samples, problem: Problem) -> None:
        self._samples, self.work = samples, 0
        self.use(problem)

    def use(self, problem: Problem) -> None:
        """From now on, prove this one's margins."""
        self.solver = plain_solver(self._samples, problem)

    def unproved(self) -> Iterator[tuple[int, int]]:
        """The first and last rows of each stretch that fails, in order, before it is halved.

        One that is a single line, or a lone sample between two gaps, is then passed over.
        """
        pending = self._first_stretches()[::-1]
        while pending:
            first, last = pending.pop()
            if not self.clears(first, last):
                yield first, last
                if last - first > 1:
                    middle = (first + last) // 2
                    pending += [(middle, last), (first, middle)]

    def clears(self, first: int, last: int) -> bool:
        """Whether the rows from `first` to `last` are proved, with the lines between them."""
        samples, tolerance = self._samples, 0.0
        rows, others = samples.positions[first : last + 1], samples.unrecorded
        if last - first > _SHORT:
            tolerance = _stray(rows / samples.units) + _ROUNDING
            if tolerance > _WIDEST:
                return False
        self.work += 1
        if np.abs((rows[-1] - rows[0]) / samples.units).max() < 2 * tolerance:
            # The arm is about at rest, and a box leaves each joint only its own noise.
            ends = (dict(zip(samples.names, end)) | others for end in (rows.min(0), rows.max(0)))
            return self.solver.clears_box(*ends, time_budget=_SECONDS)
        path = Trajectory(samples.names, [rows[0], rows[-1]] if tolerance else [*rows])
        return self.solver.clears(path, tolerance, reference=others, time_budget=_SECONDS)

    def search(self, first: int, last: int) -> TrajectoryResult:
        """The full answer for a line that failed. Its `time` is a share of the line."""
        line = Trajectory(self._samples.names, [*self._samples.positions[[first, last]]])
        others = self._samples.unrecorded
        return self.solver.compute_trajectory(line, reference=others, time_budget=_SECONDS)

    def _first_stretches(self) -> list[tuple[int, int]]:
        breaks = self._samples.breaks.tolist()
        spans = zip([0, *(row + 1 for row in breaks)], [*breaks, len(self._samples.times) - 1])
        return [
            (row, min(row + _LONGEST, last))
            for first, last in spans
            for row in range(first, max(last, first + 1), _LONGEST)
        ]


def plain_solver(samples: Samples, problem: Problem) -> Solver:
    """For the same pairs, where each recorded joint has its default weight, and others are held."""
    plain = replace(problem, joints=samples.names, weights={}, accuracy={})
    return Solver(replace(plain, max_tolerance=_LEAST_TOLERANCE))


def _stray(points: Array) -> float:
    """How far some points lie from the chord between the first and the last, in any one joint."""
    offsets = points - points[0]
    chord = offsets[-1]
    shares = np.clip(offsets @ chord / (chord @ chord or 1.0), 0, 1)
    return float(np.abs(offsets - shares[:, None] * chord).max())
