"""Checking joint values against a robot."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import finite
from jte_ros.model.robot import Robot

Reference = Mapping[str, float] | Sequence[float] | str

_MIMIC_SLACK = 1e-3
"""[rad or m] Drivers report a mimic joint only about where its leader puts it."""


class MissingValueError(InvalidInputError):
    """The reference lacks `joints` that move a checked body."""

    def __init__(self, joints: list[str], robot: Robot) -> None:
        states = robot.semantics.states if robot.semantics else ()
        names = dict.fromkeys(state.name for state in states if joints[0] in state.values)
        hint = f"; the SRDF sets {joints[0]} in the states {', '.join(names)}" * bool(names)
        super().__init__(f"the reference has no value for {', '.join(joints)}{hint}")
        self.joints = joints


class Configuration(NamedTuple):
    """The value of each variable, and the variables that were `given`. The rest do not matter."""

    values: list[float]
    given: list[int]


def named_reference(robot: Robot, reference: Reference) -> Mapping[str, float]:
    """A reference by joint name, also if it names an SRDF state or is in chain order."""
    if isinstance(reference, (dict, Mapping)):  # The first test is much quicker.
        return reference
    if isinstance(reference, str):
        return robot.named_state(reference)
    return robot.name_positions(reference)


def configuration(robot: Robot, named: Mapping[str, float], needed: Sequence[int]) -> Configuration:
    """Check values by name, which must set the `needed` variables."""
    kinematics = robot.kinematics
    values, given, followers = [0.0] * len(robot.joint_names), [], {}
    for name, value in named.items():
        variable = kinematics.indices.get(name)
        # Plain floats of variables are the usual case, and a pose's whole proof takes microseconds.
        if variable is None or not isinstance(value, float) or not abs(value) <= limits.MAGNITUDE:
            value = finite(value, f"the value of {name!r}")
        if variable is not None:
            values[variable] = float(value)
            given.append(variable)
        elif kinematics.is_mimic(name):
            followers[name] = value
        elif value or name not in robot.joints:
            robot.variable(name)  # It names the cause.
    missing = set(needed).difference(given)
    if missing:
        raise MissingValueError([robot.joint_names[variable] for variable in sorted(missing)])
    for name, number in followers.items():
        step = kinematics.steps[kinematics.joint_names.index(name)]
        implied = step.multiplier * values[step.variable] + step.offset
        if step.variable in given and abs(number - implied) > _MIMIC_SLACK:
            raise InvalidInputError(f"mimic joint {name!r} must be {implied:g}, not {number:g}")
    return Configuration(values, sorted(given))
