"""Choosing a bag's topic, and reading its joint states or its trajectory."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import fields, is_dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, listed
from jte_ros.readers import units
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.paths.waypoints import require_few
from jte_ros.readers.recordings.merge import span_warnings
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.shortcut import Shortcut
from jte_ros.readers.recordings.states import CONTROLLER_WARNING, require_single_axis
from jte_ros.readers.recordings.storage import Bag, library_errors

_STATES = ("JointState", "JointTrajectoryControllerState")
_PLANS = (
    *("JointTrajectory", "RobotTrajectory", "DisplayTrajectory", "MotionPlanResponse"),
    *("FollowJointTrajectoryActionGoal", "ExecuteTrajectoryActionGoal", "MoveGroupActionResult"),
)
_MOST_LISTED = 20
_GLANCE = 200
"""So many of a topic's first messages tell whether it is about the robot."""


def read_bag(path: Path, samples: Samples) -> tuple[list[Any], list[Path]]:
    """Add a bag's samples, or else return its trajectory as a printed message; and its files."""
    units.require_radians(samples.options.angle_unit)
    with ExitStack() as stack:
        bag, span = Bag(path, stack, samples.warnings), samples.options.span
        topics = _chosen(bag, samples)
        if others := [topic for topic in bag.types if topic not in topics]:
            others.sort(key=lambda topic: _type(bag, topic) not in (*_STATES, *_PLANS))
            samples.warnings.append(f"read: {listed(topics)}; topics left out: {listed(others)}")
        if span and span[0] > bag.length:
            raise InvalidInputError(f"the span starts after the bag's {_seconds(bag.length)} s")
        samples.warnings += span_warnings(span, bag.length / NANOSECONDS) if span else []
        if _type(bag, topics[0]) in _PLANS:
            return [_plan(bag, topics[0], span)], bag.files
        _add_states(bag, topics, samples)
        return [], bag.files


def _type(bag: Bag, topic: str) -> str:
    return bag.types[topic].rpartition("/")[2]


def _seconds(nanoseconds: int) -> str:
    return f"{nanoseconds / NANOSECONDS:.3f}"


def _chosen(bag: Bag, samples: Samples) -> list[str]:
    """The topics that the user named, or else the only one that fits."""
    is_path = samples.orders > 1
    wanted, what = _STATES + _PLANS * is_path, "joint states" + " or a trajectory" * is_path

    def show(topic: str) -> str:
        return f"{topic} ({_type(bag, topic)}, {bag.counts[topic]:,})"

    fitting = [topic for topic in sorted(bag.types) if _type(bag, topic) in wanted]
    if not fitting:
        found = listed(sorted(bag.types), 12, show) or "no messages"
        raise InvalidInputError(f"no topic of the bag holds {what}; it has {found}")
    if named := list(dict.fromkeys(samples.options.topics)):
        for topic in (topic for topic in named if topic not in fitting):
            if topic not in bag.types:
                raise UnknownNameError("or empty topic", topic, fitting)
            others = listed(fitting, 12, show)
            raise InvalidInputError(f"{show(topic)} does not hold {what}; these do: {others}")
        if len(named) > 1 and any(_type(bag, topic) in _PLANS for topic in named):
            raise InvalidInputError("only topics of joint states can be merged")
        return named
    if len(fitting) > 1:
        fitting = [topic for topic in fitting if _names_a_joint(bag, topic, samples)] or fitting
    if len(fitting) > 1:
        choices = listed(fitting, _MOST_LISTED, show)
        raise InvalidInputError(f"several topics fit; choose with --topic: {choices}")
    return fitting


def _names_a_joint(bag: Bag, topic: str, samples: Samples) -> bool:
    if _type(bag, topic) not in (*_STATES, "JointTrajectory"):
        return True
    with closing(bag.messages([topic])) as messages, library_errors():
        for _, _, data, decode in islice(messages, _GLANCE):
            message = decode(data)
            names = message.name if hasattr(message, "name") else message.joint_names
            if any(samples.options.renamed(name) in samples.problem.robot.joints for name in names):
                return True
    return False


