"""The threads beside the executor."""

import threading
from queue import SimpleQueue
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


def test_thread_that_calls_ros_after_the_close_ends_without_a_word(monkeypatch, capsys):
    background, release, threads, heard = Background(), Event(), SimpleQueue(), []
    monkeypatch.setattr(threading, "excepthook", heard.append)

    def step():
        threads.put(threading.current_thread())
        release.wait(PATIENCE)
        background.call(heard.append, "a call")

    background.loop(step)
    thread = threads.get(timeout=PATIENCE)
    background.close()
    release.set()
    thread.join(PATIENCE)
    assert not (thread.is_alive() or heard or capsys.readouterr().err)
