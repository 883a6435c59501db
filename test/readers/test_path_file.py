"""Tables of waypoints as people and spreadsheets save them."""

import math

import numpy as np
import pytest

from jte_ros import InvalidInputError, Problem, load_trajectory
from jte_ros.model.problem import Provenance
from jte_ros.model.trajectory import segment_curves
from jte_ros.model.warnings.paths import path_warnings

CLEAN = "time,joint_1,joint_2\n0,0.5,-1\n1.5,0.25,0.001\n"
EXPORT = """\
__time,/imu/x,/js/header/stamp,/js/joint_1/effort,/js/joint_1/position,/js/joint_1/velocity,\
/js/joint_2/effort,/js/joint_2/position,/js/joint_2/velocity,/odom/pose/position
1700000000.100000,,1700000000.1,2,0.500000000,,3,-1.000000000,,
1700000000.700000,9.8,,,,,,,,4
1700000001.600000,,1700000001.6,2,0.250000000,,3,0.001000000,,
"""


@pytest.fixture
def load(tmp_path, gp50):
    def load(text, in_degrees=False, **options):
        (tmp_path / "path.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        problem = Problem(robot=gp50, _provenance=Provenance(in_degrees=in_degrees))
        return load_trajectory(tmp_path / "path.csv", problem, **options)

    return load


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", "  ").replace("\n", "\r"),
        CLEAN.replace("time,joint_1,joint_2", " Time (s) , JOINT 1,Joint_2 [rad] "),
        CLEAN.replace("\n", ",,\n,,,,\n\n").encode("utf-8-sig"),
        "sep=,\nTrajet n°3, joint_1 only\n\n".encode("cp1252") + CLEAN.encode(),
        "# " + CLEAN + "# the end",
        'joint_2,t [ms],joint_1\n"-1",0,"0,5"\n1e-3,1500,"0,25"',
        ",time,joint_1,joint_2,Remarks\n0,0,0.5,\u22121,start\n1,1.5,.25,+0.001,\n",
        EXPORT,
        "name: cell 3\nposition: left\n" + CLEAN,
        "time,joint_1,joint_2,why\n0,0.5,-1,1st pick, slowly\n1.5,0.25,0.001\n",
        'time,joint_1,joint_2,note\n0,0.5,-1,"two\nlines"\n,,,next phase\n1.5,0.25,0.001,12\n',
        'time,joint_1,joint_2,note\n0,0.5,-1,5" pipe\n1.5,0.25,0.001,3" pipe\n',
        "time joint_1 joint_2\n0 0.5 -1 # at 3 m\n#Then go on\n## down\n1.5 0.25 0.001\n",
        "time,joint_1,joint_2\n0,0.5,-1 # pick, then 3\n1.5,0.25,0.001,# place\n",
        "id,time,joint_1,joint_1_torque [Nm],joint_2\n10,0,0.5,7,-1\n20,1.5,0.25,8,0.001\n",
        "header.stamp,pos.joint_1,position_joint_2,effort\n7,0.5,-1,3\n8.5,0.25,0.001,4\n",
        "sec,nanosec,time,joint_1,joint_2,eff_joint_1\n7,0,0,0.5,-1,3\n8,5,1.5,0.25,0.001,4\n",
        "stamp,time,joint_1,joint_2\nMonday,0,0.5,-1\nMonday,1.5,0.25,0.001\n",
        "timestamp [ms],joint_1,joint_2\n1700000000001,0.5,-1\n1700000001501,0.25,0.001\n",
        "time,joint_1,joint_2\n2025-12-31 23:59:59,0.5,-1\n2026-01-01T00:00:00.5Z,0.25,0.001\n",
    ],
)
def test_variants_give_the_clean_path(load, text):
    path = load(text)
    assert (list(path.joint_names), path.times) == (["joint_1", "joint_2"], [0, 1.5])
    np.testing.assert_array_equal(path.positions, [[0.5, -1], [0.25, 0.001]])
    assert path._origin.warnings == ()


