"""Tolerances along paths."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BPoly

from jte_ros import (
    Box,
    HalfPlane,
    InvalidInputError,
    Mesh,
    Obstacle,
    Point,
    Problem,
    Status,
    Trajectory,
    compute_trajectory,
    load_robot,
    pose,
)
from jte_ros.model.trajectory import segment_curves
from jte_ros.proof.region import point_on
from support.problems import JOINTS, PAPER_POSE, load, pendulum

WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.4))
TOUCH = math.asin(0.3)


@pytest.mark.parametrize("fields", [1, 2, 3])
def test_interpolation_matches_hermite_splines(rng, fields):
    times, rows = [0.5, 1.2, 3.0], rng.normal(size=(fields, 3, 2))
    curves = segment_curves(Trajectory(["a", "b"], rows[0], times, *rows[1:]), linear=False)
    spline = BPoly.from_derivatives(times, rows.transpose(1, 0, 2))
    for curve, start, end in zip(curves, times, times[1:], strict=False):
        for share in np.linspace(0, 1, 7):
            np.testing.assert_allclose(
                point_on(curve, share), spline(start + share * (end - start))
            )


def test_each_segment_takes_the_fields_that_both_its_ends_have():
    path = Trajectory(
        ["a"], [[0], [1], [2], [3]], range(4), [[], [1], [1], [1]], [[], [], [0], [0]]
    )
    assert [len(curve) - 1 for curve in segment_curves(path, linear=False)] == [1, 3, 5]


@pytest.mark.parametrize(
    "plate",
    [
        Obstacle("plate", Box((1, 0.001, 1)), pose((1, 0.037, 0))),
        Obstacle("plate", Mesh([(0.5, 0.037, -1), (2, 0.037, -1), (1, 0.037, 1)], [(0, 1, 2)])),
    ],
    ids=["1 mm", "no thickness"],
)
def test_clear_waypoints_on_either_side_of_a_plate(method, plate):
    problem = Problem(
        robot=load_robot(pendulum("")), points=[Point("arm", (1, 0, 0))], obstacles=[plate]
    )
    result = compute_trajectory(
        problem, Trajectory(["swing"], [[-0.9], [-0.4], [0.6]]), method=method
    )
    assert [s.status for s in result.segments] == [Status.CERTIFIED, Status.IN_COLLISION]
    assert (result.status, result.tolerance, result.path_tolerance) == (Status.IN_COLLISION, 0, {})
    assert math.sin(result.witness["swing"]) == pytest.approx(0.037, abs=0.00051)


def test_spline_overshoots_into_a_wall_that_the_line_clears(swing, method):
    problem = Problem(robot=swing, obstacles=[WALL])
    path = Trajectory(["swing"], [[0], [0.1]], [0, 1], [[1.5], [-1.5]])
    assert compute_trajectory(problem, path, method=method).status is Status.IN_COLLISION
    straight = compute_trajectory(problem, path, method=method, linear=True)
    assert 0.98 * (TOUCH - 0.1) < straight.tolerance < TOUCH - 0.1


def test_tightest_place_lies_between_waypoints(swing, method):
    path = Trajectory(["swing"], [[-0.1], [0], [0]], [0, 1, 3], [[0], [0.4], [-0.4]])
    problem = Problem(robot=swing, obstacles=[WALL], weights={"swing": 2})
    result = compute_trajectory(problem, path, method=method)
    assert (
        0.98 * (TOUCH - 0.2) < result.path_tolerance["swing"] == 2 * result.tolerance < TOUCH - 0.2
    )
    assert (result.tightest_segment, result.time) == (1, pytest.approx(2, abs=0.05))
    assert (result.limiting, result.method) == (("arm", "wall"), method)


def test_held_joint_never_gets_zero_and_unnamed_ones_take_the_reference(gp50):
    floor = Obstacle("floor", HalfPlane(0, 0, 1, 0))
    problem = Problem(robot=gp50, reference=PAPER_POSE, obstacles=[floor], joints=["joint_2"])
    path = Trajectory(["joint_2", "joint_1"], [[0, 0], [0.9, 1]])
    result = compute_trajectory(problem, path)
    assert 0 < result.path_tolerance["joint_1"] < 1e-9 < result.path_tolerance["joint_2"]
    assert result.witness["joint_3"] == PAPER_POSE[2]
    assert "joint_1" in result.warnings[0]
    with pytest.raises(InvalidInputError, match="no value for joint_3"):
        compute_trajectory(replace(problem, reference={}), path)


def test_segments_that_time_does_not_reach_leave_the_path_undecided(swing):
    path = Trajectory(["swing"], [[0], [0.1], [0]])
    result = compute_trajectory(Problem(robot=swing, obstacles=[WALL]), path, time_budget=1e-9)
    assert (result.status, result.timed_out, result.path_tolerance) == (Status.UNDECIDED, True, {})


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (([], []), "at least one"),
        ((["a", "a"], [[0, 0]]), "twice"),
        ((["a"], [[0], [0, 1]]), "waypoint 1"),
        ((["a"], [[0], [math.nan]]), "NaN"),
        ((["a"], [[0], [1]], [1, 1]), "does not increase"),
        ((["a"], [[0], [1]], None, [[0], [0]]), "needs times"),
        ((["a"], [[0], [1]], [0, 1], (), [[0], [0]]), "needs velocities"),
    ],
)
def test_bad_trajectory_names_its_cause(arguments, cause):
    with pytest.raises(InvalidInputError, match=cause):
        Trajectory(*arguments)


@pytest.mark.parametrize("fields", [1, 2, 3])
def test_clear_path_is_safe_and_within_two_percent_of_a_dense_search(tmp_path, fields):
    from support.cells import arm_cell, furnish
    from support.oracle import Oracle

    rng, times = np.random.default_rng(fields), [0.0, 1.0, 2.0]
    spec = arm_cell("gp50", rng)
    rows = rng.uniform(-0.25, 0.25, (fields, 3, 6))
    rows[0] += list(spec["reference"].values())
    spline = BPoly.from_derivatives(times, rows.transpose(1, 0, 2))
    poses = [dict(zip(JOINTS, spline(time))) for time in np.linspace(0, 2, 41)]
    spec = furnish(spec, rng, 2.0, solids=3, planes=1, poses=poses)
    result = compute_trajectory(load(spec, tmp_path), Trajectory(JOINTS, rows[0], times, *rows[1:]))

    oracle, weights = Oracle(spec), dict.fromkeys(JOINTS, 1.0) | spec.get("weights", {})
    for index, segment in enumerate(result.segments):
        for values in poses[20 * index : 20 * index + 21]:
            box = (
                {n: v + s * weights[n] * segment.tolerance for n, v in values.items()}
                for s in (-1, 1)
            )
            assert oracle.least_room(*box, rng, starts=1) > 0
        # No search can find a least collision beyond a real one.
        offsets = np.array(list(segment.witness.values())) - spline(segment.time)
        assert oracle.room(segment.witness) < 1e-7
        assert segment.tolerance > 0.98 * max(np.abs(offsets) / list(weights.values()))
