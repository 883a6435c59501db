"""Beside move_group, an answer is for a scene at least as new as its request, or a refusal.

The robot is a ball of 0.1 m at (1, 0, 0), so a clearance tells where an object has been put.
"""

import os
import subprocess
import sys
from functools import partial

import pytest
from moveit_msgs.msg import DisplayTrajectory, RobotTrajectory
from shape_msgs.msg import SolidPrimitive
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from jte_ros.msg import Status, Tolerance
from jte_ros.ros.workers import MOST_PENDING
from jte_ros.srv import ComputeTolerance
from support import meshes
from support.move_group import MoveGroup
from support.places import ROOT
from support.problems import pendulum
from support.ros import LATCHED, PATIENCE, Running, eventually, joint_state, plane
from support.scenes import REMOVE, at, attachment, ball, ball_at, mesh, octomap, primitive, thing

PATIENT = {"scene_timeout": PATIENCE, "monitor.enabled": False, "monitor.scene_timeout": 2.0}
PARAMETERS = {
    "robot_description": pendulum(),
    "method": "bernstein",
    "max_tolerance": 3.1,
    "monitor.rate": 10,
    **PATIENT,
}
SERVICE = ComputeTolerance, "jte/compute_tolerance"
REQUEST = ComputeTolerance.Request(reference=joint_state([0]))

SHORT_LEASE = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
<participant profile_name="brief" is_default_profile="true"><rtps><builtin><discovery_config>
<leaseDuration><sec>4</sec></leaseDuration><leaseAnnouncement><sec>1</sec></leaseAnnouncement>
</discovery_config></builtin></rtps></participant></profiles>"""


class Beside(Running):
    def __init__(self, folder, strict):
        super().__init__(folder, {**PARAMETERS, "follow_moveit": strict, "joint_state_timeout": 0})
        self.strict, self.tolerances = strict, self.listen(Tolerance, "jte/tolerance")

    def gap(self):
        """Ask once."""
        response = self.ask([0])
        assert response.success, response.message
        return pytest.approx(response.clearance, abs=1e-5)

    def sees(self, name):
        return self.until(lambda response: response.limiting_obstacle == name, [0])

    def monitor(self, **parameters):
        self.publish("joint_states", joint_state({"swing": 0}))
        assert self.set(**{"monitor.enabled": True, **parameters}).successful

    def monitors(self, check):
        self.tolerances.clear()
        return eventually(lambda: next(filter(check, self.tolerances), None))


@pytest.fixture(scope="module", params=[True, False], ids=["follow_moveit", "by default"])
def running(request, tmp_path_factory):
    with Beside(tmp_path_factory.mktemp("beside"), request.param) as node:
        yield node


@pytest.fixture
def node(running):
    yield running
    running.set(**PATIENT)


@pytest.fixture
def move_group(node, request):
    """A new one, which the node follows. It holds a far ball that bears the test's name."""
    with MoveGroup(node.namespace, "move_group", ball_at(request.node.name, -1)) as stand_in:
        node.sees(request.node.name)
        yield stand_in


def test_change_that_is_applied_and_not_yet_published_counts(node, move_group):
    for y in (0.3, 0.9, 0.4, 0.8, 0.5):
        move_group.apply(ball_at("a", 1, y))
        assert node.gap() == y - 0.2
    move_group.apply(ball_at("a", 1, 0))
    assert node.ask([0]).status.code == Status.IN_COLLISION
    move_group.apply(thing("a", operation=REMOVE))
    points = [JointTrajectoryPoint(positions=[value]) for value in (0.0, 0.1)]
    assert node.ask_path(JointTrajectory(joint_names=["swing"], points=points)).success


def test_answer_that_was_under_way_before_a_request_does_not_serve_it(node, move_group):
    move_group.answering.clear()
    calls, ask = len(move_group.calls), node.client(*SERVICE).call_async
    early = ask(REQUEST)
    eventually(lambda: len(move_group.calls) > calls)
    move_group.apply(ball_at("new", 1, 0.5))
    late = ask(REQUEST)
    assert node.set(margin=0).successful and not (early.done() or late.done())
    move_group.answering.set()
    assert eventually(early.result).success
    assert eventually(late.result).limiting_obstacle == "new"


