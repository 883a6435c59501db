"""A controller: its action, called through the parts that make it up, its state and parameters.

rclpy's ActionClient cannot cancel a goal whose acceptance has not come, cannot give up on a call,
and unpacks the status of every goal that the controller remembers, on the thread that must watch.
"""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import uuid4

from action_msgs.srv import CancelGoal
from control_msgs.msg import JointTrajectoryControllerState
from rcl_interfaces.srv import GetParameters
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from unique_identifier_msgs.msg import UUID

from jte_ros.guard import events
from jte_ros.guard.endings import Response
from jte_ros.guard.goals import Goal
from jte_ros.ros.from_messages import nanoseconds
from jte_ros.ros.gate.goals import Feedback, GetResult, SendGoal
from jte_ros.ros.gate.names import action_names

_MOST_GOALS = 16
"""A goal that was given up is still cancelled if the controller wakes before this many more."""

_MOST_CALLS = 256
"""Older calls are given up."""

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class _OnDemand(MutuallyExclusiveCallbackGroup):
    """Leaves messages in the middleware, at no cost, while they are not wanted."""

    def __init__(self, is_wanted: Callable[[], bool]) -> None:
        super().__init__()
        self._is_wanted = is_wanted

    def can_execute(self, entity: Any) -> bool:
        return self._is_wanted() and super().can_execute(entity)


class Controller:
    """All of its methods are for the thread that spins `quick`.

    Attributes:
        action: The full name of its action.
    """

    def __init__(
        self,
        node: Node,
        quick: Node,
        name: str,
        post: Callable[[events.Event], None],
        relay: Callable[[Goal, Any], None],
        wants_states: Callable[[], bool],
    ) -> None:
        """Names are resolved by the `node`. A goal's feedback also goes to `relay`."""
        names = action_names(node, name, "follow_joint_trajectory")
        self.action, self._name, self._post, self._relay = names.action, name, post, relay
        self._send = quick.create_client(SendGoal, names.send_goal)
        self._result = quick.create_client(GetResult, names.get_result)
        self._cancel = quick.create_client(CancelGoal, names.cancel_goal)
        # If the action is remapped, so is the controller that the rest belongs to.
        owner = names.send_goal.rpartition("/_action/")[0].rpartition("/")[0]
        parameters = node.resolve_service_name(f"{owner}/get_parameters")
        self._parameters = quick.create_client(GetParameters, parameters)
        quick.create_subscription(Feedback, names.feedback, self._on_feedback, 10)
        quick.create_subscription(
            JointTrajectoryControllerState,
            node.resolve_topic_name(f"{owner}/controller_state"),
            self._on_state,
            _NEWEST,
            callback_group=_OnDemand(wants_states),
        )
        self._ids: dict[Goal, UUID] = {}  # The oldest first.
        self._calls: deque[tuple[Any, Any]] = deque()

    def look(self) -> None:
        """Say whether the graph shows its action."""
        clients = self._send, self._result, self._cancel
        self._post(events.ControllerSeen(self._name, all(c.service_is_ready() for c in clients)))

    def describe(self, goal: Goal) -> None:
        """Ask for its `interpolation_method`, if it has parameters."""

        def on_values(response: Any) -> None:
            method = "".join(value.string_value for value in response.values)
            self._post(events.ControllerDescribed(goal, method))

        if self._parameters.service_is_ready():
            self._call(
                self._parameters, GetParameters.Request(names=["interpolation_method"]), on_values
            )
        else:
            on_values(GetParameters.Response())

    def send(self, goal: Goal, message: Any) -> None:
        """Send a goal's message."""
        if len(self._ids) >= _MOST_GOALS:
            del self._ids[next(iter(self._ids))]
        self._ids[goal] = goal_id = UUID(uuid=list(uuid4().bytes))
        request = SendGoal.Request(goal_id=goal_id, goal=message)
        self._call(self._send, request, partial(self._on_answer, goal))

    def ask_result(self, goal: Goal) -> None:
        """The answer comes when the goal ends."""
        if goal in self._ids:
            request = GetResult.Request(goal_id=self._ids[goal])
            self._call(self._result, request, partial(self._on_result, goal))

    def cancel(self, goal: Goal) -> None:
        """Ask for that. Only the goal's result says whether it was done."""
        if goal in self._ids:
            request = CancelGoal.Request()
            request.goal_info.goal_id = self._ids[goal]
            self._call(self._cancel, request, lambda _: None)

    def _call(self, client: Any, request: Any, then: Callable[[Any], None]) -> None:
        future = client.call_async(request)
        future.add_done_callback(lambda done: then(done.result()))
        # A call that is done is dropped too, as its callback holds on to a goal.
        self._calls = deque(call for call in self._calls if not call[1].done())
        if len(self._calls) >= _MOST_CALLS:
            old_client, old_future = self._calls.popleft()
            old_client.remove_pending_request(old_future)
        self._calls.append((client, future))

    def _on_answer(self, goal: Goal, answer: Any) -> None:
        self._post(events.ControllerAnswered(goal, answer.accepted))

    def _on_result(self, goal: Goal, response: Any) -> None:
        self._ids.pop(goal, None)
        code, text = response.result.error_code, response.result.error_string
        self._post(events.ControllerEnded(goal, Response(response.status, code, text)))

    def _on_feedback(self, message: Any) -> None:
        for goal, goal_id in self._ids.items():
            if bytes(goal_id.uuid) == bytes(message.goal_id.uuid):
                self._relay(goal, message.feedback)
                self._report(message.feedback, message.feedback.actual, is_feedback=True)
                return

    def _on_state(self, message: Any) -> None:
        # Early releases for Humble call the measurement `actual`.
        point = message.feedback if hasattr(message, "feedback") else message.actual
        self._report(message, point, is_feedback=False)

    def _report(self, message: Any, point: Any, is_feedback: bool) -> None:
        if len(point.positions) == len(message.joint_names) > 0:
            stamp, positions = (
                nanoseconds(message.header.stamp),
                zip(message.joint_names, point.positions),
            )
            self._post(events.ControllerReported(self._name, stamp, dict(positions), is_feedback))
