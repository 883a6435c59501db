"""The node: it wires inputs to answers, and answers to responses and markers."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile

from jte_ros.msg import Status as Code
from jte_ros.ros.answers import Reply, answer_path, answer_plan, answer_pose, refusal
from jte_ros.ros.display import Display
from jte_ros.ros.inputs import HAS_MOVEIT, Inputs, Snapshot
from jte_ros.ros.log import Log
from jte_ros.ros.monitor import Monitor
from jte_ros.ros.to_messages import path_response, pose_response
from jte_ros.ros.workers import MOST_PENDING, Background, LatestOnly, RequestPool
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance

_REQUESTS = QoSProfile(depth=1_000)
"""A burst must reach us to be answered or refused; the default queue of 10 would drop it."""


class ToleranceNode(Node):
    """The node `jte`. docs/ros.md lists its interfaces."""

    def __init__(self) -> None:
        super().__init__("jte")
        self._log = Log(self.get_logger())
        self._inputs = Inputs(self, self._log)
        self._background = background = Background()
        self._pool, self._planner = RequestPool(background), LatestOnly(background)
        self._display = Display(self, self._log, self._pool.idle, background)
        Monitor(self, self._inputs, background)
        self._serve(ComputeTolerance, "~/compute_tolerance", answer_pose, pose_response)
        self._serve(
            ComputeTrajectoryTolerance, "~/compute_trajectory_tolerance", answer_path, path_response
        )
        if HAS_MOVEIT:
            from moveit_msgs.msg import DisplayTrajectory

            self.create_subscription(DisplayTrajectory, "display_planned_path", self._on_plan, 1)

    def destroy_node(self) -> None:
        """Stop the threads from using the node, then destroy it."""
        self._background.close()
        super().destroy_node()

    def _serve(
        self,
        kind: type,
        name: str,
        answer: Callable[[Snapshot, Any], Reply],
        write: Callable[[Reply], Any],
    ) -> None:
        """Offer a service whose responses are sent from the pool.

        rclpy cannot defer a response, and awaiting one costs two more rounds of the executor. So
        the callback hands the request on, to the place where its response would have been sent.
        """
        service = self.create_service(kind, name, lambda request, _: request, qos_profile=_REQUESTS)
        send, call = service.send_response, self._background.call

        def work(snapshot: Snapshot, request: Any, header: Any) -> None:
            reply = answer(snapshot, request)
            call(send, write(reply), header)
            for warning in reply.answer.warnings:
                call(self._log.warn_once, warning)
            self._display.show(snapshot, [reply])

        def accept(request: Any, header: Any) -> None:
            snapshot = self._inputs.snapshot()
            if not self._pool.submit(partial(work, snapshot, request, header)):
                cause = f"busy: {MOST_PENDING} requests are pending"
                send(write(refusal(Code.BUSY, cause, snapshot)), header)

        service.send_response = accept

    def _on_plan(self, message: Any) -> None:
        snapshot = self._inputs.snapshot()
        if snapshot.config["trajectory.follow_planned_path"]:
            self._planner.submit(
                lambda: self._display.show(snapshot, answer_plan(snapshot, message))
            )
