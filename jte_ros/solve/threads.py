"""Sharing jobs among the cores. The kernel runs without the interpreter's lock, so threads do."""

from collections.abc import Callable
from threading import Event, Thread
from typing import TypeVar

from jte_ros.solve.settings import core_count

Outcome = TypeVar("Outcome")

Check = Callable[[], None]
"""Raises once the jobs' outcomes are no longer wanted."""


class _AbandonedError(Exception):
    """Ends a job after another has failed, or after Ctrl-C."""


def map_on_cores(
    job: Callable[[int, Check], Outcome],
    count: int,
    finished: Callable[[int], object],
    is_over: Callable[[], bool] = lambda: False,
) -> list[Outcome]:
    """The outcomes of jobs 0 to `count` − 1, which are begun in order.

    Once `is_over`, no further job is begun, and so the list may be shorter. The first always is.

    The caller's thread takes part, and only it calls `finished`, with each job's number in order.
    The other threads are daemons: a thread pool's would hold up the exit until its queue is empty.
    """
    waiting, abandoned = iter(range(count)), Event()
    outcomes: dict[int, Outcome] = {}
    failures: list[Exception] = []
    reported = 0

    def check() -> None:
        if abandoned.is_set():
            raise _AbandonedError

    def work(after_each: Callable[[], None]) -> None:
        try:
            for index in waiting:
                check()
                outcomes[index] = job(index, check)
                after_each()
                if is_over():
                    break
        except Exception as error:
            failures.append(error)
            abandoned.set()

    def report() -> None:
        nonlocal reported
        while reported in outcomes:
            finished(reported)
            reported += 1

    threads = 1 if is_over() else min(core_count(), count)
    helpers = [Thread(target=work, args=(check,), daemon=True) for _ in range(threads - 1)]
    try:
        for helper in helpers:
            helper.start()
        work(report)
        for helper in helpers:
            helper.join()
    finally:
        abandoned.set()
    if failures:
        raise failures[0]
    report()
    return [outcomes[index] for index in range(len(outcomes))]
