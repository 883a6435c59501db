"""A new path is written in the form of the old one's file, and reads back as it was."""

import json
import math

import numpy as np
import pytest
import yaml

import jte_ros
from jte_ros import InvalidInputError, Problem, Trajectory
from jte_ros.readers.paths.load import parse_path_file
from jte_ros.readers.paths.options import ReadOptions
from jte_ros.writers.paths.template import Template
from support.problems import joint_xml, link_xml, robot_xml

ROBOT = jte_ros.load_robot(
    robot_xml(
        *map(link_xml, "abcd"),
        joint_xml("lift", "a", "b"),
        joint_xml("bend", "b", "c"),
        joint_xml("twin", "c", "d", more='<mimic joint="bend" multiplier="-2" offset="1"/>'),
    )
)
PROBLEM = Problem(robot=ROBOT)
MIDDLE = [[math.pi / 10, -1 / 3], [1e-7 / 3, 2 / 7]]
TIMES = [0, 1 / 3, 1, 1.5 + 1 / 7]


def read(data):
    return parse_path_file(data, "path", PROBLEM, ReadOptions(), "auto")


def rewritten(text, close=1e-9):
    """Put two new waypoints between a file's ends. Returns the new file and the warnings."""
    file = read(text if isinstance(text, bytes) else text.encode())
    old = file.trajectory
    rates = [
        [rows[0], *np.multiply(MIDDLE, scale), rows[-1]] if len(rows[0]) else ()
        for rows, scale in ((old.velocities, 3), (old.accelerations, -7))
    ]
    positions = [old.positions[0], *MIDDLE, old.positions[-1]]
    new = Trajectory(["lift", "bend"], positions, old.times and TIMES, *rates, old.curve)
    data, warnings = Template(file, ROBOT).filled(new)
    back = read(data).trajectory
    for key in ("positions", "velocities", "accelerations"):
        np.testing.assert_allclose(getattr(back, key), getattr(new, key), rtol=3e-16)
    np.testing.assert_array_equal(np.array(back.positions)[[0, -1]], [positions[0], positions[-1]])
    assert back.times == (new.times and pytest.approx(new.times, abs=close))
    return data if isinstance(text, bytes) else data.decode(), warnings


@pytest.mark.parametrize(
    "head, first, last",
    [
        ("time,lift,bend", "0.0,0.50,-1", "0.25,1e-3"),
        ("Run 3\n\nBend [deg];t (ms);LIFT [°]", "10,1;0;-20", None),
        ("# t lift bend note", "0 0.5 -1 pick", "0.25 0.001 place"),
        ("t [ns]\tbend\ttwin\tlift", "0\t-1\t3.0001\t0.5", "0\t1\t0.25"),
        ("time,lift,bend", '0,"0,5",-1', '"0,25",2'),
        ("t|lift|bend|lift_vel [deg/s]|bend_vel|acc_bend|acc_lift", "0|1|2|3|4|5|6", "1|1|0|0|0|0"),
        ("time,lift,bend,,", "0,0.5,-1,,", "0.25,2,,"),
    ],
)
def test_a_table_keeps_its_head_and_the_text_of_its_ends(head, first, last):
    goal = f"2{first[3] if first.startswith('0.0') else first[1]}{last}" if last else "7;2000;8,5"
    text, warnings = rewritten(f"{head}\n{first}\n{goal}\n")
    assert text.startswith(f"{head}\n{first}\n")
    assert text.endswith(f"{last or ';8,5'}\n")
    assert (text.count("\n") - head.count("\n"), warnings) == (5, [])
    assert ("." in text) == ('"' not in first and ";" not in first)


@pytest.mark.parametrize(
    "column, old, new, close",
    [
        ("stamp [ns]", ("1700000000000000001", "1700000001000000000"), "1700000001642857144", 1e-9),
        ("stamp", ("1700000000,5", "1700000001"), "1700000002,142857", 1e-6),
        (
            "t",
            ("2025-12-31T23:59:59Z", "2026-01-01T00:00:09Z"),
            "2026-01-01T00:00:00,642857143Z",
            1e-9,
        ),
        ("time", ("0", "0"), "0", 0),
    ],
)
def test_stamps_count_on_from_the_first(column, old, new, close):
    text, _ = rewritten(f"{column};lift;bend\n{old[0]};0,5;1\n{old[1]};2;3\n", close)
    assert (text.split("\n")[1], text.split("\n")[4]) == (f"{old[0]};0,5;1", f"{new};2;3")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
def test_encoding_and_line_ends_are_kept(encoding):
    head = "lift [°],bend,note\r\n10,1,é\r\n"
    data, _ = rewritten(f"{head}20,2,\r\n".encode(encoding))
    assert data.startswith(head.encode(encoding))
    assert data.decode(encoding).count("\r\n") == 5


def test_notes_stay_text_and_what_is_lost_is_named():
    text, warnings = rewritten(
        ",label,lift,bend,lift_torque,why\n"
        '0,"#a ""b"", c",0.5,1,7,slowly, then stop\n# so\n1,via,2.0,2,8,\n2,end,3,3,9,\n'
    )
    lines = text.split("\n")
    assert (lines[1], lines[4]) == ('0,"#a ""b"", c",0.5,1,,"slowly, then stop"', "3,end,3,3,,")
    assert lines[2].startswith("1,,")
    for warning, words in zip(warnings, ("'lift_torque'", "left out: 1", "comments"), strict=True):
        assert words in warning


