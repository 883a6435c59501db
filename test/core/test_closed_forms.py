"""Tolerances that can be worked out by hand."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jte_ros import (
    Box,
    Cone,
    Cylinder,
    HalfPlane,
    InvalidInputError,
    Mesh,
    Obstacle,
    Point,
    Prism,
    Problem,
    Sphere,
    Status,
    compute,
    load_problem,
    load_robot,
    pose,
)
from support import meshes
from support.places import PAPER
from support.problems import joint_xml, link_xml, pendulum, robot_xml

WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.4))


def around(robot, *obstacles, **options):
    return Problem(
        robot=robot, reference=[0] * len(robot.joint_names), obstacles=obstacles, **options
    )


def assert_tight(result, true, share=0.998):
    assert result.status is Status.CERTIFIED
    assert share * true <= result.tolerance <= true <= result.upper_bound + 1e-8


@given(gap=st.floats(0.001, 0.4), margin=st.floats(0, 0.05), weight=st.floats(1, 5))
@pytest.mark.parametrize("name", ["sos", "bernstein"])
def test_ball_against_plane(swing, name, gap, margin, weight):
    wall = Obstacle("wall", HalfPlane(0, -2, 0, 2 * (0.1 + margin + gap)))
    result = compute(around(swing, wall, margin=margin, weights={"swing": weight}), method=name)
    assert_tight(result, math.asin(gap) / weight)
    assert result.clearance == pytest.approx(gap + margin)
    assert (result.limiting, result.method) == (("arm", "wall"), name)
    assert (
        result.upper["swing"] == -result.lower["swing"] == pytest.approx(weight * result.tolerance)
    )


@pytest.mark.parametrize(
    "shape, placement",
    [
        (Box((3, 0.2, 1)), pose((0, 0.5, 0))),
        (Cylinder(2, 0.2), pose((0, 0.5, 0), (math.pi / 2, 0, 0))),
        (Cone(2, 0.2), pose((0, 0.5, 0), (-math.pi / 2, 0, 0))),
        (Prism([(0, 0.4), (2, 0.4), (1, 2)], 1), pose()),
        (Mesh(*meshes.box((3, 0.2, 1), (0, 0.5, 0))), pose()),
    ],
)
def test_every_shape_with_a_face_on_the_wall(swing, method, shape, placement):
    result = compute(around(swing, Obstacle("solid", shape, placement)), method=method)
    assert_tight(result, math.asin(0.3))


def test_ball_against_ball(swing, method):
    other = Obstacle("ball", Sphere(0.05), pose((math.cos(0.4), -math.sin(0.4), 0)))
    assert_tight(compute(around(swing, other), method=method), 0.4 - 2 * math.asin(0.075))


def test_singular_pose_has_no_slope_to_follow(swing, method):
    behind = Obstacle("behind", HalfPlane(1, 0, 0, -0.85))
    assert_tight(compute(around(swing, behind), method=method), math.acos(0.95))


@pytest.mark.parametrize("angle", [1.0, 2.0, 3.0])
def test_bernstein_reaches_toward_pi(swing, angle):
    behind = Obstacle("behind", HalfPlane(1, 0, 0, 0.1 - math.cos(angle)))
    assert_tight(compute(around(swing, behind, max_tolerance=math.pi), method="bernstein"), angle)


@pytest.mark.parametrize("precision", [0.1, 1e-5])
def test_precision_is_kept(swing, precision):
    result = compute(around(swing, WALL), method="bernstein", precision=precision)
    assert_tight(result, math.asin(0.3), 1 - precision)


def test_prismatic_weight_is_a_tenth_and_held_joints_stay(method):
    slide = joint_xml("slide", "base", "cart", "prismatic", axis=(0, 1, 0))
    links = (
        link_xml("base"),
        link_xml("cart"),
        link_xml("arm", '<sphere radius="0.38"/>', (1, 0, 0)),
    )
    robot = load_robot(robot_xml(*links, slide, joint_xml("swing", "cart", "arm")))
    result = compute(around(robot, WALL, joints=["slide"]), method=method)
    assert_tight(result, 0.2)
    assert result.lower["swing"] == result.upper["swing"] == result.witness["swing"] == 0


def test_mimic_joints_share_their_variable(method):
    joints = [
        joint_xml("a", "base", "one"),
        joint_xml("b", "one", "two", more='<mimic joint="a" multiplier="-3"/>'),
    ]
    links = link_xml("base"), link_xml("one"), link_xml("two", '<sphere radius="0.1"/>', (1, 0, 0))
    result = compute(around(load_robot(robot_xml(*links, *joints)), WALL), method=method)
    assert_tight(result, math.asin(0.3) / 2)


@pytest.mark.parametrize(
    "case, true",
    [
        ("2d-x", 0.068247), ("2d-y", 0.037288), ("2d-general", 0.119902), ("3d-x", 0.038784),
        ("3d-y", 0.029352), ("3d-z", 0.032791), ("3d-general", 0.028428),
    ],
)  # fmt: skip
def test_the_papers_cases(case, true, method):
    result = compute(load_problem(PAPER / f"{case}.yaml"), method=method)
    assert 0.998 * true < result.tolerance < true < result.upper_bound + 1e-6


def test_point_stops_at_a_surface_without_thickness(method):
    sheet = Mesh([(0, 0.2, -1), (2, 0.2, -1), (1, 0.2, 1)], [(0, 1, 2)])
    problem = around(
        load_robot(pendulum("")), Obstacle("sheet", sheet), points=[Point("arm", (1, 0, 0))]
    )
    assert_tight(compute(problem, method=method), math.asin(0.2))


def test_thin_plate_is_not_jumped(method):
    plate = Obstacle("plate", Box((1, 0.001, 1)), pose((1, 0.1005, 0)))
    robot = load_robot(pendulum('<sphere radius="0.0001"/>'))
    assert_tight(compute(around(robot, plate), method=method), math.asin(0.0999))


@pytest.mark.parametrize(
    "obstacle",
    [
        Obstacle("inside the link", Sphere(0.01), pose((1, 0, 0))),
        Obstacle("around the link", Box((1, 1, 1)), pose((1, 0, 0))),
        Obstacle("mesh around the link", Mesh(*meshes.box((1, 1, 1), (1, 0, 0)))),
        Obstacle("mesh inside the link", Mesh(*meshes.box((0.01,) * 3, (1, 0, 0)))),
        Obstacle("touching", HalfPlane(0, -1, 0, 0.1)),
    ],
    ids=lambda obstacle: obstacle.id,
)
def test_collision_at_the_reference(swing, method, obstacle):
    result = compute(around(swing, obstacle), method=method)
    assert (result.status, result.tolerance, result.upper_bound) == (Status.IN_COLLISION, 0, 0)
    assert obstacle.id in result.message
    assert not result.lower


def test_grazing_by_a_hair_either_way(swing, method):
    def result(height):
        post = Obstacle("post", Sphere(0.1), pose((math.cos(0.3), math.sin(0.3), height)))
        return compute(around(swing, post), method=method)

    assert (result(0.2001).tolerance, result(0.2001).witness) == (0.5, None)
    assert_tight(result(0.1999), 0.3 - 2 * math.asin(math.sqrt(0.2**2 - 0.1999**2) / 2), 0.98)


@pytest.mark.parametrize(
    "shape",
    [
        Mesh(*meshes.open_bin((4, 0.8, 1), (0, 0, 0))),
        Mesh(meshes.box((4, 0.8, 1))[0], meshes.box((4, 0.8, 1))[1][:, ::-1]),
        Prism([(-2, -1), (2, -1), (2, -0.4), (-1, -0.4), (-1, 0.4), (2, 0.4), (2, 1), (-2, 1)], 1),
    ],
    ids=["bin", "room facing inward", "U-shaped prism"],
)
def test_concave_stays_concave(swing, method, shape):
    assert_tight(compute(around(swing, Obstacle("bin", shape)), method=method), math.asin(0.3))


def test_no_obstacles_is_said_plainly(swing, method):
    result = compute(around(swing), method=method)
    assert (result.pairs, result.limiting, result.upper_bound) == (0, None, None)
    assert "no obstacles" in result.message


def test_obstacle_out_of_reach_gives_the_cap(swing, method):
    far = Obstacle("far", HalfPlane(0, -1, 0, 1.2))
    result = compute(around(swing, far, max_tolerance=math.pi), method=method)
    assert (result.tolerance, result.upper_bound) == (math.pi, None)
    assert "max_tolerance" in result.message


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"reference": [math.nan]}, "NaN"),
        ({"reference": [0, 0]}, "wrong length"),
        ({"reference": {}}, "no value for swing"),
        ({"reference": {"swing": 0, "swign": 0}}, "did you mean 'swing'"),
        ({"links": ["hand"]}, "unknown link 'hand'"),
        ({"links": ["base"]}, "no collision shapes"),
        ({"links": []}, "nothing to check"),
        ({"points": [Point("hand")]}, "unknown link 'hand'"),
        ({"joints": []}, "no joint may deviate"),
        ({"weights": {"swing": -1}}, "negative"),
        ({"margin": -0.1}, "negative"),
        ({"max_tolerance": 4}, "at most pi"),
        ({"obstacles": [WALL] * 5001}, "too many obstacles"),
    ],
)
def test_bad_problem_names_its_cause(swing, change, cause):
    with pytest.raises(InvalidInputError, match=cause):
        compute(replace(around(swing, WALL), **change))


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: HalfPlane(0, 0, 0, 1), "normal is zero"),
        (lambda: HalfPlane(0, 0, 1, math.nan), "NaN"),
        (lambda: Box((1, 1)), "3 numbers"),
        (lambda: Sphere(-1), "negative"),
        (lambda: Mesh([(0, 0, 0)], [(0, 1, 2)]), "outside"),
        (lambda: Obstacle("scaled", Sphere(1), 2 * pose()), "rotation"),
        (lambda: Obstacle("bow tie", Prism([(0, 0), (1, 1), (1, 0), (0, 1)], 1)), "crosses itself"),
    ],
)
def test_bad_shape_names_its_cause(build, cause):
    with pytest.raises(InvalidInputError, match=cause):
        build()
