"""The threads that do the state machine's jobs."""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue

from jte_ros.guard.events import JobFinished
from jte_ros.guard.orders import Job
from jte_ros.ros.workers import Background

_THREADS = 2
"""Of each kind, so that a job which was given up does not hold up its successor."""


class Jobs:
    """Urgent jobs have threads of their own."""

    def __init__(self, background: Background, post: Callable[[JobFinished], None]) -> None:
        self._post = partial(background.call, post)
        self._queues: dict[bool, SimpleQueue[Job]] = {False: SimpleQueue(), True: SimpleQueue()}
        for queue in [*self._queues.values()] * _THREADS:
            background.loop(partial(self._work, queue))

    def start(self, job: Job) -> None:
        """Have it done soon."""
        self._queues[job.is_urgent].put(job)

    def _work(self, queue: SimpleQueue[Job]) -> None:
        if (job := queue.get()).is_wanted:
            try:
                outcome = job.work()
            except Exception as error:
                outcome = error
            self._post(JobFinished(job, outcome))
