"""Streamed commands through the node to a simulated controller, over DDS."""

import math
import time

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Float64MultiArray
from visualization_msgs.msg import MarkerArray

from jte_ros.ros.config import SPECS
from support.gate import Arm, Caller, on_executor, timed
from support.move_group import MoveGroup
from support.ros import LATCHED, PATIENCE, Running, eventually, joint_state
from support.scenes import REMOVE, ball_at, thing
from support.servo import KINDS, Servo
from support.simulation.geometry import JOINTS, URDF, gap

HOME, POST = dict.fromkeys(JOINTS, 0.0), (0.05, 0.5)
PATIENT = "joint_state_timeout", "scene_timeout", "monitor.scene_timeout", "gate.recheck_time"
START = dict.fromkeys(PATIENT, PATIENCE) | {
    "robot_description": URDF.replace('velocity="2.0"', 'velocity="20"'),
    "follow_moveit": True,
    "method": "bernstein",
    "weights": ["lift 1"],
    "gate.controllers": ["arm"],
    "stream.controllers": ["arm"],
    "stream.joints": list(JOINTS),
    "markers.enabled": False,
}


def post_at(lift, swing):
    return ball_at("post", math.cos(swing), math.sin(swing), lift)


class Cell(Servo):
    def __init__(self, node, move_group, arm):
        super().__init__(node, JOINTS)
        self.node, self.move_group, self.arm, self.track = node, move_group, arm, []
        self.controller, self.caller = arm.controller, Caller(node)
        note = lambda: self.track.append(self.controller.position)  # noqa: E731
        on_executor(arm, lambda: arm.node.create_timer(0.01, note))

    def put(self, *post):
        """Change the scene, and wait until the node has it."""
        self.move_group.apply(post_at(*post) if post else thing("post", operation=REMOVE))
        self.node.ask([0, 0])

    def says(self, *words, level=DiagnosticStatus.ERROR):
        def find():
            return [s for s in self.statuses if all(word in s.message for word in words)]

        status = eventually(find)[-1]
        assert status.level == level
        return {item.key: item.value for item in status.values}

    def hold(self, target, until):
        """Send one target again and again, until something holds."""
        return eventually(lambda: self.publish(Float64MultiArray(data=target)) or until())


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with (
        Running(tmp_path_factory.mktemp("stream"), START) as node,
        MoveGroup(node.namespace) as move_group,
        Arm(node.namespace, "arm", HOME, rate=100) as arm,
    ):
        yield Cell(node, move_group, arm)


@pytest.fixture
def cell(running):
    running.put(2, 0)
    running.clear()
    running.says("idle", level=DiagnosticStatus.OK)
    running.arm.reset(HOME)
    running.controller.faults.may_end_in_motion = True
    running.node.until(lambda r: r.success and abs(r.lower[1] + r.upper[1]) < 1e-9)
    running.clear()
    running.track.clear()
    running.node.changed.clear()
    yield running
    start = {name: spec.default for name, spec in SPECS.items()} | START
    assert running.node.set(**{name: start[name] for name in running.node.changed}).successful


@pytest.mark.parametrize("kind", KINDS)
def test_commands_with_room_pass_unchanged_and_a_last_velocity_is_ended(cell, kind):
    cell.steer(kind, (0, 0), (0.1, -0.3))
    eventually(lambda: cell.controller.position == pytest.approx((0.1, -0.3), abs=0.04))
    assert sum(message in cell.sent for message in cell.passed) > len(cell.sent) / 2
    cell.says("passing", level=DiagnosticStatus.OK)
    if kind != "array":
        eventually(lambda: not cell.passed[-1].points[-1].velocities)


@pytest.mark.parametrize("kind", KINDS)
def test_the_arm_slides_along_a_post_that_it_is_steered_through(cell, kind):
    cell.node.set(**{"markers.enabled": True, "stream.latency": 0.2})
    drawn = cell.node.listen(MarkerArray, "jte/markers", LATCHED)
    cell.put(*POST)
    drawn.clear()
    cell.steer(kind, (0, 0), (0, 0.55), speed=0.25)
    values = cell.says("arm is near post", level=DiagnosticStatus.WARN)
    assert (values["limiting_obstacle"], int(values["changed"]) > 0) == ("post", True)
    assert min(gap(pose, POST) for pose in cell.track) > 0 and cell.controller.position[0] < -0.02
    shown = eventually(lambda: [a.markers for a in drawn if "near post" in a.markers[-1].text])
    assert [marker.ns for marker in shown[0]] == ["", "obstacles", "label"]


