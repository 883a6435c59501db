"""Balls beside a path, which give a repair something to mend and something to press."""

from typing import Any

import coal
import numpy as np
import pinocchio as pin

from benchmark.campaign.motions import Motion
from benchmark.campaign.oracle import Oracle, Pair, Part, centre_of
from benchmark.campaign.solids import Convex
from support.oracle import Arm

_ASIDE = 0.2
"""[m] From the path to a ball's centre."""


def add_bumps(
    rng: np.random.Generator, arm: Arm, motion: Motion, bodies: list[Part], spec: dict[str, Any]
) -> tuple[list[Pair], list[Pair]]:
    """Add a ball that grazes the path to a problem file, and perhaps one opposite that may touch.

    Returns:
        The pairs of each.
    """

    def ball(name: str, xyz: np.ndarray, margin: float) -> list[Pair]:
        """It is as large as brings it to within a few millimetres of the path, or into it."""

        def pairs(radius: float) -> list[Pair]:
            part = Part(name, None, pin.SE3(np.eye(3), xyz), Convex({}, coal.Sphere(radius)))
            return [Pair(body, part, margin) for body in bodies]

        probe = Oracle(arm, motion.names, pairs(0))
        room = min(probe.rooms(row).min() for row in motion.samples[0][::20])
        radius = max(room + rng.uniform(-0.006, 0.003), 0.001)
        spec["obstacles"].append({"id": name, "xyz": xyz, "rpy": [0] * 3, "sphere": radius})
        return pairs(radius)

    midway = dict(zip(motion.names, rng.choice(np.array_split(motion.samples[0], 5)[2])))
    ways = [(centre_of(body, arm, motion.start), centre_of(body, arm, midway)) for body in bodies]
    _, centre = max(ways, key=lambda way: np.linalg.norm(way[1] - way[0]))
    side = rng.normal(size=3)
    side *= _ASIDE / np.linalg.norm(side)
    checked = ball("bump", centre + side, spec["margin"])
    if rng.random() < 0.5 or "points" in spec:
        return checked, []
    spec.setdefault("allowed", []).extend(sorted({(body.name, "rest") for body in bodies}))
    return checked, ball("rest", centre - side, 0.0)
