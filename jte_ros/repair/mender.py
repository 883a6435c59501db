"""The search for a better path.

Each round audits a proposal with the kernel, segment by segment. Where one falls short of its
need, the witness becomes a further sample, and the optimiser goes on. If rounds stop helping, the
path may be on the wrong side of something, so the worst place is thrown aside and tried afresh.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding, search
from jte_ros.proof.layout import Layout
from jte_ros.repair import room
from jte_ros.repair.baseline import Baseline
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.needs import Needs
from jte_ros.repair.optimiser import Optimiser
from jte_ros.repair.timing import Pacer
from jte_ros.repair.waypoints import Waypoints

_PRECISION = 0.01
"""Of an audit. It asks for this much more than the need, so that the final proof reaches that."""

_MOST_ROUNDS = 6
_GAIN = 1.02
"""A round helps if it raises a merit by this factor."""

_NEAR_ENOUGH = 0.93
"""A path with this share of the ceiling is on the right side of everything."""

_DETOURS = (0.15, 0.15, 0.3, 0.3, 0.3, 0.5, 0.5, 0.5, 0.8, 0.8, 0.8, 0.8)
"""[rad] How far each new try throws the worst place aside."""

_DETOUR_WIDTH = 0.3
"""[rad] The least arc to either side over which that fades."""


class Proposal(NamedTuple):
    """A displaced path, and what its audit found.

    Attributes:
        coefficients: The displacement.
        path: With all of the baseline's waypoints.
        findings: For each segment, up to a little more than its need.
        least: [rad] the least tolerance, but at most the ceiling.
        share: The mean share of the need that is met.
    """

    coefficients: Array
    path: Waypoints
    findings: list[Finding]
    least: float
    share: float

    def beats(self, other: "Proposal", factor: float = 1.0) -> bool:
        """The least tolerance decides, and where that is alike to the precision, the share."""
        if abs(self.least - other.least) > _PRECISION * other.least:
            return self.least > factor * other.least
        return self.share > factor * other.share


class Mender:
    """Finds a path that meets the needs as well as it can."""

    def __init__(
        self, layout: Layout, joints: PathJoints, old: Waypoints, needs: Needs, max_deviation: float
    ) -> None:
        self._layout, self._joints, self._needs = layout, joints, needs
        self._max_deviation = max_deviation
        self._baseline = baseline = Baseline(old)
        self._pacer = None if old.times is None else Pacer(old, joints)
        self._room = room.coefficient_room(baseline, joints, max_deviation)
        self._arcs = baseline.arcs(baseline.waypoints.spread(1))
        at_corners = needs.along(self._arcs, baseline.length)
        self._segment_needs = np.minimum(at_corners[:-1], at_corners[1:])
        self._audited: dict[tuple[int, bytes], Finding] = {}

    def best(self, deadline: Deadline) -> Proposal | None:
        """The best proposal by the deadline, or None if none beats the old path."""
        old = self._audit(np.zeros(self._room.shape[1:]), self._baseline.waypoints, deadline)
        if old is None:
            return None
        best = self._improved(old, old, old.coefficients, deadline)
        random = np.random.default_rng(0)
        for size in _DETOURS:
            if best.least >= _NEAR_ENOUGH * self._needs.ceiling or deadline.has_passed():
                break
            start = best.coefficients + self._detour(best, size, random)
            best = self._improved(best, old, start, deadline)
        return None if best is old else best

    def finished(self, proposal: Proposal) -> Waypoints:
        """Its path without the added waypoints that it does not need, and within its limits."""
        path, baseline = proposal.path, self._baseline
        is_still = (path.positions == baseline.waypoints.positions).all(axis=1)
        stretches = (path.durations + 1e-300) / (baseline.waypoints.durations + 1e-300)
        is_spare = baseline.is_added.copy()
        is_spare[1:-1] &= is_still[:-2] & is_still[1:-1] & is_still[2:]
        is_spare[1:-1] &= np.isclose(stretches[:-1], stretches[1:], rtol=1e-6)
        path = path.only(~is_spare)
        return self._pacer.within_limits(path) if self._pacer else path

    def deviation(self, proposal: Proposal) -> float:
        """[rad or m] The most that it moves any joint."""
        return room.deviation(proposal.path, self._baseline.waypoints)

    def is_hemmed_in(self, proposal: Proposal | None) -> bool:
        """Whether it is `max_deviation` that stops the worst place."""
        if proposal is None:
            return False
        worst = np.argmin([finding.tolerance for finding in proposal.findings])
        moving = self._baseline.influence(np.array([worst + 0.5])).indices
        return bool(
            np.abs(proposal.coefficients[moving]).max() >= room.USED**2 * self._max_deviation
        )

    def _improved(
        self, best: Proposal, old: Proposal, start: Array, deadline: Deadline
    ) -> Proposal:
        """The better of `best` and what the optimiser makes of the displacement `start`."""
        optimiser = Optimiser(self._layout, self._joints, self._baseline, self._needs, self._room)
        optimiser.displace(np.clip(start, *self._room))
        last = None
        for _ in range(_MOST_ROUNDS):
            places, offsets = self._shortfalls(last or old)
            if not len(places):
                break
            optimiser.attend_to(places, offsets)
            optimiser.relax(deadline)
            proposal = self._proposal(optimiser.coefficients.copy(), deadline)
            if proposal is None:
                break
            if proposal.beats(best):
                best = proposal
            if (
                last
                and not proposal.beats(last, _GAIN)
                and (
                    proposal.least < _NEAR_ENOUGH * self._needs.ceiling or not proposal.beats(last)
                )
            ):
                break
            last = proposal
        return best

    def _proposal(self, coefficients: Array, deadline: Deadline) -> Proposal | None:
        path, old = self._baseline.displaced(coefficients), self._baseline.waypoints
        if self._pacer:
            path = self._pacer.paced(path, self._baseline.knot_places)
        if room.deviation(path, old) > self._max_deviation:
            return None
        if not room.keeps_limits(path, old, self._joints):
            return None
        return self._audit(coefficients, path, deadline)

    def _audit(self, coefficients: Array, path: Waypoints, deadline: Deadline) -> Proposal | None:
        """None if time runs out."""
        findings = []
        for index, controls in enumerate(path.control_points()):
            key = index, controls.tobytes()
            if key not in self._audited:
                curve = self._joints.values(controls).tolist()
                cap = self._segment_needs[index] * (1 + _PRECISION)
                self._audited[key] = search(self._layout, [curve], _PRECISION, deadline, cap=cap)
            if deadline.has_passed():
                return None
            findings.append(self._audited[key])
        tolerances = np.array([finding.tolerance for finding in findings])
        shares = np.minimum(tolerances / self._segment_needs, 1)
        least = min(tolerances.min(), self._needs.ceiling)
        return Proposal(coefficients, path, findings, least, shares.mean())

    def _shortfalls(self, proposal: Proposal) -> tuple[Array, Array]:
        """The places and offsets of the witnesses that are nearer than is needed there."""
        places, offsets = [], []
        for index, finding in enumerate(proposal.findings):
            witness = finding.witness
            if witness and finding.tolerance < self._segment_needs[index] * (
                1 - _PRECISION * (self._segment_needs[index] < self._needs.wanted)
            ):
                places.append(index + witness.time)
                offsets.append(witness.offset)
        return np.array(places), np.array(offsets)

    def _detour(self, proposal: Proposal, size: float, random: np.random.Generator) -> Array:
        """A bump across the path, in a random direction, over the stretch around its worst place."""
        tolerances = np.array([finding.tolerance for finding in proposal.findings])
        worst = np.argmin(tolerances)
        is_good = tolerances >= _NEAR_ENOUGH * self._needs.ceiling
        first = max(np.flatnonzero(is_good[:worst]), default=-1) + 1
        last = worst + min(np.flatnonzero(is_good[worst:]), default=len(is_good) - worst)

        along = proposal.path.positions[last] - proposal.path.positions[first]
        along, direction = (
            v * self._joints.is_free for v in (along, random.normal(size=len(along)))
        )
        if self._joints.is_free.sum() > 1:
            direction -= along * (direction @ along) / (along @ along or 1)
        baseline = self._baseline
        arcs = baseline.arcs_of_parameters((baseline.splines.starts + baseline.splines.ends) / 2)
        outside = np.maximum(np.maximum(self._arcs[first] - arcs, arcs - self._arcs[last]), 0)
        bump = (1 + np.cos(np.pi * np.minimum(outside / max(2 * size, _DETOUR_WIDTH), 1))) / 2
        return np.outer(bump * ~baseline.pinned(), size * direction / np.abs(direction).max())
