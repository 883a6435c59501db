"""The node: it wires inputs to answers, and answers to responses and markers."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future

from jte_ros.errors import InvalidInputError
from jte_ros.msg import Status as Code
from jte_ros.ros.answers import Reply, answer_path, answer_plan, answer_pose, refusal
from jte_ros.ros.config import Config
from jte_ros.ros.display import Display
from jte_ros.ros.inputs import Inputs, Snapshot
from jte_ros.ros.log import Log
from jte_ros.ros.monitor import Monitor
from jte_ros.ros.repairs import answer_repair
from jte_ros.ros.scene.follower import HAS_MOVEIT
from jte_ros.ros.to_messages import path_response, pose_response, repair_response
from jte_ros.ros.workers import MOST_PENDING, Background, LatestOnly, RequestPool
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance, RepairTrajectory

if TYPE_CHECKING:
    from jte_ros.ros.gate.server import Gate

_REQUESTS = QoSProfile(depth=1_000)
"""A burst must reach us to be answered or refused; the default queue of 10 would drop it."""


class ToleranceNode(Node):
    """The node `jte`. docs/ros.md lists its interfaces."""

    def __init__(self) -> None:
        super().__init__("jte")
        self._log = Log(self.get_logger())
        self._background = background = Background()
        self._inputs = Inputs(self, self._log, background)
        _preload(self._inputs.config)
        self._pool, self._planner = RequestPool(background), LatestOnly(background)
        self._display = Display(self, self._log, self._pool.idle, background)
        Monitor(self, self._inputs, background)
        self._gate = self._open_gate() if self._inputs.config["gate.controllers"] else None
        self._serve(ComputeTolerance, "~/compute_tolerance", answer_pose, pose_response)
        self._serve(
            ComputeTrajectoryTolerance, "~/compute_trajectory_tolerance", answer_path, path_response
        )
        self._serve(RepairTrajectory, "~/repair_trajectory", answer_repair, repair_response)
        if HAS_MOVEIT:
            from moveit_msgs.msg import DisplayTrajectory

            self.create_subscription(DisplayTrajectory, "display_planned_path", self._on_plan, 1)

    def wind_down(self) -> bool:
        """Stop whatever the gate runs. Call it between spins, until it returns True."""
        return self._gate is None or self._gate.wind_down()

    def destroy_node(self) -> None:
        """Stop the threads from using the node, then destroy it."""
        self._background.close()
        self._inputs.close()
        super().destroy_node()

    def _open_gate(self) -> "Gate":
        if find_spec("control_msgs") is None:
            raise InvalidInputError("gate.controllers needs control_msgs, which is not installed")
        from jte_ros.ros.gate.server import Gate

        return Gate(self, self._inputs, self._display, self._log, self._background)

    def _serve(
        self,
        kind: type,
        name: str,
        answer: Callable[[Snapshot, Any], Reply],
        write: Callable[[Reply], Any],
    ) -> None:
        """Offer a service whose callback awaits the pool, and so leaves the executor free."""
        call = self._background.call

        def work(take_snapshot: Callable[[], Snapshot], request: Any, response: Future) -> None:
            snapshot = take_snapshot()
            reply = answer(snapshot, request)
            call(response.set_result, write(reply))
            call(self.executor.wake)
            for warning in reply.answer.warnings:
                call(self._log.warn_once, warning)
            self._display.show(snapshot, [reply])

        async def respond(request: Any, _: Any) -> Any:
            response = Future(executor=self.executor)
            if self._pool.submit(partial(work, self._inputs.for_request(), request, response)):
                return await response
            cause = f"busy: {MOST_PENDING} requests are pending"
            return write(refusal(Code.BUSY, cause, self._inputs.for_monitor()))

        group = ReentrantCallbackGroup()
        self.create_service(kind, name, respond, qos_profile=_REQUESTS, callback_group=group)

    def _on_plan(self, message: Any) -> None:
        if self._inputs.config["trajectory.follow_planned_path"]:
            self._planner.submit(partial(self._draw_plan, self._inputs.for_request(), message))

    def _draw_plan(self, take_snapshot: Callable[[], Snapshot], plan: Any) -> None:
        snapshot = take_snapshot()
        self._display.show(snapshot, answer_plan(snapshot, plan))


def _preload(config: Config) -> None:
    """Import now what is slow to import and will be needed, so that no answer's budget pays."""
    if "sos" in (config["method"], config["trajectory.method"], config["monitor.method"]):
        import_module("scipy.optimize")
    if config["gate.repair"]:
        import_module("jte_ros.solve.repair")
