"""The threads that keep slow work off the executor.

They are daemons, so that a long solve cannot hold up the exit.
"""

import traceback
from collections.abc import Callable
from queue import SimpleQueue
from threading import Condition, Event, Lock, Thread
from time import monotonic
from typing import Any

_THREADS = 4
_TURN_SECONDS = 0.1
MOST_PENDING = 64


class _Closed(BaseException):
    """Ends a thread. It is no `Exception`, so that no step takes it for a failure of its own."""


class Background:
    """Starts threads, and stops them from touching ROS once the node is closing."""

    def __init__(self) -> None:
        self._changed = Condition()
        self._calls, self._closed = 0, False

    def loop(self, step: Callable[[], None]) -> None:
        """Repeat a step on a thread of its own, which outlives the step's failures."""

        def repeat() -> None:
            while not self._closed:
                try:
                    step()
                except _Closed:
                    return
                except Exception:
                    traceback.print_exc()

        Thread(target=repeat, daemon=True).start()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Call into ROS from such a thread. After `close`, the thread just ends."""
        with self._changed:
            if self._closed:
                raise _Closed
            self._calls += 1
        try:
            return function(*arguments)
        finally:
            with self._changed:
                self._calls -= 1
                self._changed.notify()

    def close(self) -> None:
        """Allow no more calls into ROS, and wait for those under way."""
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._calls)


class RequestPool:
    """Runs a bounded number of jobs.

    Attributes:
        idle: Set while no job is waiting or running.
    """

    def __init__(self, background: Background) -> None:
        self.idle = Event()
        self.idle.set()
        self._pending, self._counting, self._turn = 0, Lock(), Lock()
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        for _ in range(_THREADS):
            background.loop(self._work)

    def submit(self, job: Callable[[], None]) -> bool:
        """Queue a job. Returns False if too many are pending."""
        with self._counting:
            if self._pending >= MOST_PENDING:
                return False
            self._pending += 1
            self.idle.clear()
        self._jobs.put(job)
        return True

    def _work(self) -> None:
        job = self._jobs.get()
        # Threads that compute at once mostly fight over the interpreter. So jobs take turns,
        # and only a slow one is overtaken.
        has_turn = self._turn.acquire(timeout=_TURN_SECONDS)
        try:
            job()
        finally:
            if has_turn:
                self._turn.release()
            with self._counting:
                self._pending -= 1
                if not self._pending:
                    self.idle.set()


class LatestOnly:
    """Runs jobs one at a time. A job that is still waiting gives way to a newer one."""

    def __init__(self, background: Background, quiet: float = 0.0, patience: float = 0.0) -> None:
        """A job starts once none has come for `quiet` seconds, or after `patience` seconds."""
        self._quiet, self._patience = quiet, patience
        self._job: Callable[[], None] | None = None
        self._changed = Condition()
        background.loop(self._work)

    def submit(self, job: Callable[[], None]) -> None:
        """Replace any waiting job by this one."""
        with self._changed:
            self._job = job
            self._changed.notify()

    def _work(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._job)
            limit = monotonic() + self._patience
            while monotonic() < limit and self._changed.wait(self._quiet):
                pass
            job, self._job = self._job, None
        if job:
            job()
