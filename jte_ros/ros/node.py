"""The node: it wires inputs to answers, and answers to responses and markers."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future

from jte_ros.guard.events import Interrupted
from jte_ros.msg import Status as Code
from jte_ros.ros.answers import answer_path, answer_plan, answer_pose, answer_repair
from jte_ros.ros.display import Display
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.monitor import Monitor
from jte_ros.ros.refusals import Refusal
from jte_ros.ros.scene.follower import HAS_MOVEIT
from jte_ros.ros.to_messages import path_response, pose_response, repair_response
from jte_ros.ros.workers import MOST_PENDING, Background, LatestOnly, RequestPool
from jte_ros.solve.results import Answer
from jte_ros.solve.solver import preload
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance, RepairTrajectory

if TYPE_CHECKING:
    from jte_ros.ros.gate.carrier import Carrier

_REQUESTS = QoSProfile(depth=1_000)
"""A burst must reach us to be answered or refused; the default queue of 10 would drop it."""


class ToleranceNode(Node):
    """The node `jte`. docs/ros.md lists its interfaces."""

    def __init__(self) -> None:
        super().__init__("jte")
        self._log = Log(self.get_logger())
        self._background = background = Background()
        self._inputs = Inputs(self, self._log, background)
        config = self._inputs.config
        # gate.repair may be set later, and beside busy threads its import takes many seconds.
        methods = {config.pose.method, config.path.method, config.monitor.method}
        preload(methods, repair=bool(config.gate.controllers))
        self._pool, self._planner = RequestPool(background), LatestOnly(background)
        self._display = Display(self, self._log, self._pool.idle, background)
        Monitor(self, self._inputs, background)
        is_guarding = config.gate.controllers or config.stream.controllers
        self._gate = self._open_gate() if is_guarding else None
        if self._gate is None:
            self._inputs.listen_to_states(self)
        self._serve(ComputeTolerance, "~/compute_tolerance", answer_pose, pose_response)
        self._serve(
            ComputeTrajectoryTolerance, "~/compute_trajectory_tolerance", answer_path, path_response
        )
        self._serve(RepairTrajectory, "~/repair_trajectory", answer_repair, repair_response)
        if HAS_MOVEIT:
            from moveit_msgs.msg import DisplayTrajectory

            self.create_subscription(DisplayTrajectory, "display_planned_path", self._on_plan, 1)

    def interrupt(self, cause: str, is_final: bool) -> None:
        """End the gate's goals. After a final interruption, it takes no more."""
        if self._gate:
            self._gate.post(Interrupted(cause, is_final))

    def is_done(self) -> bool:
        """Whether the node can leave without cutting a goal short."""
        return self._gate is None or self._gate.is_done()

    def destroy_node(self) -> None:
        """Stop the threads from using the node, then destroy it."""
        self._background.close()
        self._inputs.close()
        if self._gate:
            self._gate.close()
        super().destroy_node()

    def _open_gate(self) -> "Carrier":
        from jte_ros.ros.gate.carrier import Carrier  # It imports SciPy.

        return Carrier(self, self._inputs, self._display, self._log, self._background)

    def _serve(
        self, kind: type, name: str, solve: Callable[..., Answer], write: Callable[..., Any]
    ) -> None:
        """Offer a service whose callback awaits the pool, and so leaves the executor free."""
        call = self._background.call

        async def respond(request: Any, _: Any) -> Any:
            config, wait_for_cell = self._inputs.config, self._inputs.for_request()
            settings = config.pose if kind is ComputeTolerance else config.path
            response = Future(executor=self.executor)

            def work() -> None:
                cell = wait_for_cell()
                answer = solve(cell, settings, request)
                call(response.set_result, write(answer, request))
                call(self.executor.wake)
                for warning in answer.warnings:
                    call(self._log.warn_once, warning)
                self._display.draw([answer], config.markers, cell.frame)

            if self._pool.submit(work):
                return await response
            cause = f"busy: {MOST_PENDING} requests are pending"
            return write(Refusal(code=Code.BUSY, message=cause), request)

        group = ReentrantCallbackGroup()
        self.create_service(kind, name, respond, qos_profile=_REQUESTS, callback_group=group)

    def _on_plan(self, plan: Any) -> None:
        def work() -> None:
            cell = wait_for_cell()
            self._display.draw(answer_plan(cell, config.path, plan), config.markers, cell.frame)

        if (config := self._inputs.config).path.follow_planned_path:
            wait_for_cell = self._inputs.for_request()
            self._planner.submit(work)
