"""The programs that find an arm's tolerance.

Points against half planes are the paper's own problem. Each pair gets a program over the whole box,
and the least λ is the answer (its Theorem 2). That needs nothing of the kernel.

For other shapes, the kernel has found the two pieces that limit, and proposes a plane between them.
Their program covers the whole box if it can. Over a large box one plane and one quadratic fall
short, and then it covers a cell around the witness. The kernel clears all the rest.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jte_ros import _kernel
from jte_ros.model.nlp import NlpReport
from jte_ros.model.shapes import Sphere
from jte_ros.proof.claims import Plane, SumOfSquares
from jte_ros.proof.findings import Witness
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Curve, Region, halves_of
from jte_ros.sos.lower_bound import LowerBound
from jte_ros.sos.multipliers import slack
from jte_ros.sos.polynomial import MOST_VARIABLES
from jte_ros.sos.program import Programs, Solution, estimate

_SHARES = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64, 1 / 256, 1 / 1024, 1 / 8192)
"""The cell's sides, as shares of the box's, in the order in which they are tried."""

_REMAINDER = 1e-2
"""The share of the precision that the expansion's remainder may use up."""

_MOST_PAIRS = 100
"""Of points and half planes. Past that, the kernel clears those that do not limit."""

_MOST_HALVINGS = 40

_PAD = 1e-11
"""Rounds a cell outward, as a share of the box's side."""


class Optimum(NamedTuple):
    """The `tolerance` [rad] that programs found, their proofs, and their work."""

    tolerance: float
    squares: list[SumOfSquares]
    nlp: NlpReport


def is_papers_problem(layout: Layout, curve: Curve) -> bool:
    """Whether a pose has only points, or balls, against half planes."""
    return (
        len(curve) == 1
        and len(layout.pairs) <= _MOST_PAIRS
        and all(
            isinstance(body.shape, Sphere)
            and other.normal is not None
            and 0 < len(_free_between(layout, pair)) <= MOST_VARIABLES
            for pair, (body, other, _) in enumerate(layout.pairs)
        )
    )


def for_all_pairs(layout: Layout, pose: Curve, programs: Programs) -> Optimum | None:
    """Solve the paper's own problem. Pairs that look tight go first, and bound the others."""
    size, none = layout.problem.max_tolerance, [0.0] * len(layout.weights)
    bounds = {}
    for pair, (_, other, _) in enumerate(layout.pairs):
        cell = Cell(pair, (0, 1), (0, 1), pose, none, none)
        plane = Plane(0, np.asarray(other.normal).tolist())
        bounds[pair] = cell, plane, LowerBound(layout, cell, plane, _REMAINDER * programs.precision)

    squares, solutions = [], []
    for cell, plane, bound in sorted(bounds.values(), key=lambda item: estimate(item[2], size)):
        solution = programs.maximise(bound, size)
        if solution is None:
            return None
        size = solution.size
        squares.append(_squares(_grown(layout, cell, size), plane, solution))
        solutions.append(solution)
    limiting = min(solutions, key=lambda solution: solution.size)
    return Optimum(size, squares, _report(layout, programs, limiting, coverage=1.0))


def for_limiting_pair(
    layout: Layout, curve: Curve, witness: Witness, aim: float, programs: Programs
) -> Optimum | None:
    """Solve for the pieces that meet at a witness, on the largest cell that reaches `aim` [rad].

    If no cell does, the best one counts. The caller must clear all that lies outside of it.
    """
    free = _free_between(layout, witness.pair)
    if not 0 < len(free) <= MOST_VARIABLES:
        return None
    optima = []
    for share in _SHARES:
        if programs.deadline.has_passed():
            break
        if optimum := _Corner(layout, curve, witness, free, aim, share).solve(programs):
            optima.append(optimum)
            if optimum.tolerance >= aim:
                break
    return max(optima, key=lambda optimum: optimum.tolerance, default=None)


