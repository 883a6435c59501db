"""The tolerance of some constraints.

Each gets one program over the whole box or ball, and the least λ is proved (the paper's Theorem 2).
If a witness shows that to be within the precision, it is the answer. Otherwise ever larger boxes
are split into cells, each with its own Gram matrix, and the program of the tightest cell sets λ.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.gram import proves, will_pass
from jte_ros.sos.multipliers import lowest_corners, lowest_point, starting_multipliers
from jte_ros.sos.program import Programs, Solution, estimate
from jte_ros.sos.symbolic.bounds import CellBound, WholeBound
from jte_ros.sos.symbolic.series import Series
from jte_ros.sos.symbolic.witness import nearest_violation

_REMAINDER = 1e-2
"""The share of the precision that the expansion's remainder may use up."""

_GROWTH = 1.5
"""From one box that is covered by cells to the next."""

_SMALLEST_CELL = 1e-7
"""Of the box's side. A cell that fails at this size has the constraint at zero, or all but."""


class Violation(NamedTuple):
    """The `offsets` at which a constraint is negative, and their `distance` from the reference."""

    distance: float
    series: Series
    offsets: Array


class Search:
    """One search, for constraints that are positive at the reference.

    Attributes:
        proved: All constraints hold within this distance.
        witness: The nearest violation that was found.
        solution: The program that set `proved`, if one did.
        undecided: A constraint that could be neither proved nor broken beyond `proved`.
    """

    def __init__(
        self, constraints: Sequence[Series], norm: float, cap: float, programs: Programs
    ) -> None:
        self._constraints, self._norm, self._programs = constraints, norm, programs
        self._accuracy = _REMAINDER * programs.precision
        self._cap = self._limit = cap  # The limit falls when less turns out to be provable.
        self._tightest: Solution | None = None  # The program that set the limit.
        self.proved = 0.0
        self.witness: Violation | None = None
        self.solution: Solution | None = None
        self.undecided: Series | None = None

    def run(self) -> bool:
        """Search, and tell whether that was finished in time."""
        self._solve_whole()
        while 0 < self.proved < self._aim():
            size = min(_GROWTH * self.proved, self._limit)
            if not self._cover(size):
                return False
            if min(size, self._limit) > self.proved:
                self.solution = self._tightest if self._limit <= size else None
                self.proved = min(size, self._limit)
        return not self._programs.deadline.has_passed() or self.proved >= self._aim()

    def _aim(self) -> float:
        """What meets the precision."""
        distance = self.witness.distance if self.witness else np.inf
        return min(self._limit, distance * (1 - self._programs.precision))

    def _solve_whole(self) -> None:
        is_ball, size, solutions = self._norm == 2, self._limit, []
        bounds = [
            WholeBound(
                series, is_ball, self._accuracy, np.full(len(series.variables), 1.0 - is_ball)
            )
            for series in self._constraints
        ]
        for bound in sorted(bounds, key=lambda bound: estimate(bound, size)):
            if not (solution := self._programs.maximise(bound, size)):
                return
            solutions.append(solution)
            size = solution.size
        self.proved, self.solution = size, min(solutions, key=lambda s: s.size, default=None)
        if self.solution and size < self._limit:
            # The constraint is lowest at the bound's point, or along its steepest bend.
            bound = self.solution.bound
            bend = np.linalg.eigh(bound.quadratics(size)[0, :-1, :-1])[1][:, 0]
            for toward in filter(np.any, (bound.point, bend, -bend)):
                end = toward / np.linalg.norm(toward, self._norm) * _GROWTH * size
                self._look_toward(bound.series, end)

    def _cover(self, target: float) -> bool:
        """Prove the box of a `target` size, or lower the limit to what can be proved."""
        pending = [
            CellBound(series, self._accuracy, -sides, sides)
            for series in self._constraints
            for sides in [np.full(len(series.variables), target)]
        ]
        while pending and self.proved < self._aim():
            if self._programs.deadline.has_passed():
                return False
            cell, size = pending.pop(), min(target, self._limit)
            nearest, farthest = cell.distances(self._norm)
            if nearest <= size and farthest > self.proved:
                lower, upper = np.maximum(cell.lower, -size), np.minimum(cell.upper, size)
                pending += self._work_on(replace(cell, lower=lower, upper=upper), size)
        if pending:  # What was proved before has turned out to be enough.
            self._limit = min(self._limit, self.proved)
        return True

    def _work_on(self, cell: CellBound, size: float) -> list[CellBound]:
        """Prove a cell up to `size`, or lower the limit. Returns what is left to prove of it."""
        bounds = [replace(cell, multiplier=value) for value in self._ball_multipliers(cell, size)]
        for bound in bounds:
            quadratics = bound.quadratics(size)
            multipliers = starting_multipliers(quadratics)
            if proves(quadratics, multipliers):
                return []
        middle, radii = cell.box(size)
        for point in (lowest_corners(quadratics)[0], lowest_point(quadratics[0], multipliers[0])):
            end = middle + radii * np.clip(point, -1, 1)
            if self._look_toward(cell.series, end / max(np.linalg.norm(end, self._norm) / size, 1)):
                return [cell]
        if self._aim() < size and self._solve_cell(bounds[0], size):
            return []
        is_wide = radii > _SMALLEST_CELL * size
        if not is_wide.any():
            self._limit = cell.distances(self._norm)[0] * (1 - self._programs.precision)
            self._tightest, self.undecided = None, cell.series
            return []
        blame = cell.series.blame(middle, radii) + bounds[0].multiplier * radii**2
        return _halves(cell, int(np.where(is_wide, blame, -1.0).argmax()), middle)

    def _solve_cell(self, bound: CellBound, size: float) -> bool:
        """If a cell meets the precision, let its program find how much it has, up to `size`."""
        quadratics = bound.quadratics(self._aim())
        if not will_pass(quadratics, starting_multipliers(quadratics))[0]:
            return False
        if solution := self._programs.maximise(bound, size, start=self._aim()):
            self._limit, self._tightest = solution.size, solution
        return solution is not None

    def _ball_multipliers(self, cell: CellBound, size: float) -> list[float]:
        """Values to try for a cell that a ball's surface passes through.

        Each makes the bound level toward the reference at one point: at the witness, which suits a
        constraint that is nearly quadratic, or in the middle of the cell.
        """
        if self._norm != 2 or cell.distances(2)[1] <= size:
            return [0.0]
        witness = self.witness
        points = [witness.offsets] if witness and witness.series is cell.series else []
        points += filter(np.any, [cell.box(size)[0]])
        slopes = [-cell.series.gradient(point).dot(point) / point.dot(point) for point in points]
        return [max(slope / 2, 0.0) for slope in slopes] or [0.0]

    def _look_toward(self, series: Series, end: Array) -> bool:
        """Seek a witness on the way to a point. Tells whether one lowered the limit markedly."""
        offsets = nearest_violation(series, end, self._norm)
        distance = np.inf if offsets is None else float(np.linalg.norm(offsets, self._norm))
        if offsets is None or distance >= (self.witness.distance if self.witness else self._cap):
            return False
        is_marked = distance < self._limit * (1 - self._accuracy)
        self.witness = Violation(distance, series, offsets)
        if distance < self._limit:
            self._limit, self._tightest, self.undecided = distance, None, None
        return is_marked


def _halves(cell: CellBound, variable: int, middle: Array) -> list[CellBound]:
    """The outer half comes last, so that it is taken first: a violation is likelier there."""
    lower, upper = cell.lower.copy(), cell.upper.copy()
    lower[variable] = upper[variable] = middle[variable]
    halves = [replace(cell, upper=upper), replace(cell, lower=lower)]
    return halves if middle[variable] >= 0 else halves[::-1]
