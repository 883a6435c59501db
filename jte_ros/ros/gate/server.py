"""The action that callers see, served through the services and topics that make it up.

rclpy's ActionServer cannot cancel a goal that it has not yet accepted. And it unpacks goals on the
thread that takes cancels, which for a long one takes seconds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Time
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, qos_profile_action_status_default
from rclpy.task import Future

from jte_ros.guard.endings import Response
from jte_ros.guard.events import CancelRequested, Event, GoalArrived
from jte_ros.guard.goals import Goal
from jte_ros.ros.from_messages import nanoseconds
from jte_ros.ros.gate.goals import ActionGoal, Feedback, GetResult, SendGoal
from jte_ros.ros.gate.names import ActionNames

_RESULT_SECONDS = 10
"""How long a result is kept for its caller."""

_QUEUE_SECONDS = 0.05
"""A goal that is unpacked this soon after a slow one has been waiting behind it."""

_BURSTS = QoSProfile(depth=100)
"""A burst of goals, or of calls for their results, must reach us to be answered."""


@dataclass
class _Call:
    """One goal. Its `answer` and `result` are responses, and it has `ended` at a steady time."""

    goal: ActionGoal
    info: GoalInfo
    answer: Future
    result: Future
    status: int = GoalStatus.STATUS_UNKNOWN
    ended: float = math.inf


class _Stopwatch(ReentrantCallbackGroup):
    """Notes when the executor `began` to unpack a message."""

    began = -math.inf

    def beginning_execution(self, entity: Any) -> bool:
        self.began = monotonic()
        return super().beginning_execution(entity)


class Server:
    """Goals and calls for results come on the `slow` node, and all else on the `quick` one.

    Its methods are for the quick node's thread. It calls `post` from both.
    """

    def __init__(
        self,
        controller: str,
        names: ActionNames,
        quick: Node,
        slow: Node,
        post: Callable[[Event], None],
    ) -> None:
        self._controller, self._post, self._executor = controller, post, slow.executor
        self._calls: dict[bytes, _Call] = {}  # By the caller's id.
        self._open: dict[Goal, _Call] = {}
        self._stopwatch, self._all_cancelled = _Stopwatch(), -math.inf
        slow.create_service(
            SendGoal,
            names.send_goal,
            self._on_goal,
            qos_profile=_BURSTS,
            callback_group=self._stopwatch,
        )
        slow.create_service(
            GetResult,
            names.get_result,
            self._on_result,
            qos_profile=_BURSTS,
            callback_group=ReentrantCallbackGroup(),
        )
        quick.create_service(CancelGoal, names.cancel_goal, self._on_cancel, qos_profile=_BURSTS)
        self._feedback = quick.create_publisher(Feedback, names.feedback, 10)
        self._statuses = quick.create_publisher(
            GoalStatusArray, names.status, qos_profile_action_status_default
        )

    def answer(self, goal: Goal, is_accepted: bool, now: Time) -> None:
        """Accept or reject a goal."""
        call = self._open[goal]
        call.info.stamp = now
        if not is_accepted:
            self._end(call, Response(GoalStatus.STATUS_UNKNOWN))
        elif call.status != GoalStatus.STATUS_CANCELING:
            call.status = GoalStatus.STATUS_EXECUTING
        self._respond(call.answer, SendGoal.Response(accepted=is_accepted, stamp=now))

    def relay(self, goal: Goal, feedback: Any) -> None:
        """Pass on the controller's feedback."""
        if call := self._open.get(goal):
            self._feedback.publish(Feedback(goal_id=call.info.goal_id, feedback=feedback))

    def finish(self, goal: Goal, response: Response) -> None:
        """Give a goal its result."""
        self._end(self._open[goal], response)

    def forget_old(self) -> None:
        """Drop the results that nobody has come for in time."""
        for key, call in list(self._calls.items()):
            if monotonic() > call.ended + _RESULT_SECONDS:
                del self._calls[key]

    async def _on_goal(self, request: Any, _: Any) -> Any:
        if (key := bytes(request.goal_id.uuid)) in self._calls:
            return SendGoal.Response(accepted=False)
        goal = ActionGoal(self._controller, request.goal)
        answer, result = Future(executor=self._executor), Future(executor=self._executor)
        call = _Call(goal, GoalInfo(goal_id=request.goal_id), answer, result)
        self._open[goal] = call
        self._post(GoalArrived(goal))
        self._calls[key] = call
        if self._all_cancelled > self._stopwatch.began:  # While it was being unpacked.
            if monotonic() > self._stopwatch.began + _QUEUE_SECONDS:
                self._all_cancelled = monotonic() + _QUEUE_SECONDS
            self._post(CancelRequested(goal))
        return await answer

    async def _on_result(self, request: Any, _: Any) -> Any:
        call = self._calls.get(bytes(request.goal_id.uuid))
        return await call.result if call else GetResult.Response(status=GoalStatus.STATUS_UNKNOWN)

    def _on_cancel(self, request: Any, response: Any) -> Any:
        """A request names a goal by its id, all up to a stamp, both, or with neither all."""
        key, stamp = bytes(request.goal_info.goal_id.uuid), nanoseconds(request.goal_info.stamp)
        if is_for_all := not (any(key) or stamp):
            self._all_cancelled = monotonic()
        for each, call in list(self._calls.items()):
            is_before = stamp and nanoseconds(call.info.stamp) <= stamp
            if call.ended == math.inf and (is_for_all or each == key or is_before):
                call.status = GoalStatus.STATUS_CANCELING
                response.goals_canceling.append(call.info)
                self._post(CancelRequested(call.goal))
        if response.goals_canceling:
            self._publish_statuses()
        elif any(key):
            is_known = key in self._calls
            response.return_code = (
                response.ERROR_GOAL_TERMINATED if is_known else response.ERROR_UNKNOWN_GOAL_ID
            )
        return response

    def _end(self, call: _Call, response: Response) -> None:
        del self._open[call.goal]
        call.status, call.ended = int(response.status), monotonic()
        result = GetResult.Response(status=call.status)
        result.result.error_code, result.result.error_string = int(response.code), response.text
        self._respond(call.result, result)

    def _respond(self, future: Future, response: Any) -> None:
        future.set_result(response)
        self._executor.wake()
        self._publish_statuses()

    def _publish_statuses(self) -> None:
        accepted = (call for call in list(self._calls.values()) if call.answer.done())
        rows = [GoalStatus(goal_info=c.info, status=c.status) for c in accepted if c.status]
        self._statuses.publish(GoalStatusArray(status_list=rows))
