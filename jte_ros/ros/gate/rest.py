"""Whether joints stand still, judged by their positions, since not every driver gives speeds."""

import math
from collections import deque
from collections.abc import Iterable, Mapping

from jte_ros.model.robot import Robot
from jte_ros.model.selection import PRISMATIC_WEIGHT
from jte_ros.ros.joint_states import Reading

_REST_SECONDS = 0.05
"""A joint is at rest once it has not moved for this long."""

_MOST_STATES = 256
"""Enough for that long at several kilohertz."""


class RestDetector:
    """Remembers the latest joint states."""

    def __init__(self) -> None:
        self._states: deque[Mapping[str, Reading]] = deque(maxlen=_MOST_STATES)

    def note(self, readings: Mapping[str, Reading]) -> None:
        """Take the newest state."""
        self._states.appendleft(readings)

    def moving(self, robot: Robot, names: Iterable[str], still: float) -> list[str]:
        """Those joints whose last readings differ by more than `still` [rad]."""
        return [name for name in names if self._travel(robot, name) > still * unit(robot, name)]

    def _travel(self, robot: Robot, name: str) -> float:
        readings = (state[name] for state in self._states if name in state)
        newest, travel = next(readings, None), 0.0
        for reading in readings:
            assert newest
            travel = max(travel, gap(robot, name, newest.position, reading.position))
            if reading.steady <= newest.steady - _REST_SECONDS:
                break
        return travel


def is_periodic(robot: Robot, name: str) -> bool:
    """Whether a whole turn of a joint leaves the robot as it was. With a mimic, it may not."""
    variable = robot.variable(name)
    driven = sum(step.variable == variable for step in robot.kinematics.steps)
    return robot.joints[name].kind == "continuous" and driven == 1


def unit(robot: Robot, name: str) -> float:
    """How much of a joint's value counts as a radian."""
    return PRISMATIC_WEIGHT if robot.joints[name].kind == "prismatic" else 1.0


def gap(robot: Robot, name: str, first: float, second: float) -> float:
    """[rad or m] Between two values of a joint, whose driver may wrap them if it is continuous."""
    difference = abs(first - second)
    if math.pi < difference < math.inf and is_periodic(robot, name):
        return abs(math.remainder(difference, math.tau))
    return difference
