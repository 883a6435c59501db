"""move_group as the graph shows it, and its get_planning_scene service."""

import contextlib
from time import monotonic
from typing import Any, NamedTuple

from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    PlanningScene,
    PlanningSceneWorld,
)
from moveit_msgs.srv import GetPlanningScene
from rclpy.node import Node

from jte_ros.readers.scenes.state import SceneState
from jte_ros.ros.hidden import hidden_node
from jte_ros.ros.scene.keeper import Publishers, Topic

# The larger a topic's messages tend to be, the fewer of them may wait in the middleware.
OUTPUT = Topic(
    "monitored_planning_scene", PlanningScene, SceneState.apply_scene, 100, is_input=False
)
INPUTS = (
    Topic("planning_scene", PlanningScene, SceneState.apply_scene, 1_000),
    Topic("planning_scene_world", PlanningSceneWorld, SceneState.apply_world, 1_000),
    Topic("collision_object", CollisionObject, SceneState.apply_object, 10_000),
    Topic(
        "attached_collision_object", AttachedCollisionObject, SceneState.apply_attachment, 10_000
    ),
)

# The bits of PlanningSceneComponents. None means all; naming the transforms would make move_group
# announce a change, and so set off the next fetch.
_SETTINGS, _STATE, _ATTACHED, _NAMES, _OCTOMAP, _MATRIX, _PADDING = 1, 2, 4, 8, 32, 128, 256
_ALL_BUT_GEOMETRY = _SETTINGS | _STATE | _ATTACHED | _NAMES | _OCTOMAP | _MATRIX | _PADDING
_EVERYTHING = 0

_PATIENCE_SECONDS = 1.0
"""DDS can lose the first call to a new server. Each open call adds this wait before the next."""

_MOST_OPEN_CALLS = 4
_LISTEN_SECONDS = 0.1


class Call(NamedTuple):
    """One call for the scene, whose answer is no older than `as_of` [s, monotonic]."""

    future: Any
    as_of: float
    with_objects: bool
    sent: float


class MoveGroup:
    """Asks for the scene through a hidden node, which only the calling thread spins.

    rclpy builds a response on the thread that spins, and for meshes that takes long enough to
    let joint states go stale.
    """

    def __init__(self, node: Node) -> None:
        self.service = node.resolve_service_name("get_planning_scene")
        self._output = node.resolve_topic_name(OUTPUT.name)
        self._node = hidden_node(node, "scene")
        self._client = self._node.create_client(GetPlanningScene, self.service)
        self._calls: list[Call] = []
        self._servers: list[str] = []
        self._nodes: list[tuple[str, str]] = []

    def close(self) -> None:
        """Leave the graph."""
        self._node.destroy_node()

    @property
    def is_asked(self) -> bool:
        """Whether a call is open."""
        return bool(self._calls)

    @property
    def waited(self) -> float:
        """[s] For how long a call has been open."""
        return monotonic() - self._calls[0].sent if self._calls else 0.0

    def publishers(self) -> Publishers:
        """Those of a monitored scene."""
        return {
            bytes(item.endpoint_gid): _full_name(item.node_name, item.node_namespace)
            for item in self._node.get_publishers_info_by_topic(self._output)
        }

    def servers(self) -> list[str]:
        """The nodes that serve the scene. When they change, open calls are given up."""
        servers = self._find_servers()
        if servers != self._servers:
            self._servers = servers
            self._forget(len(self._calls))
        return servers

    def fetch(self, as_of: float, with_objects: bool) -> Call | None:
        """Ask, unless a recent call is open, and wait briefly for one that is answered."""
        calls, now = self._calls, monotonic()
        if not calls or now - calls[-1].sent > _PATIENCE_SECONDS * len(calls):
            self._forget(len(calls) + 1 - _MOST_OPEN_CALLS)
            request = GetPlanningScene.Request()
            request.components.components = _EVERYTHING if with_objects else _ALL_BUT_GEOMETRY
            calls.append(Call(self._client.call_async(request), as_of, with_objects, now))
        while monotonic() < now + _LISTEN_SECONDS:
            self._node.executor.spin_once(timeout_sec=_LISTEN_SECONDS)
            for count, call in enumerate(calls, start=1):
                if call.future.done():
                    self._forget(count)
                    return call
        return None

    def _forget(self, count: int) -> None:
        """Close the oldest calls."""
        for _ in range(count):
            self._client.remove_pending_request(self._calls.pop(0).future)

    def _find_servers(self) -> list[str]:
        can_count = hasattr(self._node, "count_services")  # Humble cannot.
        count = self._node.count_services(self.service) if can_count else 0
        if not (count or self._client.service_is_ready()):
            return []
        nodes, known = self._node.get_node_names_and_namespaces(), self._nodes
        if nodes == known and count == len(self._servers) > 0:
            return self._servers
        names = sorted({_full_name(*node) for node in nodes if self._serves(*node)})
        # A service shows in the graph before its node does, and nodes may share a name.
        unnamed = max(count, 1) - len(names)
        self._nodes = [] if unnamed else nodes
        return names + ["a namesake or unnamed node"] * unnamed

    def _serves(self, name: str, namespace: str) -> bool:
        with contextlib.suppress(RuntimeError):  # The node has just left.
            services = self._node.get_service_names_and_types_by_node(name, namespace)
            return any(service == self.service for service, _ in services)
        return False


def _full_name(name: str, namespace: str) -> str:
    return f"{namespace.rstrip('/')}/{name}"
