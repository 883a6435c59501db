"""Algorithm 1, on the two pieces that the witness shows to limit the tolerance.

One program has one plane and one quadratic. Over a large box those fall short, so the box is split,
and the program proves the cell around the witness. The kernel has cleared the rest.
"""

from dataclasses import dataclass

import numpy as np

from jte_ros import _kernel
from jte_ros.model.numbers import Array
from jte_ros.proof.claims import Claim, Plane, SumOfSquares
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Witness
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Curve, Region, halves_of
from jte_ros.sos.lower_bound import LowerBound
from jte_ros.sos.minors import maximise

_SHARES = (1, 1 / 2, 1 / 4, 1 / 16, 1 / 64, 1 / 256, 1 / 1024, 1 / 8192)
"""The cell's sides, as shares of the box's, in the order in which they are tried."""

_REMAINDER = 1e-3
"""The share of the precision that the expansion's remainder may use up."""

_MOST_HALVINGS = 40
_LONGEST_CHAIN = 40
"""A Gram matrix has a row for each joint, and each vertex has such a matrix."""

_PAD = 1e-11
"""Rounds a cell outward, both as a share and in radians."""


def prove(
    layout: Layout,
    curve: Curve,
    witness: Witness,
    limit: float,
    precision: float,
    deadline: Deadline,
) -> Claim | None:
    """The largest tolerance up to `limit` [rad] that the program proves for the limiting cell.

    Everything outside that cell must be proved up to `limit` already. Returns None if no program
    succeeds in time.
    """
    body, other, _ = layout.pairs[witness.pair]
    steps = layout.kinematics.chain(other.frame, body.frame).steps
    if len(steps) > _LONGEST_CHAIN:
        return None
    between = np.isin(range(len(layout.weights)), [step.variable for step in steps])
    best = None
    for share in _SHARES:
        if deadline.has_passed():
            break
        program = _Program(layout, curve, witness, between, limit, share)
        claim = program.solve(precision, deadline)
        if claim and (best is None or claim.tolerance > best.tolerance):
            best = claim
        if best and best.tolerance >= limit * (1 - precision / 2):
            break
    return best


@dataclass(frozen=True)
class _Program:
    """The cell around the witness that has a `share` of the box's side in each joint `between`.

    Its middle stays put, and its half sides are the weights times a size. When that size is
    `share` times `limit`, it is flush with the box of that tolerance.
    """

    layout: Layout
    curve: Curve
    witness: Witness
    between: Array
    limit: float
    share: float

    def solve(self, precision: float, deadline: Deadline) -> Claim | None:
        layout, most = self.layout, self.share * self.limit
        moment, halvings = self._moment(precision)
        whole = self._cell(moment, most)
        try:
            found, gap = layout.scene.widest_plane(whole)
        except _kernel.TooManySharedError:  # The search got by without a plane for this pair.
            return None
        if gap < layout.pairs[whole.pair].margin:  # No plane serves, so no program will.
            return None
        plane = Plane(*found)
        bound = LowerBound(layout, whole, plane, _REMAINDER * precision)
        base = Region(*self._cell(moment, 0.0)[3:]).bounding_box()[1]
        base = base * (1 + _PAD) + _PAD * (base > 0)
        weights = np.array(layout.weights) * (1 + _PAD)
        solution = maximise(bound, base, weights, most, deadline)
        if solution is None:
            return None
        squares = SumOfSquares(
            cell=self._cell(moment, solution.size),
            time=self.witness.time,
            halvings=halvings,
            plane=plane,
            middle=bound.middle,
            radii=base + weights * solution.size,
            variables=bound.variables,
            order=bound.order,
            corner=bound.corner,
            phase=bound.phase,
            multipliers=solution.multipliers,
        )
        tolerance = min(self.limit - most + solution.size, self.limit)
        return Claim(tolerance, Region.around(self.curve, layout.weights, tolerance), squares)

    def _cell(self, moment: Curve, size: float) -> Cell:
        witness, weights = self.witness, np.array(self.layout.weights)
        leeway = weights * self.limit * (1 - self.share)
        toward = np.array(witness.offset) * (self.limit / witness.distance)
        middle = np.clip(toward, -leeway, leeway) * self.between
        radii = weights * (size + _PAD * self.limit) + leeway * ~self.between
        pieces = [(index, index + 1) for index in (witness.body_piece, witness.other_piece)]
        lower, upper = (middle - radii).tolist(), (middle + radii).tolist()
        return Cell(witness.pair, pieces[0], pieces[1], moment, lower, upper)

    def _moment(self, precision: float) -> tuple[Curve, int]:
        """A stretch of the curve around the witness that is too short to cost any tolerance."""
        weights = [weight for weight in self.layout.weights if weight]
        negligible = precision / 10 * self.share * self.limit * min(weights)
        moment, time, halvings = self.curve, self.witness.time, 0
        while np.ptp(moment, axis=0).max() > negligible and halvings < _MOST_HALVINGS:
            is_late = time >= 0.5
            moment, time, halvings = halves_of(moment)[is_late], 2 * time - is_late, halvings + 1
        return moment, halvings