def test_nothing_malformed_is_passed_on_in_either_mode(cell):
    velocities = timed(JOINTS, (0.03, [], [0, 1]))
    cases = [
        (Float64MultiArray(data=[0.0]), "it has 1 values, and stream.joints 2 names"),
        (Float64MultiArray(data=[0.0, math.nan]), "NaN"),
        (velocities, "velocities cannot be guarded"),
        (timed(JOINTS), "at least one waypoint"),
    ]
    for mode in ("enforce", "report"):
        cell.node.set(**{"stream.mode": mode})
        for message, cause in cases:
            cell.clear()
            cell.publish(message)
            cell.says(cause)
            assert not cell.passed
    cell.node.set(**{"stream.mode": "enforce"})
    for message, cause in (
        (timed(["swung"], (0.1, [0])), "swung"),
        (timed(JOINTS, (9, [0, 0])), "gate"),
    ):
        cell.publish(message)
        cell.says(cause)
    assert not cell.passed and "swung" in cell.node.set(**{"stream.joints": ["swung"]}).reason


def test_a_stale_state_or_an_unusable_scene_holds_the_arm(cell):
    def is_held(cause, target):
        cell.hold([0.0, 0.0], lambda: any(cause in status.message for status in cell.statuses))
        cell.clear()
        cell.hold([0.0, target], lambda: len(cell.statuses) > 2)
        return all(message.data[1] < target / 2 for message in cell.passed)

    cell.hold([0.0, 0.0], lambda: cell.passed)
    with MoveGroup(cell.node.namespace, "second_move_group"):
        assert is_held("unusable", 0.02)
    cell.hold([0.0, 0.02], lambda: cell.controller.position[1] == 0.02)
    cell.controller.faults.is_silent = True
    cell.node.set(joint_state_timeout=0.2)
    assert is_held("is stale", 0.1)
    cell.controller.faults.is_silent = False


def test_a_command_under_way_is_taken_back_if_a_change_spoils_it(cell):
    cell.controller.faults.lag = PATIENCE
    cell.node.set(**{"stream.latency": 10.0})
    cell.hold([0.0, 0.6], lambda: cell.passed and cell.passed[-1].data[1] == 0.6)
    cell.put(*POST)
    cell.says("unproved")
    assert eventually(lambda: list(cell.passed[-1].data) == [0, 0])


def test_report_mode_passes_all_on_and_says_what_it_would_have_done(cell):
    cell.node.set(**{"stream.mode": "report"})
    cell.put(*POST)
    cell.steer("array", (0, 0), (0, 0.29))
    cell.hold([0.0, 0.5], lambda: any("would have" in s.message for s in cell.statuses))
    eventually(lambda: cell.controller.position[1] == 0.5)
    assert all(message in cell.sent for message in cell.passed)
    eventually(lambda: "would have" in cell.node.log)


def test_a_stream_and_a_goal_do_not_move_the_arm_at_once(cell):
    cell.node.set(**{"gate.controller_timeout": 0.3, "stream.latency": 3.0})
    cell.hold([0.0, 0.01], lambda: cell.passed)
    refused = cell.caller.send(timed(JOINTS, (1, [0, 0.1])))
    cell.hold([0.0, 0.01], lambda: refused.responses)
    assert "a stream of commands is moving the arm" in refused.wait()[2]

    cell.node.set(**{"gate.controller_timeout": PATIENCE, "stream.latency": 0.1})
    sent = cell.caller.send(timed(JOINTS, (4 * PATIENCE, [0, 0.1])))
    eventually(lambda: sent.feedback)
    cell.clear()
    cell.hold([0.0, 0.0], lambda: any("a goal is moving" in s.message for s in cell.statuses))
    sent.cancel()
    assert sent.wait()[2] == "" and not cell.passed


def test_streams_need_neither_moveit_nor_control_msgs(tmp_path):
    parameters = START | {"follow_moveit": False, "gate.controllers": []}
    with Running(tmp_path, parameters, moveit=False) as node:
        servo = Servo(node, JOINTS)

        def is_passed():
            node.publish("joint_states", joint_state(HOME))
            servo.send("array", np.zeros(2), None, 0)
            time.sleep(0.02)
            return servo.passed

        assert eventually(is_passed)[0] == servo.sent[0]
