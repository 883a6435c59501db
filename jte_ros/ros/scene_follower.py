"""MoveIt's scene topics, and its get_planning_scene service."""

from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from moveit_msgs.msg import (
    AttachedCollisionObject,
    CollisionObject,
    PlanningScene,
    PlanningSceneWorld,
)
from moveit_msgs.srv import GetPlanningScene
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from jte_ros.ros.scene import Scene
from jte_ros.ros.scene_keeper import SceneKeeper, Update

_QUEUE = 10_000
_POLL_SECONDS = 0.1
_FIRST_PATIENCE, _MOST_PATIENCE = 3.0, 30.0
"""[s] How long to wait for an answer before asking again. It doubles with each try."""


class SceneFollower:
    """Feeds a `SceneKeeper`.

    When told to follow MoveIt, it listens to move_group's output alone, and the scene counts as
    lacking whenever move_group is away. Otherwise it also takes move_group's input topics.
    """

    def __init__(
        self,
        node: Node,
        keeper: SceneKeeper,
        strict: bool,
        joints: Callable[[], Mapping[str, float]],
        changed: Callable[[], None],
    ) -> None:
        """`joints` gives the current joint values, and `changed` is called after each change."""
        self._node, self._keeper, self._strict = node, keeper, strict
        self._joints, self._changed = joints, changed
        self._topic = self._subscribe(PlanningScene, "monitored_planning_scene", Scene.apply_scene)
        if strict:
            keeper.lacking = "no full planning scene has arrived from move_group"
        else:
            self._subscribe(PlanningScene, "planning_scene", Scene.apply_scene)
            self._subscribe(PlanningSceneWorld, "planning_scene_world", Scene.apply_world)
            self._subscribe(CollisionObject, "collision_object", Scene.apply_object)
            self._subscribe(
                AttachedCollisionObject, "attached_collision_object", Scene.apply_attachment
            )
        self._client = node.create_client(GetPlanningScene, "get_planning_scene")
        self._publishers: set[bytes] = set()
        self._served = False
        self._request: Any = None
        self._asked, self._patience = 0.0, _FIRST_PATIENCE
        node.create_timer(_POLL_SECONDS, self._poll, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _subscribe(self, kind: type, topic: str, apply: Callable[[Scene, Any], None]) -> str:
        def on_message(message: Any) -> None:
            self._keeper.receive(Update(apply, message, self._joints()))
            self._changed()

        return self._node.create_subscription(kind, topic, on_message, _QUEUE).topic_name

    def _poll(self) -> None:
        """Ask for the whole scene whenever part of it may have been missed."""
        found = self._node.get_publishers_info_by_topic(self._topic)
        publishers, served = {bytes(p.endpoint_gid) for p in found}, self._client.service_is_ready()
        # A killed move_group stays in the graph for a while, so its successor shows only as a
        # new publisher.
        arrived = served and (publishers - self._publishers or not self._served)
        left = (self._publishers and not publishers) or (
            self._served and not (served or publishers)
        )
        self._publishers, self._served = publishers, served
        if arrived:
            self._patience = _FIRST_PATIENCE
            self._lack("move_group has appeared, and its full planning scene has not arrived yet")
        elif left and self._strict:
            self._lack("move_group has gone, so its planning scene is not known")
        overdue = monotonic() - self._asked > self._patience
        if arrived or (served and self._keeper.lacking and overdue):
            self._patience = min(self._patience * (1 if arrived else 2), _MOST_PATIENCE)
            self._fetch()

    def _lack(self, cause: str) -> None:
        self._keeper.lacking = cause
        self._changed()

    def _fetch(self) -> None:
        if self._request is not None:
            self._client.remove_pending_request(self._request)
        self._keeper.begin_fetch()
        self._asked = monotonic()
        self._request = self._client.call_async(GetPlanningScene.Request())  # 0: all components.
        self._request.add_done_callback(self._on_answer)

    def _on_answer(self, request: Any) -> None:
        if request is self._request and request.result() is not None:
            self._request = None
            update = Update(Scene.apply_scene, request.result().scene, self._joints())
            if self._keeper.end_fetch(update):
                self._patience = _FIRST_PATIENCE
            self._changed()
