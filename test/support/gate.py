"""The simulated controller on a thread of its own, and a caller of the gate."""

import importlib.util
import sys
import threading
import time
from concurrent.futures import Future

from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, QoSProfile
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from jte_ros.msg import GateReport
from jte_ros.ros.to_messages import duration_message
from support.places import EXAMPLES
from support.ros import PATIENCE, Peer, eventually

SIMULATOR = EXAMPLES / "simulated_controller.py"
_spec = importlib.util.spec_from_file_location("simulated_controller", SIMULATOR)
simulated = sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(simulated)

Goal, Result = FollowJointTrajectory.Goal, FollowJointTrajectory.Result


def timed(joints, *points):
    """A JointTrajectory. Each point is a time, positions, and perhaps their derivatives."""
    message = JointTrajectory(joint_names=list(joints))
    for seconds, *rows in points:
        fields = zip(("positions", "velocities", "accelerations"), rows)
        point = JointTrajectoryPoint(**{name: [*map(float, row)] for name, row in fields})
        point.time_from_start = duration_message(round(seconds * 1e9))
        message.points.append(point)
    return message


def on_executor(peer, function):
    """rclpy's action clients are not safe to call from another thread."""
    outcome = Future()
    peer.node.executor.create_task(lambda: outcome.set_result(function()))
    return outcome.result(PATIENCE)


class Arm(Peer):
    """`controller` is the simulated one."""

    def __init__(self, namespace, name, pose, rate=50):
        super().__init__(namespace, f"{name}_node")
        self.controller = on_executor(
            self, lambda: simulated.SimulatedController(self.node, name, pose, rate)
        )

    def reset(self, pose):
        def reset():
            self.controller.faults = simulated.Faults()
            self.controller._end("abort")
            self.controller.place(pose)
            self.controller.goals.clear()
            self.controller.cancels.clear()
            self.controller.tick()

        on_executor(self, reset)

    @property
    def heard(self):
        return [goal for _, goal in list(self.controller.goals)]


class Sent:
    """One goal. `responses` gets its status and result; `time` and `ended` are monotonic."""

    def __init__(self, peer, client, goal):
        self.feedback, self.responses, self.handle = [], [], None
        self._peer, self._done = peer, threading.Event()
        on_executor(peer, lambda: self._send(client, goal))

    def _send(self, client, goal):
        self.time = time.monotonic()
        call = client.send_goal_async(goal, lambda message: self.feedback.append(message.feedback))
        call.add_done_callback(self._on_answer)

    def _on_answer(self, call):
        self.handle = call.result()
        if self.handle.accepted:
            self.handle.get_result_async().add_done_callback(self._on_result)

    def _on_result(self, call):
        self.ended = time.monotonic()
        self.responses.append(call.result())
        self._done.set()

    def cancel(self):
        eventually(lambda: self.handle)
        on_executor(self._peer, self.handle.cancel_goal_async)

    def wait(self):
        """Returns the status, the error code and the error string."""
        assert self._done.wait(PATIENCE), "the goal got no result"
        (response,) = self.responses
        return response.status, response.result.error_code, response.result.error_string


class Caller:
    """Sends goals from a peer, and collects the gate's reports."""

    def __init__(self, peer):
        self._peer, self._clients = peer, {}
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.reports = peer.listen(GateReport, "jte/gate_report", latched)

    def send(self, trajectory, controller="arm", action="proved_trajectory", **fields):
        peer, name = self._peer, f"{controller}/{action}"
        if name not in self._clients:
            client = on_executor(peer, lambda: ActionClient(peer.node, FollowJointTrajectory, name))
            eventually(client.server_is_ready)
            peer.be_discovered()
            self._clients[name] = client
        return Sent(peer, self._clients[name], Goal(trajectory=trajectory, **fields))

    def report(self, sent):
        """The report on the only goal that is open."""
        text = sent.wait()[2]
        eventually(lambda: self.reports)
        report = self.reports.pop()
        assert not self.reports, text
        return report
