"""Summing up a stream a few times a second, as its messages are too many to tell of."""

import math
from collections import Counter

from jte_ros.guard.stream.targets import StreamStatus

_SECONDS, _IDLE_SECONDS = 0.2, 1.0


class Statuses:
    """For one controller's stream."""

    def __init__(self, controller: str) -> None:
        self._controller, self._counts = controller, Counter(passed=0, changed=0, held=0)
        self._worst: StreamStatus | None = None
        self._told = -math.inf

    def note(self, status: StreamStatus, fate: str = "") -> None:
        """Take what has happened, and the `fate` of the message that has led to it, if one has."""
        self._counts.update(filter(None, [fate]))
        if self._worst is None or status.level >= self._worst.level:
            self._worst = status

    def take(self, now: float) -> StreamStatus | None:
        """The status to tell of at a time [s], if one is due."""
        if now - self._told < (_SECONDS if self._worst else _IDLE_SECONDS):
            return None
        status, self._worst, self._told = self._worst or StreamStatus(self._controller), None, now
        return status._replace(counts=dict(self._counts))
