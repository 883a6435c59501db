"""Running the node until it is told to stop."""

import gc
import signal
import sys
import traceback
from collections.abc import Sequence
from functools import partial
from threading import Event

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from jte_ros.errors import InvalidInputError
from jte_ros.ros.node import ToleranceNode


def run(arguments: Sequence[str]) -> int:
    """Spin until a signal ends the node, cancel any run of the gate, and leave the graph."""
    stop, nodes = Event(), list[ToleranceNode]()

    def interrupt(is_final: bool, *_: object) -> None:
        """At once, as the executor may be in the middle of loading something."""
        cause = "the gate is shutting down" if is_final else "the node's terminal has closed"
        for node in nodes:
            node.interrupt(cause, is_final)
        if is_final:
            stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, partial(interrupt, True))
    if hasattr(signal, "SIGHUP"):  # Under nohup the node stays, but whoever watched has gone.
        is_ignored = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        signal.signal(signal.SIGHUP, partial(interrupt, not is_ignored))
    try:
        rclpy.init(args=["jte", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy's classes for bad arguments are not public.
        raise InvalidInputError(f"ROS cannot start: {error}") from None
    if stray := rclpy.utilities.remove_ros_args(["jte", *arguments])[1:]:
        raise InvalidInputError(f"unexpected {' '.join(stray)}; ROS arguments follow --ros-args")
    sys.setswitchinterval(0.001)  # Let callbacks in promptly while a solve is running.
    node, executor = ToleranceNode(), SingleThreadedExecutor()
    executor.add_node(node)
    nodes.append(node)
    gc.freeze()  # Or each large message makes the collector walk all modules, and stop all threads.
    while not (stop.is_set() and node.is_done()):
        try:
            executor.spin_once()  # The scene's timer ends the wait, so that a signal is seen.
        except Exception:  # One failed callback must not end the others.
            traceback.print_exc()
    nodes.clear()
    node.destroy_node()
    rclpy.shutdown()
    return 0