def test_changes_that_are_never_announced_count(node, move_group):
    move_group.sense(octomap(at(0.1, 0.1)))
    move_group.attach(attachment(ball_at("tool", 0.5, frame="arm"), touch_links=["arm"]))
    response = node.ask([0])
    assert (response.limiting_obstacle, response.checked_bodies) == ("<octomap>", ["arm", "tool"])
    move_group.clear_octomap()
    move_group.drop_attachments()
    assert (node.ask([0]).checked_bodies, node.gap()) == (["arm"], 1.8)


def test_each_map_of_a_stream_counts_at_once(node, move_group):
    gaps = []
    for origin in (at(0.1, 0.1), at(9, 9), at(0.1, 0.1)):
        move_group.sense(octomap(origin))
        gaps.append(node.gap())
    assert gaps == [0.4, 1.8, 0.4]


def test_empty_scene_of_another_program_erases_nothing(node, move_group):
    with MoveGroup(node.namespace, "moveit_cpp", serve=False) as program:
        eventually(program.output.get_subscription_count)
        for _ in range(3):
            program.publish_full()
            assert node.gap() == 1.8
    assert node.gap() == 1.8


def test_two_servers_are_refused_by_name_until_the_other_has_left(node, move_group):
    with MoveGroup(node.namespace, "moveit_py"):
        node.refuses("/move_group_private_", "/moveit_py_private_")
    assert node.until(lambda response: response.success, [0]).clearance == pytest.approx(1.8)


def test_other_program_does_not_succeed_move_group(node, move_group):
    with MoveGroup(node.namespace, "moveit_py") as program:
        node.refuses("each serve")
        move_group.close()
        node.refuses("has gone", "/moveit_py_private_")
        program.publish_full()
    node.refuses("has gone, so")


def test_scene_for_another_robot_is_refused(node, move_group):
    move_group.robot = "fanuc"
    response = node.ask([0])
    assert (response.status.code, "'fanuc'" in response.message) == (Status.SCENE_UNUSABLE, True)
    move_group.robot = ""
    assert node.gap() == 1.8


def test_unreadable_object_is_refused_until_it_is_removed_or_ignored(node, move_group):
    move_group.apply(thing("odd", ball(-1)))
    assert "'odd'" in node.ask([0]).message
    node.set(ignore_objects=["odd"])
    assert node.gap() == 1.8
    node.set(ignore_objects=[])
    move_group.apply(thing("odd", operation=REMOVE))
    assert node.gap() == 1.8


def test_both_readings_of_a_plane_count_until_the_user_picks_one(node, move_group):
    def gaps():
        """The message's reading is the nearer for the first, and MoveIt's for the second."""
        for d in (-0.3, 0.3):
            move_group.apply(thing("wall", plane(0, 1, 0, d), pose=at(0, 0.8)))
            yield node.gap()

    assert list(gaps()) == [0.4, 0.4]
    assert "clear of both" in node.ask([0]).warnings[0]
    node.set(moveit_plane_sign=False)
    assert list(gaps()) == [1.0, 0.4]
    node.set(moveit_plane_sign=True)
    assert list(gaps()) == [0.4, 1.0]
    assert not any("moveit_plane_sign" in warning for warning in node.ask([0]).warnings)


def test_input_that_move_group_drops_counts_by_default(node, move_group):
    publish = partial(node.publish, "collision_object")

    prism = primitive(SolidPrimitive.PRISM, 1, polygon=[(0, 0), (1, 1), (-1, 1)])
    publish(thing("wedge", prism, pose=at(1, 0.6)))
    assert [node.gap(), node.gap()] == [1.8 if node.strict else 0.5] * 2
    move_group.apply(ball_at("wedge", 1, 0.5))
    assert node.gap() == 0.3
    publish(ball_at("odd", 1, frame="nowhere"))
    assert [node.ask([0]).success for _ in range(2)] == [node.strict] * 2
    for name in ("odd", "wedge"):
        publish(thing(name, operation=REMOVE))
    node.until(lambda response: response.clearance == pytest.approx(1.8), [0])


def test_when_move_group_has_left(node, move_group):
    move_group.close()
    if node.strict:
        node.refuses("has gone")
    else:
        response = node.until(lambda r: "has gone" in "".join([r.message, *r.warnings]), [0])
        assert not response.success or response.clearance == pytest.approx(1.8)
    with MoveGroup(node.namespace, "moveit_cpp", serve=False) as program:
        eventually(program.output.get_subscription_count)
        program.publish_full()
        assert node.ask([0]).status.code != Status.NO_OBSTACLES


