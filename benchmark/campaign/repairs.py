"""Joint limits that leave a path little room, and what its repair must keep."""

import json
import xml.etree.ElementTree as ET
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmark.campaign.faults import require
from benchmark.campaign.motions import Motion
from benchmark.campaign.oracle import Oracle
from support.oracle import Arm

_ROUNDING = 1e-6
"""[rad or m]"""

_EXCESS = 1.005
"""Speeds and accelerations are not proved, and may pass their limits by this factor."""

_DEEPER = 1e-3
"""[m] A repair only samples depths, and may add this much between its samples."""

_FEW, _MANY = 100, 3000
"""Samples of a path."""

_SLACKS = (1e-4, 0.01, 0.1, 3.0)
"""[rad or m] Between the path and a position limit."""


class Limits(NamedTuple):
    """One joint's limits on position, speed and acceleration."""

    lower: float
    upper: float
    speed: float
    acceleration: float


class Rules:
    """Draws limits that a `motion` keeps, and writes them to the URDF and a limits file.

    Attributes:
        features: What they have, for the summary.
    """

    def __init__(self, rng: np.random.Generator, motion: Motion, arm: Arm, urdf: Path) -> None:
        self._rng, self._old, self._arm, self.features = rng, motion, arm, set[str]()
        self._limits: dict[str, Limits] = {}
        tree, entries = ET.parse(urdf), {}
        for joint in tree.findall("joint"):
            if joint.get("type") != "fixed":
                entries[joint.attrib["name"]] = self._draw(joint)
        tree.write(urdf)
        urdf.with_name("joint_limits.yaml").write_text(json.dumps({"joint_limits": entries}))

    def _draw(self, joint: ET.Element) -> dict[str, Any]:
        """Each limit is stated in one of the places where it can be."""
        rng, name, tag, entry = self._rng, joint.attrib["name"], joint.findall("limit")[0], {}
        positions, speeds, accelerations = self._samples(self._old, name)
        lower, upper = positions.min() - rng.choice(_SLACKS), positions.max() + rng.choice(_SLACKS)
        tag.attrib.update(lower=str(lower - 1), upper=str(upper + 1), velocity="1000")
        place = rng.choice(["limits", "soft limits", "limits in the file"])
        if name not in self._arm.mimics and np.ptp(positions) < 1e-12:
            place, lower, upper = "locked joint", *[self._old.start[name]] * 2
        if joint.get("type") == "continuous":
            place, lower, upper = "no limits", -np.inf, np.inf
        elif place == "soft limits":
            sides = {"soft_lower_limit": str(lower), "soft_upper_limit": str(upper)}
            ET.SubElement(joint, "safety_controller", sides, k_velocity="1")
        elif place == "limits in the file":
            entry |= {"min_position": lower, "max_position": upper}
        else:
            tag.attrib.update(lower=str(lower), upper=str(upper))
        self.features.add(f"repair: {place}" + " on a mimic" * (name in self._arm.mimics))

        speed, acceleration = (
            max(np.abs(rates).max(), 0.02) * rng.uniform(1.02, 1.3)
            for rates in (speeds, accelerations)
        )
        if rng.random() < 0.5:
            tag.set("velocity", str(speed))
        else:
            entry |= {"has_velocity_limits": True, "max_velocity": speed}
        if self._old.kind != "linear" and rng.random() < 0.7:
            entry |= {"has_acceleration_limits": True, "max_acceleration": acceleration}
        self._limits[name] = Limits(lower, upper, speed, entry.get("max_acceleration", np.inf))
        return entry

    def _samples(self, motion: Motion, joint: str) -> list[np.ndarray]:
        """The positions, velocities and accelerations of a joint, which may be a mimic."""
        offset = self._arm.value(joint, {})
        factors = [self._arm.value(joint, {name: 1.0}) - offset for name in motion.names]
        return [rows @ factors + offset * (not order) for order, rows in enumerate(motion.samples)]

    def judge(self, new: Motion, weights: np.ndarray, allowed: Oracle) -> None:
        """Raise a `FaultError` unless the `new` path keeps what docs/repair.md promises."""
        old = self._old
        ends = new.states[[0, -1], 0] - old.states[[0, -1], 0]
        require(np.abs(ends).max() < _ROUNDING, "an end has moved")
        for name, (lower, upper, speed, acceleration) in self._limits.items():
            positions, speeds, accelerations = self._samples(new, name)
            beyond = max(lower - positions.min(), positions.max() - upper)
            require(beyond < _ROUNDING, f"{name} is {beyond:.3g} past a position limit")
            share = np.abs(speeds).max() / speed
            require(share < _EXCESS, f"{name} has {share:.4f} times its speed limit")
            share = np.abs(accelerations).max() / acceleration
            require(share < _EXCESS, f"{name} has {share:.4f} times its acceleration limit")
        ranges = [np.ptp(motion.samples[0], axis=0)[weights == 0] for motion in (old, new)]
        require(np.allclose(*ranges, rtol=1e-2, atol=_ROUNDING), "a held joint has moved")
        for position, seconds in old.dwells():
            kept = [time for at, time in new.dwells() if np.abs(at - position).max() < _ROUNDING]
            require(sum(kept) > 0.999 * seconds, "a dwell has moved, or is cut short")
        if allowed.pairs:
            self._judge_depths(new, allowed)

    def _judge_depths(self, new: Motion, allowed: Oracle) -> None:
        def least_rooms(motion: Motion, count: int) -> np.ndarray:
            return np.min(list(map(allowed.rooms, motion.sampled(count)[0])), axis=0)

        before, after = least_rooms(self._old, _FEW), least_rooms(new, _FEW)
        if (after < np.minimum(before, 0)).any():  # Few samples may miss the old path's worst.
            before = least_rooms(self._old, _MANY)
        for pair, was, now in zip(allowed.pairs, before, after):
            subject = f"{pair.body.name} and {pair.other.name}, which may touch,"
            require(now > 0 or was < _DEEPER, f"{subject} were {was:.3g} m apart, and now overlap")
            is_deeper = pair.has_depth and now < min(was, 0) - _DEEPER
            require(not is_deeper, f"{subject} were {-was:.3g} m deep, and now {-now:.3g} m")
