"""The services, markers and parameters of a real node, over DDS."""

import math
import signal
import sys

import numpy as np
import pytest
import rclpy
import yaml
from builtin_interfaces.msg import Duration
from rcl_interfaces.srv import DescribeParameters
from std_msgs.msg import String
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
from visualization_msgs.msg import Marker, MarkerArray

from jte_ros import compute, compute_trajectory, load_problem, load_trajectory
from jte_ros.cli import main
from jte_ros.msg import BodyPoint, JointWeight, NlpReport, Status
from jte_ros.ros.config import SPECS
from jte_ros.ros.to_messages import trajectory_message
from jte_ros.srv import ComputeTolerance, RepairTrajectory
from support.places import EXAMPLES, GP50, PAPER, ROOT
from support.problems import JOINTS, PAPER_POSE, pendulum
from support.ros import LATCHED, PATIENCE, Running, eventually, joint_state, plane

X_WALL, WALL = (-1, 0, 0, 1.8), (0, -1, 0, 0.4)
TRUE_X, TOUCH = 0.038784, math.asin(0.3)
TOOL = {"points_only": True, "points": ["paper_tool"]}
SERVICE = ComputeTolerance, "jte/compute_tolerance"


PATIENT = dict.fromkeys(("time_budget", "scene_timeout", "joint_state_timeout"), 4 * PATIENCE)
PENDULUM = {"robot_description": pendulum(), "points_only": False, "points": []}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("node")
    parameters = TOOL | PATIENT | {"half_plane": [1.0], "links": []}
    with Running(folder, parameters, "-r", "joint_states:=states", moveit=False) as node:
        yield node


@pytest.fixture
def node(running):
    """With the GP50's tool point. The parameters that a test changes are set back after it."""
    running.changed.clear()
    yield running
    start = {name: spec.default for name, spec in SPECS.items()} | TOOL | PATIENT
    start["markers.enabled"] = False
    assert running.set(**{name: start[name] for name in running.changed}).successful


def near(value, share=2e-3):
    return pytest.approx(value * (1 - share / 2), rel=share / 2)


def path(*positions, velocity=None, start=0):
    points = [
        JointTrajectoryPoint(positions=[float(value)], time_from_start=Duration(sec=start + index))
        for index, value in enumerate(positions)
    ]
    for point, sign in zip(points, (1, -1) if velocity else ()):
        point.velocities = [sign * velocity]
    return JointTrajectory(joint_names=["swing"], points=points)


def test_responses_say_what_the_program_did(node):
    nlp, expected = (
        node.ask(PAPER_POSE, [X_WALL]).nlp,
        compute(load_problem(PAPER / "3d-x.yaml")).nlp,
    )
    assert (nlp.runs, nlp.iterations > 0, nlp.coverage) == (expected.runs, True, 1)
    assert (nlp.start, nlp.joint_names) == (pytest.approx(expected.start), list(JOINTS))
    assert list(nlp.multipliers) == pytest.approx([*expected.multipliers.values()], abs=1e-3)
    assert 0 < nlp.least_minor < 1e-4
    assert node.ask(PAPER_POSE, [X_WALL], method="bernstein").nlp == NlpReport()


def test_response_holds_the_whole_answer(node):
    response = node.ask(PAPER_POSE, [X_WALL])
    assert (response.success, response.status.code, response.method) == (
        True,
        Status.CERTIFIED,
        "sos",
    )
    assert response.tolerance == near(TRUE_X) and response.upper_bound == pytest.approx(
        TRUE_X, rel=1e-4
    )
    assert response.clearance == pytest.approx(0.0578717, abs=1e-6)
    assert list(response.joint_names) == list(response.witness.name) == JOINTS
    np.testing.assert_allclose(np.subtract(response.upper, PAPER_POSE), response.tolerance)
    np.testing.assert_allclose(np.subtract(PAPER_POSE, response.lower), response.tolerance)
    assert (response.limiting_body, response.limiting_obstacle) == (
        "paper_tool",
        "request.half_planes[0]",
    )
    assert (response.checked_bodies, response.seconds > 0) == (["paper_tool"], True)
    assert node.log.count("not following a planning scene") == 1


