"""Printed messages that each hold one sample: joint states, and a controller's state."""

from typing import Any

from jte_ros.errors import InvalidInputError, about, listed
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.recordings.samples import Samples

CONTROLLER_WARNING = "the controller's measured positions are read, and its reference is left out"

STAMP_KEYS = {"stamp", "timestamp", "time", "t"}
"""Where a logger may put a joint state's time, in place of a header."""

_JOINT_STATE = ("header", "name", "position", "velocity", "effort", *STAMP_KEYS)
_MEASURED = ("feedback", "actual")
"""What a controller's state calls them since Humble, and until then."""

_CONTROLLER = {*_MEASURED, "reference", "desired"}


def is_joint_state(message: dict[str, Any]) -> bool:
    """Whether a message is a JointState."""
    return "name" in message and "position" in message


def is_sample(message: dict[str, Any]) -> bool:
    """Whether a message is one sample of a recording, and not a whole trajectory."""
    is_controller = "joint_names" in message and not _CONTROLLER.isdisjoint(message)
    return (is_controller and "points" not in message) or is_joint_state(message)


def add_sample(message: dict[str, Any], samples: Samples, topic: str = "") -> None:
    """Add such a message."""
    if is_joint_state(message):
        point = fields.mapping(message, _JOINT_STATE)
        names, keys = fields.names(message, "name"), ("position", "velocity")
    else:
        require_single_axis(fields.names(message, "multi_dof_joint_names"))
        points = (fields.mapping(message.get(key)) for key in _MEASURED)
        if not (point := next((point for point in points if point.get("positions")), {})):
            raise InvalidInputError("the controller's state has no positions in feedback or actual")
        names, keys = fields.names(message, "joint_names"), ("positions", "velocities")
        if not samples.count:
            samples.warnings.append(CONTROLLER_WARNING)
    if keys[0] not in point or (point[keys[0]] is None and names):
        raise InvalidInputError(f"it has no {keys[0]}; is the file cut short?")
    positions, velocities = (fields.row(point, key, len(names), optional=True) for key in keys)
    with about("header"):
        stamp = fields.mapping(message.get("header")).get("stamp")
    stamp = stamp or next((message[key] for key in sorted(STAMP_KEYS) if key in message), None)
    nanoseconds = round(fields.seconds(stamp, "stamp") * NANOSECONDS)
    samples.add(tuple(names), nanoseconds, positions.tolist(), velocities.tolist(), topic=topic)


def require_single_axis(multi_dof_joints: list[str]) -> None:
    """Refuse the state of a controller that moves a multi-DOF joint."""
    if multi_dof_joints:
        raise InvalidInputError(
            f"the controller moves {listed(multi_dof_joints)}, "
            "and only single-axis joints can be proved"
        )
