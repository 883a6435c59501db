"""A collision is told at its worst: a broken margin, a touch, or a depth."""

import re

import numpy as np
import pytest

import jte_ros
from jte_ros import Box, HalfPlane, Obstacle, Problem, Trajectory, pose
from support.gantry import gantry, wall

ROBOT = gantry()


def along(xs, *obstacles, margin=0.01, **options):
    problem = Problem(robot=ROBOT, reference=[0, 0], obstacles=obstacles, margin=margin)
    return jte_ros.compute_trajectory(problem, Trajectory("x", [[x] for x in xs]), **options)


def depth(result):
    return float(re.search(r"goes about ([\d.]+) mm into", result.message)[1])


@pytest.mark.parametrize("overall", [False, True])
@pytest.mark.parametrize("margin", [0, 0.01])
def test_the_deepest_segment_makes_the_headline(overall, margin, method):
    xs = [0, 0.492, 0.501, 0.545, 0.53, 0]
    result = along(xs, wall(0.5), margin=margin, overall=overall, method=method)
    assert result.status is jte_ros.Status.IN_COLLISION
    assert depth(result) == pytest.approx(45, abs=1)
    tightest = result.segments[result.tightest_segment]
    assert (tightest.status, tightest.witness) == (result.status, result.witness)
    assert result.witness["x"] == pytest.approx(np.interp(result.time, range(6), xs))
    assert result.witness["x"] == pytest.approx(0.545, abs=1e-3)


def test_the_first_collision_is_named_too():
    message = along([0, 0.492, 0.495, 0.545], wall(0.5)).message
    assert message == (
        "segment 2: the path is in collision: hand touches wall, and goes about 45 mm into it; "
        "segment 0 is in collision too"
    )


def test_a_near_miss_says_how_near():
    message = along([0, 0.492, 0.497, 0], wall(0.5)).message
    assert "hand is within the margin of 0.01 m of wall, about 3 mm from it" in message


def test_the_depth_between_waypoints_is_found():
    problem = Problem(robot=ROBOT, reference=[0, 0], obstacles=[wall(0.2)], margin=0.01)
    path = Trajectory("x", [[0], [0]], [0, 1], [[1.6], [0]])  # It peaks at 1.6 * 4 / 27.
    assert depth(jte_ros.compute_trajectory(problem, path)) == pytest.approx(37, abs=1)


@pytest.mark.parametrize("overall", [False, True])
def test_a_thin_wall_is_not_lost_between_samples(overall):
    floor = Obstacle("floor", HalfPlane(0, 0, 1, 0.03))  # Within the margin all the way.
    result = along([0, 1, 3000], floor, wall(1234.5, 0.001, "foil"), overall=overall)
    assert (result.limiting.obstacle, result.tightest_segment) == ("foil", 1)
    assert abs(result.witness["x"] - 1234.5255) <= 0.0256


def test_a_pose_is_told_of_its_deepest_pair():
    obstacles = [wall(0.505, name="near"), wall(0.499, name="grazed"), wall(0.48, name="hit")]
    cause = "hand touches hit, and goes about 20 mm into it"
    for order in (obstacles, obstacles[::-1]):
        problem = Problem(robot=ROBOT, reference=[0.5, 0], obstacles=order, margin=0.01)
        result = jte_ros.compute(problem)
        assert result.message == "the reference is in collision: " + cause
        assert (result.limiting.obstacle, result.limiting_clearance) == ("hit", 0)


def test_depths_of_turned_boxes_are_those_of_coal(rng):
    coal = pytest.importorskip("coal")
    ratios = []
    for _ in range(40):
        sides, placed = (
            rng.uniform(0.05, 0.3, 3),
            pose(rng.uniform(-0.05, 0.05, 3), rng.normal(size=3)),
        )
        hand, block = (coal.Box(0.05, 0.05, 0.05), coal.Box(*sides))
        at = coal.Transform3s(placed[:3, :3].copy(), placed[:3, 3].copy())
        asked = coal.DistanceRequest(), coal.DistanceResult()
        true = -1e3 * coal.distance(hand, coal.Transform3s(), block, at, *asked)
        obstacles = [Obstacle("block", Box(sides), placed)]
        if true > 5:
            result = jte_ros.compute(Problem(robot=ROBOT, reference=[0, 0], obstacles=obstacles))
            ratios.append(depth(result) / true)
    assert len(ratios) > 30 and min(ratios) > 0.95 and max(ratios) < 1.15
