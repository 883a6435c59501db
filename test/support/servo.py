"""A sender of streamed commands, with the habits of MoveIt Servo on Humble and on Jazzy."""

import time
from collections import deque

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from jte_ros.ros.to_messages import time_message
from support.gate import timed
from support.ros import eventually

KINDS = ("array", "humble", "jazzy")
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_TOPICS = {Float64MultiArray: "commands", JointTrajectory: "joint_trajectory"}


class Servo:
    """`sent` has its messages, `passed` the node's, and `statuses` the stream's diagnostics."""

    def __init__(self, peer, joints, controller="arm"):
        self._joints, self._name, self.sent, self.passed = list(joints), controller, [], []
        self._window, self._publishers, self._diagnostics = deque(), {}, []
        self._peer = peer
        for kind, topic in _TOPICS.items():
            self._publishers[kind] = peer.node.create_publisher(
                kind, f"{controller}/proved_{topic}", _LATCHED
            )
            heard = peer.node.create_subscription(
                kind, f"{controller}/{topic}", self.passed.append, 1000
            )
            eventually(self._publishers[kind].get_subscription_count)
            eventually(lambda heard=heard: peer.node.count_publishers(heard.topic_name))
        peer.node.create_subscription(
            DiagnosticArray, "/diagnostics", self._diagnostics.append, 100
        )
        peer.be_discovered()

    @property
    def statuses(self):
        name = f"{self._peer.node.get_namespace()}/jte: stream to {self._name}"
        return [s for array in list(self._diagnostics) for s in array.status if s.name == name]

    def clear(self):
        for items in (self.sent, self.passed, self._diagnostics, self._window):
            items.clear()

    def publish(self, message):
        self.sent.append(message)
        self._publishers[type(message)].publish(message)

    def send(self, kind, position, velocity, period):
        """One step of a stream."""
        if kind == "array":
            return self.publish(Float64MultiArray(data=[*map(float, position)]))
        if kind == "humble":
            return self.publish(timed(self._joints, (period, position, velocity, 0 * velocity)))
        now = time.time()
        self._window.append((now + 0.1, position, velocity))
        while self._window[0][0] < now - 0.1:
            self._window.popleft()
        start = self._window[0][0]
        message = timed(self._joints, *((due - start, *rows) for due, *rows in self._window))
        message.header.stamp = time_message(round(start * 1e9))
        return self.publish(message)

    def steer(self, kind, start, end, speed=0.5, period=0.03):
        """Along a straight line, and then fall silent without a halt."""
        way = np.subtract(end, start)
        count = round(np.abs(way).max() / speed / period)
        for step in range(1, count + 1):
            self.send(kind, start + way * step / count, way / count / period, period)
            time.sleep(period)
