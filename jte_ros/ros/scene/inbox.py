"""The queue between the scene's topics and the thread that applies their messages."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from threading import Condition
from time import monotonic
from typing import Any, NamedTuple

from rclpy.node import Node

from jte_ros.guard.states import JointStates
from jte_ros.ros.hidden import steady_timer
from jte_ros.ros.scene.keeper import Publishers, Topic, Update

_TICK_SECONDS = 0.1
"""How often the scene's thread gets a turn when nothing arrives."""

_MOST_BYTES = 64 << 20
_MOST_MESSAGES = 20_000
"""Room for a few of the largest meshes, or for a burst of several times the most objects."""


class Batch(NamedTuple):
    """What has arrived since the last batch.

    Attributes:
        updates: The messages, oldest first.
        complete_until: [s, monotonic] no message that reached the node earlier is still to come.
        lost: Whether messages may have been dropped before these.
    """

    updates: Sequence[Update]
    complete_until: float
    lost: bool


@dataclass
class _Queue:
    """What is known of one subscription's queue in the middleware."""

    topic: Topic
    empty_at: float = -math.inf
    taken_since_empty: int = 0
    taken_this_round: bool = False


class Inbox:
    """Takes messages as bytes, which costs the executor next to nothing.

    In each round the executor takes one message from every topic that has any, so a request can
    overtake a backlog. But it runs guard conditions after subscriptions. So a topic that has
    brought nothing between the trigger of a guard and its callback was empty.
    """

    def __init__(
        self,
        node: Node,
        topics: Sequence[Topic],
        states: Callable[[], JointStates],
        publishers: Callable[[], Publishers],
    ) -> None:
        """Messages are kept with the joint `states`, and monitored scenes with `publishers`."""
        self._states, self._publishers = states, publishers
        self._queues = [_Queue(topic) for topic in topics]
        self._changed = Condition()
        self._updates: list[Update] = []
        self._bytes, self._lost = 0, False
        self._complete_until = self._swept = -math.inf
        self._triggered: float | None = None
        self._guard = node.create_guard_condition(self._end_round)
        for queue in self._queues:
            topic, receive = queue.topic, partial(self._receive, queue)
            node.create_subscription(topic.kind, topic.name, receive, topic.depth, raw=True)
        steady_timer(node, _TICK_SECONDS, self.sweep)

    def sweep(self) -> float:
        """Have a batch be complete until now, and return that time. For the executor's thread."""
        self._swept = monotonic()
        self._begin_round()
        return self._swept

    def take(self, seen: float | None) -> Batch:
        """Wait for a message, or to be complete for longer than `seen`. With None, do not wait."""
        with self._changed:
            if seen is not None:
                self._changed.wait_for(lambda: self._updates or self._complete_until > seen)
            batch = Batch(self._updates, self._complete_until, self._lost)
            self._updates, self._bytes, self._lost = [], 0, False
        return batch

    def _receive(self, queue: _Queue, data: Any) -> None:
        topic = queue.topic
        queue.taken_this_round = True
        queue.taken_since_empty += 1
        self._begin_round()
        publishers = {} if topic.is_input else self._publishers()
        update = Update(topic, data, self._states(), publishers)
        with self._changed:
            # The middleware drops messages without a word, but only from a queue that is full.
            overrun = queue.taken_since_empty >= topic.depth
            if overrun or self._bytes > _MOST_BYTES or len(self._updates) >= _MOST_MESSAGES:
                self._updates, self._bytes, self._lost = [], 0, True
            if overrun:
                queue.taken_since_empty = 0
            self._updates.append(update)
            self._bytes += len(data)
            self._changed.notify()

    def _begin_round(self) -> None:
        if self._triggered is None:
            self._triggered = monotonic()
            for queue in self._queues:
                queue.taken_this_round = False
            self._guard.trigger()

    def _end_round(self) -> None:
        began, self._triggered = self._triggered, None
        if began is None:
            return
        for queue in self._queues:
            if not queue.taken_this_round:
                queue.empty_at, queue.taken_since_empty = began, 0
        complete_until = min((queue.empty_at for queue in self._queues), default=began)
        with self._changed:
            self._complete_until = complete_until
            self._changed.notify()
        if complete_until < max(began, self._swept):
            self._begin_round()
