"""Carrying events to the state machine, and its orders out.

It runs on the thread of the *quick* node, which takes joint states, cancels and the controller's
answers. Nothing slow happens there: goals are unpacked on the thread of the *slow* node, proofs are
jobs, and the main executor may spend seconds on loading a robot or a scene.
"""

import gc
import math
import traceback
from collections import deque
from collections.abc import Mapping
from functools import partial
from threading import get_ident
from time import monotonic
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from jte_ros.errors import InvalidInputError, brief
from jte_ros.guard import events, orders
from jte_ros.guard.gate import Gate
from jte_ros.guard.reports import Report
from jte_ros.guard.states import Reading
from jte_ros.guard.world import World
from jte_ros.msg import GateReport
from jte_ros.ros.display import Display
from jte_ros.ros.gate.controller import Controller
from jte_ros.ros.gate.goals import ActionGoal
from jte_ros.ros.gate.jobs import Jobs
from jte_ros.ros.gate.names import action_names
from jte_ros.ros.gate.reports import draw, log_report, report_message
from jte_ros.ros.gate.server import Server
from jte_ros.ros.gate.worlds import world_of
from jte_ros.ros.hidden import hidden_node, steady_timer
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.to_messages import time_message
from jte_ros.ros.workers import Background

_LOOK_SECONDS = 0.1
"""How often the graph is looked at. A thread that spins also notices the node's end this soon."""

_FAREWELL_SECONDS = 0.3
"""For the last result to reach its caller before the node leaves."""

_COLLECTION = gc.get_threshold()

_REPORTS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Carrier:
    """Serves `<controller>/proved_trajectory` for each of `gate.controllers`."""

    def __init__(
        self, node: Node, inputs: Inputs, display: Display, log: Log, background: Background
    ) -> None:
        self._inputs, self._display, self._log, self._clock = inputs, display, log, node.get_clock()
        self._gate, self._world, self._was_busy = Gate(), World(), False
        self._sources: tuple[Any, ...] = (None, None, None)
        self._events: deque[events.Event] = deque()
        self._thread, self._is_handling, self._last_result = 0, False, -math.inf
        self._quick, self._slow = hidden_node(node, "gate"), hidden_node(node, "goals")
        self._wake = self._quick.create_guard_condition(partial(self.post, events.Tick()))
        self._fetch = node.create_guard_condition(inputs.ask_for_scene)
        self._reports = node.create_publisher(GateReport, "~/gate_report", _REPORTS)
        self._jobs = Jobs(background, self.post)
        self._servers: dict[str, Server] = {}
        self._controllers: dict[str, Controller] = {}
        for name in inputs.config.gate.controllers:
            self._serve(node, name)

        inputs.listen_to_states(self._quick, self._on_state)
        inputs.call_on_change(partial(background.call, self._wake.trigger))
        self._ticks = steady_timer(
            self._quick, events.TICK_SECONDS, partial(self.post, events.Tick())
        )
        self._ticks.cancel()
        steady_timer(self._quick, _LOOK_SECONDS, self._look)
        steady_timer(self._slow, _LOOK_SECONDS, lambda: None)
        background.loop(partial(background.call, self._spin))
        background.loop(partial(background.call, self._slow.executor.spin_once))

    def post(self, event: events.Event) -> None:
        """Have an event handled: at once on the machine's own thread, and soon from any other."""
        self._events.append(event)
        if get_ident() != self._thread:
            self._wake.trigger()
        elif not self._is_handling:
            self._is_handling = True
            try:
                self._handle_all()
            finally:
                self._is_handling = False

    def is_done(self) -> bool:
        """Whether every goal has ended, and its caller has had the result."""
        is_busy = self._events or self._is_handling or self._gate.is_busy
        return not is_busy and monotonic() > self._last_result + _FAREWELL_SECONDS

    def close(self) -> None:
        """Leave the graph, once the threads can no longer call into ROS."""
        self._quick.destroy_node()
        self._slow.destroy_node()

    def _serve(self, node: Node, name: str) -> None:
        try:
            names = action_names(node, name, "proved_trajectory")
            server = Server(name, names, self._quick, self._slow, self.post)
            controller = Controller(
                node, self._quick, name, self.post, server.relay, lambda: self._gate.is_admitting
            )
        except Exception as error:  # rclpy's classes for bad names are not public.
            cause = str(error).partition("\n")[0]
            raise InvalidInputError(f"gate.controllers: {brief(name)}: {cause}") from None
        if any(other.action == controller.action for other in self._controllers.values()):
            raise InvalidInputError(f"gate.controllers: {brief(name)} is there twice")
        self._servers[name], self._controllers[name] = server, controller
        self._log.info(f"the gate stands before {controller.action}")

    def _spin(self) -> None:
        self._thread = get_ident()
        self._quick.executor.spin_once()

    def _on_state(self, readings: Mapping[str, Reading]) -> None:
        self.post(events.StateArrived(readings))

    def _look(self) -> None:
        for name, controller in self._controllers.items():
            controller.look()
            self._servers[name].forget_old()

    def _handle_all(self) -> None:
        while self._events:
            if world := self._new_world():  # No other event may be judged in an older one.
                self._handle(world)
            self._handle(self._events.popleft())
        if self._gate.is_busy != self._was_busy:
            self._was_busy = self._gate.is_busy
            self._inputs.keep_fresh(self._was_busy)
            (self._ticks.reset if self._was_busy else self._ticks.cancel)()
            # A full collection stops all threads, for longer the larger a goal or scene is.
            gc.set_threshold(*_COLLECTION[:2], 10**9 if self._was_busy else _COLLECTION[2])

    def _new_world(self) -> World | None:
        sources = self._inputs.config, *self._inputs.scene()
        if all(new is old for new, old in zip(sources, self._sources)):
            return None
        self._sources = sources
        return world_of(*sources, self._inputs.warnings)

    def _handle(self, event: events.Event) -> None:
        now = events.Instant(self._clock.now().nanoseconds, monotonic())
        for order in self._gate.handle(event, now):
            try:
                self._carry_out(order, now.ros)
            except Exception:  # One failed order must not hold back a cancel.
                traceback.print_exc()

    def _carry_out(self, order: orders.Order, now: int) -> None:
        match order:
            case orders.Job():
                self._jobs.start(order)
            case orders.FetchScene():
                self._fetch.trigger()
            case orders.AskController(goal):
                self._controllers[goal.controller].describe(goal)
            case orders.Answer(goal, is_accepted):
                self._servers[goal.controller].answer(goal, is_accepted, time_message(now))
            case orders.Send(ActionGoal() as goal, message, warnings):
                self._controllers[goal.controller].send(goal, message or goal.message)
                for warning in warnings:
                    self._log.warn_once(warning)
            case orders.AskResult(goal):
                self._controllers[goal.controller].ask_result(goal)
            case orders.Cancel(goal):
                self._controllers[goal.controller].cancel(goal)
            case orders.Finish(goal, response):
                self._servers[goal.controller].finish(goal, response)
            case Report():
                self._last_result = monotonic()
                self._reports.publish(report_message(order, now))
                log_report(self._log, order)
                draw(self._display, order, self._inputs.config.markers, self._inputs.cell().frame)
