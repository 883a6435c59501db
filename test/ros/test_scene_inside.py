"""What no answer shows: the identity of views, and the queue's bounds. In this process, on DDS."""

from concurrent.futures import Future

import pytest
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import String

from jte_ros import limits
from jte_ros.guard.states import JointStates
from jte_ros.readers.scenes import objects
from jte_ros.ros.inputs import Inputs
from jte_ros.ros.log import Log
from jte_ros.ros.scene import follower, inbox
from jte_ros.ros.scene.keeper import Topic
from jte_ros.ros.workcell import Overrides, _solvers
from jte_ros.ros.workers import Background
from support import meshes
from support.move_group import MoveGroup
from support.problems import pendulum
from support.ros import PATIENCE, Peer, eventually, new_namespace, new_node, plane
from support.scenes import at, attachment, ball_at, diff, full, matrix, mesh, octomap, thing


class Inside(Peer):
    """The node's inputs without its services."""

    def __init__(self, **parameters):
        self.namespace = new_namespace()
        parameters = {"robot_description": pendulum(), "scene_timeout": PATIENCE, **parameters}
        super().__init__(self.namespace, "jte", parameters)
        self._background = Background()
        log = Log(self.node.get_logger())
        self._inputs = self._on_executor(lambda: Inputs(self.node, log, self._background))

    def close(self):
        self._background.close()
        super().close()
        self._inputs.close()
        _solvers.cache_clear()  # Or the next test would find this one's shapes still in use.

    def cell(self):
        return self._on_executor(self._inputs.for_request)()

    def be_discovered(self):
        """Within one process, discovery is immediate."""

    def _on_executor(self, function):
        result = Future()
        self.node.executor.create_task(lambda: result.set_result(function()))
        return result.result(PATIENCE)


def by_id(view):
    return {item.id: item for item in (*view.obstacles, *view.attachments)}


@pytest.fixture
def parsed_maps(monkeypatch):
    parsed, read = [], objects.read_octomap
    monkeypatch.setattr(objects, "read_octomap", lambda *a: parsed.append(a) or read(*a))
    return parsed


def test_what_is_unchanged_stays_the_very_same_across_fetches(parsed_maps):
    def crate(x):
        return thing("crate", mesh(*meshes.box((1, 1, 1))), pose=at(x))

    with Inside(follow_moveit=True) as node, MoveGroup(node.namespace) as move_group:
        move_group.apply(crate(3), ball_at("ball", 2))
        move_group.attach(attachment(ball_at("tool", 1, frame="arm")))
        move_group.sense(octomap(at(9)))
        eventually(lambda: not node.cell().scene.lacking and move_group.calls)
        first = node.cell().scene.view
        calls = len(move_group.calls)
        assert node.cell().scene.view is first and len(move_group.calls) > calls

        move_group.apply(crate(4))
        before, after = by_id(first), by_id(node.cell().scene.view)
        same = {name for name in before if after[name] is before[name]}
        assert same == {"ball", "tool", "<octomap>"}
        assert after["crate"].shape is before["crate"].shape
        assert (after["crate"].pose[0, 3], len(parsed_maps)) == (4, 1)


def test_prepared_problem_is_kept_and_a_change_rebuilds_only_its_own_object():
    def prepared():
        return node.cell().solver(Overrides())

    def compiled(solver):
        return {part.name: part.compiled for part in solver._layout.parts}

    crate = thing("crate", mesh(*meshes.box((1, 1, 1))), pose=at(3))
    with Inside(follow_moveit=True) as node, MoveGroup(node.namespace) as move_group:
        move_group.apply(crate, ball_at("ball", 2))
        move_group.sense(octomap(at(9)))
        eventually(lambda: not node.cell().scene.lacking and move_group.calls)
        first = prepared()
        assert prepared() is first
        move_group.apply(ball_at("ball", 2.5))
        before, after = compiled(first), compiled(prepared())
        assert {name for name in before if after[name] is not before[name]} == {"ball"}
        assert before.keys() == {"arm", "crate", "ball", "<octomap>"}


def test_scene_that_is_sent_again_on_a_topic_keeps_its_view():
    scene = full(ball_at("a", 2), allowed_collision_matrix=matrix(["a", "b"], [("a", "b")]))
    with Inside() as node:
        node.publish("planning_scene", scene)
        first = node.cell().scene.view
        node.publish("planning_scene", scene)
        assert node.cell().scene.view is first and list(by_id(first)) == ["a"]
        node.publish("planning_scene", diff(allowed_collision_matrix=matrix(["a", "b"])))
        second = node.cell().scene.view
        assert second is not first and second.obstacles[0] is first.obstacles[0]


@pytest.mark.parametrize("given, count", [({}, 2), ({"moveit_plane_sign": False}, 1)])
def test_plane_sign_that_is_given_at_the_start_counts_as_chosen(given, count):
    with Inside(follow_moveit=True, **given) as node:
        node.publish("monitored_planning_scene", full(thing("wall", plane(0, 1, 0, 2))))
        assert len(node.cell().scene.view.obstacles) == count


def test_attached_meshes_count_in_the_total_of_triangles(monkeypatch):
    def crate(name):
        return thing(name, mesh(*meshes.box((1, 1, 1))), pose=at(3))

    monkeypatch.setattr(limits, "TRIANGLES", 30)
    with Inside() as node:
        node.publish(
            "planning_scene",
            diff(crate("a"), attached=[attachment(thing("b", *crate("a").meshes, frame="arm"))]),
        )
        assert not node.cell().scene.view.faults
        node.publish("planning_scene", diff(crate("c")))
        (fault,) = node.cell().scene.view.faults
        assert "no room for 'c': too many triangles" in fault
        node.publish("planning_scene", full(crate("c")))
        assert not node.cell().scene.view.faults


def test_messages_past_the_queues_bound_spoil_the_scene_until_a_full_one(monkeypatch):
    with Inside() as node:
        with monkeypatch.context() as patch:
            patch.setattr(inbox, "_MOST_BYTES", -1)
            node.publish("planning_scene", diff(ball_at("a", 2)))
            assert "too fast" in node.cell().scene.lacking
        node.publish("planning_scene", diff(ball_at("b", 2)))
        assert "too fast" in node.cell().scene.lacking
        node.publish("planning_scene", full())
        assert not node.cell().scene.lacking


def test_cannot_follow_without_moveit_msgs(monkeypatch):
    monkeypatch.setattr(follower, "HAS_MOVEIT", False)
    with Inside(follow_moveit=True) as node:
        assert "moveit_msgs is not installed" in node.cell().scene.lacking


@pytest.mark.parametrize("count, lost", [(9, False), (30, True)])
def test_inbox_is_complete_only_after_its_backlog_and_notices_an_overrun(count, lost):
    node = new_node(new_namespace(), "jte")
    executor = SingleThreadedExecutor(context=node.context)
    executor.add_node(node)
    queue = inbox.Inbox(node, [Topic("words", String, print, depth=10)], JointStates, dict)
    publisher = node.create_publisher(String, "words", 100)
    eventually(publisher.get_subscription_count)
    for number in range(count):
        publisher.publish(String(data=str(number)))
    asked, batches = queue.sweep(), []
    for _ in range(100):
        executor.spin_once(timeout_sec=0)
        if not batches or batches[-1].complete_until < asked:
            batches.append(queue.take(seen=None))
    node.destroy_node()
    assert batches[-1].complete_until >= asked
    words = [update.message().data for batch in batches for update in batch.updates]
    assert (words[-1], any(batch.lost for batch in batches)) == (str(count - 1), lost)
    assert lost or len(words) == count
