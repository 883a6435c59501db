"""The controller's action, called through the three services and the topic that make it up.

rclpy's ActionClient cannot cancel a goal whose acceptance has not come, cannot give up on a call,
and unpacks the status of every goal that the controller remembers, on the thread that must watch.
"""

from collections import deque
from collections.abc import Callable
from time import monotonic
from typing import Any
from uuid import uuid4

from action_msgs.srv import CancelGoal
from control_msgs.action import FollowJointTrajectory
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from unique_identifier_msgs.msg import UUID

_SEND, _RESULT = (
    FollowJointTrajectory.Impl.SendGoalService,
    FollowJointTrajectory.Impl.GetResultService,
)
_SERVICES = {_SEND: "send_goal", _RESULT: "get_result", CancelGoal: "cancel_goal"}

_MOST_GOALS = 16
"""A goal that was given up is still cancelled if the controller wakes before this many more."""

_DISCOVERY_SECONDS = 1.0
"""A controller that we have just found may not know us yet, and DDS would then lose its answer."""


class SentGoal:
    """One goal at the controller.

    Attributes:
        is_accepted: None until the controller has said.
        response: The status and the result, once they have come.
    """

    def __init__(self, clients: dict[type, Any], goal: Any, notify: Callable[[], None]) -> None:
        self.id = UUID(uuid=list(uuid4().bytes))
        self.is_accepted: bool | None = None
        self.response: Any = None
        self._clients, self._notify, self._is_unwanted = clients, notify, False
        self._calls: list[tuple[Any, Any]] = []
        self._call(_SEND, _SEND.Request(goal_id=self.id, goal=goal), self._on_answer)

    @property
    def is_over(self) -> bool:
        """Whether the controller has said that it does not, or no longer, run the goal."""
        return self.is_accepted is False or self.response is not None

    def cancel(self) -> None:
        """Ask now, and again if the goal is accepted only later."""
        self._is_unwanted = True
        if not self.is_over:
            request = CancelGoal.Request()
            request.goal_info.goal_id = self.id
            self._call(CancelGoal, request, lambda _: None)

    def forget(self) -> None:
        """Stop waiting for answers."""
        for client, future in self._calls:
            client.remove_pending_request(future)
        self._calls.clear()

    def _call(self, kind: type, request: Any, then: Callable[[Any], None]) -> None:
        future = self._clients[kind].call_async(request)
        future.add_done_callback(lambda done: then(done.result()))
        self._calls.append((self._clients[kind], future))

    def _on_answer(self, answer: Any) -> None:
        self.is_accepted = answer.accepted
        if answer.accepted:
            if self._is_unwanted:
                self.cancel()
            self._call(_RESULT, _RESULT.Request(goal_id=self.id), self._on_result)
        self._notify()

    def _on_result(self, response: Any) -> None:
        self.response = response
        self._notify()


class Controller:
    """A controller by its `name`, whose action has the full name `action`."""

    def __init__(self, node: Node, name: str, action: str, notify: Callable[[], None]) -> None:
        """`notify` is called when the controller has answered."""
        self.name, self.action, self._notify = name, node.resolve_topic_name(action), notify
        self._clients = {
            kind: node.create_client(kind, f"{self.action}/_action/{service}")
            for kind, service in _SERVICES.items()
        }
        self._goals: deque[SentGoal] = deque()
        self._relay: Callable[[Any], None] = lambda _: None
        feedback = FollowJointTrajectory.Impl.FeedbackMessage
        node.create_subscription(feedback, f"{self.action}/_action/feedback", self._on_feedback, 10)
        self._missed = monotonic()
        node.create_timer(
            _DISCOVERY_SECONDS / 2, self.is_there, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )

    def is_there(self) -> bool:
        """Whether the graph shows its action."""
        is_there = all(client.service_is_ready() for client in self._clients.values())
        if not is_there:
            self._missed = monotonic()
        return is_there

    def is_settled(self) -> bool:
        """Whether it has been there for long enough to be sent a goal."""
        return self.is_there() and monotonic() > self._missed + _DISCOVERY_SECONDS

    def send(self, goal: Any, relay: Callable[[Any], None]) -> SentGoal:
        """Send a goal, whose feedback goes to `relay`."""
        if len(self._goals) >= _MOST_GOALS:
            self._goals.popleft().forget()
        self._goals.append(SentGoal(self._clients, goal, self._notify))
        self._relay = relay
        return self._goals[-1]

    def _on_feedback(self, message: Any) -> None:
        if self._goals and bytes(message.goal_id.uuid) == bytes(self._goals[-1].id.uuid):
            self._relay(message.feedback)
