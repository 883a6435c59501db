"""A stand-in for move_group, with the real one's awkward habits.

To be killed, it also runs as a process: python -m support.move_group NAMESPACE Y.
"""

import sys
import threading
import time

from moveit_msgs.msg import CollisionObject, PlanningScene
from moveit_msgs.srv import GetPlanningScene
from shape_msgs.msg import SolidPrimitive

from support.ros import PATIENCE, Peer
from support.scenes import REMOVE, ball_at, diff, full

PUBLISH_SECONDS = 0.25
WORLD_OBJECT_GEOMETRY = 16


class MoveGroup(Peer):
    """Applies a change at once, and publishes it at the next tick of 4 Hz, if at all.

    `answering` can be cleared to withhold the scene, as a move_group does while it is locked.
    `calls` says of each call whether it asked for the objects' geometry, and `call_times` when.
    Without `serve`, it is a MoveItCpp program.
    """

    def __init__(self, namespace, name="move_group", *objects, robot="", serve=True):
        super().__init__(namespace, f"{name}_private_{id(self)}")
        self.robot, self.calls, self.answering = robot, [], threading.Event()
        self.answering.set()
        self.call_times = []
        self._lock = threading.Lock()
        self._world, self._attached, self._map = {item.id: item for item in objects}, {}, None
        self._news, self._map_is_new, self._changed = {}, False, False
        self.output = self.node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
        self.publish_full()
        self.input = self.node.create_subscription(
            CollisionObject, "collision_object", self._on_input, 1024
        )
        self.node.create_timer(PUBLISH_SECONDS, self._publish_news)
        if serve:
            self.node.create_service(GetPlanningScene, "get_planning_scene", self._answer)

    def close(self):
        self.answering.set()
        super().close()

    def apply(self, *objects):
        """As apply_planning_scene does with ADD and REMOVE."""
        with self._lock:
            for item in objects:
                self._world.pop(item.id, None)
                if item.operation != REMOVE:
                    self._world[item.id] = item
                self._news[item.id], self._changed = item, True

    def attach(self, item):
        with self._lock:
            self._attached[item.object.id], self._changed = item, True

    def drop_attachments(self):
        """As a whole robot state does, which is never announced."""
        with self._lock:
            self._attached.clear()

    def sense(self, octomap):
        """Each sensor update resends the whole map."""
        with self._lock:
            self._map, self._map_is_new, self._changed = octomap, True, True

    def clear_octomap(self):
        """As on Humble, where the diff is empty."""
        with self._lock:
            self._map, self._map_is_new, self._changed = None, False, True

    def publish_full(self):
        self.output.publish(self._scene())

    def _on_input(self, item):
        """Prisms are dropped, and so is an object in an unknown frame."""
        item.primitives = [s for s in item.primitives if s.type != SolidPrimitive.PRISM]
        if item.operation == REMOVE or (item.primitives and item.header.frame_id == "base"):
            self.apply(item)

    def _scene(self):
        with self._lock:
            attached = self._attached.values()
            scene = full(*self._world.values(), attached=attached, robot_model_name=self.robot)
            if self._map:
                scene.world.octomap = self._map
        return scene

    def _publish_news(self):
        with self._lock:
            if not self._changed:
                return
            attached = self._attached.values()
            scene = diff(*self._news.values(), attached=attached, robot_model_name=self.robot)
            if self._map_is_new:
                scene.world.octomap = self._map
            self._news, self._map_is_new, self._changed = {}, False, False
        self.output.publish(scene)

    def _answer(self, request, response):
        """A withheld answer is the scene of when it was asked for."""
        self.call_times.append(time.monotonic())
        response.scene = self._scene()
        components, world = request.components.components, response.scene.world
        with_geometry = not components or bool(components & WORLD_OBJECT_GEOMETRY)
        if not with_geometry:
            world.collision_objects = [CollisionObject(id=o.id) for o in world.collision_objects]
        self.calls.append(with_geometry)
        self.answering.wait(2 * PATIENCE)
        return response


if __name__ == "__main__":
    namespace, y = sys.argv[1:]
    MoveGroup(namespace, "move_group", ball_at(f"ball at {y}", 1, float(y)))
    time.sleep(4 * PATIENCE)