def test_request_fields_replace_parameters_for_one_call(node):
    plain = node.ask(PAPER_POSE, [X_WALL]).tolerance
    doubled = [JointWeight(joint=name, weight=2.0) for name in JOINTS]
    assert node.ask(PAPER_POSE, [X_WALL], weights=doubled).tolerance == pytest.approx(
        plain / 2, rel=1e-3
    )
    assert node.ask(PAPER_POSE, [X_WALL], margin=0.02).tolerance < 0.7 * plain
    assert node.ask(PAPER_POSE, [X_WALL], joints=["joint_2"]).tolerance > 1.5 * plain
    assert node.ask(PAPER_POSE, [X_WALL], max_tolerance=0.01).upper_bound == math.inf
    assert node.ask(PAPER_POSE, [X_WALL], method="bernstein").method == "bernstein"
    assert max(np.subtract(node.ask(PAPER_POSE, [X_WALL], widen=True).upper, PAPER_POSE)) > 0.4
    bodies = node.ask(
        PAPER_POSE, [X_WALL], links=["link_4"], points=[BodyPoint(link="flange")]
    ).checked_bodies
    assert bodies == ["link_4", "paper_tool", "flange"]
    assert node.ask(PAPER_POSE, [X_WALL]).tolerance == plain


@pytest.mark.parametrize(
    "fields, code, cause",
    [
        ({"reference": [math.nan] * 6}, Status.INVALID, "NaN"),
        ({"reference": [0] * 5}, Status.INVALID, "wrong length"),
        ({"reference": {"elbow": 0}}, Status.INVALID, "unknown joint 'elbow'"),
        ({"links": ["hand"]}, Status.INVALID, "unknown link 'hand'"),
        ({"planes": [(0, 0, 0, 1)]}, Status.INVALID, "normal is zero"),
        ({"planes": [(1, 0, 0, math.inf)]}, Status.INVALID, "finite"),
        ({"method": "magic"}, Status.INVALID, "unknown method"),
        ({"margin": -1.0}, Status.INVALID, "margin"),
        ({"group": "arm"}, Status.INVALID, "SRDF"),
        ({"reference": []}, Status.NO_STATE, "missing"),
        ({"planes": [(-1, 0, 0, 1.7)]}, Status.IN_COLLISION, "in collision"),
    ],
)
def test_bad_request_gets_its_cause_and_the_next_works(node, fields, code, cause):
    response = node.ask(**{"reference": PAPER_POSE, "planes": [X_WALL], **fields})
    assert (response.success, response.tolerance, response.status.code) == (False, 0, code)
    assert cause in response.message and not response.lower
    assert node.ask(PAPER_POSE, [X_WALL], method="bernstein").success


def test_names_and_positions_must_pair_up(node):
    request = ComputeTolerance.Request(reference=joint_state(PAPER_POSE))
    for names, cause in ((JOINTS[:5], "wrong length"), (["joint_1"] * 6, "named twice")):
        request.reference.name = names
        assert cause in node.call(*SERVICE, request).message


def test_no_obstacle_is_said_plainly(node):
    response = node.ask(PAPER_POSE)
    assert (response.status.code, "no obstacles" in response.message) == (Status.NO_OBSTACLES, True)


def test_late_viewer_gets_markers_and_a_refusal_clears_them(node):
    node.set(**{"markers.enabled": True})
    response = node.ask(PAPER_POSE, [(0, -1, 0, 0.45)])
    first = node.listen(MarkerArray, "jte/markers", LATCHED)
    eventually(lambda: first and "0.0293" in first[-1].markers[-1].text)
    late = node.listen(MarkerArray, "jte/markers", LATCHED)
    markers = eventually(lambda: late)[0].markers
    by_name = {marker.ns: marker for marker in markers}
    assert (markers[0].action, markers[0].ns) == (Marker.DELETEALL, "")
    assert by_name.keys() >= {"tolerance_box", "label", "samples", "half_planes", "witness", "arm"}
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)

    box, cloud = by_name["tolerance_box"], by_name["samples"]
    points = np.array([(p.x, p.y, p.z) for p in cloud.points])
    centre, sides = (np.array([v.x, v.y, v.z]) for v in (box.pose.position, box.scale))
    assert (np.abs(points - centre) <= sides / 2).all()
    assert 0.45 - response.clearance / 500 < points[:, 1].max() <= centre[1] + sides[1] / 2 < 0.45
    nearest, farthest = (
        cloud.colors[index] for index in (points[:, 1].argmax(), points[:, 1].argmin())
    )
    assert nearest.r > nearest.g and farthest.g > farthest.r

    node.ask([0] * 5)
    eventually(lambda: [marker.ns for marker in late[-1].markers] == ["", "label"])


