"""The solver's quick answers, against the closed forms of a pendulum and against its own search."""

import math

import numpy as np
import pytest

from jte_ros import (
    Box,
    HalfPlane,
    InvalidInputError,
    Mesh,
    Obstacle,
    Problem,
    Solver,
    Trajectory,
    load_problem,
    load_trajectory,
    pose,
)
from support.meshes import box
from support.places import EXAMPLES

TOUCH = math.asin(0.3)
"""[rad] Where the pendulum's ball meets the wall."""


@pytest.fixture
def solver(swing):
    return Solver(Problem(robot=swing, obstacles=[Obstacle("wall", HalfPlane(0, -1, 0, 0.4))]))


def test_a_path_clears_up_to_its_tolerance_between_the_waypoints_too(solver):
    bulge = Trajectory(["swing"], [[0], [0]], times=[0, 1], velocities=[[0.8], [-0.8]])
    assert solver.clears(bulge, 0.999 * (TOUCH - 0.2))
    assert not solver.clears(bulge, 1.001 * (TOUCH - 0.2))
    assert solver.clears(bulge, 0.999 * TOUCH, linear=True)
    assert not solver.clears(Trajectory(["swing"], [[0], [3.1]]), 0)


def test_clears_agrees_with_the_search_in_a_cell():
    problem = load_problem(EXAMPLES / "cell.yaml")
    solver, path = Solver(problem), load_trajectory(EXAMPLES / "sweep.csv", problem)
    result = solver.compute_trajectory(path, overall=True)
    assert solver.clears(path, result.tolerance)
    assert not solver.clears(path, 1.001 * result.upper_bound)
    assert not solver.clears(path, result.tolerance, time_budget=1e-9)


def test_a_reference_sets_the_joints_that_a_path_omits():
    solver, path = Solver(load_problem(EXAMPLES / "cell.yaml")), Trajectory(["joint_6"], [[0], [1]])
    crashed = solver.compute().witness | {"joint_2": 0.6}
    assert solver.clears(path, 0.01) and not solver.clears(path, 0.01, reference=crashed)
    assert not solver.compute_trajectory(path, reference=crashed).certified
    assert not solver.repair_trajectory(path, tolerance=0.01, reference=crashed).certified


def test_a_box_is_clear_only_if_all_of_it_is(solver):
    assert solver.clears_box([-2], [TOUCH - 1e-6])
    assert solver.clears_box({"swing": 0.1}, {"swing": 0.1})
    assert not solver.clears_box([-2], [TOUCH + 1e-6])
    assert not solver.clears_box([0], [math.pi])  # Both of its ends are clear.


def test_a_buried_arm_is_not_clear(swing):
    solver = Solver(Problem(robot=swing, obstacles=[Obstacle("block", Mesh(*box([6, 6, 6])))]))
    assert not solver.clears_box([0], [0.01])
    assert not solver.clears(Trajectory(["swing"], [[0], [0.01]]), 0.001)


def test_with_no_obstacle_all_is_clear_and_nothing_is_near(swing):
    solver = Solver(Problem(robot=swing))
    assert (solver.clears_box([-3], [3]), solver.near_pairs([0], reach=1)) == (True, [])


def test_near_pairs_have_their_gaps_and_slopes(swing):
    obstacles = [
        Obstacle("wall", HalfPlane(0, -1, 0, 0.4)),
        Obstacle("slab", Box([4, 1, 1]), pose([0, -0.8, 0])),
    ]
    solver = Solver(Problem(robot=swing, obstacles=obstacles, margin=0.01))
    (wall,) = solver.near_pairs([0.2], reach=0.15)
    assert (wall.obstacle, wall.gap) == ("wall", pytest.approx(0.29 - math.sin(0.2), abs=1e-4))
    assert wall.gradient == {"swing": pytest.approx(-math.cos(0.2), abs=1e-4)}
    assert [pair.obstacle for pair in solver.near_pairs([0], reach=1)] == ["slab", "wall"]


def test_refining_raises_each_segment_to_its_own_tolerance(solver):
    ends = np.linspace(-0.1, 0.2, 4)
    result = solver.compute_trajectory(Trajectory(["swing"], ends[:, None]), overall=True)
    better, done = solver.refine(result, 1, precision=0.01, time_budget=600)
    tolerances = [segment.tolerance for segment in better.segments]
    assert (done, better.tolerance, tolerances[0]) == (3, result.tolerance, result.tolerance)
    assert (0.989 * (TOUCH - ends[2:]) < tolerances[1:]).all()
    assert (tolerances[1:] < TOUCH - ends[2:]).all()


def test_bad_arguments_are_refused(solver):
    path = Trajectory(["swing"], [[0], [1]])
    for call, cause in [
        (lambda: solver.clears(path, -1), "must not be negative"),
        (lambda: solver.clears(path, math.nan), "must be finite"),
        (lambda: solver.clears(path, 0.1, time_budget=0), "time_budget"),
        (lambda: solver.clears_box([1], [0]), "'swing' is above"),
        (lambda: solver.clears_box({}, [0]), "no value for swing"),
        (lambda: solver.near_pairs([0], reach=-1), "must not be negative"),
    ]:
        with pytest.raises(InvalidInputError, match=cause):
            call()
