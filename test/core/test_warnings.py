"""Warnings about input that may not be what was meant, and silence about ordinary cells."""

import numpy as np
import pytest

import jte_ros
from jte_ros import Box, Cylinder, HalfPlane, Mesh, Obstacle, Point, Problem, Trajectory, pose
from jte_ros.model.shapes import Voxels
from jte_ros.model.warnings.problems import problem_warnings
from support.problems import joint_xml, link_xml, pendulum, robot_xml

CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
ARM = link_xml("arm", '<sphere radius="0.1"/>', (1, 0, 0)) + joint_xml("swing", "base", "arm")
FOOT, TABLE = '<sphere radius="0.1"/>', '<box size="2 1 0.1"/>'


def said(robot, **fields):
    return " ".join(problem_warnings(Problem(robot=robot, **fields)))


@pytest.mark.parametrize(
    "shape, xyz",
    [
        (Box((2000, 100, 1000)), (1000, 400, 0)),
        (Box((0.2, 0.2, 0.2)), (500, 0, 300)),
        (Box((300, 200, 10)), (0.5, 0, 6)),
        (Cylinder(5, 100), (6, 0, 0)),
        (Mesh(CORNERS * 60, FACES), (0.5, 0.5, 0)),
        (HalfPlane(0, -1, 0, 350), (0, 0, 0)),
        (Voxels(CORNERS * 900.0, np.full(4, 0.02)), (0, 0, 0)),
    ],
)
def test_obstacle_in_millimetres(swing, shape, xyz):
    words = said(swing, obstacles=[Obstacle("part", shape, pose(xyz))])
    assert "part is" in words and "millimetres" in words


@pytest.mark.parametrize(
    "shape, xyz",
    [
        (Box((1000, 1000, 0.1)), (0, 0, 0)),
        (Box((200, 200, 20)), (0, 0, -10.5)),
        (Box((100, 0.2, 100)), (0, 3, 0)),
        (Box((1, 1, 8)), (30, 10, 4)),
        (Mesh(CORNERS * (500, 500, 0), FACES), (-100, -100, -1)),
        (Mesh(CORNERS * (120, 60, 15), FACES), (-20, -20, -1)),
        (Voxels(CORNERS * (200.0, 80.0, 40.0), np.full(4, 0.1)), (-20, -20, 0)),
    ],
)
def test_floors_walls_and_buildings_are_no_alarm(swing, shape, xyz):
    assert said(swing, obstacles=[Obstacle("part", shape, pose(xyz))]) == ""


def test_robot_far_from_its_root_is_measured_from_its_shoulder():
    bolt = joint_xml("bolt", "map", "base", "fixed", (400, 0, 0))
    robot = jte_ros.load_robot(robot_xml(link_xml("map"), link_xml("base"), bolt, ARM))
    assert said(robot, obstacles=[Obstacle("near", Box((1, 1, 1)), pose((402, 0, 0)))]) == ""


@pytest.mark.parametrize("scale, words", [(1, "arm extends"), (1e-3, ""), (1e-6, "under 3 mm")])
def test_link_mesh_in_millimetres_or_scaled_twice(tmp_path, scale, words):
    lines = [f"v {x} {y} {z}" for x, y, z in CORNERS * 80]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in FACES]
    (tmp_path / "link.obj").write_text("\n".join(lines))
    mesh = f'<mesh filename="{tmp_path / "link.obj"}" scale="{scale} {scale} {scale}"/>'
    found = said(jte_ros.load_robot(pendulum(mesh)))
    assert words in found and bool(words) == bool(found)


def test_point_in_millimetres(swing):
    assert "a point on arm extends 150 m" in said(swing, points=[Point("arm", (0, 0, 150))])


@pytest.mark.parametrize(
    "elements, name",
    [
        ([link_xml("base", FOOT), link_xml("t", FOOT), joint_xml("j", "base", "t", "fixed")], "t"),
        ([link_xml("base", FOOT), link_xml("t", FOOT), joint_xml("j", "t", "base", "fixed")], "t"),
        ([link_xml("base"), link_xml("t", TABLE), joint_xml("j", "t", "base", "fixed")], "t"),
        ([link_xml("base", TABLE)], "base"),
        ([link_xml("base"), link_xml("t", FOOT), joint_xml("j", "base", "t")], "j, swing"),
    ],
)
def test_what_goes_unchecked_for_want_of_an_srdf(elements, name):
    urdf = robot_xml(*elements, ARM)
    words = said(jte_ros.load_robot(urdf))
    assert "without an SRDF" in words and words.endswith(f": {name}")
    assert said(jte_ros.load_robot(urdf, '<robot name="test"/>')) == ""


def test_plain_arm_needs_no_srdf(gp50):
    assert said(gp50) == said(jte_ros.load_robot(robot_xml(link_xml("base", FOOT), ARM))) == ""


def test_base_with_only_visual_geometry_reaches_the_result():
    base = f'<link name="base"><visual><geometry>{TABLE}</geometry></visual></link>'
    problem = Problem(robot=jte_ros.load_robot(robot_xml(base, ARM)), reference=[0])
    expected = ("not checked, having visual but no collision geometry: base",)
    assert jte_ros.compute(problem).warnings == expected
    assert jte_ros.compute_trajectory(problem, Trajectory("swing", [[0]])).warnings == expected


def test_the_robots_own_warnings_are_passed_on():
    robot = jte_ros.load_robot(pendulum())
    robot.warnings = ("a warning of its reader",)
    assert said(robot) == "a warning of its reader"


def test_continuous_joint_that_goes_the_long_way_round(swing):
    wheel = jte_ros.load_robot(pendulum().replace("revolute", "continuous"))
    wrapped = Trajectory("swing", [[3.0], [3.1], [-3.1]])
    (warning,) = jte_ros.compute_trajectory(Problem(robot=wheel), wrapped).warnings
    assert "swing goes the long way round in segment 1, from 3.1 to -3.1" in warning
    for robot, path in (swing, wrapped), (wheel, Trajectory("swing", [[0], [3.142], [6.0]])):
        assert not jte_ros.compute_trajectory(Problem(robot=robot), path).warnings
