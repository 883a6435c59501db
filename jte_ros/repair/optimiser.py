"""Pushes the samples of a path away from what is near them.

Each step asks every near pair for the tolerance that its sample needs, with the least rough
displacement that will do. Where not all can have that, it asks for the level that they can share.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.allowed import AllowedPairs
from jte_ros.repair.banded import Rows, band_times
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

_LOOKAHEAD = 0.02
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
"""On a timed path, a step's roughness costs this much more than the displacement's.
Bends there cost time."""

_MOST_STEPS = 12
_MOST_LEVELS = 3
_NEWTON_STEPS = 4
_SHORT_STEP = 0.5
"""After a step of less than this share of the wanted tolerance, the first order is trusted."""

_MET = 0.97
"""A sample that has this share of what is asked is content."""

_PROGRESS, _PROGRESS_IN_COLLISION = 0.7, 0.99
"""Steps go on while they leave at most this share of the squared shortfalls."""

_PROBE = 0.8
"""A witness is looked at from this share of the way there, where the pair is still apart."""

_FIRMNESS = 3.0
"""A shortfall below the ceiling weighs this much more than any other."""

_HARDNESS = 1e6
"""A pair that may touch resists being pressed this much more stiffly than the others push."""

_REMEMBERED = 3
"""Faces that lie on each other show one corner at a time, so the demands of some steps are kept."""


class _Floors(NamedTuple):
    """Each row, times the coefficients, must have at least its value."""

    rows: Rows
    values: Array


class Optimiser:
    """A displacement of a baseline, and the samples that steer it."""

    def __init__(
        self,
        layout: Layout,
        joints: PathJoints,
        baseline: Baseline,
        needs: Needs,
        allowed: AllowedPairs,
        room: Array,
        start: Array,
    ) -> None:
        """`start` has the first coefficients, and `room` their least and greatest values."""
        self._layout, self._joints, self._baseline, self._needs = layout, joints, baseline, needs
        self._allowed, self._room, self._coefficients = allowed, room.copy(), start.copy()
        self._is_loose = np.abs(start).max(axis=1) > 0
        places = baseline.samples
        self._samples = Samples(places, np.zeros((len(places), len(layout.weights))))
        self._roughness = _band_for_each_joint(
            _ROUGHNESS * baseline.splines.roughness(_FADING), len(joints.variables)
        )
        self._band = self._roughness * (1 + _SMOOTHING * (baseline.waypoints.times is not None))
        self._band[0] += _DAMPING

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

    def hold(self, places: Array) -> None:
        """Put the segments of some places back on the baseline, for good."""
        moving = self._baseline.influence(places).columns()
        self._room[:, moving] = self._coefficients[moving] = 0

    def relax(self, deadline: Deadline) -> Array:
        """Take steps until the samples are content, or gain no more. Returns the coefficients."""
        baseline = self._baseline
        influence = baseline.influence(self._samples.places)
        moved = influence.times(self._is_loose) > 0
        samples = Samples(self._samples.places[moved], self._samples.offsets[moved])
        influence = influence.only(moved)
        arcs = baseline.arcs(samples.places)
        needed = _HEADROOM * self._needs.along(arcs, baseline.stop_arcs)

        cost = np.inf
        floors: list[_Floors] = []
        for number in range(_MOST_STEPS if moved.any() else 0):
            path, reaches = baseline.displaced(self._coefficients), needed + _LOOKAHEAD
            contacts = near_contacts(self._layout, self._joints, path, samples, reaches, deadline)
            if contacts is None:
                break
            is_pressing = False
            if self._allowed.pairs:
                demands = self._allowed.demands(path, samples.places, _LONGEST_STEP, deadline)
                if demands is None:
                    break
                rows = _rows_for_each_joint(influence.only(demands.sample), demands.gradients)
                values = rows.times(self._coefficients.ravel()) + demands.deficits
                floors = [*floors, _Floors(rows, values)][-_REMEMBERED:]
                is_pressing = not demands.is_met
            shortfalls = np.maximum(needed[contacts.sample] - contacts.tolerances, 0)
            shortfalls = np.minimum(shortfalls, _LONGEST_STEP) / needed[contacts.sample]
            last, cost = cost, float(shortfalls @ shortfalls)
            progress = _PROGRESS if (contacts.tolerances > 0).all() else _PROGRESS_IN_COLLISION
            is_done = (shortfalls < 1 - _MET).all() or cost > progress * last
            if number and is_done and not is_pressing:
                break
            rows = _rows_for_each_joint(influence.only(contacts.sample), contacts.gradients)
            step = self._step(contacts, rows, arcs, needed, floors)
            self._coefficients += step
            is_touching = bool(floors and len(floors[-1].values))
            if np.abs(step).max() < _SHORT_STEP * self._needs.wanted and not is_touching:
                break
        return self._coefficients.copy()

    def _step(
        self, contacts: Contacts, rows: Rows, arcs: Array, asked: Array, floors: list[_Floors]
    ) -> Array:
        """The change of the coefficients that would best meet the contacts, were those linear.

        The samples have `arcs`, and are `asked` for a tolerance. The `rows` lead from the change to
        that of the contacts' tolerances.
        """
        needs, sample = self._needs, contacts.sample
        tolerances = np.maximum(contacts.tolerances, -_LONGEST_STEP)
        is_free = self._is_loose[:, None] & self._joints.is_free
        lower, upper = (((each - self._coefficients) * is_free).ravel() for each in self._room)
        pull = -band_times(self._roughness, self._coefficients.ravel())
        # Each contact has two hinges: one for what is asked, and a firm one for the ceiling.
        firm = np.full(len(sample), needs.ceiling / _FIRMNESS)
        stiffnesses = (needs.wanted / np.array([asked[sample], firm])) ** 2
        step = np.zeros(len(pull))
        for number in range(_MOST_LEVELS):
            goals = np.array([asked[sample], np.minimum(asked[sample], needs.ceiling)])
            hinges = Hinges(self._band, pull, rows, stiffnesses, goals - tolerances, lower, upper)
            for floor in floors:
                targets = floor.values - floor.rows.times(self._coefficients.ravel())
                hinges = hinges.with_rows(floor.rows, _HARDNESS, targets)
            step = hinges.minimise(step, _NEWTON_STEPS * (4 if floors else 1))
            reached = tolerances + rows.times(step)
            forces = (stiffnesses * np.maximum(goals - reached, 0)).sum(axis=0)
            levels = _shared_levels(arcs, sample, forces, reached)
            is_narrow = (levels > 0) & (_HEADROOM * levels < _MET * asked)
            # Above the ceiling, one correction is accurate enough.
            if not (is_narrow & ((levels < _MET * needs.ceiling) | (number == 0))).any():
                break
            asked = np.where(is_narrow, _HEADROOM * levels, asked)
        step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        return step.reshape(self._coefficients.shape)


def _rows_for_each_joint(influence: Rows, gradients: Array) -> Rows:
    """Row by row, the products of each coefficient's influence with each joint's gradient."""
    joints, width = gradients.shape[1], influence.values.shape[1]
    products = influence.values[:, :, None] * gradients[:, None, :]
    return Rows(influence.firsts * joints, products.reshape(-1, width * joints))


def _band_for_each_joint(band: Array, joints: int) -> Array:
    """The same quadratic form on each joint's coefficients, which lie interleaved."""
    spread = np.zeros((len(band) * joints, band.shape[1] * joints), order="F")
    spread[::joints] = band.repeat(joints, axis=1)
    return spread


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
