"""A simulated joint_trajectory_controller with its arm, to try the gate on.

    python examples/simulated_controller.py arm_controller joint_1=0.1 joint_2=0.3 --lag 0.3

It keeps the real one's habits. It starts from its measured state, skips what a stamp puts in the
past, holds the joints that a goal omits, and aborts a goal that another replaces. It rejects a goal
that ends in motion. It reports success when its clock reaches the last point, wherever the arm is,
and also for a goal that a message on its topic has replaced. It can misbehave, too.
It also takes arrays of positions on `<name>/commands`.
"""

import argparse
import contextlib
import math
import signal
import time
from bisect import bisect_right
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import rclpy
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTrajectoryControllerState
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

Result = FollowJointTrajectory.Result

Points = list[tuple[float, list[np.ndarray]]]
"""Each is a time, and the rows of positions and their derivatives. The first is the state."""

FEEDBACK_SECONDS = 0.05


@dataclass
class Faults:
    """What goes wrong. Change these at any time.

    Attributes:
        lag: [s] the arm follows its command this late.
        drift: [rad] by joint, what is added to its position.
        speed: The pace of the controller's clock; 0 stalls it.
        noise: [rad] by joint, the standard deviation of its sensor.
        brake: [s] after a cancel the arm slows down for this long, as `decelerate_on_cancel` does.
        interpolation: Its `interpolation_method`. With "none" it steps from point to point.
        may_end_in_motion: Its `allow_nonzero_velocity_at_trajectory_end`.
        is_silent: It publishes no joint states.
        is_frozen: Its joint states repeat the last one, with new stamps.
        state_delay: [s] its joint states come this late.
        wraps: It publishes positions between −π and π.
        rejects: It rejects goals.
        ignores_cancels: It refuses them, and runs on.
    """

    lag: float = 0.0
    drift: dict[str, float] = field(default_factory=dict)
    speed: float = 1.0
    noise: dict[str, float] = field(default_factory=dict)
    brake: float = 0.0
    interpolation: str = "splines"
    may_end_in_motion: bool = False
    is_silent: bool = False
    is_frozen: bool = False
    state_delay: float = 0.0
    wraps: bool = False
    rejects: bool = False
    ignores_cancels: bool = False


@dataclass
class Motion:
    """A trajectory under way. One from the topic has no goal, and so no `handle`."""

    handle: Any
    points: Points
    done: Future
    clock: float = 0.0


