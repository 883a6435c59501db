"""The search for a better path.

Each round relaxes the path, and audits it. Where a segment falls short, its witness becomes a
further sample for the next round. If the rounds end well below the ceiling, the worst place is
thrown aside, and they start afresh.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair import detours, room
from jte_ros.repair.allowed import AllowedPairs
from jte_ros.repair.audit import Audit, Auditor
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs
from jte_ros.repair.optimiser import Optimiser
from jte_ros.repair.timing import Pacer
from jte_ros.repair.waypoints import Waypoints

_MOST_ROUNDS = 6
_PRESSING_ROUNDS = 3
"""From this round on, a segment that presses a pair that may touch is held where it was."""

_GAIN = 1.02
"""A round helps if it raises a path's merit by this factor."""

_NEAR_ENOUGH = 0.93
"""A path with this share of the ceiling is on the right side of everything."""

_SLIGHT = 1e-3
"""A displacement by less than this share of the wanted tolerance is no repair."""

_AT_A_LIMIT = 0.005
"""[rad] A joint that is nearer to its limit than this, times its weight, can give no more."""


class Mended(NamedTuple):
    """The outcome.

    Attributes:
        path: A better path, if one was found.
        deviation: [rad or m] The most that it moves any joint.
        is_hemmed_in: Whether the worst place has moved as far as `max_deviation` lets it.
        hindrances: What else keeps that place from giving way, in words.
        warnings: About the new path's timing.
    """

    path: Waypoints | None = None
    deviation: float = 0.0
    is_hemmed_in: bool = False
    hindrances: Sequence[str] = ()
    warnings: Sequence[str] = ()


class _Proposal(NamedTuple):
    coefficients: Array
    audit: Audit


class Mender:
    """Finds a path that meets the needs as well as it can."""

    def __init__(
        self,
        layout: Layout,
        joints: PathJoints,
        old: Waypoints,
        dwells: Array,
        needs: Needs,
        max_deviation: float,
    ) -> None:
        self._layout, self._joints, self._needs = layout, joints, needs
        self._max_deviation = max_deviation
        self._baseline = baseline = Baseline(old, dwells)
        self._allowed = AllowedPairs(layout, joints, baseline.waypoints)
        self._auditor = Auditor(layout, joints, baseline, needs, self._allowed)
        self._pacer = None if old.times is None else Pacer(old, baseline.waypoints, joints)
        self._room = room.coefficient_room(self._baseline, joints, max_deviation)

    def mend(self, deadline: Deadline, last_moment: Deadline) -> Mended:
        """Search until the `deadline`. Timing the best path may take until the `last_moment`."""
        old = self._auditor.audit(self._baseline.waypoints, deadline)
        if old is None:
            return Mended()
        best = self._best(old, deadline)
        mended = Mended(None, 0.0, self._is_hemmed_in(best), self._hindrances(best, last_moment))
        has_moved = np.abs(best.coefficients).max() > _SLIGHT * self._needs.wanted
        if not (has_moved and best.audit.least and best.audit.beats(old)):
            return mended
        path, warnings = self._timed(best, last_moment), []
        deviation = room.deviation(path, self._baseline.waypoints)
        path = self._baseline.without_spare_waypoints(path)
        if self._pacer:
            path = self._pacer.within_limits(path)
            warnings = self._pacer.warnings(path)
        return mended._replace(path=path, deviation=deviation, warnings=warnings)

    def _best(self, old: Audit, deadline: Deadline) -> _Proposal:
        unmoved = np.zeros(self._room.shape[1:])
        first = best = self._rounds(unmoved, old, deadline) or _Proposal(unmoved, old)
        random, good = np.random.default_rng(0), _NEAR_ENOUGH * self._needs.ceiling
        for size in detours.SIZES:
            if best.audit.least >= good or deadline.has_passed():
                break
            tolerances = best.audit.tolerances
            direction = random.normal(size=len(self._joints.is_free)) * self._joints.is_free
            bump = detours.detour(
                self._baseline, tolerances < good, int(tolerances.argmin()), direction, size
            )
            other = self._rounds(np.clip(best.coefficients + bump, *self._room), old, deadline)
            if other and other.audit.beats(best.audit, _GAIN):
                best = other
        # A detour that leaves the worst place as it was is not worth its length.
        return best if best.audit.least > _GAIN * first.audit.least else first

    def _rounds(self, start: Array, old: Audit, deadline: Deadline) -> _Proposal | None:
        """The best that comes of a displacement. `old` tells where the baseline falls short."""
        optimiser = Optimiser(
            self._layout,
            self._joints,
            self._baseline,
            self._needs,
            self._allowed,
            self._room,
            start,
        )
        best, last = None, old
        for number in range(_MOST_ROUNDS):
            if not len(last.shortfalls.places):
                break
            optimiser.attend_to(last.shortfalls)
            if number >= _PRESSING_ROUNDS and len(last.pressed):
                optimiser.hold(last.pressed)
            coefficients = optimiser.relax(deadline)
            audit = self._auditor.audit(self._baseline.displaced(coefficients), deadline)
            if audit is None:
                break
            is_pressing = len(audit.pressed) > 0
            if not is_pressing and (best is None or audit.beats(best.audit)):
                best = _Proposal(coefficients, audit)
            is_promising = is_pressing and audit.beats(old)
            if number and not (is_promising or self._is_worth_going_on(audit, last)):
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
        if not audit or len(audit.pressed):
            return path
        misses_now = audit.least < self._needs.wanted <= proposal.audit.least
        return path if misses_now or proposal.audit.beats(audit, _GAIN) else paced

    def _hindrances(self, proposal: _Proposal, deadline: Deadline) -> list[str]:
        """The joint limits and the pairs that may touch, which are near in the worst segment."""
        if proposal.audit.least >= _NEAR_ENOUGH * self._needs.wanted:
            return []
        place = proposal.audit.tolerances.argmin() + 0.5
        pose = self._baseline.displaced(proposal.coefficients).at(np.array([place]))[0]
        nearness = _AT_A_LIMIT * np.array(self._layout.weights)[self._joints.variables]
        words = [f"{name} is at its limit" for name in self._joints.at_limits(pose, nearness)]
        for body, other, _ in self._allowed.near(pose, _AT_A_LIMIT, deadline):
            words.append(f"{body.name} may touch {other.name}, but is not pressed into it")
        return list(dict.fromkeys(words))

    def _is_hemmed_in(self, proposal: _Proposal) -> bool:
        worst = proposal.audit.tolerances.argmin()
        moving = self._baseline.influence(np.array([worst + 0.5])).columns()
        farthest = np.abs(proposal.coefficients[moving]).max()
        return bool(farthest >= room.USED**2 * self._max_deviation)
