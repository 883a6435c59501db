"""Following move_group's scene, and its plans."""

import contextlib
import subprocess
import sys
import threading

import pytest
from moveit_msgs.msg import DisplayTrajectory, RobotTrajectory
from moveit_msgs.srv import GetPlanningScene
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from jte_ros.msg import Status
from support.places import ROOT
from support.problems import JOINTS, pendulum
from support.ros import LATCHED, Peer, Running, eventually, joint_state
from support.scenes import at, ball, diff, full, thing

FOLLOWING = {"robot_description": pendulum(), "follow_moveit": True}


@contextlib.contextmanager
def scene_publisher(namespace, y):
    command = [sys.executable, "-m", "support.scene_publisher", namespace, str(y)]
    process = subprocess.Popen(command, cwd=ROOT / "test")
    try:
        yield
    finally:
        process.kill()
        process.wait()


def test_refuses_until_a_full_scene_and_again_when_its_publisher_leaves(tmp_path):
    with Running(tmp_path, FOLLOWING) as node:
        move_group = Peer(node.namespace, "move_group")
        move_group.publish("monitored_planning_scene", diff(thing("a", ball(), pose=at(1, 0.5))))
        response = node.ask([0])
        assert (response.status.code, "no full planning scene" in response.message) == (
            Status.SCENE_UNUSABLE,
            True,
        )
        move_group.publish("monitored_planning_scene", full(thing("b", ball(), pose=at(1, 0.6))))
        assert node.until(lambda response: response.success, [0]).clearance == pytest.approx(0.4)
        move_group.close()
        assert node.until(lambda response: "has gone" in response.message, [0]).tolerance == 0


def test_catches_up_after_the_publisher_is_killed_and_restarted(tmp_path):
    with Running(tmp_path, FOLLOWING) as node:
        for y in (0.5, 0.6):
            with scene_publisher(node.namespace, y):
                response = node.until(lambda r, y=y: r.limiting_obstacle == f"ball at {y}", [0])
                assert response.clearance == pytest.approx(y - 0.2)


def test_keeps_serving_during_the_call_and_loses_no_diff(tmp_path):
    asked, release = threading.Event(), threading.Event()

    def answer(_, response):
        asked.set()
        release.wait(60)
        response.scene = full(thing("old", ball(), pose=at(0.7, 0.7)))
        return response

    with (
        Running(tmp_path, FOLLOWING) as node,
        contextlib.closing(Peer(node.namespace, "move_group")) as move_group,
    ):
        node.publish("monitored_planning_scene", diff())
        move_group.node.create_service(GetPlanningScene, "get_planning_scene", answer)
        assert asked.wait(30)
        odd = thing("odd", ball(), frame="nowhere")
        node.publish("monitored_planning_scene", diff(thing("new", ball(), pose=at(1, -0.5)), odd))
        node.until(
            lambda response: "not arrived" in response.message and "'odd'" in response.message, [0]
        )
        release.set()
        node.set(ignore_objects=["odd"])
        assert node.until(lambda response: response.success, [0]).limiting_obstacle == "new"
        assert node.ask([0.5]).limiting_obstacle == "old"


def test_cannot_follow_without_moveit_msgs(tmp_path):
    with Running(tmp_path, FOLLOWING, moveit=False) as node:
        response = node.ask([0])
        assert (response.success, "moveit_msgs" in response.message) == (False, True)


def test_planned_path_is_drawn_in_the_colours_of_its_tolerance(tmp_path):
    parameters = {
        "markers.enabled": True,
        "trajectory.follow_planned_path": True,
        "half_planes": [0.0, -1.0, 0.0, 1.0],
    }
    with Running(tmp_path, parameters) as node:
        points = [JointTrajectoryPoint(positions=[value]) for value in (-0.2, 0.0, 0.4, 1.0)]
        leg = RobotTrajectory(
            joint_trajectory=JointTrajectory(joint_names=["joint_1"], points=points)
        )
        plan = DisplayTrajectory(trajectory=[leg])
        plan.trajectory_start.joint_state = joint_state(dict.fromkeys(JOINTS, 0))
        seen = node.listen(MarkerArray, "jte/markers", LATCHED)
        node.publish("display_planned_path", plan)
        markers = {marker.ns: marker for marker in eventually(lambda: seen)[0].markers}
        first, last = markers["path"].colors[0], markers["path"].colors[-1]
        assert first.g > first.r and last.r > last.g
        assert "in collision" in markers["label"].text
