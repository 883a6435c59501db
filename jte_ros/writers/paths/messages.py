"""The fields of ROS messages that change with the path."""

from typing import Any, NamedTuple

from jte_ros.errors import InvalidInputError
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.envelopes import unwrapped
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.waypoints import Waypoints
from jte_ros.readers.recordings.states import is_joint_state

_NO_EFFORTS = "the efforts describe the old motion, and are left out"


class NewFields(NamedTuple):
    """What takes the place of the old path. One of the two is empty.

    Attributes:
        points: Those of a JointTrajectory.
        states: For each JointState of a recording, the fields that differ from the first old one.
    """

    points: list[dict[str, Any]]
    states: list[dict[str, Any]]


def joint_trajectory(message: dict[str, Any]) -> dict[str, Any]:
    """The one JointTrajectory within a message that has been read."""
    message = unwrapped(message)
    inner = message.get("trajectory", message)
    if isinstance(inner, list) and len(inner) > 1:
        raise InvalidInputError(
            f"its trajectory has {len(inner)} legs, whose ends and joints a repair would not keep "
            "apart; save each leg in a file of its own"
        )
    leg = inner[0] if isinstance(inner, list) else inner
    return leg.get("joint_trajectory", leg)


def joint_names(message: dict[str, Any]) -> list[str]:
    """The joints of a message's path, in its order."""
    return message["name"] if is_joint_state(message) else joint_trajectory(message)["joint_names"]


def fields_of(old: list[Any], path: Waypoints) -> tuple[NewFields, list[str]]:
    """A path's fields, as the `old` messages spell them; and warnings."""
    if is_joint_state(old[0]):
        has_efforts = any(message.get("effort") for message in old)
        return NewFields([], _states(old[0], path)), [_NO_EFFORTS] * has_efforts
    points = joint_trajectory(old[0])["points"]
    warnings = [_NO_EFFORTS] * any(point.get("effort") for point in points)
    warnings += [f"the {len(old)} messages with the same path are written as one"] * (len(old) > 1)
    return NewFields(_points(points, path), []), warnings


def _points(old: list[dict[str, Any]], path: Waypoints) -> list[dict[str, Any]]:
    keys = dict.fromkeys(key for point in old for key in point)
    like = old[-1].get("time_from_start")
    times = path.times or [float(fields.seconds(like, "time_from_start"))] * len(path.positions)
    points = []
    for index, time in enumerate(times):
        point = {
            "positions": path.positions[index].tolist(),
            "velocities": path.velocities[index].tolist(),
            "accelerations": path.accelerations[index].tolist(),
            "effort": [],
            "time_from_start": _time(round(time * NANOSECONDS), like),
        }
        points.append({key: point[key] for key in keys})
    return points


def _states(first: dict[str, Any], path: Waypoints) -> list[dict[str, Any]]:
    header = fields.mapping(first.get("header"))
    like, sequence = header.get("stamp"), str(header.get("seq"))
    start = int(fields.seconds(like, "stamp") * NANOSECONDS)
    states = []
    for index, (positions, velocities) in enumerate(zip(path.positions, path.velocities)):
        state: dict[str, Any] = {"position": positions.tolist()}
        if "velocity" in first or len(velocities):
            state["velocity"] = velocities.tolist()
        if "effort" in first:
            state["effort"] = []
        if path.times:
            stamp = _time(start + round(path.times[index] * NANOSECONDS), like)
            counter = {"seq": int(sequence) + index} if sequence.isdecimal() else {}
            state["header"] = {"stamp": stamp} | counter
        states.append(state)
    return states


def _time(nanoseconds: int, like: Any) -> float | dict[str, int]:
    """A time as plain seconds, or with the fields of ROS 1 or ROS 2, as another has it."""
    if isinstance(like, str):
        return nanoseconds / NANOSECONDS
    keys = ("secs", "nsecs") if {"secs", "nsecs"} & set(like or ()) else ("sec", "nanosec")
    return dict(zip(keys, divmod(nanoseconds, NANOSECONDS)))