def test_a_plotjuggler_export_loses_only_its_other_series():
    header = "__time,/imu/x,/js/lift/position,/js/bend/position\n"
    text, (emptied, _) = rewritten(f"{header}7.0,1,0,1\n7.5,2,,\n8.0,,2,3\n")
    assert (text.startswith(f"{header}7,,0,1\n"), "'/imu/x'" in emptied) == (True, True)


def point(bend, lift, second):
    rates = {"velocities": [1.0, -2.0, 0.5], "accelerations": [], "effort": []}
    time = {"sec": second, "nanosec": 0}
    return {"positions": [bend, 1 - 2 * bend, lift], **rates, "time_from_start": time}


HEADER = {"stamp": {"sec": 1700000000, "nanosec": 5}, "frame_id": "010: é # no"}
ARM = {
    "header": HEADER,
    "joint_names": ["bend", "twin", "lift"],
    "points": [point(-1.0, 0.5, 0), point(0.25, 2.0, 2)],
}
LEG = {"joint_trajectory": ARM, "multi_dof_joint_trajectory": {"joint_names": [], "points": []}}
START = {"joint_state": {"name": ["lift"], "position": [0.5]}, "is_diff": False}
PLAN = {"model_id": "test", "trajectory": [LEG], "trajectory_start": START}
GOAL = {"trajectory": ARM, "path_tolerance": [{"name": "no", "position": 1e-5}]}


def without_points(value):
    if isinstance(value, dict):
        return [(key, without_points(item)) for key, item in value.items() if key != "points"]
    return list(map(without_points, value)) if isinstance(value, list) else repr(value)


def echo(*messages, **style):
    return "".join(yaml.safe_dump(m, sort_keys=False, **style) + "---\n" for m in messages)


@pytest.mark.parametrize("message", [ARM, LEG, PLAN, GOAL, [ARM]], ids=range(5))
def test_a_message_keeps_all_but_its_points(message):
    as_yaml, _ = rewritten(echo(message))
    as_json, warnings = rewritten(json.dumps(message, indent=2))
    assert next(yaml.safe_load_all(as_yaml)) == json.loads(as_json)
    assert without_points(json.loads(as_json)) == without_points(message)
    assert (as_yaml.endswith("\n---\n"), as_json[1:4], warnings) == (True, "\n  ", [])


def test_a_message_keeps_its_spelling_and_names_what_is_lost():
    message = (
        "joint_names: [lift, bend]\nheader: {frame_id: 010}\npoints:  # two\n"
        "- {positions: [0, 1], effort: [1, 2], time_from_start: {secs: 0}}\n"
        "- {positions: [2, 3], time_from_start: {secs: 1, nsecs: 0}}\n---\n"
    )
    text, warnings = rewritten(f"# By hand\n{message[:-1]} # one\n---\n{message}")
    assert text.startswith("# By hand\njoint_names: [lift, bend]\nheader:")
    assert ("frame_id: 010" in text, "nsecs: 642857143" in text) == (True, True)
    for warning, words in zip(warnings, ("efforts", "as one", "comments"), strict=True):
        assert words in warning


def test_mimic_joints_follow_their_leader():
    middle = json.loads(rewritten(json.dumps(ARM))[0])["points"][1]
    assert middle["positions"] == pytest.approx([-1 / 3, 5 / 3, math.pi / 10])
    assert middle["velocities"] == pytest.approx([-1, 2, 0.3 * math.pi])


def test_a_recording_stays_one():
    first = {"header": HEADER, "name": ["bend", "lift"], "position": [1, 2], "effort": [3, 4]}
    last = first | {"header": {"stamp": {"sec": 1700000002}}, "position": [0, 0]}
    text, (warning,) = rewritten(echo(first, last))
    *states, _ = yaml.safe_load_all(text)
    assert (len(states), states[0], "efforts" in warning) == (4, first | {"effort": []}, True)
    assert states[2]["header"] == HEADER | {"stamp": {"sec": 1700000001, "nanosec": 5}}


@pytest.mark.parametrize("stamps", [(0, 0), (1700000000000000001, 1700000002000000000)])
def test_rostopic_tables_of_joint_states(stamps):
    head = (
        "%time,field.header.seq,field.header.stamp,field.name0,field.name1,field.position0,"
        f"field.position1,note\n1700000000000000900,7,{stamps[0]},bend,lift,-1,0.5,pick\n"
    )
    text, warnings = rewritten(f"{head}1700000002000000000,8,{stamps[1]},lift,bend,0.25,2,place\n")
    assert (text.startswith(head), len(warnings)) == (True, 1)
    assert text.split("\n")[3].startswith("1700000001000000900,9,")


def test_rostopic_table_of_a_trajectory():
    points = [
        f"field.points{k}.{n}"
        for k in "01"
        for n in ("positions0", "positions1", "time_from_start")
    ]
    header = ";".join(["%time;field.header.stamp;field.joint_names0;field.joint_names1", *points])
    row = "1700000000000000000;0;bend;lift;-1;0,5;0"
    title, names, cells, _ = rewritten(f"Run 3\n{header}\n{row};2;3;1500000000\n")[0].split("\n")
    assert (title, names.startswith(header), cells.startswith(row)) == ("Run 3", True, True)
    assert (cells.endswith(";2;3;1642857143"), "." in cells) == (True, False)


def test_several_legs_are_refused_by_name():
    back = ARM | {"points": [point(0.25, 2.0, 0), point(0.0, 0.0, 1)]}
    file = read(json.dumps(PLAN | {"trajectory": [LEG, {"joint_trajectory": back}]}).encode())
    with pytest.raises(InvalidInputError, match="2 legs"):
        Template(file, ROBOT)
