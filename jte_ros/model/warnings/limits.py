"""Warnings about a pose or a path that passes its joints' limits. The proof does not mind them."""

import math
from collections.abc import Callable, Iterator, Sequence
from operator import le
from typing import NamedTuple

import numpy as np

from jte_ros.model.joint_limits import GivenLimits, JointLimits, joint_limits
from jte_ros.model.kinematics import Step
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Robot
from jte_ros.model.spline import Spline, bernstein_basis

_SLACK = {"rad": 1e-3, "m": 1e-4}
"""A value that passes a limit by less than this was only rounded, as 3.142 is for a half turn."""

_FAR = 0.5
"""[rad or m] A value that passes a limit by more than this is called far outside it."""

_TWO_TURNS = 4 * math.pi
"""[rad] Further than this, even a joint without limits is likely to be in degrees."""

_SPEED_SLACK = 1.05
"""Between the waypoints of a plan that is timed at a speed limit, the curve passes it a little."""

_INSTANT = 1e-6
"""[s] A segment that is shorter only repeats a time, and so has no speed."""

_SHARES = np.linspace(0, 1, 33)


class _LimitedJoint(NamedTuple):
    """A moving joint. Its `label` in a message also names the joint that it mimics."""

    name: str
    label: str
    unit: str
    limits: JointLimits
    step: Step


class _Peak(NamedTuple):
    """The greatest value on some curves, and the index of the one that has it."""

    value: float
    segment: int


class LimitCheck:
    """A robot's limits, ready to be compared with many poses and paths."""

    def __init__(self, robot: Robot, given: GivenLimits) -> None:
        self._joints = []
        for (name, limits), step in zip(joint_limits(robot, given).items(), robot.kinematics.steps):
            leader = robot.joint_names[step.variable]
            label = name if name == leader else f"{name} (which mimics {leader})"
            unit = "rad" if step.turns else "m"
            self._joints.append(_LimitedJoint(name, label, unit, limits, step))
        # Within these, no variable takes any joint past a limit.
        self._lowest = [-math.inf] * len(robot.joint_names)
        self._highest = [math.inf] * len(robot.joint_names)
        for joint in (joint for joint in self._joints if joint.step.multiplier):
            low, high = sorted(joint.step.leader_range(*_range(joint)))
            self._lowest[joint.step.variable] = max(self._lowest[joint.step.variable], low)
            self._highest[joint.step.variable] = min(self._highest[joint.step.variable], high)

    def pose_warnings(self, values: Sequence[float], given: Sequence[int]) -> list[str]:
        """Warnings about the `given` variables, and the joints that mimic them."""
        if all(map(le, self._lowest, values)) and all(map(le, values, self._highest)):
            return []
        found = (
            _position_warning(joint, joint.step.amount(values[joint.step.variable]), "")
            for joint in self._joints
            if joint.step.variable in given
        )
        return list(filter(None, found))

    def path_warnings(
        self, start: Sequence[float], given: Sequence[int], columns: Sequence[int], spline: Spline
    ) -> list[str]:
        """Likewise at every instant. The spline moves the variables `columns` from `start`."""
        still = [variable for variable in given if variable not in columns]
        found = self.pose_warnings(start, still)
        positions, speeds = list(spline.by_degree()), list(_speeds(spline))
        # A curve stays within its control points, so most joints need no closer look.
        least, most = (_over_all(extreme, spline.controls) for extreme in (np.min, np.max))
        fastest = np.max([0 * least, *(_over_all(np.max, abs(v)) for _, v in speeds)], axis=0)
        for joint in (joint for joint in self._joints if joint.step.variable in columns):
            column = columns.index(joint.step.variable)
            ends = (joint.step.amount(end[column]) for end in (least, most))
            if any(_excess(joint, end) > 0 for end in ends):
                found.append(_curve_warning(joint, positions, column))
            if abs(joint.step.multiplier) * fastest[column] > _SPEED_SLACK * joint.limits.speed > 0:
                found.append(_speed_warning(joint, speeds, column))
        return list(filter(None, found))


def _range(joint: _LimitedJoint) -> tuple[float, float]:
    low, high = joint.limits.lower, joint.limits.upper
    if joint.unit == "rad" and (low, high) == (-math.inf, math.inf):
        return -_TWO_TURNS, _TWO_TURNS
    return low, high


def _excess(joint: _LimitedJoint, value: float) -> float:
    low, high = _range(joint)
    return max(low - value, value - high)


def _position_warning(joint: _LimitedJoint, value: float, where: str) -> str:
    (low, high), excess = _range(joint), _excess(joint, value)
    has_limits, is_own = (low, high) == joint.limits[:2], joint.label == joint.name
    if excess <= _SLACK[joint.unit] or not (has_limits or (is_own and excess > _FAR)):
        return ""
    subject = f"{joint.label} = {value:g}{where}"
    if low == high:
        return f"{subject}, but it is locked at {low:g} by equal limits"
    is_far = excess > _FAR
    in_degrees = joint.unit == "rad" and low - _FAR < math.radians(value) < high + _FAR
    hint = "; if angles are in degrees, declare that (angle_unit)" * (is_far and in_degrees)
    past = f", {excess:.3g} {joint.unit} past its limit" * has_limits
    return f"{subject} is {'far ' * is_far}outside [{low:.4g}, {high:.4g}]{past}{hint * is_own}"


def _curve_warning(joint: _LimitedJoint, curves: Sequence[tuple[Array, Array]], column: int) -> str:
    peaks = {sign: _peak(curves, column, sign) for sign in (1, -1)}
    values = {joint.step.amount(sign * peak.value): peak.segment for sign, peak in peaks.items()}
    worst = max(values, key=lambda value: _excess(joint, value))
    return _position_warning(joint, worst, f" in segment {values[worst]}")


def _speed_warning(joint: _LimitedJoint, curves: Sequence[tuple[Array, Array]], column: int) -> str:
    peak, limit = max(_peak(curves, column, sign) for sign in (1, -1)), joint.limits.speed
    speed = abs(joint.step.multiplier) * peak.value
    if speed <= _SPEED_SLACK * limit:
        return ""
    return (
        f"{joint.label} reaches {speed:.3g} {joint.unit}/s in segment {peak.segment}, "
        f"{speed / limit:.3g} times its speed limit of {limit:.3g} {joint.unit}/s"
    )


def _speeds(spline: Spline) -> Iterator[tuple[Array, Array]]:
    """As `Spline.by_degree`, for the curves of the velocities."""
    if spline.durations is None:
        return
    for indices, controls in spline.by_degree():
        durations = spline.durations[indices]
        rates = (controls.shape[1] - 1) / np.where(durations > _INSTANT, durations, np.inf)
        speeds = np.diff(controls, axis=1)
        speeds *= rates[:, None, None]
        yield indices, speeds


def _over_all(extreme: Callable[..., Array], controls: Array) -> Array:
    """The least or greatest control point of each joint. NumPy is quicker in two steps."""
    return extreme(extreme(controls, axis=0), axis=0)


def _peak(curves: Sequence[tuple[Array, Array]], column: int, sign: int) -> _Peak:
    """The peak of one column times a `sign`. Only curves that could pass every end are sampled."""
    peaks = []
    for indices, controls in curves:
        own = sign * controls[:, :, column]
        near = np.flatnonzero(own.max(axis=1) >= own[:, [0, -1]].max())
        heights = (own[near] @ bernstein_basis(own.shape[1] - 1, _SHARES).T).max(axis=1)
        peaks.append(_Peak(float(heights.max()), int(indices[near[heights.argmax()]])))
    return max(peaks)
