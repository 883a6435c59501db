"""What each joint's drive can do, with the limits of the joints that mimic it."""

import math
from typing import NamedTuple

import numpy as np

from jte_ros.model.joint_limits import joint_limits
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem

_FASTEST_TURN, _FASTEST_SLIDE = 20.0, 5.0
"""[rad/s and m/s] For a joint that states no limit. Few joints of any arm are faster."""


class Drives(NamedTuple):
    """One entry for each of a robot's joints.

    Attributes:
        lower: [rad or m] The hard limit, or that of `joint_limits` if narrower.
        upper: Likewise.
        speeds: [rad/s or m/s]
        accelerations: [rad/s² or m/s²] Infinite where none is known.
    """

    lower: Array
    upper: Array
    speeds: Array
    accelerations: Array


def drives_of(problem: Problem) -> Drives:
    """A limit that is stated, but is zero or unreadable, counts as none."""
    robot, count = problem.robot, len(problem.robot.joint_names)
    lower, upper, speeds, accelerations = np.outer([-1, 1, 1, 1], np.full(count, math.inf))
    stated = joint_limits(robot, problem.joint_limits, is_hard=True)
    for step, limits in zip(robot.kinematics.steps, stated.values()):
        if ratio := abs(step.multiplier):
            index, (low, high) = step.variable, step.leader_range(limits.lower, limits.upper)
            lower[index], upper[index] = max(lower[index], low), min(upper[index], high)
            speeds[index] = np.fmin(speeds[index], limits.speed / ratio or math.inf)
            accelerations[index] = np.fmin(accelerations[index], limits.acceleration / ratio)
    slides = [robot.joints[name].kind == "prismatic" for name in robot.joint_names]
    fastest = np.where(slides, _FASTEST_SLIDE, _FASTEST_TURN)
    return Drives(lower, upper, np.where(speeds < math.inf, speeds, fastest), accelerations)
