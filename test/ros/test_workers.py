"""The pool that runs requests."""

from threading import Event

from jte_ros.ros.workers import Background, RequestPool
from support.ros import PATIENCE


def test_slow_job_is_overtaken():
    background, release, overtaken = Background(), Event(), Event()
    pool = RequestPool(background)
    assert pool.submit(lambda: release.wait(2 * PATIENCE)) and pool.submit(overtaken.set)
    assert overtaken.wait(PATIENCE) and not pool.idle.is_set()
    release.set()
    assert pool.idle.wait(PATIENCE)
    background.close()
