"""Checking joint values against a robot."""

from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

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
    if plain := _plain_values(robot, named):
        return Configuration(plain, list(range(len(plain))))
    kinematics = robot.kinematics
    values, given, followers = [0.0] * len(robot.joint_names), [], {}
    for name, value in named.items():
        number = finite(value, f"the value of {name!r}")
        if kinematics.is_mimic(name):
            followers[name] = number
        elif number or name not in robot.joints or name in robot.joint_names:
            given.append(robot.variable(name))
            values[given[-1]] = number
    if missing := [robot.joint_names[variable] for variable in needed if variable not in given]:
        raise MissingValueError(missing, robot)
    for name, number in followers.items():
        step = kinematics.steps[kinematics.joint_names.index(name)]
        implied = step.amount(values[step.variable])
        if step.variable in given and abs(number - implied) > _MIMIC_SLACK:
            raise InvalidInputError(f"mimic joint {name!r} must be {implied:g}, not {number:g}")
    return Configuration(values, sorted(given))


def _plain_values(robot: Robot, named: Mapping[str, float]) -> list[float] | None:
    """The values in the usual case, of one valid float for each variable and no more; else None.

    Checking each by itself would add a tenth to the time of a pose's proof.
    """
    values: list[Any] = list(map(named.get, robot.joint_names))
    if len(named) != len(values) or not all(map(isinstance, values, repeat(float))):
        return None
    return list(map(float, values)) if sum(map(abs, values)) <= limits.MAGNITUDE else None
