"""The names of what belongs to a controller."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from rclpy.node import Node

from jte_ros.errors import InvalidInputError, brief


class ActionNames(NamedTuple):
    """The three services and two topics of an action, in full, after a node's remappings."""

    action: str
    send_goal: str
    get_result: str
    cancel_goal: str
    feedback: str
    status: str


def within(controller: str, name: str) -> str:
    """The name of something that belongs to a controller."""
    return f"{controller.rstrip('/')}/{name}" if controller else name


@contextmanager
def naming(parameter: str, controller: str) -> Iterator[None]:
    """Turn whatever a controller's name leads to into an error about its parameter."""
    try:
        yield
    except Exception as error:  # rclpy's classes for bad names are not public.
        cause = str(error).partition("\n")[0]
        raise InvalidInputError(f"{parameter}: {brief(controller)}: {cause}") from None


def action_names(node: Node, controller: str, name: str) -> ActionNames:
    """For an action of a controller."""
    action = node.resolve_topic_name(within(controller, name))
    parts = [f"{action}/_action/{part}" for part in ActionNames._fields[1:]]
    services, topics = map(node.resolve_service_name, parts[:3]), parts[3:]
    return ActionNames(action, *services, *map(node.resolve_topic_name, topics))
