"""The search for a better path.

Each round relaxes the path, and audits it. Where a segment falls short, its witness becomes a
further sample for the next round. If the rounds end well below the ceiling, the worst place is
thrown aside, and they start afresh.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair import detours, room
from jte_ros.repair.audit import Audit, Auditor
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs
from jte_ros.repair.optimiser import Optimiser
from jte_ros.repair.timing import Pacer
from jte_ros.repair.waypoints import Waypoints

_MOST_ROUNDS = 6
_GAIN = 1.02
"""A round helps if it raises a path's merit by this factor."""

_NEAR_ENOUGH = 0.93
"""A path with this share of the ceiling is on the right side of everything."""


class Mended(NamedTuple):
    """The outcome.

    Attributes:
        path: A better path, if one was found.
        deviation: [rad or m] The most that it moves any joint.
        is_hemmed_in: Whether the worst place has moved as far as `max_deviation` lets it.
    """

    path: Waypoints | None = None
    deviation: float = 0.0
    is_hemmed_in: bool = False


class _Proposal(NamedTuple):
    coefficients: Array
    audit: Audit


class Mender:
    """Finds a path that meets the needs as well as it can."""

    def __init__(
        self, layout: Layout, joints: PathJoints, old: Waypoints, needs: Needs, max_deviation: float
    ) -> None:
        self._layout, self._joints, self._needs = layout, joints, needs
        self._max_deviation = max_deviation
        self._baseline = Baseline(old)
        self._auditor = Auditor(layout, joints, self._baseline, needs)
        self._pacer = None if old.times is None else Pacer(self._baseline.waypoints, joints)
        self._room = room.coefficient_room(self._baseline, joints, max_deviation)

    def mend(self, deadline: Deadline, last_moment: Deadline) -> Mended:
        """Search until the `deadline`. Timing the best path may take until the `last_moment`."""
        old = self._auditor.audit(self._baseline.waypoints, deadline)
        best = old and self._best(old, deadline)
        if not (old and best):
            return Mended()
        is_hemmed_in = self._is_hemmed_in(best)
        if not (best.audit.least and best.audit.beats(old)):
            return Mended(is_hemmed_in=is_hemmed_in)
        path = self._timed(best, last_moment)
        deviation = room.deviation(path, self._baseline.waypoints)
        path = self._baseline.without_spare_waypoints(path)
        return Mended(
            self._pacer.within_limits(path) if self._pacer else path, deviation, is_hemmed_in
        )

    def _best(self, old: Audit, deadline: Deadline) -> _Proposal | None:
        best = self._rounds(np.zeros(self._room.shape[1:]), old, deadline)
        random, good = np.random.default_rng(0), _NEAR_ENOUGH * self._needs.ceiling
        for size in detours.SIZES:
            if not best or best.audit.least >= good or deadline.has_passed():
                break
            tolerances = best.audit.tolerances
            direction = random.normal(size=len(self._joints.is_free)) * self._joints.is_free
            bump = detours.detour(
                self._baseline, tolerances < good, int(tolerances.argmin()), direction, size
            )
            other = self._rounds(np.clip(best.coefficients + bump, *self._room), old, deadline)
            if other and other.audit.beats(best.audit, _GAIN):
                best = other
        return best

    def _rounds(self, start: Array, last: Audit, deadline: Deadline) -> _Proposal | None:
        """The best that comes of a displacement. `last` tells where the path falls short."""
        optimiser = Optimiser(
            self._layout, self._joints, self._baseline, self._needs, self._room, start
        )
        best = None
        for number in range(_MOST_ROUNDS):
            if not len(last.shortfalls.places):
                break
            optimiser.attend_to(last.shortfalls)
            coefficients = optimiser.relax(deadline)
            audit = self._auditor.audit(self._baseline.displaced(coefficients), deadline)
            if audit is None:
                break
            if best is None or audit.beats(best.audit):
                best = _Proposal(coefficients, audit)
            if number and not self._is_worth_going_on(audit, last):
                break
            last = audit
        return best

    def _is_worth_going_on(self, audit: Audit, last: Audit) -> bool:
        is_all_but_there = _NEAR_ENOUGH * self._needs.wanted <= audit.least < self._needs.wanted
        has_fewer = len(audit.shortfalls.places) < len(last.shortfalls.places)
        return is_all_but_there or audit.beats(last, _GAIN) or (audit.least > 0 and has_fewer)

    def _timed(self, proposal: _Proposal, deadline: Deadline) -> Waypoints:
        """Its path, slowed where it must be; unless that bends it so much that it loses by it."""
        baseline = self._baseline
        path = baseline.displaced(proposal.coefficients)
        paced = self._pacer.paced(path, baseline.knot_places) if self._pacer else path
        if paced is path or not room.fits(paced, baseline, self._joints, self._max_deviation):
            return path
        audit = self._auditor.audit(paced, deadline)
        misses_now = audit and audit.least < self._needs.wanted <= proposal.audit.least
        return path if not audit or misses_now or proposal.audit.beats(audit, _GAIN) else paced

    def _is_hemmed_in(self, proposal: _Proposal) -> bool:
        worst = proposal.audit.tolerances.argmin()
        moving = self._baseline.influence(np.array([worst + 0.5])).columns()
        farthest = np.abs(proposal.coefficients[moving]).max()
        return bool(farthest >= room.USED**2 * self._max_deviation)
