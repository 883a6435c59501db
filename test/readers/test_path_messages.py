"""Trajectory messages and joint states, as ROS's tools print them.

For a long fuzzing run: scripts/test --hypothesis-profile fuzz test/readers/test_path_messages.py
"""

import contextlib
import copy
import json

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import jte_ros
from jte_ros import InvalidInputError, Problem
from jte_ros.model.trajectory import segment_curves
from jte_ros.model.warnings.paths import path_warnings
from support.problems import joint_xml, link_xml, robot_xml

MIMIC = '<mimic joint="grip" multiplier="-1"/>'
ROBOT = jte_ros.load_robot(
    robot_xml(
        *map(link_xml, "abcde"),
        joint_xml("lift", "a", "b"),
        joint_xml("bend", "b", "c"),
        joint_xml("grip", "c", "d"),
        joint_xml("twin", "c", "e", more=MIMIC),
    )
)


def leg(names, rows, speed=None, step=1.5):
    points = [
        {
            "positions": row,
            "velocities": [] if speed is None else [speed] * len(row),
            "accelerations": [],
            "effort": [],
            "time_from_start": {"sec": int(step * k), "nanosec": int(step * k % 1 * 1e9)},
        }
        for k, row in enumerate(rows)
    ]
    header = {"stamp": {"sec": 0, "nanosec": 0}, "frame_id": ""}
    return {"header": header, "joint_names": names, "points": points}


def moveit(joint_trajectory, **multi_dof):
    others = {"joint_names": [], "points": []} | multi_dof
    return {"joint_trajectory": joint_trajectory, "multi_dof_joint_trajectory": others}


def display(*legs, joints=None, **start):
    state = {"name": list(joints or {}), "position": list((joints or {}).values())}
    return {
        "model_id": "test",
        "trajectory": [moveit(item) for item in legs],
        "trajectory_start": {"joint_state": state, "is_diff": False} | start,
    }


def echo(*messages, **style):
    return "".join(yaml.safe_dump(m, sort_keys=False, **style) + "---\n" for m in messages)


def state(seconds, **joints):
    header = {"stamp": {"sec": 1700000000 + int(seconds), "nanosec": int(seconds % 1 * 1e9) + 1}}
    speeds = [float("nan")] * len(joints)
    return {"header": header, "name": [*joints], "position": [*joints.values()], "velocity": speeds}


def shifted(name, x):
    transform = {"translation": {"x": x, "y": 0, "z": 0}, "rotation": {"x": 0, "w": 1}}
    return {"multi_dof_joint_state": {"joint_names": [name], "transforms": [transform]}}


