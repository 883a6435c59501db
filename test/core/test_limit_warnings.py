"""Warnings about limits that are passed, and about rates or times in the wrong unit."""

import math

import numpy as np
import pytest

import jte_ros
from jte_ros import Problem, Trajectory
from support.gantry import CUBE, gantry
from support.problems import joint_xml, link_xml, pendulum, robot_xml

SWING = jte_ros.load_robot(pendulum())  # Like all joints here, within ±4 and at most 1 per second.


def said(path, robot=SWING, linear=False, **fields):
    problem = Problem(robot=robot, reference=[0] * len(robot.joint_names), **fields)
    return " | ".join(jte_ros.compute_trajectory(problem, path, linear=linear).warnings)


def said_of_table(tmp_path, text, robot=SWING, **options):
    (tmp_path / "path.csv").write_text(text)
    path = jte_ros.load_trajectory(tmp_path / "path.csv", Problem(robot=robot), **options)
    return said(path, robot)


def test_an_end_stop_is_named_for_a_path_and_for_a_pose():
    assert said(Trajectory("x", [[0], [1], [-4.4], [0]]), gantry()) == (
        "x = -4.4 in segment 1 is outside [-4, 4], 0.4 m past its limit"
    )
    assert jte_ros.compute(Problem(robot=SWING, reference=[4.01])).warnings == (
        "swing = 4.01 is outside [-4, 4], 0.01 rad past its limit",
    )
    assert said(Trajectory("swing", [[-4], [4.0004]])) == ""
    assert "degrees" in said(Trajectory("swing", [[0], [90]]))


def test_it_is_the_curve_that_counts_and_not_its_waypoints_or_control_points():
    def out_and_back(start):  # It turns 0.25 further on. Its control points lie 0.33 further.
        return Trajectory("swing", [[start], [start]], [0, 1], [[1], [-1]])

    assert "swing = 4.05 in segment 0" in said(out_and_back(3.8))
    assert said(out_and_back(3.7)) == said(out_and_back(3.8), linear=True) == ""


@pytest.mark.parametrize("orders, peak", [(0, 0.9), (1, 0.9 * 1.5), (2, 0.9 * 1.875)])
def test_the_peak_speed_of_each_curve(orders, peak):
    words = said(Trajectory("swing", [[0], [0], [-0.9]], [0, 1, 2], *[np.zeros((3, 1))] * orders))
    expected = f"swing reaches {peak:.3g} rad/s in segment 1, {peak:.3g} times its speed limit"
    assert words.startswith(expected) if peak > 1 else words == ""


def test_a_path_without_times_has_no_speed():
    assert said(Trajectory("swing", [[0], [3]])) == ""


def test_a_mimic_joint_has_limits_of_its_own():
    mimic = '<mimic joint="swing" multiplier="-3" offset="1"/>'
    joints = joint_xml("swing", "base", "arm"), joint_xml("gear", "arm", "cog", more=mimic)
    links = link_xml("base"), link_xml("arm"), link_xml("cog", CUBE)
    robot = jte_ros.load_robot(robot_xml(*links, *joints))
    position, speed = said(Trajectory("swing", [[0], [-1.2]], [0, 2]), robot).split(" | ")
    assert position.startswith("gear (which mimics swing) = 4.6 in segment 0")
    assert speed.startswith("gear (which mimics swing) reaches 1.8 rad/s")
    assert said(Trajectory("swing", [[0], [1.2]], [0, 4]), robot) == ""


def test_the_problems_own_limits_count_and_a_locked_joint_is_called_so():
    path = Trajectory("swing", [[0], [0.5]], [0, 1])
    slow = {"has_velocity_limits": True, "max_velocity": 0.25}
    assert "2 times its speed limit of 0.25" in said(path, joint_limits={"swing": slow})
    locked = {"min_position": 0, "max_position": 0}
    assert "locked at 0" in said(path, joint_limits={"swing": locked})


@pytest.mark.parametrize(
    "scales, words",
    [
        ((1, 1, 1), ""),
        ((1e3, 1, 1), "about 1,000 times what the positions and times show"),
        ((1, 180 / math.pi, 1), "about 57 times what the positions and times show"),
        ((1, math.pi / 180, 0), "have been read as degrees"),
        ((1, 30 / math.pi, 1), "check their units"),
        ((1, 1, 180 / math.pi), "the accelerations of swing are about 57 times"),
    ],
)
def test_rates_that_disagree_with_the_positions(scales, words):
    times = np.linspace(0, 5, 50)
    rows = 0.3 * np.array([np.sin(times), np.cos(times), -np.sin(times)])[:, :, None]
    path = Trajectory("swing", rows[0], times * scales[0], rows[1] * scales[1], rows[2] * scales[2])
    assert words in said(path) and bool(words) == bool(said(path))
    assert said(path, linear=True) == ""


def test_stops_at_waypoints_and_a_still_joints_noise_are_no_alarm(rng):
    assert said(Trajectory("swing", [[0], [1], [2]], [0, 5, 10], [[0], [0.05], [0]])) == ""
    noise = rng.normal(size=(2, 500, 1))
    assert said(Trajectory("swing", 1e-5 * noise[0], np.arange(500) / 100, 0.01 * noise[1])) == ""


def test_a_table_whose_times_may_be_milliseconds(tmp_path):
    rows = "\n0,0\n500,0.2\n1000,0.4\n"
    assert "head them `time [ms]`" in said_of_table(tmp_path, "time,swing" + rows)
    for header in ("time [ms],swing", "time [s],swing"):
        assert said_of_table(tmp_path, header + rows) == ""
    assert said_of_table(tmp_path, "time,swing\n0,0\n100,0\n101,0.5\n") == ""


def test_a_table_with_a_unit_for_its_positions_only(tmp_path):
    table = "time,swing [deg],swing_vel\n0,0,0.5\n1,0,-0.5\n"
    assert "unlike the positions" in said_of_table(tmp_path, table)
    assert said_of_table(tmp_path, table, angle_unit="degrees") == ""
    assert said_of_table(tmp_path, table.replace("_vel", "_vel [rad/s]")) == ""
    slide = table.replace("swing", "x").replace("deg", "mm")
    assert "unlike the positions" in said_of_table(tmp_path, slide, gantry())
