"""What lets a run read as straight steps, while it never blocks the executor."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from time import monotonic
from typing import Any, TypeVar

from rclpy import task
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from jte_ros.ros.workers import Background

Value = TypeVar("Value")

TICK_SECONDS = 0.02
"""How often conditions are looked at when nothing calls `notify`."""

_THREADS = 2
"""One for a new goal, and one for the rest of the goal that runs."""


class Waiting:
    """Coroutines on the executor's thread wait here, for conditions and for other threads' jobs."""

    def __init__(self, node: Node, background: Background) -> None:
        self._node, self._call = node, background.call
        self._waiters: dict[task.Future, Callable[[], object]] = {}
        self._jobs: SimpleQueue[tuple[Future[Any], Callable[[], Any]]] = SimpleQueue()
        self._guard = node.create_guard_condition(self.notify)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self._timer = node.create_timer(TICK_SECONDS, self._tick, clock=steady)
        for _ in range(_THREADS):
            background.loop(self._work)

    async def until(self, condition: Callable[[], object], timeout: float = math.inf) -> bool:
        """Wait for a condition, for at most `timeout` [s]. Returns whether it holds."""
        if not condition():
            limit, wakeup = monotonic() + timeout, task.Future(executor=self._node.executor)
            self._waiters[wakeup] = lambda: monotonic() >= limit or condition()
            if self._timer.is_canceled():
                self._timer.reset()
            await wakeup
            if not condition() and monotonic() < limit:  # Another waiter came first.
                return await self.until(condition, limit - monotonic())
        return bool(condition())

    def notify(self) -> None:
        """Say that a condition may have come true."""
        for wakeup in [wakeup for wakeup, is_due in self._waiters.items() if is_due()]:
            del self._waiters[wakeup]
            wakeup.set_result(None)
            self._node.executor.wake()

    def start(self, job: Callable[[], Value]) -> Future[Value]:
        """Have another thread do a job, and `notify` when it is done."""
        outcome: Future[Value] = Future()
        self._jobs.put((outcome, job))
        return outcome

    def _tick(self) -> None:
        if not self._waiters:
            self._timer.cancel()
        self.notify()

    def _work(self) -> None:
        outcome, job = self._jobs.get()
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(job())
            except Exception as error:
                outcome.set_exception(error)
            self._call(self._guard.trigger)
