"""Publishing the tolerance of the current joint state, and diagnostics about it."""

from time import monotonic, sleep

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from jte_ros.msg import Tolerance
from jte_ros.ros.answers import answer_pose
from jte_ros.ros.config import MonitorSettings
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.refusals import Refusal
from jte_ros.ros.to_messages import time_message, tolerance_message
from jte_ros.ros.workers import Background
from jte_ros.solve.results import Answer
from jte_ros.srv import ComputeTolerance

_IDLE_SECONDS = 0.1
_DIAGNOSTICS_SECONDS = 0.2


class Monitor:
    """Has a thread of its own and no queue: each round takes the newest state."""

    def __init__(self, node: Node, inputs: Inputs, background: Background) -> None:
        self._inputs, self._name = inputs, node.get_fully_qualified_name()
        self._tolerances = node.create_publisher(Tolerance, "~/tolerance", 10)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._request, self._call = ComputeTolerance.Request(), background.call
        self._level, self._reported, self._round = b"", 0.0, monotonic()
        self._running = False
        background.loop(self._step)

    def _step(self) -> None:
        settings = self._inputs.config.monitor
        period = 1 / settings.rate
        if not settings.enabled:
            self._running = False
            sleep(_IDLE_SECONDS)
        elif not self._running:
            self._inputs.catch_up()
            self._running, self._round = True, monotonic() - period
        elif (wait := self._round + period - monotonic()) > 0:
            sleep(min(wait, _IDLE_SECONDS))
        else:  # Keep to the beat, and make up for a few late rounds but no more.
            self._round = max(self._round + period, monotonic() - 4 * period)
            self._publish(settings)

    def _publish(self, settings: MonitorSettings) -> None:
        cell = self._call(self._inputs.cell)
        answer = answer_pose(cell, settings, self._request)
        robot = None if isinstance(answer, Refusal) else cell.scene.robot
        message = tolerance_message(answer, cell.states.stamp(robot.joint_names if robot else ()))
        level = _level(answer, settings)
        self._call(self._tolerances.publish, message)
        if level == self._level and monotonic() < self._reported + _DIAGNOSTICS_SECONDS:
            return
        self._level, self._reported = level, monotonic()
        keys = ("tolerance", "upper_bound", "limiting_body", "limiting_obstacle")
        status = DiagnosticStatus(
            level=level,
            name=f"{self._name}: joint tolerance",
            message=message.message,
            hardware_id=robot.name if robot else "",
            values=[KeyValue(key=key, value=str(getattr(message, key))) for key in keys],
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = time_message(cell.states.now)
        self._call(self._diagnostics.publish, array)


def _level(answer: Answer, settings: MonitorSettings) -> bytes:
    if not answer.certified or answer.tolerance < settings.error_below:
        return DiagnosticStatus.ERROR
    if not answer.pairs or answer.tolerance < settings.warn_below:
        return DiagnosticStatus.WARN
    return DiagnosticStatus.OK
