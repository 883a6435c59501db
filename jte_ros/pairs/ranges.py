"""The joints between two links, and the values that they can take."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import listed
from jte_ros.model.joint_limits import joint_limits
from jte_ros.model.kinematics import MULTI_AXIS_KINDS, Joint, Step
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.proof.region import Region

Range = tuple[float, float]


class JointBox(NamedTuple):
    """[rad or m] The least and the greatest value of each variable."""

    lower: Array
    upper: Array

    def holds(self, values: Array) -> bool:
        """Whether some values lie within it."""
        return bool(((self.lower <= values) & (values <= self.upper)).all())

    def region(self) -> Region:
        """The same, rounded outward."""
        middle = (self.lower + self.upper) / 2
        radii = np.maximum(self.upper - middle, middle - self.lower)
        return Region.around([middle.tolist()], radii.tolist(), 1.0)


class Motion(NamedTuple):
    """How two links can move against each other.

    Attributes:
        variables: Those that move them. The boxes hold the others still.
        whole: A box with every relative pose that the URDF's limits allow, unless there is a `gap`.
        planned: Likewise for the soft limits, `joint_limits` and the limits of mimic joints.
        gap: Why no box holds all of the motion; empty if `whole` does.
    """

    variables: list[int]
    whole: JointBox
    planned: JointBox
    gap: str


class JointRanges:
    """The ranges of a robot's variables. A problem's held joints and weights play no part."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._robot = problem, problem.robot
        hard = joint_limits(problem.robot, {}, is_hard=True)
        self._whole = [(hard[name].lower, hard[name].upper) for name in problem.robot.joint_names]
        self._planned = _planned_ranges(problem)
        self._rest = np.array([sum(_window(ends, 2 * math.pi)) / 2 for ends in self._planned])

    def motion(self, first: str, second: str) -> Motion:
        """Of two links."""
        robot, mounts = self._robot, self._robot.kinematics.mounts
        chain = robot.kinematics.chain(mounts[first][0], mounts[second][0])
        steps = [step for step in chain.steps if step.multiplier]
        variables = sorted({step.variable for step in steps})
        whole, planned = (JointBox(self._rest.copy(), self._rest.copy()) for _ in range(2))
        between = [joint for way in joints_between(robot, first, second) for joint in way]
        gaps = [f"joint {j.name!r} is {j.kind}" for j in between if j.kind in MULTI_AXIS_KINDS]
        for variable in variables:
            period = _period([step for step in steps if step.variable == variable])
            if max(map(abs, _window(self._whole[variable], period))) > limits.MAGNITUDE:
                gaps.append(f"joint {robot.joint_names[variable]!r} has no bounded range")
                period = 2 * math.pi  # A witness may still be found.
            for box, ranges in ((whole, self._whole), (planned, self._planned)):
                box.lower[variable], box.upper[variable] = _window(ranges[variable], period)
        return Motion(variables, whole, planned, ", and ".join(gaps))

    def is_planned(self, values: Array) -> bool:
        """Whether some values keep the narrower limits too."""
        return all(low <= value <= high for value, (low, high) in zip(values, self._planned))

    def warnings(self) -> Iterator[str]:
        """About ranges that may be narrower than the user takes them to be."""
        ranges = dict(zip(self._robot.joint_names, self._whole))
        if locked := [name for name, (low, high) in ranges.items() if low == high]:
            yield f"the proofs hold only while these locked joints stay so: {listed(locked)}"
        given = self._problem.joint_limits
        wider = [
            name
            for name, (low, high) in ranges.items()
            if given.get(name, {}).get("min_position", low) < low
            or given.get(name, {}).get("max_position", high) > high
        ]
        if wider:
            yield f"joint_limits goes past the URDF's limits, where the proofs end: {listed(wider)}"


def joints_between(robot: Robot, first: str, second: str) -> tuple[list[Joint], list[Joint]]:
    """For each of two links, the joints from it up to the last link that carries both."""
    above = {joint.child: joint for joint in robot.joints.values()}
    ways: tuple[list[Joint], list[Joint]] = [], []
    for link, way in zip((first, second), ways):
        while link in above:
            way.append(above[link])
            link = above[link].parent
    while ways[0] and ways[1] and ways[0][-1] is ways[1][-1]:
        ways[0].pop()
        ways[1].pop()
    return ways


def _planned_ranges(problem: Problem) -> list[Range]:
    """A mimic joint's limits count only if they leave its leader a range: many files err there."""
    kinematics, own = problem.robot.kinematics, joint_limits(problem.robot, problem.joint_limits)
    ranges = [(own[name].lower, own[name].upper) for name in kinematics.variables]
    for name, step in zip(kinematics.joint_names, kinematics.steps):
        if step.multiplier:
            lows, highs = zip(step.leader_range(*own[name][:2]), ranges[step.variable])
            if max(lows) < min(highs):
                ranges[step.variable] = max(lows), min(highs)
    return ranges


def _period(steps: Sequence[Step]) -> float:
    """[rad] A change of their variable after which some steps repeat; infinite if none is known."""
    rates = {abs(step.multiplier) for step in steps}
    if not all(step.turns for step in steps):
        return math.inf
    if len(rates) == 1:
        return 2 * math.pi / rates.pop()
    turns = (n for n in (1, 2, 4) if all(float(n * rate).is_integer() for rate in rates))
    return 2 * math.pi * next(turns, math.inf)


def _window(ends: Range, period: float) -> Range:
    """A range, or one period of it if it is longer, as near to zero as can be."""
    lower, upper = ends
    length = period * (1 + 1e-9)  # So that rounding leaves no value out.
    if upper - lower <= length:
        return ends
    start = min(max(lower, -length / 2), upper - length)
    return max(start, lower), min(start + length, upper)