@dataclass(frozen=True)
class _Corner:
    """The cell around the witness that has a `share` of the box's side in each `free` joint.

    Its middle stays put while it grows. At the size `share` times `aim`, it is flush with the box
    whose tolerance is `aim`, and from there the two grow alike.
    """

    layout: Layout
    curve: Curve
    witness: Witness
    free: list[int]
    aim: float
    share: float

    def solve(self, programs: Programs) -> Optimum | None:
        layout, flush = self.layout, self.share * self.aim
        moment, halvings = self._moment(programs.precision)
        seed = self._seed(moment)
        try:
            plane = Plane(*layout.scene.widest_plane(_grown(layout, seed, flush))[0])
        except _kernel.TooManySharedError:  # The search got by without a plane for this pair.
            return None
        bound = LowerBound(layout, seed, plane, _REMAINDER * programs.precision)
        vertex = int(slack(bound.quadratics(flush)).argmin())
        bound = bound.fitted(flush, vertex)
        if slack(bound.quadratics(flush, vertex))[0] <= 0 and self.share > _SHARES[-1]:
            return None  # The quadratic is negative in that box, so no program can reach it.
        inner = self.aim - flush
        solution = programs.maximise(bound, layout.problem.max_tolerance - inner)
        if solution is None:
            return None
        cell = _grown(layout, seed, solution.size)
        squares = _squares(cell, plane, solution, self.witness.time, halvings)
        tolerance = min(inner + solution.size, layout.problem.max_tolerance)
        coverage = (solution.size / tolerance) ** len(self.free) if inner else 1.0
        return Optimum(tolerance, [squares], _report(layout, programs, solution, coverage))

    def _seed(self, moment: Curve) -> Cell:
        """The cell at the size 0. A joint that does not move the pair has its whole range."""
        witness, weights = self.witness, np.array(self.layout.weights)
        leeway = weights * self.aim * (1 - self.share)
        toward = np.array(witness.offset) * (self.aim / witness.distance)
        middle, radii = np.zeros(len(weights)), leeway.copy()
        middle[self.free], radii[self.free] = np.clip(toward, -leeway, leeway)[self.free], 0.0
        radii += _PAD * self.aim * weights
        pieces = [(index, index + 1) for index in (witness.body_piece, witness.other_piece)]
        lower, upper = (middle - radii).tolist(), (middle + radii).tolist()
        return Cell(witness.pair, pieces[0], pieces[1], moment, lower, upper)

    def _moment(self, precision: float) -> tuple[Curve, int]:
        """A stretch of the curve around the witness that is too short to cost any tolerance."""
        weights = [weight for weight in self.layout.weights if weight]
        negligible = precision / 10 * self.share * self.aim * min(weights)
        moment, time, halvings = self.curve, self.witness.time, 0
        while np.ptp(moment, axis=0).max() > negligible and halvings < _MOST_HALVINGS:
            is_late = time >= 0.5
            moment, time, halvings = halves_of(moment)[is_late], 2 * time - is_late, halvings + 1
        return moment, halvings


def _free_between(layout: Layout, pair: int) -> list[int]:
    """The variables that may deviate, and that move one part of a pair against the other."""
    body, other, _ = layout.pairs[pair]
    steps = layout.kinematics.chain(other.frame, body.frame).steps
    return sorted({step.variable for step in steps if layout.weights[step.variable]})


def _grown(layout: Layout, cell: Cell, size: float) -> Cell:
    """Move each side of a cell outward, as far as a tolerance of `size` does."""
    region = Region.around(cell.curve, layout.weights, size)
    lower, upper = np.add(cell.lower, region.lower), np.add(cell.upper, region.upper)
    return cell._replace(lower=lower.tolist(), upper=upper.tolist())


def _squares(
    cell: Cell, plane: Plane, solution: Solution[LowerBound], time: float = 0.0, halvings: int = 0
) -> SumOfSquares:
    bound = solution.bound
    return SumOfSquares(
        cell=cell,
        time=time,
        halvings=halvings,
        plane=plane,
        middle=bound.middle,
        radii=bound.radii(solution.size),
        variables=bound.variables,
        order=bound.order,
        corner=bound.corner,
        phase=bound.phase,
        multipliers=solution.multipliers,
    )


def _report(
    layout: Layout, programs: Programs, solution: Solution[LowerBound], coverage: float
) -> NlpReport:
    names = [layout.robot.joint_names[variable] for variable in solution.bound.variables]
    return programs.report(solution, names, coverage)
