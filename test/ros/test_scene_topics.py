"""Scenes from publishers that offer only topics: their order, their owner and their age."""

import time

import pytest
from rclpy.serialization import serialize_message

from jte_ros.msg import Status
from support.problems import pendulum
from support.ros import PATIENCE, Peer, Running, eventually, joint_state
from support.scenes import REMOVE, at, attachment, ball_at, diff, full, octomap, thing

PARAMETERS = {"robot_description": pendulum(), "method": "bernstein", "scene_timeout": PATIENCE}
MONITORED = "monitored_planning_scene"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("topics"), PARAMETERS) as node:
        yield node


@pytest.fixture
def node(running):
    running.set(joint_state_timeout=PATIENCE)
    running.publish("planning_scene", full(), qos=1_000)
    running.until(lambda response: response.status.code == Status.NO_OBSTACLES, [0])
    return running


def test_request_does_not_overtake_a_backlog(node):
    far = serialize_message(diff(ball_at("a", 1, 2), octomap=octomap(at(9, 9))))
    for _ in range(200):
        node.publish("planning_scene", far)
    node.publish("planning_scene", diff(ball_at("a", 1, 0.5)))
    assert node.ask([0]).clearance == pytest.approx(0.3)


def test_empty_scene_of_another_program_does_not_erase_the_inputs(node):
    node.publish("collision_object", ball_at("a", 1, 0.5))
    with Peer(node.namespace, "moveit_cpp") as program:
        program.publish(MONITORED, full())
        assert node.ask([0]).clearance == pytest.approx(0.3)
        program.publish(MONITORED, diff(ball_at("a", 1, 0.6)))
        program.publish(MONITORED, full())
        assert node.ask([0]).status.code == Status.NO_OBSTACLES


@pytest.mark.parametrize("source", ["joint_states", "scene"])
def test_object_placed_by_stale_joint_values_is_refused(node, source):
    node.publish("planning_scene", diff(attached=[attachment(ball_at("held", 3, frame="arm"))]))
    if source == "joint_states":
        node.publish("joint_states", joint_state({"swing": 0}))
        node.until(lambda response: response.success)
    node.publish("planning_scene", diff(ball_at("a", 1, 0.5, frame="arm"), ball_at("part", 5)))
    assert node.ask([0]).clearance == pytest.approx(0.3)

    node.set(joint_state_timeout=0.05)
    time.sleep(0.1)
    assert node.ask([0]).success
    attaching = [attachment(thing("part")), attachment(thing("held", operation=REMOVE))]
    node.publish("planning_scene", diff(ball_at("a", 1, 0.5, frame="arm"), attached=attaching))
    response = node.ask([0])
    assert response.status.code == Status.SCENE_UNUSABLE
    for name in ("a", "part", "held"):
        assert f"{name!r}: its place depends on swing, whose state was stale" in response.message

    node.publish("planning_scene", full(ball_at("a", 1, 0.6, frame="arm")))
    assert node.ask([0]).clearance == pytest.approx(0.4)


def test_follow_moveit_takes_the_topic_of_one_publisher_for_as_long_as_it_is_there(tmp_path):
    with Running(tmp_path, {**PARAMETERS, "follow_moveit": True}) as node:
        with Peer(node.namespace, "monitor") as monitor:
            monitor.publish(MONITORED, diff(ball_at("a", 1, 0.5)))
            node.refuses("no full planning scene")
            monitor.publish(MONITORED, full(ball_at("b", 1, 0.6)))
            assert node.ask([0]).clearance == pytest.approx(0.4)

            with Peer(node.namespace, "moveit_cpp") as program:
                program.publish(MONITORED, full())
                node.refuses("/monitor and ", "/moveit_cpp")
            node.refuses("/moveit_cpp")

            def is_followed_again():
                monitor.publish(MONITORED, full(ball_at("c", 1, 0.3)))
                return node.ask([0]).limiting_obstacle == "c"

            eventually(is_followed_again)
        node.refuses("has gone")