def test_monitor_follows_changes_and_refuses_a_scene_past_its_bound(node, move_group):
    move_group.attach(attachment(ball_at("tool", 1, 0.3, frame="arm"), touch_links=["arm"]))
    move_group.apply(ball_at("a", 1, 0.6))
    node.monitor(**{"monitor.scene_timeout": 1.0})
    node.monitors(lambda message: message.limiting_body == "tool")
    move_group.drop_attachments()
    node.monitors(lambda message: message.limiting_body == "arm")
    move_group.answering.clear()
    message = node.monitors(lambda message: "has not answered" in message.message)
    assert (message.status.code, message.tolerance) == (Status.SCENE_UNUSABLE, 0)
    assert "monitor.scene_timeout (1 s)" in message.message
    move_group.answering.set()
    node.monitors(lambda message: message.success)


def test_monitor_leaves_large_meshes_out_of_its_fetches_until_they_change(node, move_group):
    vertices, triangles = meshes.box((0.1, 0.1, 0.1), (9, 9, 9))
    move_group.apply(thing("large", mesh(vertices, [triangles[0]] * 5_001)), ball_at("a", 1, 0.5))
    move_group.attach(attachment(ball_at("tool", 1, 0.1, frame="arm"), touch_links=["arm"]))
    node.monitor()
    node.monitors(lambda message: message.limiting_body == "tool")
    eventually(lambda: move_group.calls[-2:] == [False, False])
    move_group.drop_attachments()
    message = node.monitors(lambda message: message.limiting_body == "arm")
    assert message.limiting_obstacle == "a"
    move_group.apply(ball_at("a", 1, 0))
    node.monitors(lambda message: message.status.code == Status.IN_COLLISION)
    eventually(lambda: move_group.calls[-1:] == [False])
    move_group.apply(ball_at("a", 1, 0.6))
    assert node.gap() == 0.4


def test_planned_path_is_drawn_for_the_current_scene(node, move_group):
    node.set(**{"markers.enabled": True, "trajectory.follow_planned_path": True})
    points = [JointTrajectoryPoint(positions=[value]) for value in (-0.4, -0.2, 0.2, 1.0)]
    leg = RobotTrajectory(joint_trajectory=JointTrajectory(joint_names=["swing"], points=points))
    seen = node.listen(MarkerArray, "jte/markers", LATCHED)
    node.publish("display_planned_path", DisplayTrajectory())
    move_group.apply(ball_at("a", 0.8, 0.6))
    node.publish("display_planned_path", DisplayTrajectory(trajectory=[leg]))
    eventually(lambda: seen and len(seen[-1].markers) > 1)
    node.set(**{"markers.enabled": False})
    markers = {marker.ns: marker for marker in seen[-1].markers}
    first, last = markers["path"].colors[0], markers["path"].colors[-1]
    assert first.g > first.r and last.r > last.g
    assert "in collision" in markers["label"].text


def test_killed_move_group_is_refused_at_once_and_its_successor_followed(node, tmp_path):
    profile = tmp_path / "lease.xml"
    profile.write_text(SHORT_LEASE)
    environment = {**os.environ, "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile)}
    command = [sys.executable, "-m", "support.move_group", node.namespace, "0.5"]
    process = subprocess.Popen(command, cwd=ROOT / "test", env=environment)
    try:
        node.sees("ball at 0.5")
        node.set(scene_timeout=0.3)
    finally:
        process.kill()
        process.wait()
    assert node.ask([0]).status.code == Status.SCENE_UNUSABLE
    node.set(**PATIENT)
    node.refuses("has gone")
    with MoveGroup(node.namespace, "move_group", ball_at("successor", 1, 0.6)):
        assert node.sees("successor").clearance == pytest.approx(0.4)


def test_held_requests_block_nothing_a_flood_is_refused_and_ctrl_c_is_clean(tmp_path):
    with Beside(tmp_path, True) as node, MoveGroup(node.namespace) as move_group:
        node.until(lambda response: response.success, [0])
        assert node.set(scene_timeout=600).successful
        move_group.answering.clear()
        calls = [node.client(*SERVICE).call_async(REQUEST) for _ in range(MOST_PENDING + 6)]
        assert eventually(calls[-1].result).status.code == Status.BUSY
        assert node.set(margin=0.01).successful
        assert not any(call.done() for call in calls[: MOST_PENDING - 1])
        assert node.stop() == 0
