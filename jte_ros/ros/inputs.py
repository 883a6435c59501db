"""Everything that the node knows, gathered from parameters and topics into snapshots."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import monotonic

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Robot
from jte_ros.model.scene_object import SceneObject
from jte_ros.readers.packages import locate
from jte_ros.readers.robots.load import is_xml, load_robot
from jte_ros.readers.scene_file import read_scene
from jte_ros.ros import parameters
from jte_ros.ros.config import Config, check_names
from jte_ros.ros.joint_states import Moment, Reading, merged
from jte_ros.ros.log import Log
from jte_ros.ros.problems import Problems
from jte_ros.ros.scene.follower import KnownScene, SceneFollower
from jte_ros.ros.scene.view import SceneView, Setup
from jte_ros.ros.workers import Background

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_DESCRIPTIONS = {"robot_description": "robot", "robot_description_semantic": "srdf"}
"""Each description's parameter and topic, and the parameter that names a file instead."""


@dataclass(frozen=True)
class Snapshot:
    """One consistent state of all inputs.

    Attributes:
        robot: The robot, or why there is none.
        scene: The same object for as long as the scene and the robot stay the same.
        lacking: Why `scene` is not the whole, current scene; empty if it is.
        moment: When it was taken, with the joint states of then.
        problems: Those that have been prepared, which all snapshots share.
    """

    config: Config
    robot: Robot | str
    scene: SceneView
    lacking: str
    moment: Moment
    warnings: Sequence[str]
    problems: Problems


class Inputs:
    """Takes in parameters and topics on the executor's thread; any thread may take a snapshot.

    Attributes:
        config: The parameters as they are now.
        on_state: Called on the executor's thread after each joint state.
    """

    def __init__(self, node: Node, log: Log, background: Background) -> None:
        self._clock, self._log = node.get_clock(), log
        has_sign = parameters.is_given(node, "moveit_plane_sign")
        self.config = config = parameters.declare(node)
        self._warnings = parameters.misspelt(node)
        for warning in self._warnings:
            log.warn_once(warning)
        self._problems = Problems()
        self._published: dict[str, str] = {}
        self._readings: Mapping[str, Reading] = {}
        self._is_watched = False
        self.on_state: Callable[[], None] = lambda: None

        sign = config["moveit_plane_sign"] if has_sign else None
        setup = Setup(self._try_robot(), _scene_file(config), config["ignore_objects"], sign)
        strict = config["follow_moveit"]
        self._scene = SceneFollower(node, log, background, setup, strict, self.moment)
        self._schedule()

        parameters.watch(node, self._reconfigure)
        for topic in _DESCRIPTIONS:
            node.create_subscription(String, topic, partial(self._on_description, topic), LATCHED)
        # Best effort matches every publisher, and a lost state is soon replaced.
        lossy = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(JointState, "joint_states", self._on_joint_state, lossy)
        backward = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._jumps = self._clock.create_jump_callback(backward, post_callback=self._on_jump)

    def close(self) -> None:
        """Let go of what the node does not own."""
        self._jumps.unregister()
        self._scene.close()

    def for_request(self) -> Callable[[], Snapshot]:
        """Take the parameters and the joint state now, on the executor's thread.

        Returns:
            A function for another thread, which waits for a scene that is at least as new.
        """
        config, moment, as_of = self.config, self.moment(), self._scene.ask()
        return lambda: self._snapshot(
            config, moment, self._scene.wait(as_of, config["scene_timeout"])
        )

    def for_monitor(self) -> Snapshot:
        """The inputs as they are now, without waiting. A scene that is too old lacks."""
        config, known, moment = self.config, self._scene.known, self.moment()
        if not known.lacking and moment.steady - known.as_of > config["monitor.scene_timeout"]:
            bound = f"monitor.scene_timeout ({config['monitor.scene_timeout']:g} s)"
            known = replace(known, lacking=f"it is older than {bound}: {self._scene.delay}")
        return self._snapshot(config, moment, known)

    def catch_up(self) -> None:
        """Give the scene time to become new enough for a monitor that has been off."""
        bound = self.config["monitor.scene_timeout"]
        self._scene.wait(monotonic() - bound / 2, bound)

    def keep_fresh(self, is_needed: bool) -> None:
        """Whether to fetch the scene as for the monitor, even while that is off."""
        self._is_watched = is_needed
        self._schedule()

    def moment(self) -> Moment:
        """The joint state as it is now."""
        timeout = self.config["joint_state_timeout"]
        return Moment(self._readings, self._clock.now().nanoseconds, monotonic(), timeout)

    def _schedule(self) -> None:
        """A watched scene is fetched at a third of its bound, to leave time for the fetch."""
        is_watched = self._is_watched or self.config["monitor.enabled"]
        bound = self.config["monitor.scene_timeout"] if is_watched else math.inf
        self._scene.schedule.refresh = bound / 3

    def _snapshot(self, config: Config, moment: Moment, known: KnownScene) -> Snapshot:
        return Snapshot(
            config, known.robot, known.view, known.lacking, moment, self._warnings, self._problems
        )

    def _on_joint_state(self, message: JointState) -> None:
        self._readings = merged(self._readings, message, self._clock.now().nanoseconds, monotonic())
        self.on_state()

    def _on_jump(self, _: object) -> None:
        """Forget the readings, which would look fresh when the clock reaches their time again."""
        if self.config["joint_state_timeout"]:
            self._readings = {}

    def _on_description(self, topic: str, message: String) -> None:
        if message.data != self._published.get(topic):
            self._published[topic] = message.data
            if not self.config[topic]:
                self._scene.setup = replace(self._scene.setup, robot=self._try_robot())

    def _reconfigure(self, changes: Config) -> None:
        """Load all that the changes need, and only then apply any of them."""
        config, setup = {**self.config, **changes}, self._scene.setup
        if changes.keys() & {*_DESCRIPTIONS, *_DESCRIPTIONS.values(), "package_paths"}:
            setup = replace(setup, robot=self._load_robot(config))
        if isinstance(setup.robot, Robot):
            check_names(changes, setup.robot)
        if "scene_file" in changes:
            setup = replace(setup, extra=_scene_file(config))
        if "ignore_objects" in changes:
            setup = replace(setup, ignored=config["ignore_objects"])
        if "moveit_plane_sign" in changes:
            setup = replace(setup, moveit_sign=config["moveit_plane_sign"])
        self._scene.setup, self.config = setup, config
        self._schedule()

    def _try_robot(self) -> Robot | str:
        try:
            return self._load_robot(self.config)
        except Exception as error:  # Whatever the cause, the old robot must not stay.
            self._log.error(f"the robot cannot be loaded: {error}")
            return f"the robot cannot be loaded: {error}"

    def _load_robot(self, config: Config) -> Robot | str:
        descriptions = []
        for name, fallback in _DESCRIPTIONS.items():
            text = config[name] or self._published.get(name)
            if text is not None and not is_xml(text):
                raise InvalidInputError(f"{name} is not XML")
            descriptions.append(text or config[fallback])
        urdf, srdf = descriptions
        if not urdf:
            return "no robot_description has arrived"
        robot = load_robot(urdf, srdf or None, package_paths=config["package_paths"])
        self._log.info(f"robot {robot.name}: {', '.join(robot.joint_names)}")
        return robot


def _scene_file(config: Config) -> list[SceneObject]:
    folders = [Path(folder) for folder in config["package_paths"]]
    return (
        read_scene(locate(config["scene_file"], Path(), folders))[0] if config["scene_file"] else []
    )
