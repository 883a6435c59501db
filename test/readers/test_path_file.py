"""Tables of waypoints as people and spreadsheets save them."""

import math

import numpy as np
import pytest

from jte_ros import InvalidInputError, Problem, load_trajectory
from jte_ros.model.problem import Provenance

CLEAN = "time,joint_1,joint_2\n0,0.5,-1\n1.5,0.25,0.001\n"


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
    ],
)
def test_variants_give_the_clean_path(load, text):
    path = load(text)
    assert (list(path.joint_names), path.times) == (["joint_1", "joint_2"], [0, 1.5])
    np.testing.assert_array_equal(path.positions, [[0.5, -1], [0.25, 0.001]])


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
        (CLEAN.replace("1.5", "0"), "does not increase"),
        ("0,0.5,-1\n" + CLEAN, "no header"),
        (CLEAN.partition("\n")[0], "no waypoints"),
        ("", "no header"),
        ("joint_1\n" + "0\n" * 200_000, "too many"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_bad_table_names_its_cause(load, text, cause):
    with pytest.raises(InvalidInputError, match=cause):
        load(text)
