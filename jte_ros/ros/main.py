"""Running the node until it is told to stop."""

import gc
import signal
import sys
import traceback
from collections.abc import Sequence
from threading import Event

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from jte_ros.errors import InvalidInputError
from jte_ros.ros.node import ToleranceNode


def run(arguments: Sequence[str]) -> int:
    """Spin until SIGINT or SIGTERM, cancel any run of the gate, and leave the graph."""
    stop = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    try:
        rclpy.init(args=["jte", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except Exception as error:  # rclpy's classes for bad arguments are not public.
        raise InvalidInputError(f"ROS cannot start: {error}") from None
    if stray := rclpy.utilities.remove_ros_args(["jte", *arguments])[1:]:
        raise InvalidInputError(f"unexpected {' '.join(stray)}; ROS arguments follow --ros-args")
    sys.setswitchinterval(0.001)  # Let callbacks in promptly while a solve is running.
    node, executor = ToleranceNode(), SingleThreadedExecutor()
    executor.add_node(node)
    gc.freeze()  # Or each large message makes the collector walk all modules, and stop all threads.
    while not (stop.is_set() and node.wind_down()):
        try:
            executor.spin_once()  # The scene's timer ends the wait, so that a signal is seen.
        except Exception:  # One failed callback must not end the others.
            traceback.print_exc()
    node.destroy_node()
    rclpy.shutdown()
    return 0
