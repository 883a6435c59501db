"""Hidden nodes, for what must not wait for the main executor, or make it wait."""

from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node


def hidden_node(node: Node, purpose: str) -> Node:
    """A node with an executor of its own. It has no remappings, so give it resolved names."""
    hidden = Node(
        f"_{node.get_name()}_{purpose}",
        namespace=node.get_namespace(),
        context=node.context,
        use_global_arguments=False,
        enable_rosout=False,
        start_parameter_services=False,
    )
    hidden.own_executor = SingleThreadedExecutor(context=node.context)  # `executor` is weak.
    hidden.own_executor.add_node(hidden)
    return hidden


def steady_timer(node: Node, seconds: float, callback: Callable[[], Any]) -> Any:
    """A timer that goes on when simulated time stops."""
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
