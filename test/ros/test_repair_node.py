"""MoveIt's joint limits in the node, for the repair service and for the gate, over DDS."""

import numpy as np
import pytest

from jte_ros.msg import Status
from jte_ros.ros.from_messages import trajectory_of
from jte_ros.srv import RepairTrajectory
from support.gate import Arm, Caller, timed
from support.problems import joint_xml, link_xml, robot_xml
from support.repairs import follow
from support.ros import PATIENCE, Running, eventually

ROBOT = robot_xml(
    link_xml("base"),
    link_xml("carriage"),
    link_xml("arm", '<sphere radius="0.1"/>', (1, 0, 0)),
    joint_xml("lift", "base", "carriage", "prismatic"),
    joint_xml("swing", "carriage", "arm", "continuous"),
)
HOME = {"lift": 0.0, "swing": 0.0}
REST = (0, 0), (0, 0)
SWING = timed(HOME, (0, (0, 0), *REST), (2, (0, 1), *REST))
POST = (
    "post\n* post\n0.8776 0.4794 -0.199\n0 0 0 1\n1\nsphere\n0.1\n0 0 0\n0 0 0 1\n0 0 0 0\n0\n.\n"
)
"""A scene file. Halfway through the swing, the ball dips 1 mm into this one."""

LIFT = {"has_acceleration_limits": True, "max_acceleration": 0.05}
LIFT |= {"min_position": 0, "max_position": 0.01}
PATIENT = ("joint_state_timeout", "gate.time_budget", "gate.controller_timeout")


def running(folder, **limits):
    (folder / "post.scene").write_text(POST)
    parameters = dict.fromkeys(PATIENT, PATIENCE) | {
        "robot_description": ROBOT,
        "scene_file": str(folder / "post.scene"),
        "gate.controllers": ["arm"],
        "gate.required": 0.05,
        "gate.repair": True,
        "gate.max_slowdown": 3.0,
        "gate.stall_timeout": PATIENCE,
    }
    planning = {"default_velocity_scaling_factor": 0.1, "joint_limits": limits}
    return Running(
        folder, parameters | ({"robot_description_planning": planning} if limits else {})
    )


def repaired(node, tolerance=0.1):
    request = RepairTrajectory.Request(trajectory=SWING, tolerance=tolerance)
    return node.call(RepairTrajectory, "jte/repair_trajectory", request)


def most_lift(message, order):
    return np.abs(follow(trajectory_of(message, "auto"), order)[:, 0]).max()


def through_the_gate(node):
    """What the controller was sent, and the gate's report."""
    with Arm(node.namespace, "arm", HOME) as arm:
        node.until(lambda response: response.success, method="bernstein")
        caller = Caller(node)
        report = caller.report(caller.send(SWING))
        assert report.repaired, report.message
        return eventually(lambda: arm.heard)[0].trajectory, report


def test_the_service_and_the_gate_keep_moveit_s_limits(tmp_path):
    with running(tmp_path, lift=LIFT, gripper={"has_velocity_limits": False}) as node:
        response = repaired(node)
        assert response.success and response.changed and "lift is at its limit" in response.message
        assert any("does not have: ['gripper']" in warning for warning in response.warnings)
        sent, _ = through_the_gate(node)
        for message in (response.trajectory, sent):
            assert 0.006 < most_lift(message, 0) <= 0.01
            assert most_lift(message, 2) <= 0.05 * 1.0001
        name = "robot_description_planning.joint_limits.lift.max_position"
        assert not node.set(**{name: 1.0}).successful


def test_without_limits_both_warn_of_a_harder_acceleration(tmp_path):
    with running(tmp_path) as node:
        response = repaired(node)
        sent, report = through_the_gate(node)
        assert min(most_lift(response.trajectory, 2), most_lift(sent, 2)) > 0.05
        for warnings in (response.warnings, report.warnings):
            assert sum("lift from 0.000 to" in warning for warning in warnings) == 1


def test_a_limit_that_cannot_be_used_is_named_and_the_node_serves_on(tmp_path):
    with running(tmp_path, lift=LIFT | {"max_acceleration": 0}) as node:
        response = repaired(node)
        assert response.status.code == Status.INVALID
        assert "acceleration limit of 'lift'" in response.message
        assert node.ask(HOME, method="bernstein").success


@pytest.mark.parametrize("value", ["fast", -1.0])
def test_a_bad_limit_is_named_at_the_start(tmp_path, value):
    node = running(tmp_path, lift=LIFT | {"max_acceleration": value})
    node.close()
    assert node.process.wait(PATIENCE) != 0
    assert "lift: max_acceleration must" in node.log and "Traceback" not in node.log
