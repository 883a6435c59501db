"""The three services and two topics that make up an action."""

from typing import NamedTuple

from control_msgs.action import FollowJointTrajectory
from rclpy.node import Node

SendGoal = FollowJointTrajectory.Impl.SendGoalService
GetResult = FollowJointTrajectory.Impl.GetResultService
Feedback = FollowJointTrajectory.Impl.FeedbackMessage


class ActionNames(NamedTuple):
    """Full names, after a node's remappings of the `action` and of each part."""

    action: str
    send_goal: str
    get_result: str
    cancel_goal: str
    feedback: str
    status: str


def within(controller: str, name: str) -> str:
    """The name of something that belongs to a controller."""
    return f"{controller.rstrip('/')}/{name}" if controller else name


def action_names(node: Node, controller: str, name: str) -> ActionNames:
    """For an action of a controller."""
    action = node.resolve_topic_name(within(controller, name))
    parts = [f"{action}/_action/{part}" for part in ActionNames._fields[1:]]
    services, topics = map(node.resolve_service_name, parts[:3]), parts[3:]
    return ActionNames(action, *services, *map(node.resolve_topic_name, topics))
