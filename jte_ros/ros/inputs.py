"""Everything that the node knows, gathered from its parameters and topics."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.guard.states import JointStates, Reading
from jte_ros.model.robot import Robot
from jte_ros.model.scene_object import SceneObject
from jte_ros.readers.packages import locate
from jte_ros.readers.problem_file import load_problem
from jte_ros.readers.robots.load import is_xml, load_robot
from jte_ros.readers.scene_file import read_scene
from jte_ros.ros import parameters
from jte_ros.ros.config import Config, RobotSettings, SceneSettings
from jte_ros.ros.from_messages import readings_of
from jte_ros.ros.log import Log
from jte_ros.ros.scene.follower import KnownScene, SceneFollower
from jte_ros.ros.scene.view import Setup
from jte_ros.ros.workcell import Workcell
from jte_ros.ros.workers import Background

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_URDF, _SRDF = "robot_description", "robot_description_semantic"
"""Each names a topic, and the parameter that takes its place."""


class Inputs:
    """Takes in parameters and topics on the executor's thread, and tells of the cell.

    Attributes:
        config: The parameters as they are now.
        warnings: About the parameters.
    """

    def __init__(self, node: Node, log: Log, background: Background) -> None:
        self._clock, self._log = node.get_clock(), log
        self.config = config = _with_problem_file(parameters.declare(node))
        self.warnings = tuple(parameters.misspelt(node))
        for warning in self.warnings:
            log.warn_once(warning)
        self._published: dict[str, str] = {}
        self._readings: Mapping[str, Reading] = {}
        self._is_watched = False
        self._topic = node.resolve_topic_name("joint_states")

        setup = Setup(self._try_robot(), _scene_file(config.scene, config.robot), config.scene)
        self._scene = SceneFollower(node, log, background, setup, self.states)
        self._schedule()

        parameters.watch(node, self._reconfigure)
        for topic in (_URDF, _SRDF):
            node.create_subscription(String, topic, partial(self._on_description, topic), LATCHED)
        backward = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._jumps = self._clock.create_jump_callback(backward, post_callback=self._on_jump)

    def listen_to_states(
        self, node: Node, then: Callable[[Mapping[str, Reading]], None] = lambda _: None
    ) -> None:
        """Take the joint states on the thread that spins a node, and `then` pass each on."""

        def on_state(message: JointState) -> None:
            news, known = (
                readings_of(message, self._clock.now().nanoseconds, monotonic()),
                self._readings,
            )
            self._readings = {**known, **news} if len(known) < 10 * limits.LINKS else news
            then(news)

        # Best effort matches every publisher, and a lost state is soon replaced.
        lossy = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(JointState, self._topic, on_state, lossy)

    def call_on_change(self, callback: Callable[[], None]) -> None:
        """Have something called, on the scene's thread, whenever `scene` has news."""
        self._scene.on_change = callback

    def close(self) -> None:
        """Let go of what the node does not own."""
        self._jumps.unregister()
        self._scene.close()

    def for_request(self) -> Callable[[], Workcell]:
        """Take the parameters and the joint state now, on the executor's thread.

        Returns:
            A function for another thread, which waits for a scene that is at least as new.
        """
        config, states, as_of = self.config, self.states(), self._scene.ask()
        wait = partial(self._scene.wait, as_of, config.timeouts.scene_timeout)
        return lambda: Workcell(config.problem, wait(), states, self.warnings)

    def cell(self) -> Workcell:
        """The cell as it is now, without waiting. A scene that is too old is unusable."""
        config, known, states = self.config, self._scene.known, self.states()
        if not known.lacking and states.steady - known.as_of > config.monitor.scene_timeout:
            bound = f"monitor.scene_timeout ({config.monitor.scene_timeout:g} s)"
            known = replace(known, lacking=f"it is older than {bound}: {self._scene.delay}")
        return Workcell(config.problem, known, states, self.warnings)

    def scene(self) -> tuple[KnownScene, str]:
        """The latest scene, however old, and what keeps it from being newer."""
        return self._scene.known, self._scene.delay

    def ask_for_scene(self) -> None:
        """Have the scene brought up to now. For the executor's thread."""
        self._scene.ask()

    def catch_up(self) -> None:
        """Give the scene time to become new enough for a monitor that has been off."""
        bound = self.config.monitor.scene_timeout
        self._scene.wait(monotonic() - bound / 2, bound)

    def keep_fresh(self, is_needed: bool) -> None:
        """Whether to fetch the scene as for the monitor, even while that is off."""
        self._is_watched = is_needed
        self._schedule()

    def states(self) -> JointStates:
        """The joint state as it is now."""
        timeout = self.config.timeouts.joint_state_timeout
        return JointStates(self._readings, self._clock.now().nanoseconds, monotonic(), timeout)

    def _schedule(self) -> None:
        """A watched scene is fetched at a third of its bound, to leave time for the fetch."""
        is_watched = self._is_watched or self.config.monitor.enabled
        bound = self.config.monitor.scene_timeout if is_watched else math.inf
        self._scene.schedule.refresh = bound / 3

    def _on_jump(self, _: object) -> None:
        """Forget the readings, which would look fresh when the clock reaches their time again."""
        if self.config.timeouts.joint_state_timeout:
            self._readings = {}

    def _on_description(self, topic: str, message: String) -> None:
        if message.data != self._published.get(topic):
            self._published[topic] = message.data
            given = self.config.robot
            urdf, srdf = given.robot_description, given.robot_description_semantic
            if not (urdf if topic == _URDF else srdf):
                self._scene.setup = replace(self._scene.setup, robot=self._try_robot())

    def _reconfigure(self, changes: Mapping[str, Any]) -> None:
        """Load all that the changes need, and only then apply any of them."""
        config, setup = self.config.updated(changes), self._scene.setup
        if "problem" in changes:  # It is read again even if its name is the same.
            config = _with_problem_file(config)
        if config.robot is not self.config.robot:
            setup = replace(setup, robot=self._load_robot(config))
        if isinstance(setup.robot, Robot):  # Only the new names, as old ones may await a robot.
            Config().updated(changes).check_names(setup.robot)
        if config.scene is not self.config.scene:
            setup = replace(setup, settings=config.scene)
        if "scene_file" in changes:  # It is read again even if its name is the same.
            setup = replace(setup, extra=_scene_file(config.scene, config.robot))
        self._scene.setup, self.config = setup, config
        self._schedule()

    def _try_robot(self) -> Robot | str:
        try:
            return self._load_robot(self.config)
        except Exception as error:  # Whatever the cause, the old robot must not stay.
            self._log.error(f"the robot cannot be loaded: {error}")
            return f"the robot cannot be loaded: {error}"

    def _load_robot(self, config: Config) -> Robot | str:
        settings = config.robot
        if config.problem.file:
            if settings.robot_description or _URDF in self._published:
                self._log.warn_once(f"{_URDF} is not used, as the robot is that of `problem`")
            return config.problem.file.robot
        urdf = self._description(_URDF, settings.robot_description) or settings.robot
        srdf = self._description(_SRDF, settings.robot_description_semantic) or settings.srdf
        if not urdf:
            return "no robot_description has arrived"
        robot = load_robot(urdf, srdf or None, package_paths=settings.package_paths)
        self._log.info(f"robot {robot.name}: {', '.join(robot.joint_names)}")
        return robot

    def _description(self, topic: str, parameter: str) -> str | None:
        text = parameter or self._published.get(topic)
        if text is not None and not is_xml(text):
            raise InvalidInputError(f"{topic} is not XML")
        return text


def _with_problem_file(config: Config) -> Config:
    name = config.robot.problem
    file = load_problem(_locate(name, config.robot)) if name else None
    return config._replace(problem=replace(config.problem, file=file))


def _scene_file(scene: SceneSettings, robot: RobotSettings) -> list[SceneObject]:
    return read_scene(_locate(scene.scene_file, robot))[0] if scene.scene_file else []


def _locate(name: str, robot: RobotSettings) -> Path:
    return locate(name, Path(), [Path(folder) for folder in robot.package_paths])
