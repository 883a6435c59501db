"""The node: it wires inputs to answers, and answers to responses and markers."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from jte_ros.model.result import Answer, Result, TrajectoryResult
from jte_ros.msg import Status as Code
from jte_ros.ros.answers import Reply, answer_path, answer_pose, refusal
from jte_ros.ros.display import Display
from jte_ros.ros.inputs import HAS_MOVEIT, Inputs, Snapshot
from jte_ros.ros.log import Log
from jte_ros.ros.monitor import Monitor
from jte_ros.ros.to_messages import path_response, pose_response
from jte_ros.ros.workers import MOST_PENDING, Background, LatestOnly, RequestPool
from jte_ros.srv import ComputeTolerance, ComputeTrajectoryTolerance


class ToleranceNode(Node):
    """The node `jte`. docs/ros.md lists its interfaces."""

    def __init__(self) -> None:
        super().__init__("jte")
        self._log = Log(self.get_logger())
        self._inputs = Inputs(self, self._log)
        self._background = background = Background()
        self._pool, self._planner = RequestPool(self, background), LatestOnly(background)
        self._display = Display(self, self._log, self._pool.idle, background)
        Monitor(self, self._inputs, background)
        # A burst must reach us to be answered or refused; the default queue of 10 would drop it.
        options = {
            "callback_group": ReentrantCallbackGroup(),
            "qos_profile": QoSProfile(depth=1_000),
        }
        self.create_service(ComputeTolerance, "~/compute_tolerance", self._on_pose, **options)
        self.create_service(
            ComputeTrajectoryTolerance, "~/compute_trajectory_tolerance", self._on_path, **options
        )
        if HAS_MOVEIT:
            from moveit_msgs.msg import DisplayTrajectory

            self.create_subscription(DisplayTrajectory, "display_planned_path", self._on_plan, 1)

    def destroy_node(self) -> None:
        """Stop the threads from using the node, then destroy it."""
        self._background.close()
        super().destroy_node()

    async def _on_pose(self, request: Any, _: Any) -> Any:
        return pose_response(await self._reply(Result, answer_pose, request))

    async def _on_path(self, request: Any, _: Any) -> Any:
        reply = await self._reply(TrajectoryResult, answer_path, request)
        return path_response(reply, request.trajectory.header)

    async def _reply(
        self, kind: type[Answer], answer: Callable[[Snapshot, Any], Reply], request: Any
    ) -> Reply:
        snapshot = self._inputs.snapshot()
        if self._pool.is_full:
            return refusal(kind, Code.BUSY, f"busy: {MOST_PENDING} requests are pending", snapshot)
        reply = await self._pool.run(partial(answer, snapshot, request))
        for warning in reply.answer.warnings:
            self._log.warn_once(warning)
        self._display.show(snapshot, [reply])
        return reply

    def _on_plan(self, message: Any) -> None:
        snapshot = self._inputs.snapshot()
        if snapshot.config["trajectory.follow_planned_path"]:
            self._planner.submit(partial(self._show_plan, snapshot, message))

    def _show_plan(self, snapshot: Snapshot, message: Any) -> None:
        replies, start = [], message.trajectory_start.joint_state
        for leg in message.trajectory:
            if leg.multi_dof_joint_trajectory.points:
                cause = "a plan that moves a multi-DOF joint cannot be checked"
                replies.append(refusal(TrajectoryResult, Code.INVALID, cause, snapshot))
                break
            request = ComputeTrajectoryTolerance.Request(trajectory=leg.joint_trajectory)
            replies.append(answer_path(snapshot, request, start))
            if replies[-1].problem is None or replies[-1].trajectory is None:
                break
            # The next leg starts where this one ends.
            path = replies[-1].trajectory
            ended = dict(zip(start.name, start.position)) | dict(
                zip(path.joint_names, path.positions[-1])
            )
            start = type(start)(
                name=list(ended), position=[float(value) for value in ended.values()]
            )
        self._display.show(snapshot, replies)