class SimulatedController:
    """Serves `<name>/follow_joint_trajectory`, and publishes `joint_states` and its own state.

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
        self._unsent: deque[tuple[float, JointState]] = deque()
        self._shown, self._random = list(pose.values()), np.random.default_rng(0)
        self._own_states = node.create_publisher(
            JointTrajectoryControllerState, f"{name}/controller_state", 10
        )
        node.create_subscription(JointTrajectory, f"{name}/joint_trajectory", self._on_topic, 10)
        node.create_subscription(Float64MultiArray, f"{name}/commands", self._on_array, 10)
        node.create_service(GetParameters, f"{name}/get_parameters", self._on_parameters)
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
        self._velocity, self._braking = np.zeros(len(pose)), 0.0

    def tick(self) -> None:
        """Advance the command and the arm, and publish the state."""
        now, faults = time.monotonic(), self.faults
        step, self._ticked = now - self._ticked, now
        if self.motion and self.motion.handle and self.motion.handle.is_cancel_requested:
            velocity = self._velocity
            self._end("canceled")
            self.place(dict(zip(self._joints, self.position)))
            self._velocity, self._braking = velocity, faults.brake
        if self.motion:
            self.motion.clock += step * faults.speed
            draw = _step if faults.interpolation == "none" else _sample
            self._command = draw(self.motion.points, self.motion.clock)
        elif self._braking > 0:
            slower = max(1 - step / self._braking, 0.0)
            self._command = self._command + self._velocity * slower * step
            self._braking -= step
        self._commands.append((now, self._command))
        while len(self._commands) > 1 and self._commands[1][0] <= now - faults.lag:
            self._commands.popleft()
        before, self.position = self.position, self._commands[0][1]
        self._velocity = (self.position - before) / step
        self._publish(self._measure(), now)

    def _measure(self) -> list[float]:
        faults = self.faults
        drift, noise = (
            [each.get(n, 0.0) for n in self._joints] for each in (faults.drift, faults.noise)
        )
        measured = self.position + self._random.normal(drift, noise)
        return ((measured + math.pi) % math.tau - math.pi if faults.wraps else measured).tolist()

    def _publish(self, measured: list[float], now: float) -> None:
        faults, motion = self.faults, self.motion
        self._shown = self._shown if faults.is_frozen else measured
        state = JointState(
            name=self._joints, position=self._shown, velocity=self._velocity.tolist()
        )
        state.header.stamp = self._node.get_clock().now().to_msg()
        if not faults.is_silent:
            self._unsent.append((now, state))
        while self._unsent and self._unsent[0][0] <= now - faults.state_delay:
            self._states.publish(self._unsent.popleft()[1])
        if motion and motion.clock >= motion.points[-1][0]:
            self._end("succeed", Result.SUCCESSFUL, "Goal successfully reached!")
        if now < self._reported + FEEDBACK_SECONDS:
            return
        self._reported, fields = now, {"header": state.header, "joint_names": state.name}
        own, feedback = (
            JointTrajectoryControllerState(**fields),
            FollowJointTrajectory.Feedback(**fields),
        )
        own.reference.positions = feedback.desired.positions = self._command.tolist()
        own.feedback.positions = feedback.actual.positions = measured
        self._own_states.publish(own)
        if self.motion and self.motion.handle:
            self.motion.handle.publish_feedback(feedback)

    def _on_parameters(self, request: Any, response: Any) -> Any:
        known = {"interpolation_method": self.faults.interpolation, "joints": self._joints}
        parameters = [Parameter(name, value=known.get(name)) for name in request.names]
        response.values = [parameter.get_parameter_value() for parameter in parameters]
        return response

    def _on_topic(self, trajectory: Any) -> None:
        """It takes the place of a goal's trajectory, and that goal goes on."""
        if self._is_valid(trajectory):
            motion = self.motion or Motion(None, [], Future())
            motion.points, motion.clock = self._points_of(trajectory), 0.0
            self.motion = motion

    def _on_array(self, array: Any) -> None:
        """As forward_command_controller, which keeps its last command."""
        self._command = np.array(array.data)

    def _is_valid(self, trajectory: Any) -> bool:
        if not (trajectory.points and set(trajectory.joint_names) <= set(self._joints)):
            return False
        ends_at_rest = np.allclose(trajectory.points[-1].velocities, 0, atol=1e-6)
        return ends_at_rest or self.faults.may_end_in_motion

    def _on_goal(self, goal: Any) -> GoalResponse:
        self.goals.append((time.monotonic(), goal))
        is_taken = self._is_valid(goal.trajectory) and not self.faults.rejects
        return GoalResponse.ACCEPT if is_taken else GoalResponse.REJECT

    def _on_cancel(self, _: Any) -> CancelResponse:
        self.cancels.append(time.monotonic())
        return CancelResponse.REJECT if self.faults.ignores_cancels else CancelResponse.ACCEPT

    async def _execute(self, handle: Any) -> Any:
        self._end("abort", Result.INVALID_GOAL, "Current goal preempted by new incoming action.")
        points, done = (
            self._points_of(handle.request.trajectory),
            Future(executor=self._node.executor),
        )
        self.motion = Motion(handle, points, done, clock=self._ticked - time.monotonic())
        state, result = await done
        getattr(handle, state)()
        return result

    def _points_of(self, trajectory: Any) -> Points:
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
        return points

    def _end(self, state: str, code: int = Result.SUCCESSFUL, text: str = "") -> None:
        """End the goal, if there is one. The last command stays."""
        if self.motion:
            motion, self.motion = self.motion, None
            motion.done.set_result((state, Result(error_code=code, error_string=text)))


def _after(points: Points, clock: float) -> int:
    """The first point whose time is still to come, not counting the state."""
    return bisect_right(points, clock, lo=1, key=lambda point: point[0])


def _step(points: Points, clock: float) -> np.ndarray:
    """The state until the first point is due, and from then on the next point."""
    later = _after(points, clock)
    return points[0 if later == 1 else min(later, len(points) - 1)][1][0]


def _sample(points: Points, clock: float) -> np.ndarray:
    """The polynomial of least degree through all that both ends of a segment give."""
    later = _after(points, clock)
    if later == len(points) or clock <= 0:
        return points[-1 if clock > 0 else 0][1][0]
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
