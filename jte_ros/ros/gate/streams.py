"""The topics of streamed commands: two in and two out for each controller, and diagnostics."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import partial
from time import monotonic
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from jte_ros.errors import InvalidInputError
from jte_ros.guard.events import Event, TargetArrived
from jte_ros.guard.orders import Publish
from jte_ros.guard.stream.targets import Level, StreamStatus, Target
from jte_ros.model.numbers import finite_array
from jte_ros.model.trajectory import require_increasing
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.report.picture import Role
from jte_ros.ros.display import Display
from jte_ros.ros.from_messages import nanoseconds, trajectory_of
from jte_ros.ros.gate.names import naming, within
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.to_messages import duration_message, time_message
from jte_ros.solve.results import Answer

_TOPICS = {Float64MultiArray: "commands", JointTrajectory: "joint_trajectory"}

_FROM_SENDERS = QoSProfile(depth=25, reliability=ReliabilityPolicy.BEST_EFFORT)
"""It matches every sender, and leaves out the old command that Servo's publisher has latched."""

_ROLES = Role.LIMITING, Role.LABEL, Role.ALARM
"""The arm's own meshes take so long to draw that the stream would stutter."""

_MOST_POINTS = 200
_LOG_SECONDS, _DRAWING_SECONDS = 2.0, 0.5


class Streams:
    """For all of `stream.controllers`. Its methods are for the thread that spins `quick`."""

    def __init__(
        self,
        node: Node,
        quick: Node,
        inputs: Inputs,
        display: Display,
        log: Log,
        post: Callable[[Event], None],
    ) -> None:
        self._inputs, self._display, self._log, self._post = inputs, display, log, post
        self._name, self._publishers = node.get_fully_qualified_name(), {}
        self._diagnostics = quick.create_publisher(
            DiagnosticArray, node.resolve_topic_name("/diagnostics"), 10
        )
        self._logged = self._drawn = 0.0
        self._shows_sliding = False
        outputs: set[str] = set()
        for controller in inputs.config.stream.controllers:
            for kind, name in _TOPICS.items():
                with naming("stream.controllers", controller):
                    source = node.resolve_topic_name(within(controller, f"proved_{name}"))
                    if (output := node.resolve_topic_name(within(controller, name))) in outputs:
                        raise InvalidInputError("it is there twice")
                outputs.add(output)
                self._publishers[controller, kind] = quick.create_publisher(kind, output, 10)
                quick.create_subscription(
                    kind, source, partial(self._on_message, controller), _FROM_SENDERS
                )
                log.info(f"the guard stands before {output}")

    def publish(self, order: Publish) -> None:
        """Send a message as it came, or one of its kind with other positions."""
        target, positions, seconds = order
        message = target.message
        if positions is not None and target.path:
            point = JointTrajectoryPoint(positions=positions)
            point.time_from_start = duration_message(round(seconds * NANOSECONDS))
            message = JointTrajectory(joint_names=list(target.names), points=[point])
            message.header.frame_id = target.message.header.frame_id
        elif positions is not None:
            message = copy(message)
            message.data = positions
        self._publishers[target.controller, type(message)].publish(message)

    def tell(self, status: StreamStatus, now: int) -> None:
        """Publish diagnostics, log an error now and then, and draw what is in the way."""
        body, obstacle = status.sliding.limiting if status.sliding else ("", "")
        values = {**status.counts, "limiting_body": body, "limiting_obstacle": obstacle}
        entry = DiagnosticStatus(
            level=bytes([status.level]),
            name=f"{self._name}: stream to {status.controller}",
            message=status.message,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        array = DiagnosticArray(status=[entry])
        array.header.stamp = time_message(now)
        self._diagnostics.publish(array)
        is_news = status.level is Level.ERROR or status.message.startswith("would")
        if is_news and monotonic() > self._logged + _LOG_SECONDS:
            self._logged = monotonic()
            self._log.warn(f"{status.controller}: {status.message}")
        if (status.sliding or self._shows_sliding) and monotonic() > self._drawn + _DRAWING_SECONDS:
            self._drawn, self._shows_sliding = monotonic(), bool(status.sliding)
            self._draw(status)

    def _draw(self, status: StreamStatus) -> None:
        def find() -> list[Answer | str]:
            if not (sliding := status.sliding):
                return []
            return [sliding.solver.compute(sliding.pose, method="bernstein", precision=0.1)]

        markers, frame = self._inputs.config.markers, self._inputs.cell().frame
        is_alarm = status.level is Level.ERROR
        markers = replace(markers, samples=0)
        self._display.draw_later(find, markers, frame, status.message, is_alarm, roles=_ROLES)

    def _on_message(self, controller: str, message: Any) -> None:
        try:
            target = self._read(controller, message)
        except InvalidInputError as error:
            target = Target(controller, message, fault=str(error))
        self._post(TargetArrived(target))

    def _read(self, controller: str, message: Any) -> Target:
        config = self._inputs.config
        if isinstance(message, Float64MultiArray):
            names, count = config.stream.joints, len(message.data)
            if count != len(names) or not names:
                raise InvalidInputError(
                    f"it has {count} values, and stream.joints {len(names)} names"
                )
            positions = finite_array(message.data, (count,), "its values")
            return Target(controller, message, names, positions.tolist())
        if len(message.points) > _MOST_POINTS:
            raise InvalidInputError(f"it has more than {_MOST_POINTS} points; use the gate")
        if not all(point.positions for point in message.points):
            raise InvalidInputError("it lacks positions, and velocities cannot be guarded")
        path = trajectory_of(message, config.path.curve)
        require_increasing(path)
        stamp = nanoseconds(message.header.stamp)
        return Target(controller, message, path.joint_names, [*path.positions[-1]], path, stamp)
