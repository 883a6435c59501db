"""A FollowJointTrajectory goal, in the terms of the state machine."""

from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from jte_ros.errors import InvalidInputError
from jte_ros.guard.goals import Contents, Edits, Goal
from jte_ros.ros.from_messages import nanoseconds, trajectory_of
from jte_ros.ros.to_messages import duration_message, trajectory_message

SendGoal = FollowJointTrajectory.Impl.SendGoalService
GetResult = FollowJointTrajectory.Impl.GetResultService
Feedback = FollowJointTrajectory.Impl.FeedbackMessage

_AT_REST = 1e-6
"""[rad/s or m/s]"""


class ActionGoal(Goal):
    """The `message` that a caller has sent for a `controller`."""

    def __init__(self, controller: str, message: Any) -> None:
        self.controller, self.message = controller, message
        self.joint_names = list(message.trajectory.joint_names)

    def read(self, curve: str) -> Contents:
        """See `Goal`."""
        goal, trajectory = self.message, self.message.trajectory
        if goal.multi_dof_trajectory.points:
            raise InvalidInputError("a goal that moves a multi-DOF joint cannot be checked")
        return Contents(
            trajectory_of(trajectory, curve),
            nanoseconds(trajectory.header.stamp),
            has_efforts=any(point.effort for point in trajectory.points),
            ends_in_motion=any(abs(speed) > _AT_REST for speed in trajectory.points[-1].velocities),
            goal_tolerances={entry.name: entry.position for entry in goal.goal_tolerance},
        )

    def write(self, edits: Edits) -> FollowJointTrajectory.Goal:
        """See `Goal`."""
        goal, old = copy(self.message), self.message.trajectory
        if edits.replacement:
            goal.trajectory = trajectory_message(edits.replacement)
        else:
            is_shifted = edits.wait or edits.turns
            points = [_shifted(point, edits) if is_shifted else point for point in old.points]
            start = [_at_rest(edits.start, points[0])] if edits.start else []
            goal.trajectory = JointTrajectory(joint_names=old.joint_names, points=start + points)
        goal.trajectory.header.frame_id = old.header.frame_id
        if edits.tolerances:
            goal.path_tolerance = _filled(goal.path_tolerance, edits.tolerances)
            goal.goal_tolerance = _filled(goal.goal_tolerance, edits.tolerances)
        return goal


def _shifted(point: Any, edits: Edits) -> Any:
    point = copy(point)
    point.positions = np.add(point.positions, edits.turns or 0.0).tolist()
    point.time_from_start = duration_message(nanoseconds(point.time_from_start) + edits.wait)
    return point


def _at_rest(positions: Any, first: Any) -> JointTrajectoryPoint:
    """With the same fields as the `first` point, so that the curve to it is as the others are."""
    return JointTrajectoryPoint(
        positions=list(positions),
        velocities=[0.0] * len(first.velocities),
        accelerations=[0.0] * len(first.accelerations),
        effort=first.effort,
    )


def _filled(given: Any, tolerances: Mapping[str, float]) -> list[Any]:
    """Fill in each position tolerance that is left to the controller's default."""
    entries = {entry.name: copy(entry) for entry in given}
    for name, tolerance in tolerances.items():
        entry = entries.setdefault(name, JointTolerance(name=name))
        entry.position = entry.position or float(tolerance)
    return list(entries.values())
