"""Repairing a goal's path, within the bounds that the gate's parameters set."""

from typing import Any

from jte_ros.ros.answers import prepare
from jte_ros.ros.gate.course import Course, remainder
from jte_ros.ros.gate.endings import refused
from jte_ros.ros.inputs import Snapshot
from jte_ros.ros.problems import Question
from jte_ros.ros.repairs import repair_path
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.solve.results import RepairResult
from jte_ros.solve.settings import Settings

_HEADROOM = 1.1
"""A repair aims this much above gate.required, so that the gate's own proof reaches that."""

_GRACE_SECONDS = 0.25
"""MoveIt cancels a goal 0.5 s after 1.2 times its duration. The other half is the arm's to lag."""


def mended(snapshot: Snapshot, course: Course, settings: Settings) -> tuple[Any, RepairResult]:
    """A JointTrajectory, and the repair that it stems from. Raises if there is none.

    A timed move to the first point is mended with the rest, and so becomes a part of the goal.
    """
    config = snapshot.config
    if any(point.effort for point in course.message.points):
        raise refused("its efforts would not fit another path")
    path = remainder(course.path, 0.0) if course.jumps else course.path
    wanted = min(_HEADROOM * config["gate.required"], config["max_tolerance"])
    prepared, bound = prepare(snapshot, Question()), config["gate.max_deviation"]
    repair = repair_path(snapshot, prepared, path, wanted, bound, settings).answer
    assert isinstance(repair, RepairResult) and path.times and repair.trajectory.times
    if repair.limit and repair.tolerance < config["gate.required"]:
        raise refused(repair.message)
    duration = repair.trajectory.times[-1]
    if duration > config["gate.max_slowdown"] * path.times[-1] + _GRACE_SECONDS:
        raise refused(
            f"it would last {duration:.2f} s and not {path.times[-1]:.2f} s, "
            f"which is past gate.max_slowdown ({config['gate.max_slowdown']:g})"
        )
    message = trajectory_message(repair.trajectory)
    message.header = course.message.header
    return message, repair