@pytest.mark.parametrize(
    "text, positions, words",
    [
        ("label,joint_1\n#1,0\n#2,1\nend,2", [0, 1, 2], "read as waypoints: line 2, 3"),
        ("#,joint_1\n#1,0\n#2,1", [0, 1], "read as waypoints"),
        (",joint_1\n#1,0\n#2,1", [0, 1], "read as waypoints"),
        ("t,joint_1\n0,0\n# 1,1\n#2,2\n3,3", [0, 3], "skipped as comments: line 3, 4"),
        ("t,joint_1\n0,0\n#pick,1\n3,3", [0, 3], "skipped as comments: line 3"),
        ("joint_1;Bemerkung\n0;12\n1;Ablage", [0, 1], "taken for notes"),
    ],
)
def test_what_could_be_meant_otherwise_is_named(load, gp50, text, positions, words):
    path = load(text)
    (warning,) = path_warnings(gp50, path)
    assert (np.ravel(path.positions).tolist(), words in warning) == (positions, True)


@pytest.mark.parametrize(
    "text, times",
    [
        ("t,joint_1\n0,0\n0,1\n0,2", None),
        ("t,joint_1,joint_1_vel\n0,0,0\n0,1,0\n0,2,0", None),
        ("t,joint_1\n0,0\n1,1\n1,2", [0, 1, 1]),
        ("t,joint_1,joint_1_vel\n0,0,2\n1,2,2\n1,2,2", [0, 1, 1]),
        ("t,joint_1,joint_1_vel\n0,0,2\n1,1.999999999,2\n1,2,2", [0, 1, 1]),
    ],
)
def test_repeated_times_give_straight_segments(load, text, times):
    path = load(text)
    assert path.times == (times and pytest.approx(times))
    controls = np.concatenate(segment_curves(path)).ravel()
    assert (controls[0], controls[-1], np.diff(controls).min() > -1e-12) == (0, 2, True)


def test_the_curve_is_the_one_that_is_named(load):
    text = "t,joint_1,joint_1_vel,joint_1_acc\n0,0,3,20\n1,1,0,0"
    quintic = [0, 0.6, 2.2, 1, 1, 1]
    for curve, controls in (
        ("auto", quintic),
        ("quintic", quintic),
        ("cubic", [0, 1, 1, 1]),
        ("linear", [0, 1]),
    ):
        path = load(text, curve=curve)
        assert segment_curves(path)[0].ravel() == pytest.approx(controls)
        assert segment_curves(path, linear=True)[0].ravel().tolist() == [0, 1]
    assert load(text.replace("\n1,", "\n0,"), curve="linear").times is None
    for curve, cause in (("cubic", "needs velocities"), ("cubik", "did you mean 'cubic'")):
        with pytest.raises(InvalidInputError, match=cause):
            load(CLEAN, curve=curve)


def test_plotjuggler_gives_radians_and_its_velocities_if_it_has_all(load):
    measured = EXPORT.replace("000,,3", "000,0.1,3").replace("000,,\n", "000,0.2,\n")
    assert load(measured, in_degrees=True).velocities[1].tolist() == [0.1, 0.2]
    patchy = load(measured.replace("0.2,\n", ",\n", 1))
    assert (len(patchy.velocities[1]), len(patchy._origin.warnings)) == (0, 1)
    with pytest.raises(InvalidInputError, match="radians"):
        load(EXPORT, angle_unit="degrees")


def test_one_column_with_decimal_commas_and_no_time(load):
    path = load("joint_1\n0,5\n1\n")
    assert (np.ravel(path.positions).tolist(), path.times) == ([0.5, 1], None)


def test_degrees_and_derivative_columns(load):
    text = "t,joint_1,joint_1_vel [deg/s],joint_1.acceleration (rad/s^2)\n0,90,180,2\n1,0,0,0"
    path = load(text, angle_unit="degrees")
    assert (path.positions[0][0], path.velocities[0][0], path.accelerations[0][0]) == (
        math.pi / 2,
        math.pi,
        2,
    )


