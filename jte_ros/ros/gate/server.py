"""The gate's actions: taking goals and cancels, and giving each goal exactly one result."""

import math
from functools import partial
from time import monotonic
from typing import Any

from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from jte_ros.errors import InvalidInputError, brief
from jte_ros.msg import GateReport
from jte_ros.ros.display import Display
from jte_ros.ros.gate import endings
from jte_ros.ros.gate.controller import Controller
from jte_ros.ros.gate.proofs import expiring
from jte_ros.ros.gate.reports import draw, is_alarm, repair_note, report_of
from jte_ros.ros.gate.run import Run, SharedState
from jte_ros.ros.gate.waiting import Waiting
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.workers import Background

_MOST_WAITING = 16

_ACCEPTANCE_SECONDS = 10.0
"""MoveIt waits at least 12 s for a goal to be accepted."""

_RESULT_SECONDS = 10
"""How long a result is kept for its caller. Humble's default of 15 minutes would hoard goals."""

_FAREWELL_SECONDS = 0.3
"""For the last result to reach its caller before the node leaves."""

_REPORTS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_GOALS = QoSProfile(depth=100)
"""A burst of goals, or of calls for their results, must reach us to be answered."""


class Gate:
    """Serves `<controller>/proved_trajectory` for each of `gate.controllers`."""

    def __init__(
        self, node: Node, inputs: Inputs, display: Display, log: Log, background: Background
    ) -> None:
        self._node, self._inputs, self._display, self._log = node, inputs, display, log
        self._waiting = Waiting(node, background)
        self._shared = SharedState(inputs, self._waiting)
        self._reports = node.create_publisher(GateReport, "~/gate_report", _REPORTS)
        self._runs: dict[bytes, Run] = {}  # By goal id, from acceptance to result.
        self._accepted: Run | None = None
        self._is_closing, self._last_result = False, -math.inf
        self._actions: set[str] = set()
        inputs.on_state = self._on_state
        for name in inputs.config.gate.controllers:
            self._serve(name)

    def wind_down(self) -> bool:
        """End every goal. Returns whether their callers have had their results."""
        self._is_closing, shared = True, self._shared
        for run in list(shared.queue):
            run.halt(endings.refused("the gate is shutting down"))
        if shared.running:
            shared.running.halt(endings.stopped("the gate is shutting down"))
        is_busy = shared.queue or shared.running or self._runs
        return not is_busy and monotonic() > self._last_result + _FAREWELL_SECONDS

    def _serve(self, name: str) -> None:
        prefix = name and f"{name.rstrip('/')}/"
        try:
            action = f"{prefix}follow_joint_trajectory"
            controller = Controller(self._node, name, action, self._waiting.notify)
        except Exception as error:  # rclpy's classes for bad names are not public.
            cause = str(error).partition("\n")[0]
            raise InvalidInputError(f"gate.controllers: {brief(name)}: {cause}") from None
        if controller.action in self._actions:
            raise InvalidInputError(f"gate.controllers: {brief(name)} is there twice")
        self._actions.add(controller.action)
        ActionServer(
            self._node,
            FollowJointTrajectory,
            f"{prefix}proved_trajectory",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=partial(self._on_goal, controller),
            handle_accepted_callback=self._on_accepted,
            cancel_callback=self._on_cancel,
            goal_service_qos_profile=_GOALS,
            result_service_qos_profile=_GOALS,
            cancel_service_qos_profile=_GOALS,
            result_timeout=_RESULT_SECONDS,
        )
        self._log.info(f"the gate stands before {controller.action}")

    async def _on_goal(self, controller: Controller, goal: Any) -> GoalResponse:
        """Accept even a goal that is refused, since a rejection carries no text.

        MoveIt times a goal from its acceptance, so that waits for the proof. But rclpy may hold a
        cancel behind this callback, so it never waits while there is another goal to cancel.
        """
        if self._is_closing:  # Or a caller that retries would keep the node from leaving.
            return GoalResponse.REJECT
        shared = self._shared
        is_alone = not (shared.queue or shared.running)
        run = Run(shared, controller, goal)
        if len(shared.queue) > _MOST_WAITING:
            run.halt(endings.refused(f"busy: {_MOST_WAITING} goals are waiting"))
        self._inputs.keep_fresh(True)
        self._node.executor.create_task(self._carry_out, run)
        if is_alone:
            await self._waiting.until(lambda: run.approved or run.ending, _ACCEPTANCE_SECONDS)
        self._accepted = run  # rclpy goes straight on to `_on_accepted`.
        return GoalResponse.ACCEPT

    def _on_accepted(self, handle: Any) -> None:
        run, self._accepted = self._accepted, None
        assert run and run.goal is handle.request
        # This only schedules `_execute`. If the middleware fails in it, no result could reach the
        # caller. The run then gets no handle, and so is never sent.
        handle.execute()
        run.handle, self._runs[bytes(handle.goal_id.uuid)] = handle, run
        self._waiting.notify()

    def _on_cancel(self, handle: Any) -> CancelResponse:
        if run := self._runs.get(bytes(handle.goal_id.uuid)):
            run.halt(endings.cancelled())
        return CancelResponse.ACCEPT

    def _on_state(self) -> None:
        shared, states = self._shared, expiring(self._inputs.states())
        if shared.running:
            shared.running.check_state(states)
        shared.rest.note(states.readings)
        if shared.queue:
            self._waiting.notify()

    async def _execute(self, handle: Any) -> Any:
        run = self._runs[bytes(handle.goal_id.uuid)]
        await self._waiting.until(lambda: run.ending)
        assert run.ending
        del self._runs[bytes(handle.goal_id.uuid)]
        self._last_result, result = monotonic(), run.ending.result
        if run.watch and run.approved and run.approved.original:
            note = repair_note(run.approved.repaired_by)
            result.error_string = "; ".join(filter(None, (result.error_string, note)))
        # From here on, rclpy 10 would send an empty result at the first `await`.
        if run.ending.status == GoalStatus.STATUS_SUCCEEDED:
            handle.succeed()
        elif run.ending.status == GoalStatus.STATUS_CANCELED and handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return result

    async def _carry_out(self, run: Run) -> None:
        await run.carry_out()
        self._last_result, config, cell = monotonic(), self._inputs.config, self._inputs.cell()
        self._inputs.keep_fresh(bool(self._shared.queue or self._shared.running))
        report = report_of(run, config.gate.required, cell.states.now)
        self._reports.publish(report)
        say = self._log.warn if is_alarm(report) else self._log.info
        say(f"{report.controller}: {report.message}")
        for warning in report.warnings:
            self._log.warn_once(warning)

        # Drawing waits until now, so that it never competes with the watch of its own goal.
        draw(self._display, run, report, config.markers, cell.frame)
