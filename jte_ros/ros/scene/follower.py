"""The thread that keeps the scene, and knows how new it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.util import find_spec
from threading import Condition
from time import monotonic
from typing import Any

from rclpy.node import Node

from jte_ros.guard.states import JointStates
from jte_ros.model.robot import Robot
from jte_ros.ros.log import Log
from jte_ros.ros.scene.announcements import Announcements
from jte_ros.ros.scene.inbox import Batch, Inbox
from jte_ros.ros.scene.keeper import SceneKeeper
from jte_ros.ros.scene.schedule import ANNOUNCEMENT_LAG, Schedule
from jte_ros.ros.scene.view import SceneView, Setup, Viewer
from jte_ros.ros.workers import Background

HAS_MOVEIT = find_spec("moveit_msgs") is not None

_HELD_UP_SECONDS = 0.25
"""A call for the scene that takes longer is waiting for move_group to finish something else."""

_READING = "the scene's messages are still being read"
_GONE = "move_group has gone"
_UNKNOWN = f"{_GONE}, so its planning scene is not known"


@dataclass(frozen=True)
class KnownScene:
    """A view, and the robot that it is for.

    Attributes:
        robot: The robot, or why there is none.
        view: The same object for as long as the scene and the robot stay the same.
        as_of: [s, monotonic] every change before this time is in the view.
        lacking: Why the view is not the whole scene; empty if it is.
        vouched: [s, monotonic] so is every change before this time that move_group announces.
    """

    robot: Robot | str
    view: SceneView = field(default_factory=SceneView)
    as_of: float = -math.inf
    lacking: str = ""
    vouched: float = -math.inf


class SceneFollower:
    """Follows the topics, until some node serves get_planning_scene.

    From then on that service is the truth, and the monitored scene only says when to ask: it
    comes late, leaves changes out, and may be another program's.

    Attributes:
        setup: What to view the scene with. Replace it at any time.
        schedule: When to ask the service.
        known: The latest result.
        delay: What keeps `known` from being newer.
        on_change: Called on the scene's thread when `known` has been replaced.
    """

    def __init__(
        self,
        node: Node,
        log: Log,
        background: Background,
        setup: Setup,
        states: Callable[[], JointStates],
    ) -> None:
        """With `follow_moveit`, the input topics are ignored, and only a whole scene will do."""
        self.setup, self.schedule = setup, Schedule()
        self.known, self.delay = KnownScene(setup.robot), _READING
        self.on_change: Callable[[], None] = lambda: None
        self._announcements = Announcements()
        strict = setup.settings.follow_moveit
        self._strict, self._states, self._call = strict, states, background.call
        warn = partial(background.call, log.warn_once)
        self._keeper, self._viewer = SceneKeeper(warn), Viewer(warn)
        self._viewed: Setup | None = None  # The setup of the last view; None asks for another.
        self._changed = Condition()
        self._seen = -math.inf  # The inbox wakes the thread when it is complete for longer.
        self._servers: list[str] = []
        self._beside_moveit, self._was_served, self._met_move_group = strict, False, False
        if HAS_MOVEIT:
            from jte_ros.ros.scene.move_group import INPUTS, OUTPUT, MoveGroup

            self._move_group = MoveGroup(node)
            topics = [OUTPUT] if strict else [OUTPUT, *INPUTS]
            self._inbox = Inbox(node, topics, states, self._move_group.publishers)
            missing = "no full planning scene has arrived from move_group"
        else:
            self._inbox = Inbox(node, [], states, dict)
            missing = "moveit_msgs is not installed, so the node is not following a planning scene"
            log.warn_once(missing)
        self._keeper.lacking = missing if strict else ""
        background.loop(self._step)

    def close(self) -> None:
        """Leave the graph, once the thread can no longer call into ROS."""
        if HAS_MOVEIT:
            self._move_group.close()

    def ask(self) -> float:
        """Start to catch up, and return the time to `wait` for. For the executor's thread."""
        self.schedule.wanted = self._inbox.sweep()
        return self.schedule.wanted

    def wait(self, as_of: float, timeout: float) -> KnownScene:
        """The scene as of a time or later, or else why it has not come `timeout` after that."""
        with self._changed:
            if self._changed.wait_for(
                lambda: self.known.as_of >= as_of, max(as_of + timeout - monotonic(), 0.0)
            ):
                return self.known
        cause = f"it was not up to date within scene_timeout ({timeout:g} s): {self.delay}"
        return KnownScene(self.setup.robot, lacking=cause)

    def _step(self) -> None:
        """Apply what has come, see who serves the scene, and publish what is then known."""
        is_asked = HAS_MOVEIT and self._move_group.is_asked
        batch = self._inbox.take(None if is_asked else self._seen)
        self._seen, setup = batch.complete_until, self.setup
        self._apply(batch, setup)
        servers = self._call(self._move_group.servers) if HAS_MOVEIT else []
        if servers != self._servers:
            self._change_servers(servers, left_unanswered=is_asked)
        if not servers:
            self._follow_topics(setup, batch.complete_until)
        elif ambiguity := self._ambiguity(servers):
            self._publish(KnownScene(setup.robot, self.known.view, batch.complete_until, ambiguity))
        else:
            self._follow_service(setup, batch.complete_until)

    def _apply(self, batch: Batch, setup: Setup) -> None:
        keeper, robot = self._keeper, setup.robot
        if isinstance(robot, Robot) and (keeper.scene is None or keeper.scene.robot is not robot):
            keeper.set_robot(robot)
        if batch.lost:
            keeper.lose("scene messages came too fast to keep, and no full scene has come since")
            self.schedule.distrust()
            self._announcements.lose()
        for update in batch.updates:
            self.schedule.hear(update)
            if not update.topic.is_input:
                self._beside_moveit = True
                self._announcements.hear(update)
            if update.topic.is_input or not self._was_served:
                keeper.receive(update)
        if batch.updates and not self._servers:
            self._viewed = None

    def _change_servers(self, servers: list[str], left_unanswered: bool) -> None:
        if servers:
            self._beside_moveit = self._was_served = True
            self._publish(replace(self.known, lacking="move_group's scene has not arrived yet"))
        elif self._strict or self.schedule.is_behind or left_unanswered or self.known.lacking:
            self._keeper.lose(_UNKNOWN)
        self._servers, self._viewed = servers, None

    def _follow_topics(self, setup: Setup, complete_until: float) -> None:
        keeper, view = self._keeper, self.known.view
        if self._strict and keeper.owner:
            present = self._call(self._move_group.publishers)
            if keeper.owner.keys().isdisjoint(present):
                keeper.lacking = _UNKNOWN
        self.delay = _READING
        if setup is not self._viewed:
            view = self._view(setup)
        self._publish(KnownScene(setup.robot, view, complete_until, keeper.lacking))

    def _follow_service(self, setup: Setup, complete_until: float) -> None:
        """Begin a call if one is due, and listen briefly to any that is open."""
        move_group, schedule, known = self._move_group, self.schedule, self.known.as_of
        if not move_group.is_asked:
            if setup is not self._viewed:
                schedule.distrust()
            if not schedule.is_due(known, complete_until):
                return
        with_objects = schedule.needs_objects(known) or not self._call(move_group.publishers)
        if not move_group.is_asked:
            schedule.begin(with_objects)
        self.delay = f"{self._servers[0]} has not answered on {move_group.service}"
        if call := self._call(move_group.fetch, complete_until, with_objects):
            self.delay = _READING
            self._adopt(setup, call, complete_until)
        elif move_group.waited > _HELD_UP_SECONDS and self._can_vouch(known):
            self._publish(self._vouched_for(setup, known, complete_until))

    def _adopt(self, setup: Setup, call: Any, complete_until: float) -> None:
        keeper, schedule, known = self._keeper, self.schedule, self.known.as_of
        scene, as_of, with_objects = call.future.result().scene, call.as_of, call.with_objects
        self._seen = as_of  # Requests that came meanwhile need another step.
        is_enough = with_objects or (
            keeper.has_objects_of(scene) and not schedule.needs_objects(known)
        )
        # A second server that has just appeared may be the one that answered.
        if not is_enough or self._call(self._move_group.servers) != self._servers:
            schedule.distrust()
            return
        meshes = [mesh for item in scene.world.collision_objects for mesh in item.meshes]
        keeper.adopt(scene, self._call(self._states), with_objects)
        if not with_objects:  # They are known only as far as announcements reach.
            as_of = max(known, as_of - ANNOUNCEMENT_LAG)
        self._announcements.start_over(call.as_of)
        # An answer that was held up may be older than what has been announced meanwhile.
        if self.known.vouched > known and self._can_vouch(as_of):
            self._publish(self._vouched_for(setup, as_of, complete_until))
        else:
            self._publish(KnownScene(setup.robot, self._view(setup), as_of, keeper.lacking))
        schedule.end(sum(len(mesh.triangles) for mesh in meshes) if with_objects else None)

    def _can_vouch(self, fetched: float) -> bool:
        publishers = self._call(self._move_group.publishers)
        return not self.known.lacking and self._announcements.can_vouch(publishers, fetched)

    def _vouched_for(self, setup: Setup, fetched: float, complete_until: float) -> KnownScene:
        """The scene that was `fetched` at a time, with what has been announced since."""
        for update in self._announcements.take():
            self._keeper.receive(update)
        vouched = complete_until - ANNOUNCEMENT_LAG
        return KnownScene(setup.robot, self._view(setup), fetched, self._keeper.lacking, vouched)

    def _ambiguity(self, servers: list[str]) -> str:
        """Why the service's answer might be another program's scene."""
        service = self._move_group.service
        is_move_group = any("move_group" in name.rpartition("/")[2] for name in servers)
        self._met_move_group |= is_move_group
        if len(servers) > 1:
            return f"{' and '.join(servers)} each serve {service}, so either scene may be meant"
        if self._met_move_group and not is_move_group:
            return f"{_GONE}, and {servers[0]} serves {service} in its place"
        return ""

    def _view(self, setup: Setup) -> SceneView:
        scene, view = self._keeper.scene, SceneView()
        if scene is not None:
            scene.read_octomap()
            is_orphaned = self._was_served and not self._servers
            notes = [f"{_GONE}, so only the input topics change the scene"] if is_orphaned else []
            view = self._viewer.view(scene, setup, self._beside_moveit, notes)
        self._viewed = setup
        return view

    def _publish(self, known: KnownScene) -> None:
        with self._changed:
            self.known = known
            self._changed.notify_all()
        self.on_change()
