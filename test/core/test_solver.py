"""Prepared problems, the overall tolerance of a path, and what carries a long solve."""

import copy
import math
import pickle
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import HalfPlane, Obstacle, Problem, Solver, Status, Trajectory
from jte_ros.certificates.statement import statement_of
from jte_ros.solve.threads import map_on_cores
from support import meshes
from support.places import EXAMPLES
from support.problems import GIMBAL_FLOOR, gimbal, joint_xml, link_xml, robot_xml

CELL = jte_ros.load_problem(EXAMPLES / "cell.yaml")
SWEEP = jte_ros.load_trajectory(EXAMPLES / "sweep.csv", CELL)
WALL, TOUCH = Obstacle("wall", HalfPlane(0, -1, 0, 0.4)), math.asin(0.3)


def untimed(result):
    segments = (
        {"segments": tuple(map(untimed, result.segments))} if hasattr(result, "segments") else {}
    )
    return replace(result, seconds=0, **segments)


def test_solver_gives_the_answers_of_the_functions(method):
    solver, other = Solver(CELL), [0.2, 0.25, -0.2, 0, -0.9, 0]
    for reference in (other, None):
        problem = replace(CELL, reference=reference or CELL.reference)
        ours = solver.compute(reference, method=method, precision=0.01, widen=True)
        assert untimed(ours) == untimed(
            jte_ros.compute(problem, method=method, precision=0.01, widen=True)
        )
    assert untimed(solver.compute_trajectory(SWEEP)) == untimed(
        jte_ros.compute_trajectory(CELL, SWEEP)
    )


def test_solver_keeps_the_problem_as_it_was_given(swing):
    problem = Problem(robot=swing, reference=[0], obstacles=[WALL])
    solver = Solver(problem)
    problem.obstacles.clear()
    problem.reference[0] = 0.2
    assert solver.compute().tolerance == pytest.approx(TOUCH, rel=2e-3)


def test_another_reference_is_not_credited_to_the_problem_file():
    solver = Solver(CELL)
    still = Trajectory(["joint_1"], [[0.0], [0.01]])
    for result, names in [
        (solver.compute(), ["cell.yaml", "gp50.urdf"]),
        (solver.compute([0] * 6), ["gp50.urdf"]),
        (solver.compute_trajectory(still), ["cell.yaml", "gp50.urdf"]),
        (solver.compute_trajectory(still, reference=[0] * 6), ["gp50.urdf"]),
    ]:
        sources = statement_of(result._question, result._claims)["sources"]
        assert [source["name"] for source in sources] == names


def test_a_moved_or_kept_shape_is_not_prepared_again(swing):
    mesh = jte_ros.Mesh(*meshes.box((1, 1, 1)))
    first, second = (Obstacle("box", mesh, jte_ros.pose((1, y, 0))) for y in (0.9, 0.8))
    gaps = [
        Solver(Problem(robot=swing, obstacles=[o])).compute([0]).clearance for o in (first, second)
    ]
    assert gaps == pytest.approx([0.3, 0.2])
    assert first.part.solid.compiled is second.part.solid.compiled


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_problems_and_results_can_be_copied_once_they_are_prepared(clone, tmp_path):
    result = jte_ros.compute(CELL, method="bernstein")
    assert jte_ros.compute(clone(CELL), method="bernstein").tolerance == result.tolerance
    jte_ros.save_certificate(clone(result), tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


@pytest.mark.parametrize("count", [3, 301])
def test_overall_finds_the_least_and_every_segment_has_at_least_that(swing, method, count):
    path = Trajectory(["swing"], 0.2 * np.sin(np.linspace(0, np.pi, count))[:, None])
    calls = []
    result = Solver(Problem(robot=swing, obstacles=[WALL])).compute_trajectory(
        path, method=method, overall=True, progress=lambda: calls.append(threading.current_thread())
    )
    assert 0.98 * (TOUCH - 0.2) < result.tolerance < TOUCH - 0.2 <= result.upper_bound + 1e-8
    assert (result.limiting, result.time) == (("arm", "wall"), pytest.approx(count // 2, rel=0.01))
    for segment, ends in zip(
        result.segments, zip(path.positions, path.positions[1:], strict=False)
    ):
        assert result.tolerance <= segment.tolerance < TOUCH - max(ends)
    assert calls == [threading.current_thread()] * (count - 1)


def test_overall_ends_at_a_collision(swing):
    path = Trajectory(["swing"], [[0], [0.1], [0.4], [0.1], [0]])
    result = jte_ros.compute_trajectory(Problem(robot=swing, obstacles=[WALL]), path, overall=True)
    assert (result.status, result.tolerance, result.timed_out) == (Status.IN_COLLISION, 0, False)
    assert result.tightest_segment in (1, 2) and result.witness["swing"] >= TOUCH - 1e-8
    assert [segment.status for segment in result.segments].count(Status.UNDECIDED) == 3


def test_overall_has_a_certificate(tmp_path):
    result = jte_ros.compute_trajectory(replace(CELL, links=["link_6"]), SWEEP, overall=True)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_a_failed_job_fails_the_whole_and_no_outcome_is_made_up():
    with pytest.raises(ZeroDivisionError):
        map_on_cores(lambda index, _: 1 / (index - 7), 50, lambda _: None)
    assert map_on_cores(lambda index, _: -index, 50, lambda _: None) == [-k for k in range(50)]


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no interval timer")
@pytest.mark.parametrize("along_a_path", [False, True])
def test_a_signal_gets_through_a_search_that_would_not_end(along_a_path):
    robot, floor = jte_ros.load_robot(gimbal()), Obstacle("floor", HalfPlane(*GIMBAL_FLOOR))
    solver = Solver(Problem(robot=robot, reference=[0] * 9, obstacles=[floor], max_tolerance=3))
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            if along_a_path:
                solver.compute_trajectory(Trajectory(["j0"], [[0], [1], [2]]), time_budget=9_000)
            else:
                solver.compute(time_budget=9_000)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_forty_widened_joints_have_a_certificate(tmp_path):
    slides = [
        joint_xml(f"j{k}", f"l{k}", f"l{k + 1}", "prismatic", axis=np.eye(3)[k % 3])
        for k in range(40)
    ]
    links = [link_xml(f"l{k}", '<sphere radius="0.1"/>' * (k == 40)) for k in range(41)]
    robot = jte_ros.load_robot(robot_xml(*links, *slides))
    result = jte_ros.compute(Problem(robot=robot, reference=[0] * 40, obstacles=[WALL]), widen=True)
    assert result.volume_gain > 1e6
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance
