"""The monitor and the age of joint states, on simulated time."""

import math

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rosgraph_msgs.msg import Clock

from jte_ros.msg import Status, Tolerance
from support.problems import pendulum
from support.ros import PATIENCE, Running, eventually, joint_state

TOUCH = math.asin(0.3)
TIMEOUT = 600
PARAMETERS = {
    "robot_description": pendulum(),
    "half_planes": [0.0, -1.0, 0.0, 0.4],
    "use_sim_time": True,
    "method": "bernstein",
    "monitor.enabled": True,
    "monitor.time_budget": PATIENCE,
    "monitor.scene_timeout": PATIENCE,
}


class Watched(Running):
    second = 0

    def __enter__(self):
        self.tolerances = self.listen(Tolerance, "jte/tolerance")
        self.diagnostics = self.listen(DiagnosticArray, "/diagnostics")
        return self

    def tick(self, second):
        """Set the clock, and return a message of that time, for which the state must be bad."""
        self.publish("/clock", Clock(clock=Time(sec=second)))
        return self.latest(lambda message: message.header.stamp.sec == second)

    def state(self, value, nanosec=0, sec=None):
        message = joint_state({"swing": value})
        message.header.stamp = Time(sec=self.second if sec is None else sec, nanosec=nanosec)
        self.publish("joint_states", message)

    def refuses_state(self, cause):
        message = self.latest(lambda message: cause in message.message)
        assert (message.status.code, message.tolerance) == (Status.NO_STATE, 0)
        assert self.ask().status.code == Status.NO_STATE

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


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Watched(tmp_path_factory.mktemp("monitor"), PARAMETERS) as node:
        yield node


@pytest.fixture
def node(running):
    """With a timeout that no slow machine reaches, and a clock that has left all states behind."""
    running.set(joint_state_timeout=TIMEOUT)
    running.second += 10 * TIMEOUT
    running.tick(running.second)
    return running


def test_without_a_clock_the_state_of_a_dead_driver_goes_stale(running):
    """It comes first, as a clock cannot be taken back."""
    running.set(joint_state_timeout=TIMEOUT)
    running.state(0.0, sec=1_800_000_000)
    running.refuses_state("no /clock has arrived")
    running.state(0.0, sec=0)
    running.latest(lambda message: message.success)
    running.set(joint_state_timeout=0.2)
    running.refuses_state("stale")


def test_newest_state_its_stamp_and_the_thresholds(node):
    assert node.tolerances[-1].status.code == Status.NO_STATE
    levels = DiagnosticStatus.OK, DiagnosticStatus.ERROR, DiagnosticStatus.WARN
    for nanosec, room, level in zip((100, 200, 300), (0.1, 0.002, 0.01), levels):
        for earlier in range(nanosec - 10, nanosec):
            node.state(-1.0, earlier)
        node.state(TOUCH - room, nanosec)
        message = node.latest(lambda message, n=nanosec: message.header.stamp.nanosec == n)
        assert 0.985 * room <= message.tolerance <= room
        assert node.reaches(level)


def test_stale_state_is_published_as_such(node):
    node.state(0.0)
    node.latest(lambda message: message.success)
    message = node.tick(node.second + 2 * TIMEOUT)
    assert (message.success, message.tolerance, "stale" in message.message) == (False, 0, True)
    assert node.reaches(DiagnosticStatus.ERROR)


def test_state_goes_stale_when_the_clock_stops_with_the_driver(node):
    node.state(0.0)
    node.latest(lambda message: message.success)
    node.set(joint_state_timeout=0.2)
    node.refuses_state("stale")


def test_stamp_from_the_future_is_refused_even_when_the_clock_comes_near(node):
    node.state(0.0, sec=node.second + TIMEOUT + 10)
    node.refuses_state("ahead")
    assert "ahead" in node.tick(node.second + TIMEOUT - 10).message
    node.state(0.0, sec=node.second + TIMEOUT)
    node.latest(lambda message: message.success)


def test_old_reading_does_not_return_with_a_clock_that_jumped_back(node):
    node.state(0.0)
    node.latest(lambda message: message.success)
    node.tick(node.second - 2 * TIMEOUT)
    assert node.tick(node.second).status.code == Status.NO_STATE
    node.state(0.0)
    node.latest(lambda message: message.success)


def test_unusable_scene_is_published_as_such(node):
    pytest.importorskip("moveit_msgs")
    from support.scenes import REMOVE, ball, thing

    node.state(0.0)
    node.latest(lambda message: message.success)
    node.publish("collision_object", thing("odd", ball(), frame="nowhere"))
    message = node.latest(lambda message: not message.success)
    assert (message.status.code, message.tolerance) == (Status.SCENE_UNUSABLE, 0)
    node.publish("collision_object", thing("odd", operation=REMOVE))
    node.latest(lambda message: message.success)
