"""A simulated joint_trajectory_controller with its arm, to try the gate on.

    python examples/simulated_controller.py arm_controller joint_1=0.1 joint_2=0.3 --lag 0.3

It keeps the real one's habits: it starts from its state, skips what a stamp puts in the past, holds
the joints that a goal omits, and aborts a goal that another replaces. It can also misbehave.
"""

import argparse
import contextlib
import math
import signal
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import rclpy
from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from sensor_msgs.msg import JointState

Result = FollowJointTrajectory.Result

FEEDBACK_SECONDS = 0.05
GOAL_TOLERANCE = 1e-4
"""[rad] The goal is reached once the arm, but for its drift, is this near to the last point."""


@dataclass
class Faults:
    """What goes wrong. Change these at any time.

    Attributes:
        lag: [s] the arm follows its command this late.
        drift: [rad] by joint, what is added to its position.
        speed: The pace of the controller's clock; 0 stalls it.
        is_silent: It publishes no joint states.
        wraps: It publishes positions between −π and π.
        rejects: It rejects goals.
        ignores_cancels: It refuses them, and runs on.
    """

    lag: float = 0.0
    drift: dict[str, float] = field(default_factory=dict)
    speed: float = 1.0
    is_silent: bool = False
    wraps: bool = False
    rejects: bool = False
    ignores_cancels: bool = False


@dataclass
class Motion:
    """A goal under way. Each point is a time, and the rows of positions and their derivatives."""

    handle: Any
    points: list[tuple[float, list[np.ndarray]]]
    done: Future
    clock: float = 0.0