ARM = leg(["bend", "lift"], [[-1.0, 0.5], [1e-3, 0.25]])
STATES = echo(state(0, lift=0.5, bend=-1), state(1.5, bend=1e-3, lift=0.25))
LOST = "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n"
PLOTTED_STATES = """\
%time,field.header.seq,field.header.stamp,field.header.frame_id,field.name0,field.name1,\
field.position0,field.position1,field.effort0,field.effort1
1700000000000000900,7,1700000000000000001,,bend,lift,-1.0,0.5,0.0,2.0
1700000001700000000,8,1700000001500000001,,lift,bend,0.25,0.001,0.0,2.0
"""
PLOTTED_ARM = """\
%time,field.header.seq,field.header.stamp,field.header.frame_id,field.joint_names0,\
field.joint_names1,field.points0.positions0,field.points0.positions1,field.points0.time_from_start,\
field.points1.positions0,field.points1.positions1,field.points1.time_from_start
1700000000000000000,1,0,,bend,lift,-1.0,0.5,0,0.001,0.25,1500000000
"""
PLAN = display(ARM, joints={"lift": 0.5, "bend": -1, "twin": 0}, **shifted("virtual", 0))
FORMS = {
    "JointTrajectory": echo(ARM),
    "flow style": echo(ARM, default_flow_style=True),
    "JSON": json.dumps(ARM),
    "anchor": echo(ARM).replace("joint_names:", "joint_names: &arm"),
    "ROS 1": echo(ARM).replace(" sec:", " secs:").replace("nanosec", "nsecs"),
    "RobotTrajectory": echo(moveit(ARM)),
    "DisplayTrajectory": echo(PLAN),
    "goal": echo({"trajectory": ARM, "path_tolerance": []}),
    "repeated": echo(ARM, ARM | {"header": {"frame_id": "later"}}),
    "early": "WARNING: topic [/a] does not appear to be published yet\n" + echo(ARM),
    "JointState": STATES,
    "plotted JointState": PLOTTED_STATES,
    "plotted, then edited": "Run 3\n"
    + "".join(
        ";".join([*line.split(",")[::-1], "Remark"]) + "\n" for line in PLOTTED_STATES.split()
    ),
    "plotted JointTrajectory": PLOTTED_ARM,
}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    file = tmp_path_factory.mktemp("paths") / "path"

    def load(text, reference=(), **options):
        file.write_text(text, encoding="utf-8")
        return jte_ros.load_trajectory(file, Problem(robot=ROBOT, reference=reference), **options)

    return load


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_path(load, form):
    path = load(FORMS[form])
    assert (path.joint_names, path.times, path_warnings(ROBOT, path)) == (
        ["lift", "bend"],
        [0, 1.5],
        (),
    )
    np.testing.assert_array_equal(path.positions, [[0.5, -1], [0.25, 0.001]])


def test_rates_follow_their_joints(load):
    message = copy.deepcopy(ARM)
    for point in message["points"]:
        point |= {"velocities": [1, 2], "accelerations": [3, 4]}
    path = load(echo(message))
    assert (path.velocities[1].tolist(), path.accelerations[0].tolist()) == ([2, 1], [4, 3])


def test_legs_are_joined_and_other_joints_wait(load):
    reach, close = leg(["lift"], [[0], [1]], speed=2), leg(["grip", "twin"], [[0.2, -0.2], [0, 0]])
    back = leg(["lift"], [[1.001], [0]], speed=0)
    text = echo(display(reach, close, back, joints={"bend": 0.7, "grip": 0.2}))
    path = load(text)
    rows = [[0, 0.7, 0.2], [1, 0.7, 0.2], [1, 0.7, 0.2], [1, 0.7, 0], [1.001, 0.7, 0], [0, 0.7, 0]]
    np.testing.assert_array_equal(path.positions, rows)
    assert path.times == pytest.approx([0, 1.5, 1.5, 3, 3, 4.5], abs=1e-5)
    np.testing.assert_allclose(segment_curves(path)[0].T, [[0, 1, 0, 1], [0.7] * 4, [0.2] * 4])
    assert "trajectory_start, not from the reference: bend" in path_warnings(ROBOT, path)[0]
    assert load(text, reference={"bend": 0.7}).joint_names == ["lift", "grip"]


def test_a_plan_that_is_not_timed_is_straight(load):
    legs = (leg(["lift"], rows, speed=0, step=0) for rows in ([[0], [1]], [[1], [2]]))
    path = load(echo(display(*legs)))
    assert (path.times, [len(curve) for curve in segment_curves(path)]) == (None, [2, 2, 2])


@pytest.mark.parametrize(
    "text, words",
    [
        (LOST + STATES, "lost messages"),
        (echo(PLAN | {"model_id": "fanuc"}), "for the robot 'fanuc'"),
        (echo(display(ARM, **shifted("virtual", 2))), "moves the robot by 'virtual'"),
    ],
    ids=range(3),
)
def test_doubts_are_named(load, text, words):
    (warning,) = path_warnings(ROBOT, load(text))
    assert words in warning


