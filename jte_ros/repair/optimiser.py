"""Pushes the samples of a path away from what is near them.

Each step asks every near pair for the tolerance that its sample needs, with the least rough
displacement that will do. Where not all can have that, it asks for the level that they can share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.contacts import Contacts, Samples, near_contacts
from jte_ros.repair.hinges import Hinges
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs

_HEADROOM = 1.08
"""The need is raised by this factor, for what the samples and the first order miss."""

_FADING = 0.6
"""[rad] Over about this arc a displacement fades."""

_REACH = 0.8
"""[rad] Further than this from any shortfall, the path stays as it is."""

_LOOKAHEAD = 0.03
"""[rad] Pairs count already when they leave this much more than is asked."""

_LONGEST_STEP = 0.1
"""[rad or m] Beyond this, the first order is a poor guide."""

_NEIGHBOURHOOD = 0.12
"""[rad] Samples within this arc cannot move apart much, so they share a level."""

_ROUGHNESS = 1e-5
"""[1/rad] The cost of roughness, against that of a row's squared shortfall."""

_DAMPING = 3e-3
"""The cost of a squared step, likewise."""

_SMOOTHING = 30.0
"""On a path with velocities, a step's roughness costs this much more than the displacement's.
Bends there cost time."""

_MOST_STEPS = 12
_MOST_LEVELS = 3
_MET = 0.97
"""A sample that has this share of what is asked is content."""

_PROGRESS = 0.85
"""Steps go on while they leave at most this share of the squared shortfalls."""

_PROBE = 0.8
"""A witness is looked at from this share of the way there, where the pair is still apart."""

_FIRMNESS = 3.0
"""A shortfall below the ceiling weighs this much more than any other."""


class _Step(NamedTuple):
    """A step's linear model. The samples have `arcs`, in order, and are `asked` for a tolerance."""

    arcs: Array
    asked: Array
    contacts: Contacts
    matrix: sparse.csr_matrix
    """From the step to the change of each contact's tolerance."""


class Optimiser:
    """A displacement of a baseline, and the samples that steer it."""

    def __init__(
        self,
        layout: Layout,
        joints: PathJoints,
        baseline: Baseline,
        needs: Needs,
        room: Array,
        start: Array,
    ) -> None:
        """`start` has the first coefficients, and `room` their least and greatest values."""
        self._layout, self._joints, self._baseline, self._needs = layout, joints, baseline, needs
        self._room, self._coefficients, self._is_loose = room, start.copy(), start.any(axis=1)
        places = baseline.samples
        self._samples = Samples(places, np.zeros((len(places), len(layout.weights))))
        each_joint = sparse.identity(len(joints.variables))
        roughness = _ROUGHNESS * baseline.splines.roughness(_FADING)
        self._roughness = sparse.kron(roughness, each_joint, format="csr")

    def attend_to(self, witnesses: Samples) -> None:
        """Add samples at some witnesses, and let the path give way around them."""
        baseline, splines = self._baseline, self._baseline.splines
        places = np.concatenate([self._samples.places, witnesses.places])
        offsets = np.concatenate([self._samples.offsets, _PROBE * witnesses.offsets])
        order = np.argsort(places)
        self._samples = Samples(places[order], offsets[order])
        arcs = np.sort(baseline.arcs(witnesses.places))
        starts, ends = map(baseline.arcs_of_parameters, (splines.starts, splines.ends))
        nearby = np.searchsorted(arcs, ends + _REACH) - np.searchsorted(arcs, starts - _REACH)
        self._is_loose |= (nearby > 0) & ~baseline.pinned()

    def relax(self, deadline: Deadline) -> Array:
        """Take steps until the samples are content, or gain no more. Returns the coefficients."""
        baseline = self._baseline
        unknowns = np.flatnonzero(self._is_loose[:, None] & self._joints.is_free)
        influence = baseline.influence(self._samples.places)
        moved = np.flatnonzero(influence @ self._is_loose)
        samples, influence = Samples(*(field[moved] for field in self._samples)), influence[moved]
        arcs = baseline.arcs(samples.places)
        asked = _HEADROOM * self._needs.along(arcs, baseline.length)
        roughness = self._roughness[unknowns][:, unknowns]

        cost = np.inf
        for number in range(_MOST_STEPS if len(unknowns) else 0):
            path = baseline.displaced(self._coefficients)
            contacts = near_contacts(
                self._layout, self._joints, path, samples, asked + _LOOKAHEAD, deadline
            )
            if contacts is None:
                break
            shortfalls = np.maximum(1 - contacts.tolerances / asked[contacts.sample], 0)
            last, cost = cost, shortfalls @ shortfalls
            is_apart = (contacts.tolerances > 0).all()
            if number and ((shortfalls < 1 - _MET).all() or (is_apart and cost > _PROGRESS * last)):
                break
            matrix = _each_joint(influence[contacts.sample], contacts.gradients)[:, unknowns]
            step = self._step(_Step(arcs, asked, contacts, matrix), roughness, unknowns)
            self._coefficients.flat[unknowns] += step
        return self._coefficients.copy()

    def _step(self, model: _Step, roughness: sparse.csr_matrix, unknowns: Array) -> Array:
        """The change of the unknowns that best meets the contacts, were those linear."""
        present = self._coefficients.ravel()[unknowns]
        lower, upper = (bounds.ravel()[unknowns] - present for bounds in self._room)
        smoothing = _SMOOTHING * self._baseline.has_velocities
        form = (1 + smoothing) * roughness + _DAMPING * sparse.identity(len(unknowns))
        sample, asked = model.contacts.sample, model.asked
        tolerances = np.maximum(model.contacts.tolerances, -_LONGEST_STEP)
        # Each contact has two rows: one for what is asked, and a firm one for the ceiling.
        shares = _HEADROOM * self._needs.wanted / asked[sample]
        firm = _FIRMNESS * self._needs.wanted / self._needs.ceiling
        weights = np.array([shares, np.full_like(shares, firm)])
        rows = sparse.diags(weights.ravel()) @ sparse.vstack([model.matrix] * 2, format="csr")
        step = np.zeros(len(unknowns))
        for _ in range(_MOST_LEVELS):
            goals = np.array([asked[sample], np.minimum(asked[sample], self._needs.ceiling)])
            targets = (weights * (goals - tolerances)).ravel()
            step = Hinges(form, -(roughness @ present), rows, targets).minimise(lower, upper, step)
            reached = tolerances + model.matrix @ step
            forces = (weights**2 * np.maximum(goals - reached, 0)).sum(axis=0)
            levels = _shared_levels(model.arcs, sample, forces, reached)
            is_in_conflict = (levels > 0) & (_HEADROOM * levels < _MET * asked)
            if not is_in_conflict.any():
                break
            asked = np.where(is_in_conflict, _HEADROOM * levels, asked)
        return step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)


def _each_joint(influence: sparse.csr_matrix, gradients: Array) -> sparse.csr_matrix:
    """Row by row, the products of each coefficient's influence with each joint's gradient."""
    (rows, size), joints = influence.shape, gradients.shape[1]
    values = influence.data[:, None] * gradients.repeat(np.diff(influence.indptr), axis=0)
    columns = influence.indices[:, None] * joints + np.arange(joints)
    entries = values.ravel(), columns.ravel(), influence.indptr * joints
    return sparse.csr_matrix(entries, shape=(rows, size * joints))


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
    return np.where(total > 1e-9, around(forces * tolerances) / np.maximum(total, 1e-9), np.inf)