def test_parameters_are_described_and_validated(node):
    request = DescribeParameters.Request(names=list(SPECS))
    described = {
        d.name: d
        for d in node.call(DescribeParameters, "jte/describe_parameters", request).descriptors
    }
    assert all(described[name].description for name in SPECS)
    assert described["precision"].floating_point_range[0].to_value == 0.5
    before = node.ask(PAPER_POSE, [X_WALL]).tolerance
    for name, value in (
        ("margin", -1.0), ("margin", -1), ("margin", math.nan), ("margin", "wide"),
        ("method", "magic"),
        ("half_planes", [1.0, 0.0, 0.0]), ("half_planes", [0.0] * 4), ("joints", ["elbow"]),
        ("weights", ["joint_1 heavy"]), ("points", ["hand"]), ("robot", "lost.urdf"),
        ("robot_description", "<robot>"), ("scene_file", "lost.scene"), ("markers.samples", 10**6),
    ):  # fmt: skip
        result = node.set(**{"max_tolerance": 0.001, name: value})
        assert (result.successful, bool(result.reason)) == (False, True), name
    assert node.ask(PAPER_POSE, [X_WALL]).tolerance == before


def test_parameters_take_effect_and_integers_pass(node):
    assert node.set(half_planes=[0, -5, 0, 2], margin=0, weights=["swing 2"], **PENDULUM).successful
    response = node.ask([0])
    assert response.tolerance == near(TOUCH / 2)
    assert any("did you mean 'half_planes'" in warning for warning in response.warnings)
    assert node.set(half_planes=[], scene_file=str(ROOT / "test/stored/v1-cell.scene")).successful
    assert node.ask([-1.4], method="bernstein").clearance == pytest.approx(0.1646, abs=1e-3)


@pytest.mark.parametrize(
    "arguments",
    [
        "-p margin:=-1.0",
        "-p method:=magic",
        "-p half_planes:=[1,2]",
        "--oops",
        "-p gate.controllers:=[my-arm]",
        "-p gate.controllers:=[arm,arm]",
    ],
)
def test_bad_arguments_end_the_start_with_their_cause(arguments, monkeypatch, capsys):
    monkeypatch.setattr(signal, "signal", lambda *_: None)  # Keep this process's own settings.
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    try:
        assert main(["node", "--ros-args", *arguments.split()]) == 2
    finally:
        if rclpy.ok():
            rclpy.shutdown()
    assert arguments.split()[-1].partition(":")[0] in capsys.readouterr().err


def test_partial_joint_states_merge_in_any_order_and_go_stale(node):
    values = dict(zip(JOINTS, PAPER_POSE))
    node.publish(
        "states", joint_state({name: values[name] for name in JOINTS[:2:-1]} | {"other": 1})
    )
    node.until(lambda response: response.message.endswith("joint_2, joint_3 is missing"))
    node.publish("states", joint_state({name: values[name] for name in JOINTS[:3]}))
    assert node.until(lambda response: response.success, planes=[X_WALL]).tolerance == near(TRUE_X)
    assert "joint_6" in node.ask({"joint_1": 0.3}, [X_WALL]).warnings[-1]

    old = joint_state({"joint_2": 0})
    old.header.stamp.sec = 1
    node.publish("states", old)
    assert (
        node.until(lambda response: "joint_2 is stale" in response.message).status.code
        == Status.NO_STATE
    )
    node.publish("states", joint_state({"joint_2": math.nan}))
    node.until(lambda response: "joint_2 is NaN" in response.message)
    assert node.ask(PAPER_POSE, [X_WALL]).success


def test_descriptions_come_from_parameters_then_their_topics_then_files(tmp_path):
    srdf = GP50.with_suffix(".srdf").read_text().replace('tip_link="tool0"', 'tip_link="link_2"')
    parameters = {"robot": str(PAPER / "two_link.urdf"), "method": "bernstein", **PATIENT}
    with Running(tmp_path, parameters) as node:
        assert "x1, x2" in node.ask([0]).message

        assert node.set(robot="gp50").successful
        node.publish("robot_description_semantic", String(data=srdf), LATCHED)
        response = node.until(lambda response: response.success, PAPER_POSE, group="manipulator")
        deviating = [high > low for low, high in zip(response.lower, response.upper)]
        assert deviating == [True] * 2 + [False] * 4
        assert node.ask([0, 1.5, -1.4, 0, 0, 0]).status.code == Status.IN_COLLISION

        assert node.set(robot_description_semantic="<robot/>").successful
        node.publish("robot_description", String(data="<!--: -->" + pendulum()), LATCHED)
        assert node.until(lambda response: response.success, [0], [WALL]).tolerance == near(TOUCH)
        node.publish("robot_description", String(data="<robot"), LATCHED)
        assert node.until(lambda response: "cannot be loaded" in response.message).tolerance == 0
        assert node.set(robot_description=pendulum('<sphere radius="0.2"/>')).successful
        assert node.ask([0], [WALL]).tolerance == near(math.asin(0.2))


