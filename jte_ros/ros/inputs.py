"""Everything that the node knows, gathered from parameters and topics into snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from jte_ros.errors import InvalidInputError
from jte_ros.model.robot import Robot
from jte_ros.model.scene_object import SceneObject
from jte_ros.readers.packages import locate
from jte_ros.readers.robots import is_xml, load_robot
from jte_ros.readers.scene_file import read_scene
from jte_ros.ros import parameters
from jte_ros.ros.config import Config, check_names
from jte_ros.ros.joint_states import JointStates
from jte_ros.ros.log import Log
from jte_ros.ros.scene_keeper import SceneKeeper
from jte_ros.ros.scene_view import SceneView, Viewer

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HAS_MOVEIT = find_spec("moveit_msgs") is not None

_DESCRIPTIONS = {"robot_description": "robot", "robot_description_semantic": "srdf"}
"""Each description's parameter and topic, and the parameter that names a file instead."""


@dataclass(frozen=True)
class Snapshot:
    """One consistent state of all inputs.

    Attributes:
        robot: The robot, or why there is none.
        now: [ns] the ROS time at which it was taken.
    """

    config: Config
    robot: Robot | str = ""
    scene: SceneView = field(default_factory=SceneView)
    joint_states: JointStates = field(default_factory=JointStates)
    warnings: Sequence[str] = ()
    now: int = 0


class Inputs:
    """Replaces its snapshot on the executor's thread; any thread may take it."""

    def __init__(self, node: Node, log: Log) -> None:
        self._node, self._log = node, log
        config = parameters.declare(node)
        self._state = Snapshot(config, warnings=parameters.misspelt(node))
        self._published: dict[str, str] = {}
        self._keeper, self._viewer = SceneKeeper(log.warn_once), Viewer(log.warn_once)
        self._file_objects = _scene_file(config)
        for warning in self._state.warnings:
            log.warn_once(warning)
        self._follow_scene(config["follow_moveit"])
        self._reload_robot()

        parameters.watch(node, self._reconfigure)
        for topic in _DESCRIPTIONS:
            node.create_subscription(String, topic, partial(self._on_description, topic), LATCHED)
        # Best effort matches every publisher, and a lost state is soon replaced.
        lossy = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(JointState, "joint_states", self._on_joint_state, lossy)

    def snapshot(self) -> Snapshot:
        """The inputs as they are now."""
        return replace(self._state, now=self._node.get_clock().now().nanoseconds)

    def _follow_scene(self, strict: bool) -> None:
        if HAS_MOVEIT:
            from jte_ros.ros.scene_follower import SceneFollower

            def joints() -> dict[str, float]:
                return self._state.joint_states.positions()

            SceneFollower(self._node, self._keeper, strict, joints, self._update)
            return
        notice = "moveit_msgs is not installed, so the node is not following a planning scene"
        self._log.warn_once(notice)
        self._keeper.lacking = notice if strict else ""

    def _on_joint_state(self, message: JointState) -> None:
        merged = self._state.joint_states.merged(message, self._node.get_clock().now().nanoseconds)
        self._state = replace(self._state, joint_states=merged)

    def _on_description(self, topic: str, message: String) -> None:
        if message.data != self._published.get(topic):
            self._published[topic] = message.data
            if not self._state.config[topic]:
                self._reload_robot()

    def _reconfigure(self, changes: Config) -> None:
        """Load all that the changes need, and only then apply any of them."""
        config, robot = {**self._state.config, **changes}, self._state.robot
        if changes.keys() & {*_DESCRIPTIONS, *_DESCRIPTIONS.values(), "package_paths"}:
            robot = self._load_robot(config)
        if isinstance(robot, Robot):
            check_names(changes, robot)
        if "scene_file" in changes:
            self._file_objects = _scene_file(config)
        self._update(config=config, robot=robot)

    def _reload_robot(self) -> None:
        try:
            self._update(robot=self._load_robot(self._state.config))
        except Exception as error:  # Whatever the cause, the old robot must not stay.
            self._log.error(f"the robot cannot be loaded: {error}")
            self._update(robot=f"the robot cannot be loaded: {error}")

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
        return load_robot(urdf, srdf or None, package_paths=config["package_paths"])

    def _update(self, **changes: Any) -> None:
        """Apply changes to the snapshot, together with a fresh view of the scene."""
        state, keeper = replace(self._state, **changes), self._keeper
        if isinstance(state.robot, Robot) and state.robot is not self._state.robot:
            self._log.info(f"robot {state.robot.name}: {', '.join(state.robot.joint_names)}")
            keeper.set_robot(state.robot)
        view = SceneView()
        if keeper.scene is not None:
            options = state.config["ignore_objects"], state.config["moveit_plane_sign"]
            view = self._viewer.view(keeper.scene, self._file_objects, *options)
        if keeper.lacking:
            view = replace(view, faults=[keeper.lacking, *view.faults])
        self._state = replace(state, scene=view)


def _scene_file(config: Config) -> list[SceneObject]:
    folders = [Path(folder) for folder in config["package_paths"]]
    return (
        read_scene(locate(config["scene_file"], Path(), folders))[0] if config["scene_file"] else []
    )
