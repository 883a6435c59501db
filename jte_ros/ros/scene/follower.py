"""The thread that keeps the scene, and knows how new it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from threading import Condition
from time import monotonic, sleep

from rclpy.node import Node

from jte_ros.model.robot import Robot
from jte_ros.ros.joint_states import Moment
from jte_ros.ros.log import Log
from jte_ros.ros.scene.inbox import Batch, Inbox
from jte_ros.ros.scene.keeper import SceneKeeper
from jte_ros.ros.scene.view import SceneView, Setup, Viewer
from jte_ros.ros.workers import Background

HAS_MOVEIT = find_spec("moveit_msgs") is not None

_SETTLE_SECONDS = 0.1
"""move_group hears an input topic when we do, and gets this long to apply it before we ask."""

_REST_WITH_MONITOR, _REST_WITHOUT = 2, 20
"""After a fetch, announcements wait this many times as long as it took. Requests do not."""

_READING = "the scene's messages are still being read"
_GONE = "move_group has gone"


@dataclass(frozen=True)
class KnownScene:
    """A view, and the robot that it is for.

    Attributes:
        as_of: [s, monotonic] every change before this time is in the view.
        lacking: Why the view is not the whole scene; empty if it is.
    """

    robot: Robot | str
    view: SceneView = field(default_factory=SceneView)
    as_of: float = -math.inf
    lacking: str = ""


class SceneFollower:
    """Follows the topics, until some node serves get_planning_scene.

    From then on that service is the truth, and the monitored scene only says when to ask: it
    comes late, leaves changes out, and may be another program's.

    Attributes:
        setup: What to view the scene with. Replace it at any time.
        refresh: [s] how often to fetch the scene unasked; infinite without a monitor.
        known: The latest result.
        delay: What keeps `known` from being newer.
    """

    def __init__(
        self,
        node: Node,
        log: Log,
        background: Background,
        setup: Setup,
        strict: bool,
        moment: Callable[[], Moment],
    ) -> None:
        """If `strict`, the input topics are ignored, and the scene lacks without a publisher."""
        self.setup, self.refresh = setup, math.inf
        self.known, self.delay = KnownScene(setup.robot), _READING
        self._strict, self._moment, self._call = strict, moment, background.call
        self._keeper = SceneKeeper(self._warner(log))
        self._viewer = Viewer(self._warner(log))
        self._viewed: Setup | None = None
        self._changed = Condition()
        self._seen = self._wanted = self._rested = self._last_input = -math.inf
        self._announced = self._beside_moveit = self._met_move_group = self._served = False
        self._notes: tuple[str, ...] = ()
        self._fetch_began = 0.0
        if HAS_MOVEIT:
            from jte_ros.ros.scene.move_group import INPUTS, OUTPUT, MoveGroup

            self._move_group = MoveGroup(node)
            topics = [OUTPUT] if strict else [OUTPUT, *INPUTS]
            self._inbox = Inbox(node, topics, moment, self._move_group.publishers)
            missing = "no full planning scene has arrived from move_group"
        else:
            self._inbox = Inbox(node, [], moment, frozenset)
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
        self._wanted = self._inbox.sweep()
        return self._wanted

    def wait(self, as_of: float, timeout: float) -> KnownScene:
        """The scene as of a time or later, or else why it has not come `timeout` after that."""
        with self._changed:
            if self._changed.wait_for(
                lambda: self.known.as_of >= as_of, max(as_of + timeout - monotonic(), 0.0)
            ):
                return self.known
        cause = f"it was not up to date within scene_timeout ({timeout:g} s): {self.delay}"
        return KnownScene(self.setup.robot, lacking=cause)

    def _warner(self, log: Log) -> Callable[[str], None]:
        return lambda text: self._call(log.warn_once, text)

    def _step(self) -> None:
        is_asked = HAS_MOVEIT and self._move_group.is_asked
        batch = self._inbox.take(-math.inf if is_asked else self._seen)
        self._seen, setup = batch.complete_until, self.setup
        servers = self._call(self._move_group.servers) if HAS_MOVEIT else []
        if servers and not self._served:
            self._inbox.announcements_only = self._beside_moveit = self._served = True
            self._publish(replace(self.known, lacking="move_group's scene has not arrived yet"))
        self._apply(batch, setup)
        if servers:
            self._follow_service(servers, setup, batch.complete_until)
        else:
            self._follow_topics(setup, batch, left_unanswered=is_asked)

    def _apply(self, batch: Batch, setup: Setup) -> None:
        keeper, robot = self._keeper, setup.robot
        if isinstance(robot, Robot) and (keeper.scene is None or keeper.scene.robot is not robot):
            keeper.set_robot(robot)
        if batch.lost:
            keeper.lose("scene messages came too fast to keep, and no full scene has come since")
        self._announced |= batch.announced or bool(batch.updates)
        for update in batch.updates:
            if update.topic.is_input:
                self._last_input = update.moment.steady
            else:
                self._beside_moveit = True
            if update.topic.is_input or not self._inbox.announcements_only:
                keeper.receive(update)

    def _follow_topics(self, setup: Setup, batch: Batch, left_unanswered: bool) -> None:
        keeper, view = self._keeper, self.known.view
        if self._served:
            if self._strict or self._announced or left_unanswered or self.known.lacking:
                keeper.lose(f"{_GONE}, so its planning scene is not known")
            self._served, self._viewed = False, None
            self._notes = (f"{_GONE}, so only the input topics change the scene",)
        elif self._strict and keeper.owner - self._call(self._publishers):
            keeper.lacking = f"{_GONE}, so its planning scene is not known"
        self._announced, self.delay = False, _READING
        if batch.updates or setup is not self._viewed:
            view = self._view(setup)
        self._publish(KnownScene(setup.robot, view, batch.complete_until, keeper.lacking))

    def _follow_service(self, servers: list[str], setup: Setup, as_of: float) -> None:
        if doubt := self._doubt(servers):
            self._announced = True
            self._publish(KnownScene(setup.robot, self.known.view, as_of, doubt))
            return
        if not self._move_group.is_asked:
            if not self._is_due(setup, as_of):
                return
            sleep(max(self._last_input + _SETTLE_SECONDS - monotonic(), 0.0))
            self._announced, self._fetch_began = False, monotonic()
        self.delay = f"{servers[0]} has not answered on {self._move_group.service}"
        fetched = self._call(self._move_group.fetch, as_of)
        if fetched is None:
            return
        self._seen = fetched.as_of  # Requests that came meanwhile need another step.
        if self._call(self._move_group.servers) != servers:  # Someone else may have answered.
            self._announced = True
            return
        self.delay, self._notes = _READING, ()
        self._keeper.adopt(fetched.scene, self._call(self._moment))
        view = self._view(setup)
        self._publish(KnownScene(setup.robot, view, fetched.as_of, self._keeper.lacking))
        rest = _REST_WITH_MONITOR if math.isfinite(self.refresh) else _REST_WITHOUT
        self._rested = monotonic() + rest * min(monotonic() - self._fetch_began, 1.0)

    def _doubt(self, servers: list[str]) -> str:
        """Why the service's answer might be another program's scene."""
        service = self._move_group.service
        is_move_group = any("move_group" in name.rpartition("/")[2] for name in servers)
        self._met_move_group |= is_move_group
        if len(servers) > 1:
            return f"{' and '.join(servers)} each serve {service}, so either scene may be meant"
        if self._met_move_group and not is_move_group:
            return f"{_GONE}, and {servers[0]} serves {service} in its place"
        return ""

    def _is_due(self, setup: Setup, as_of: float) -> bool:
        now, known = monotonic(), self.known
        return (
            known.as_of < min(self._wanted, as_of)
            or setup is not self._viewed
            or now - known.as_of > self.refresh
            or (now > self._rested and (self._announced or bool(known.lacking)))
        )

    def _publishers(self) -> frozenset[str]:
        return self._move_group.publishers() if self._keeper.owner else frozenset()

    def _view(self, setup: Setup) -> SceneView:
        scene, view = self._keeper.scene, SceneView()
        if scene is not None:
            scene.read_octomap()
            view = self._viewer.view(scene, setup, self._strict or self._beside_moveit, self._notes)
        self._viewed = setup
        return view

    def _publish(self, known: KnownScene) -> None:
        with self._changed:
            self.known = known
            self._changed.notify_all()