def _add_states(bag: Bag, topics: list[str], samples: Samples) -> None:
    if any(_type(bag, topic) != "JointState" for topic in topics):
        samples.warnings.append(CONTROLLER_WARNING)
    is_path, topic, time = samples.orders > 1, topics[0], bag.start
    shortcuts: dict[object, Shortcut | None] = {}
    try:
        with library_errors():
            for topic, time, data, decode in bag.messages(topics, samples.options.span):
                shortcut = shortcuts.get(key := (decode, len(data)))
                if shortcut and (quick := shortcut.read(data)):
                    stamp = quick[0] * NANOSECONDS + quick[1]
                    samples.add(shortcut.names, stamp, quick[2], (), time, topic)
                    continue
                names, positions, velocities = _state(message := decode(data))
                sec, nanosec = message.header.stamp.sec, message.header.stamp.nanosec
                samples.add(names, sec * NANOSECONDS + nanosec, positions, velocities, time, topic)
                if not is_path and key not in shortcuts and len(shortcuts) < limits.PUBLISHERS:
                    shortcut = Shortcut(message, data, bag.is_ros1)
                    is_right = shortcut.read(data) == (sec, nanosec, positions)
                    shortcuts[key] = shortcut if is_right else None
                if is_path and samples.count > limits.WAYPOINTS:
                    break
    except InvalidInputError:
        with about(f"{topic} at {_seconds(time - bag.start)} s"):
            raise
    if is_path and samples.count > limits.WAYPOINTS:
        require_few(sum(bag.counts[topic] for topic in topics), limits.WAYPOINTS, "messages")


def _state(message: Any) -> tuple[tuple[str, ...], tuple[float, ...], list[float]]:
    """The names, and the measured positions and velocities."""
    if hasattr(message, "name"):
        return tuple(message.name), tuple(message.position.tolist()), message.velocity.tolist()
    require_single_axis(getattr(message, "multi_dof_joint_names", []))
    points = [getattr(message, key) for key in ("feedback", "actual") if hasattr(message, key)]
    point = next((point for point in points if len(point.positions)), points[0])
    return tuple(message.joint_names), tuple(point.positions.tolist()), point.velocities.tolist()


def _plan(bag: Bag, topic: str, span: tuple[int, int] | None) -> Any:
    """The one trajectory within the span. It may have been sent several times."""
    plans: list[Any] = []
    times: list[str] = []
    with closing(bag.messages([topic], span)) as messages, about(topic), library_errors():
        for _, time, data, decode in messages:
            limits.require_at_most(len(data), limits.TEXT_BYTES, "bytes in a trajectory")
            if (plan := _printed(decode(data))) not in plans[-1:]:
                plans, times = [*plans[-1:], plan], [*times, _seconds(time - bag.start)]
            if len(times) > _MOST_LISTED:
                break
        if not plans:
            raise InvalidInputError("the span holds none of its messages")
        if len(plans) > 1:
            when = ", ".join(times[:_MOST_LISTED]) + ", ..." * (len(times) > _MOST_LISTED)
            raise InvalidInputError(
                f"it has different trajectories at {when} s; choose one with --from and --to"
            )
    return plans[0]


def _printed(value: Any) -> Any:
    """A message as a printout gives it, less the headers and ids by which repeats would differ."""
    if is_dataclass(value):
        return {name: _printed(getattr(value, name)) for name in _field_names(value)}
    if isinstance(value, np.ndarray):
        return list(map(repr, value.tolist()))
    return list(map(_printed, value)) if isinstance(value, list) else str(value)


def _field_names(message: Any) -> Iterator[str]:
    for name in (field.name for field in fields(message)):
        if not (name.startswith("_") or name.isupper() or name in ("header", "goal_id")):
            yield name