def test_problem_in_degrees_makes_a_path_without_units_ambiguous(load):
    with pytest.raises(InvalidInputError, match="declares no unit"):
        load(CLEAN, in_degrees=True)
    assert load(CLEAN, in_degrees=True, angle_unit="radians").positions[0][0] == 0.5


@pytest.mark.parametrize(
    "text, cause",
    [
        (CLEAN.replace(".", ","), "line 2 .*decimal commas"),
        (CLEAN.replace(",", ";").replace("0.5", "1,234"), "one decimal mark"),
        (CLEAN.replace("joint_2", "jiont_2"), "did you mean 'joint_2'"),
        (CLEAN.replace("joint_2", "Joint 1"), "twice"),
        (CLEAN.replace("joint_2", "joint_2 [mm]"), "unknown unit 'mm'"),
        (CLEAN.replace("joint_2", "joint_2_vel"), "differ in"),
        (CLEAN.replace(",-1", ""), "line 2"),
        (CLEAN.replace("-1", ""), "line 2: joint_2"),
        (CLEAN.replace("\n0,", "\n#N/A,"), "line 2: time"),
        (CLEAN.replace("-1", "nan"), "NaN"),
        (CLEAN.replace("1.5", "-1"), "does not increase"),
        ("t,joint_1,joint_1_vel\n0,0,1\n1,1,1\n1,2,1", "waypoint 2 does not increase"),
        ("t,joint_1,joint_1_vel\n0,0,1\n0,1,1", "velocities need times"),
        ("stamp,joint_1,joint_1_vel\n1700000000000,0,1\n1700000000100,1,1", "not seconds"),
        ("__time,/a/joint_1/pos,/a/joint_1/vel\n1700000000000,0,1\n1700000000100,1,1", "not sec"),
        ("__time,/a/joint_1/pos,/a/joint_1/effort\n0,0,1\n1,,1\n2,0,1", "line 3.*not ''"),
        ("label,joint_1\na,0\n# b,1\nc,2", "line 3 could be a comment"),
        ("label,joint_1,joint_2\na,0,0\n#2,1,x", "line 3: joint_2"),
        ("joint_1\n0\n#DIV/0!\n1", "line 3: joint_1"),
        ("label,joint_1\na,0\nlabel,joint_1\nb,1", "line 2 is a waypoint above the header"),
        ("joint_1\n0\n1\njoint_1\n2", "line 2 is a waypoint above the header"),
        ("joint_1,J2\n0.5,pi/2\n1,-pi", "unknown column 'J2'"),
        ("joint_1,J2\n0.5,10°\n1,#N/A", "unknown column 'J2'"),
        ("joint_1,jiont_2\n0.5,1\n1,\n2,", "did you mean 'joint_2'"),
        ("joint_1,note\n0,5\n1,pick", "line 2 .*decimal commas"),
        ("joint_1,note\n0,5,pick", "line 2 .*decimal commas"),
        ('joint_1,note\n0.5,"a\n1,b\nc"', "line 4"),
        ("time,speed\n0,fast", "no position of the joints"),
        (EXPORT + "1700000002.0,,,,0.5,,3,,,", "line 5: /js/joint_2/position"),
        (EXPORT.replace("/js/joint_2/pos", "/js/wheel/pos"), "unknown joint 'wheel'"),
        (EXPORT.replace("/imu/x", "/command/joint_1/position"), "twice: '/command/joint_1"),
        ("0,0.5,-1\n" + CLEAN, "no header"),
        (CLEAN.partition("\n")[0], "no waypoints"),
        ("", "no header"),
        ("joint_1\n" + "0\n" * 200_000, "too many"),
        ("joint_1" + ",note" * 5_000 + "\n0" * 5_000, "too many cells"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_bad_table_names_its_cause(load, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(text)
