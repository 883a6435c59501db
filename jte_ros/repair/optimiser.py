"""Pushes samples of a path away from what is near them.

To first order, a pair with the room d [m] and its gradient g leaves the tolerance d / Σ wᵢ|gᵢ|,
also below zero. Each step asks that of every near pair to reach the need, with the least rough
displacement that will do. Where not all can, it asks them for the level that they can share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.hinges import Hinges
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs

_HEADROOM = 1.08
"""The need is raised by this factor, for what the samples and the first order miss."""

_FADING = 0.3
"""[rad] Over about this arc a displacement fades."""

_REACH = 0.8
"""[rad] Further than this from any shortfall, the path stays as it is."""

_LOOKAHEAD = 0.03
"""[rad] Pairs count already when they leave this much more than is asked."""

_LONGEST_STEP = 0.08
"""[rad or m] Beyond this, the first order is a poor guide."""

_NEIGHBOURHOOD = 0.12
"""[rad] Samples within this arc cannot move apart much, so they share a level."""

_SOFTNESS = 1e-2
"""[1/rad³] The cost of roughness, against that of a shortfall as a share of what is asked."""

_DAMPING = 1.0
"""The cost of a step's roughness, against that of the displacement's."""

_MOST_STEPS = 12
_MOST_LEVELS = 3
_MET = 0.97
"""A sample that has this share of what is asked is content."""

_PROBE = 0.8
"""A witness is looked at from this share of the way there, where the pair is still apart."""


class _Rows(NamedTuple):
    """For each near pair: its `sample`, and the tolerance `offset` + `matrix` · coefficients."""

    sample: Array
    offset: Array
    matrix: sparse.csr_matrix


class Optimiser:
    """A displacement of a baseline, and the samples that steer it.

    Attributes:
        coefficients: The displacement, with one column for each joint of the path.
    """

    def __init__(
        self, layout: Layout, joints: PathJoints, baseline: Baseline, needs: Needs, room: Array
    ) -> None:
        """`room` has the least and the greatest value for each of the coefficients."""
        self._layout, self._joints, self._baseline, self._needs = layout, joints, baseline, needs
        self._room = room
        self.coefficients = np.zeros(room.shape[1:])
        self._is_loose = np.zeros(baseline.splines.size, dtype=bool)
        self._places = baseline.samples
        self._offsets = np.zeros((len(self._places), len(layout.weights)))
        each_joint = sparse.identity(len(joints.variables))
        roughness = _SOFTNESS * baseline.splines.roughness(_FADING)
        self._roughness = sparse.kron(roughness, each_joint, format="csr")

    def displace(self, coefficients: Array) -> None:
        """Start from another displacement."""
        self.coefficients = coefficients.copy()
        self._is_loose |= coefficients.any(axis=1)

    def attend_to(self, places: Array, offsets: Array) -> None:
        """Take note of witnesses beside some places, and let the path give way around those."""
        baseline, splines = self._baseline, self._baseline.splines
        self._places = np.concatenate([self._places, places])
        self._offsets = np.concatenate([self._offsets, _PROBE * offsets])
        arcs = np.sort(baseline.arcs(places))
        starts, ends = map(baseline.arcs_of_parameters, (splines.starts, splines.ends))
        nearby = np.searchsorted(arcs, ends + _REACH) - np.searchsorted(arcs, starts - _REACH)
        self._is_loose |= (nearby > 0) & ~baseline.pinned()

    def relax(self, deadline: Deadline) -> None:
        """Take steps until the samples are content, or no longer move."""
        unknowns = np.flatnonzero(self._is_loose[:, None] & self._joints.is_free)
        influence = self._baseline.influence(self._places)
        moved = np.flatnonzero(influence @ self._is_loose)
        moved = moved[np.argsort(self._places[moved])]
        places, offsets, influence = self._places[moved], self._offsets[moved], influence[moved]
        arcs = self._baseline.arcs(places)
        asked = _HEADROOM * self._needs.along(arcs, self._baseline.length)
        form = self._roughness[unknowns][:, unknowns]
        lower, upper = (bounds.ravel()[unknowns] for bounds in self._room)

        for number in range(_MOST_STEPS if len(unknowns) else 0):
            rows = self._linearised(places, offsets, influence, asked, deadline)
            if rows is None:
                return
            rows = rows._replace(matrix=rows.matrix[:, unknowns])
            present = self.coefficients.ravel()[unknowns]
            tolerances = rows.offset + rows.matrix @ present
            if number and (tolerances >= _MET * asked[rows.sample]).all():
                return
            step = _best_displacement(rows, arcs, asked, form, present, lower, upper) - present
            longest = np.abs(step).max()
            self.coefficients.flat[unknowns] += step * min(1, _LONGEST_STEP / (longest or 1))
            if (
                np.abs(influence @ self._spread(step, unknowns)).max(axis=1) < (1 - _MET) * asked
            ).all():
                return

    def _spread(self, values: Array, unknowns: Array) -> Array:
        full = np.zeros_like(self.coefficients)
        full.flat[unknowns] = values
        return full

    def _linearised(
        self,
        places: Array,
        offsets: Array,
        influence: sparse.csr_matrix,
        asked: Array,
        deadline: Deadline,
    ) -> _Rows | None:
        """The near pairs of the samples as they now lie, unless time runs out."""
        joints, weights = self._joints, self._layout.weights
        path = self._baseline.displaced(self.coefficients)
        ahead, behind = (np.clip(places + step, 0, path.segments) for step in (0.1, -0.1))
        tangents = joints.values(path.at(ahead)) - joints.values(path.at(behind))
        tangents /= np.maximum(np.abs(tangents).max(axis=1, keepdims=True), 1e-12)
        points, reaches = joints.values(path.at(places)) + offsets, asked + _LOOKAHEAD
        table = self._layout.scene.approaches(
            points, tangents, weights, reaches.tolist(), deadline.seconds_left()
        )
        if table is None:
            return None
        rates = np.abs(table[:, 3:]) @ weights
        table, rates = table[rates > 1e-9], rates[rates > 1e-9]  # Nothing can help the others.
        sample, room, gradients = table[:, 0].astype(int), table[:, 2], table[:, 3:]
        tolerances = (room - (gradients * offsets[sample]).sum(axis=1)) / rates
        matrix = _each_joint(influence[sample], gradients[:, joints.variables] / rates[:, None])
        return _Rows(sample, tolerances - matrix @ self.coefficients.ravel(), matrix)


def _each_joint(influence: sparse.csr_matrix, gradients: Array) -> sparse.csr_matrix:
    """Row by row, the products of each coefficient's influence with each joint's gradient."""
    (rows, size), joints = influence.shape, gradients.shape[1]
    values = influence.data[:, None] * gradients.repeat(np.diff(influence.indptr), axis=0)
    columns = influence.indices[:, None] * joints + np.arange(joints)
    entries = values.ravel(), columns.ravel(), influence.indptr * joints
    return sparse.csr_matrix(entries, shape=(rows, size * joints))


def _best_displacement(
    rows: _Rows,
    arcs: Array,
    asked: Array,
    form: sparse.csr_matrix,
    present: Array,
    lower: Array,
    upper: Array,
) -> Array:
    """The unknowns that best meet the rows, were those exact."""
    weights = 1 / asked[rows.sample]
    matrix = sparse.diags(weights) @ rows.matrix
    rest, best = present * _DAMPING / (1 + _DAMPING), present
    for _ in range(_MOST_LEVELS):
        targets = weights * (asked[rows.sample] - rows.offset)
        best = Hinges((1 + _DAMPING) * form, rest, matrix, targets).minimise(lower, upper, best)
        tolerances = rows.offset + rows.matrix @ best
        forces = weights**2 * np.maximum(asked[rows.sample] - tolerances, 0)
        levels = _shared_levels(arcs, rows.sample, forces, tolerances)
        is_in_conflict = (0 < levels) & (_HEADROOM * levels < _MET * asked)
        if not is_in_conflict.any():
            break
        asked = np.where(is_in_conflict, _HEADROOM * levels, asked)
    return best


def _shared_levels(arcs: Array, sample: Array, forces: Array, tolerances: Array) -> Array:
    """Around each sample, the mean of the tolerances, weighted by how hard their rows push.

    Those pushes balance, so no displacement can raise all these rows above that mean. Asked for
    more, the side with more rows would win, and press the path against the other.
    """
    firsts = np.searchsorted(arcs, arcs - _NEIGHBOURHOOD)
    lasts = np.searchsorted(arcs, arcs + _NEIGHBOURHOOD)

    def around(values: Array) -> Array:
        sums = np.cumsum(np.bincount(sample + 1, values, len(arcs) + 1))
        return sums[lasts] - sums[firsts]

    total = around(forces)
    return np.where(total > 1e-6, around(forces * tolerances) / np.maximum(total, 1e-6), np.inf)
