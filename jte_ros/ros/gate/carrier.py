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
from importlib.util import find_spec
from threading import get_ident
from time import monotonic
from typing import TYPE_CHECKING, Any

from rclpy.node import Node

from jte_ros.errors import InvalidInputError
from jte_ros.guard import events, orders
from jte_ros.guard.gate import Gate
from jte_ros.guard.states import Reading
from jte_ros.guard.stream.targets import StreamStatus
from jte_ros.guard.world import World
from jte_ros.ros.display import Display
from jte_ros.ros.gate.jobs import Jobs
from jte_ros.ros.gate.streams import Streams
from jte_ros.ros.gate.worlds import world_of
from jte_ros.ros.hidden import hidden_node, steady_timer
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.workers import Background

if TYPE_CHECKING:
    from jte_ros.ros.gate.actions import Actions

_LOOK_SECONDS = 0.1
"""How often the graph is looked at. A thread that spins also notices the node's end this soon."""

_FAREWELL_SECONDS = 0.3
"""For the last result or command to arrive before the node leaves."""

_COLLECTION = gc.get_threshold()


class Carrier:
    """Stands before `gate.controllers` and `stream.controllers`."""

    def __init__(
        self, node: Node, inputs: Inputs, display: Display, log: Log, background: Background
    ) -> None:
        self._inputs, self._clock, config = inputs, node.get_clock(), inputs.config
        self._gate, self._was = Gate(), (False, False)
        self._sources: tuple[Any, ...] = (None, None, None)
        self._events: deque[events.Event] = deque()
        self._thread, self._is_handling, self._last_message = 0, False, -math.inf
        self._quick, self._slow = hidden_node(node, "gate"), hidden_node(node, "goals")
        self._wake = self._quick.create_guard_condition(partial(self.post, events.Tick()))
        self._fetch = node.create_guard_condition(inputs.ask_for_scene)
        self._jobs = Jobs(background, self.post)
        self._actions = self._open_actions(node, display, log) if config.gate.controllers else None
        self._streams = Streams(node, self._quick, inputs, display, log, self.post)

        inputs.keep_fresh(bool(config.stream.controllers))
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
        return not is_busy and monotonic() > self._last_message + _FAREWELL_SECONDS

    def close(self) -> None:
        """Leave the graph, once the threads can no longer call into ROS."""
        self._quick.destroy_node()
        self._slow.destroy_node()

    def _open_actions(self, node: Node, display: Display, log: Log) -> "Actions":
        if find_spec("control_msgs") is None:
            raise InvalidInputError("gate.controllers needs control_msgs, which is not installed")
        from jte_ros.ros.gate.actions import Actions

        nodes = node, self._quick, self._slow
        return Actions(
            nodes, self._inputs, display, log, self.post, lambda: self._gate.is_admitting
        )

    def _spin(self) -> None:
        self._thread = get_ident()
        self._quick.executor.spin_once()

    def _on_state(self, readings: Mapping[str, Reading]) -> None:
        self.post(events.StateArrived(readings))

    def _look(self) -> None:
        self.post(events.Tick())
        if self._actions:
            self._actions.look()

    def _handle_all(self) -> None:
        while self._events:
            if world := self._new_world():  # No other event may be judged in an older one.
                self._handle(world)
            self._handle(self._events.popleft())
        if (now := (self._gate.is_busy, self._gate.has_goal)) != self._was:
            self._was = is_busy, has_goal = now
            (self._ticks.reset if is_busy else self._ticks.cancel)()
            # A stream's first message cannot wait for a fetch, so for streams it is always fresh.
            self._inputs.keep_fresh(has_goal or bool(self._inputs.config.stream.controllers))
            # A full collection stops all threads, for longer the larger a goal or scene is.
            gc.set_threshold(*_COLLECTION[:2], 10**9 if has_goal else _COLLECTION[2])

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
            case orders.Publish():
                self._last_message = monotonic()
                self._streams.publish(order)
            case StreamStatus():
                self._streams.tell(order, now)
            case _ if self._actions:
                self._last_message = monotonic()
                self._actions.carry_out(order, now)
