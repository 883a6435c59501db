"""How far and how fast each joint may move, by the URDF and by MoveIt's `joint_limits.yaml`.

That file is read as MoveIt's RobotModelLoader reads it. `min_position` and `max_position` count
whatever `has_position_limits` says, but not on a continuous joint. `max_velocity` and
`max_acceleration` count only if their flags are true. We differ in two points, so as never to lose
a limit of the URDF: a range can only be narrowed, and a false flag leaves the URDF's speed limit.
"""

import math
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple

from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.kinematics import Joint
from jte_ros.model.robot import Robot

Entry = Mapping[str, Any]
GivenLimits = Mapping[str, Entry]
"""For some joints, their entries in a `joint_limits.yaml`."""

_FLAG_OF = {
    "max_velocity": "has_velocity_limits",
    "max_acceleration": "has_acceleration_limits",
    "max_jerk": "has_jerk_limits",
    "max_deceleration": "has_deceleration_limits",  # Only the Pilz planner reads this.
}
FLAGS = tuple(_FLAG_OF.values())
NUMBERS = ("min_position", "max_position", *_FLAG_OF)

_FOR_OTHER_PROGRAMS = (
    *("has_position_limits", "has_effort_limits", "max_effort", "min_velocity"),
    *("angle_wraparound", "has_soft_limits", "k_position", "k_velocity"),
    *("soft_lower_limit", "soft_upper_limit"),
)


class JointLimits(NamedTuple):
    """One joint's limits, each infinite if there is none.

    Attributes:
        lower: [rad or m] The least position. It equals `upper` for a locked joint.
        upper: [rad or m] The greatest.
        speed: [rad/s or m/s] NaN if one is stated, but is unreadable or zero.
        acceleration: [rad/s² or m/s²] Likewise.
    """

    lower: float = -math.inf
    upper: float = math.inf
    speed: float = math.inf
    acceleration: float = math.inf


def joint_limits(robot: Robot, given: GivenLimits, is_hard: bool = False) -> dict[str, JointLimits]:
    """The limits of each moving joint, mimic joints included. `given` is a problem's field.

    Unless `is_hard`, the URDF's soft limits count, as they do for MoveIt.
    """
    names = robot.kinematics.joint_names
    return {name: _limits(robot.joints[name], given.get(name, {}), is_hard) for name in names}


def _limits(joint: Joint, entry: Entry, is_hard: bool = False) -> JointLimits:
    lower, upper = (not is_hard and joint.soft_limits) or joint.limits or (-math.inf, math.inf)
    if joint.kind != "continuous":
        lower = max(lower, entry.get("min_position", lower))
        upper = min(upper, entry.get("max_position", upper))
    speed, acceleration = joint.speed_limit, math.inf
    if entry.get("has_velocity_limits"):
        speed = entry.get("max_velocity", speed) or math.nan
    if entry.get("has_acceleration_limits"):
        acceleration = entry.get("max_acceleration") or math.nan
    return JointLimits(lower, upper, speed, acceleration)


def unused_limits(robot: Robot, given: GivenLimits) -> Iterator[str]:
    """Warnings about what the given limits state, but `joint_limits` passes over."""
    if unknown := [name for name in given if name not in robot.joints]:
        yield f"joint_limits names joints that the robot does not have: {brief(unknown)}"
    for key, flag in _FLAG_OF.items():
        if names := [name for name, entry in given.items() if key in entry and flag not in entry]:
            yield f"joint_limits: {key} is ignored without {flag}, as in MoveIt: {brief(names)}"
    known = (*FLAGS, *NUMBERS, *_FOR_OTHER_PROGRAMS)
    for key in sorted({key for entry in given.values() for key in entry}.difference(known)):
        hint = "".join(f"; did you mean {near!r}?" for near in get_close_matches(key, known, n=1))
        yield f"joint_limits: the key {brief(key)} is unknown and is ignored{hint}"


def own_limits(given: Any, robot: Robot | None = None) -> dict[str, dict[str, Any]]:
    """A checked copy of entries by joint, which may still lie under the keys that MoveIt uses.

    With a `robot`, each range must leave its joint some position.
    """
    with about("joint_limits"):
        for wrapper in ("robot_description_planning", "joint_limits"):
            given = _mapping(given).get(wrapper, given)
        entries = {}
        for name, entry in _mapping(given).items():
            with about(name):
                entries[name] = {key: _value(key, value) for key, value in _mapping(entry).items()}
                _check_range(entries[name], robot.joints.get(name) if robot else None)
        return entries


def _mapping(value: Any) -> Mapping[str, Any]:
    if not (isinstance(value, Mapping) and all(isinstance(key, str) for key in value)):
        raise InvalidInputError(f"expected names with values, but found {brief(value)}")
    return value


def _value(key: str, value: Any) -> Any:
    if key in FLAGS and value not in (True, False):
        raise InvalidInputError(f"{key} must be true or false, not {brief(value)}")
    if key not in NUMBERS:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise InvalidInputError(f"{key} must be a number, not {brief(value)}")
    if key in ("max_velocity", "max_acceleration") and value < 0:
        raise InvalidInputError(f"{key} must not be negative, but is {float(value):g}")
    return float(value)


def _check_range(entry: Entry, joint: Joint | None) -> None:
    if entry.get("min_position", -math.inf) > entry.get("max_position", math.inf):
        raise InvalidInputError("min_position is above max_position")
    if joint and (limits := _limits(joint, entry)).lower > limits.upper:
        raise InvalidInputError("its range lies outside the URDF's")