class SimulatedController:
    """Serves `<name>/follow_joint_trajectory`, and publishes `joint_states`.

    Attributes:
        goals: Each goal that it has heard of, with the monotonic time of that.
        cancels: The monotonic time of each cancel.
    """

    def __init__(self, node: Node, name: str, pose: dict[str, float], rate: float = 100) -> None:
        self.faults = Faults()
        self.goals: deque[tuple[float, Any]] = deque(maxlen=1000)
        self.cancels: deque[float] = deque(maxlen=1000)
        self.motion: Motion | None = None
        self._node, self._joints = node, list(pose)
        self._ticked = self._reported = time.monotonic()
        self.place(pose)
        self._states = node.create_publisher(JointState, "joint_states", 10)
        node.create_timer(1 / rate, self.tick)
        self.server = ActionServer(
            node,
            FollowJointTrajectory,
            f"{name}/follow_joint_trajectory",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=self._on_cancel,
            result_timeout=10,
        )

    def place(self, pose: dict[str, float]) -> None:
        """Put the arm somewhere at once."""
        self.position = self._command = np.array([float(pose[name]) for name in self._joints])
        self._commands = deque([(-math.inf, self._command)])
        self._velocity = np.zeros(len(pose))

    def tick(self) -> None:
        """Advance the command and the arm, and publish the state."""
        now, faults = time.monotonic(), self.faults
        step, self._ticked = now - self._ticked, now
        if self.motion and self.motion.handle.is_cancel_requested:
            self._end("canceled")
        if self.motion:
            self.motion.clock += step * faults.speed
            self._command = _sample(self.motion.points, self.motion.clock)
        self._commands.append((now, self._command))
        while len(self._commands) > 1 and self._commands[1][0] <= now - faults.lag:
            self._commands.popleft()
        before, self.position = self.position, self._commands[0][1]
        self._velocity = (self.position - before) / step
        measured = self.position + [faults.drift.get(name, 0.0) for name in self._joints]
        if faults.wraps:
            measured = (measured + math.pi) % math.tau - math.pi
        state = JointState(name=self._joints, position=measured.tolist())
        state.velocity = self._velocity.tolist()
        state.header.stamp = self._node.get_clock().now().to_msg()
        if not faults.is_silent:
            self._states.publish(state)
        if self.motion:
            self._report(self.motion, state, now)

    def _report(self, motion: Motion, state: JointState, now: float) -> None:
        is_due = motion.clock >= motion.points[-1][0] + self.faults.lag
        if is_due and np.abs(self.position - self._command).max() < GOAL_TOLERANCE:
            self._end("succeed", Result.SUCCESSFUL, "Goal successfully reached!")
        elif now > self._reported + FEEDBACK_SECONDS:
            feedback = FollowJointTrajectory.Feedback(header=state.header, joint_names=state.name)
            feedback.desired.positions = self._command.tolist()
            feedback.actual.positions, self._reported = state.position, now
            motion.handle.publish_feedback(feedback)

    def _on_goal(self, goal: Any) -> GoalResponse:
        self.goals.append((time.monotonic(), goal))
        trajectory = goal.trajectory
        is_valid = trajectory.points and set(trajectory.joint_names) <= set(self._joints)
        return GoalResponse.ACCEPT if is_valid and not self.faults.rejects else GoalResponse.REJECT

    def _on_cancel(self, _: Any) -> CancelResponse:
        self.cancels.append(time.monotonic())
        return CancelResponse.REJECT if self.faults.ignores_cancels else CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        self._end("abort", Result.INVALID_GOAL, "Current goal preempted by new incoming action.")
        trajectory = handle.request.trajectory
        columns = [self._joints.index(name) for name in trajectory.joint_names]
        stamp = _seconds(trajectory.header.stamp)
        wait = stamp and stamp - self._node.get_clock().now().nanoseconds / 1e9
        still = np.zeros(len(self._joints))
        points = [(0.0, [self.position, self._velocity, still])]
        for point in trajectory.points:
            rows = [self._command.copy(), still.copy(), still.copy()]
            given = list(filter(len, (point.positions, point.velocities, point.accelerations)))
            for row, values in zip(rows, given):
                row[columns] = values
            points.append((wait + _seconds(point.time_from_start), rows[: len(given)]))
        done = Future(executor=self._node.executor)
        self.motion = Motion(handle, points, done, clock=self._ticked - time.monotonic())
        state, result = await done
        getattr(handle, state)()
        return result

    def _end(self, state: str, code: int = Result.SUCCESSFUL, text: str = "") -> None:
        """End the goal, if there is one, and hold the arm where it is."""
        if self.motion:
            motion, self.motion = self.motion, None
            self.place(dict(zip(self._joints, self.position)))
            motion.done.set_result((state, Result(error_code=code, error_string=text)))


def _sample(points: list[tuple[float, list[np.ndarray]]], clock: float) -> np.ndarray:
    """The polynomial of least degree through all that both ends of a segment give."""
    later = next((index for index in range(1, len(points)) if points[index][0] > clock), None)
    if later is None or clock <= 0:
        return points[-1 if later is None else 0][1][0]
    (start, first), (end, last) = points[later - 1], points[later]
    count, span = min(len(first), len(last)), end - start
    powers = range(2 * count)
    conditions = [
        [math.perm(power, order) * side ** max(power - order, 0) for power in powers]
        for side in (0, 1)
        for order in range(count)
    ]
    values = [rows[order] * span**order for rows in (first, last) for order in range(count)]
    return ((clock - start) / span) ** np.array(powers) @ np.linalg.solve(conditions, values)


def _seconds(time: Any) -> float:
    return time.sec + time.nanosec / 1e9


def main() -> None:
    """Run until Ctrl-C."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", help="of the controller")
    parser.add_argument("joints", nargs="+", metavar="JOINT=POSITION")
    parser.add_argument("--lag", type=float, default=0.0, help="[s] how late the arm follows")
    options = parser.parse_args(rclpy.utilities.remove_ros_args()[1:])
    pose = {name: float(value) for name, value in (word.split("=") for word in options.joints)}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("simulated_controller")
    SimulatedController(node, options.name, pose).faults.lag = options.lag
    with contextlib.suppress(KeyboardInterrupt):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