CARRIED = [{"link_name": "d", "object": {"id": "cup"}}]
REFUSED = {
    "--full-length": echo(ARM | {"points": [*ARM["points"], "..."]}),
    "joint_names is cut short": echo(ARM | {"joint_names": ["bend", "..."]}),
    "trajectory is cut short": echo(PLAN | {"trajectory": [moveit(ARM), "..."]}),
    "--no-arr": echo(ARM | {"points": "<sequence type: a/msg/B, length: 2>"}),
    "file cut short": echo(ARM).rpartition("  time_from_start")[0],
    "2 messages, which differ": echo(ARM, leg(["lift"], [[0]])),
    "it moves base": echo(moveit(ARM, joint_names=["base"], points=[{}])),
    "legs before it leave it at 0.001": echo(display(ARM, ARM)),
    "trajectory_start has it at 0.3": echo(display(ARM, joints={"lift": 0.3})),
    "trajectory_start: unknown joint 'rail'": echo(display(ARM, joints={"rail": 0})),
    "carries 'cup'": echo(display(ARM, attached_collision_objects=CARRIED)),
    "'lift' is not at its origin": echo(display(ARM, **shifted("lift", 1))),
    "did you mean 'velocities'": echo(ARM).replace("velocities", "velocity"),
    "did you mean 'lift'": echo(ARM).replace("lift", "lifts"),
    "none of them twice": echo(ARM).replace("bend", "lift"),
    "1 values for 2 joints": echo(leg(["lift", "bend"], [[0]])),
    "NaN": echo(leg(["lift"], [[float("nan")]])),
    "'twin' must be -1": echo(leg(["grip", "twin"], [[1, 1]])),
    "'twin' mimics 'grip'": echo(leg(["lift", "twin"], [[1, 1]])),
    "velocities need times": echo(leg(["lift"], [[0], [1]], speed=1, step=0)),
    "sample 2 of lift, bend does not increase": STATES + echo(state(1, lift=0, bend=0)),
    "line 3 does not fit": PLOTTED_STATES[:-9],
    "one before it is missing": PLOTTED_STATES.replace("position1", "position2"),
    "unknown field 'actual'": PLOTTED_ARM.replace("points1", "actual"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_proved_is_refused_by_name(load, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(REFUSED[cause])


def test_a_message_is_never_in_degrees(load):
    with pytest.raises(InvalidInputError, match="radians"):
        load(echo(ARM), angle_unit="degrees")


def read_or_refused(load, text):
    with contextlib.suppress(InvalidInputError):
        path = load(text)
        assert np.isfinite(np.concatenate(segment_curves(path))).all()


TABLE = '__time,label,/a/lift/position,/a/lift/velocity,note\n0.5,#1,0,1,"a\nb"\n# c\n1,d,1,0 # e\n'
SAMPLES = [echo(PLAN), STATES, PLOTTED_STATES, PLOTTED_ARM, TABLE, TABLE.replace("__time", "stamp")]
TOKENS = [*"[]{},;:#\"'-./ \n\t²", "", "\n---\n", "...", "0", "1e999", "nan", "9" * 5000, "null"]


@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.integers(0, 10**4), st.integers(0, 12), st.sampled_from(TOKENS)),
        min_size=1,
        max_size=3,
    ),
)
def test_edited_text_raises_nothing_else(load, text, edits):
    for position, length, insertion in edits:
        start = position % (len(text) + 1)
        text = text[:start] + insertion + text[start + length :]
    read_or_refused(load, text)


def places(node):
    for key in node.keys() if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


@pytest.mark.parametrize(
    "message",
    [
        display(leg(["lift"], [[0], [1]], 1), joints={"bend": 0}, **shifted("virtual", 0)),
        display(leg(["lift"], [[0]]), leg(["bend"], [[0]]), attached_collision_objects=CARRIED),
        [state(0, lift=0), state(1, lift=1)],
    ],
    ids=range(3),
)
def test_any_field_of_another_kind_raises_nothing_else(load, message):
    message = copy.deepcopy(message)
    for node, key in places(message):
        kept = node[key]
        for node[key] in (None, True, "a", float("inf"), [], [[]], {}, {"a": {}}):
            read_or_refused(load, json.dumps(message))
        node[key] = kept
