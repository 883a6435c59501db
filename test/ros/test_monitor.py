"""The monitor, on simulated time so that nothing depends on the machine's speed."""

import math

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rosgraph_msgs.msg import Clock

from jte_ros.msg import Status, Tolerance
from support.problems import pendulum
from support.ros import Running, eventually, joint_state

TOUCH = math.asin(0.3)
PARAMETERS = {
    "robot_description": pendulum(),
    "half_planes": [0.0, -1.0, 0.0, 0.4],
    "use_sim_time": True,
    "monitor.enabled": True,
}


class Watched(Running):
    def __enter__(self):
        self.tolerances = self.listen(Tolerance, "jte/tolerance")
        self.diagnostics = self.listen(DiagnosticArray, "/diagnostics")
        self.tick(100)
        return self

    def tick(self, second):
        self.publish("/clock", Clock(clock=Time(sec=second)))
        return self.latest(lambda message: message.header.stamp.sec == second)

    def state(self, value, nanosec):
        message = joint_state({"swing": value})
        message.header.stamp = Time(sec=100, nanosec=nanosec)
        self.publish("joint_states", message)

    def latest(self, check):
        return eventually(
            lambda: self.tolerances and check(self.tolerances[-1]) and self.tolerances[-1]
        )

    def reaches(self, level):
        def levels():
            return [
                s.level
                for array in self.diagnostics
                for s in array.status
                if s.name.startswith(self.namespace + "/")
            ]

        return eventually(lambda: levels()[-1:] == [level])


def test_newest_state_its_stamp_and_the_thresholds(tmp_path):
    with Watched(tmp_path, PARAMETERS) as node:
        assert node.tolerances[-1].status.code == Status.NO_STATE
        for number, (room, level) in enumerate(
            [
                (0.1, DiagnosticStatus.OK),
                (0.002, DiagnosticStatus.ERROR),
                (0.01, DiagnosticStatus.WARN),
            ],
            start=1,
        ):
            for earlier in range(10):
                node.state(-1.0, 100 * number - 10 + earlier)
            node.state(TOUCH - room, 100 * number)
            message = node.latest(lambda message, n=number: message.header.stamp.nanosec == 100 * n)
            assert message.tolerance == pytest.approx(0.99 * room, rel=0.005)
            assert node.reaches(level)


def test_stale_state_is_published_as_such(tmp_path):
    with Watched(tmp_path, PARAMETERS) as node:
        node.state(0.0, 1)
        node.latest(lambda message: message.success)
        message = node.tick(102)
        assert (message.success, message.tolerance, "stale" in message.message) == (False, 0, True)
        assert node.reaches(DiagnosticStatus.ERROR)


def test_unusable_scene_is_published_as_such(tmp_path):
    pytest.importorskip("moveit_msgs")
    from support.scenes import ball, thing

    with Watched(tmp_path, PARAMETERS) as node:
        node.state(0.0, 1)
        node.latest(lambda message: message.success)
        node.publish("collision_object", thing("odd", ball(), frame="nowhere"))
        message = node.latest(lambda message: not message.success)
        assert (message.status.code, message.tolerance) == (Status.SCENE_UNUSABLE, 0)