def test_trajectory_service(node):
    node.set(**PENDULUM)
    response = node.ask_path(path(-0.1, 0.1, 0.05), [WALL])
    assert (response.success, response.method, response.tolerance) == (
        True,
        "bernstein",
        near(TOUCH - 0.1, 0.02),
    )
    assert (response.joint_names, list(response.path_tolerance)) == (
        ["swing"],
        [response.tolerance],
    )
    assert [segment.success for segment in response.segments] == [True, True]
    assert (response.tightest_time, response.witness.position[0]) == pytest.approx(
        (1, TOUCH), abs=1e-2
    )
    assert "first point" in node.ask_path(path(0, 0.1, start=1), [WALL]).warnings[-1]

    overshooting = path(0, 0.1, velocity=1.5)
    assert node.ask_path(overshooting, [WALL], linear=True).success
    for trajectory, code in (
        (overshooting, Status.IN_COLLISION),
        (path(), Status.INVALID),
        (path(math.nan), Status.INVALID),
    ):
        response = node.ask_path(trajectory, [WALL])
        assert (response.status.code, response.tolerance, len(response.path_tolerance)) == (
            code,
            0,
            0,
        )


def test_repair_service_returns_a_proved_path_and_draws_both_tracks(node):
    def repair(trajectory, **fields):
        request = RepairTrajectory.Request(trajectory=trajectory, **fields)
        request.half_planes = [plane(*WALL)]
        return node.call(RepairTrajectory, "jte/repair_trajectory", request)

    node.set(**PENDULUM | {"markers.enabled": True, "points": ["arm 1 0 0"]})
    drawn = node.listen(MarkerArray, "jte/markers", LATCHED)
    grazing = path(0, 0.4, 0.1)
    response = repair(grazing, tolerance=0.1)
    assert (response.success, response.reached, response.changed) == (True, True, True)
    assert (response.tolerance_before, response.limit) == (0, "")
    angles = [point.positions[0] for point in response.trajectory.points]
    assert (angles[0], angles[-1]) == (0, 0.1) and 0.1 <= response.tolerance <= TOUCH - max(angles)

    def tracks():
        found = ({m.ns: m for m in array.markers} for array in list(drawn))
        return next((markers for markers in found if "path_before" in markers), None)

    before, after = (
        max(p.y for p in eventually(tracks)[ns].points) for ns in ("path_before", "path")
    )
    assert before == pytest.approx(math.sin(0.4)) and after < math.sin(TOUCH - 0.1)
    assert node.ask_path(response.trajectory, [WALL]).tolerance >= 0.099

    good = repair(path(0, 0.1), tolerance=0.1)
    assert (good.reached, good.changed, good.trajectory) == (True, False, path(0, 0.1))
    tight = repair(path(0, 0.25), tolerance=0.1)
    assert (tight.success, tight.reached, tight.limit) == (True, False, "goal")
    for fields in ({"tolerance": 0.1, "max_deviation": -1.0}, {}, {"tolerance": math.nan}):
        refused = repair(grazing, **fields)
        assert not (refused.success or refused.reached or refused.trajectory.points), fields


def test_the_gates_example_has_the_cell_of_the_problem_file(node):
    parameters = yaml.safe_load((EXAMPLES / "gate.yaml").read_text())["/**"]["ros__parameters"]
    parameters |= {"problem": str(ROOT / parameters["problem"]), "points_only": False}
    required, problem = parameters.pop("gate")["required"], load_problem(EXAMPLES / "cell.yaml")
    assert node.set(**parameters, points=[]).successful
    graze = load_trajectory(EXAMPLES / "graze.csv", problem)
    found = [item.tolerance for item in node.ask_path(trajectory_message(graze)).segments]
    expected = [item.tolerance for item in compute_trajectory(problem, graze).segments]
    assert found == pytest.approx(expected, rel=0.02) and min(found) < required
