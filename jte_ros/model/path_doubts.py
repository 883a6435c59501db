"""Warnings about a trajectory that can be proved, but may not be what was meant."""

import math

import numpy as np

from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory

_HALF_TURN = math.pi + 1e-3
"""[rad] With room for a half turn that was typed as 3.142."""


def path_doubts(robot: Robot, path: Trajectory) -> tuple[str, ...]:
    """What the path's reader had to say, and each continuous joint that goes the long way round.

    From 3.1 to −3.1 rad, a planner that wraps angles means 0.08 rad, while the proof is for the
    6.2 rad between the numbers.
    """
    found = list(path._origin.warnings) if path._origin else []
    for name, values in zip(path.joint_names, np.array(path.positions).T):
        if name not in robot.joints or robot.joints[name].kind != "continuous":
            continue
        long = np.flatnonzero(np.abs(np.diff(values)) > _HALF_TURN)
        if len(long):
            first, more = long[0], f" (and in {len(long) - 1} more)" * (len(long) > 1)
            found.append(
                f"continuous joint {name} goes the long way round in segment {first}{more}, from "
                f"{values[first]:.4g} to {values[first + 1]:.4g} rad, and the proof is for that "
                "way; if the controller takes the short one, unwrap the angles"
            )
    return tuple(found)
