"""A problem and a trajectory own their data, and name only the files that still describe them."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import HalfPlane, InvalidInputError, Obstacle, Point, Problem, Trajectory
from jte_ros.model.problem import problem_sources
from jte_ros.model.trajectory import trajectory_sources
from support.places import EXAMPLES

WALL = Obstacle("wall", HalfPlane(0, -1, 0, 0.4))
TRUE = pytest.approx(np.arcsin(0.3), rel=2e-3)


def tolerance(problem):
    return jte_ros.compute(problem, method="bernstein").tolerance


def test_generators_serve_every_solve(swing):
    lists = {"obstacles": [WALL], "links": ["arm"], "joints": ["swing"], "reference": [0]}
    lists["points"] = [Point("arm")]
    problem = Problem(robot=swing, **{key: iter(items) for key, items in lists.items()})
    assert [tolerance(p) for p in (problem, problem, replace(problem))] == [TRUE] * 3
    assert {key: getattr(problem, key) for key in lists} == lists


@pytest.mark.parametrize("reference", [[0.0], np.zeros(1), {"swing": 0.0}])
def test_later_changes_by_the_caller_do_not_reach_a_problem(swing, reference):
    obstacles, links, weight = [WALL], ["arm"], np.array(1.0)
    problem = Problem(
        robot=swing,
        reference=reference,
        obstacles=obstacles,
        links=links,
        weights={"swing": weight},
    )
    reference["swing" if isinstance(reference, dict) else 0] = -1.0
    obstacles.clear()
    links.clear()
    weight *= 2
    assert tolerance(problem) == tolerance(pickle.loads(pickle.dumps(problem))) == TRUE
    assert type(problem.reference) is type(reference)


def test_a_bare_string_is_one_name(swing):
    problem = Problem(robot=swing, links="arm", joints="swing")
    assert (problem.links, problem.joints) == (["arm"], ["swing"])
    assert Trajectory("swing", [[0]]).joint_names == ["swing"]


@pytest.mark.parametrize(
    "field, value",
    [
        ("obstacles", WALL),
        ("obstacles", {"wall": WALL}),
        ("obstacles", [WALL.shape]),
        ("points", ["arm"]),
        ("links", [1]),
        ("weights", [1]),
        ("reference", 0.0),
        ("robot", "gp50"),
    ],
)
def test_a_field_of_the_wrong_kind_is_named(swing, field, value):
    with pytest.raises(InvalidInputError, match=field):
        Problem(**{"robot": swing, field: value})


def test_a_trajectory_copies_what_it_is_given():
    names, rows, times = ["a"], np.array([[0.0], [1.0]]), np.array([0.0, 1.0])
    paths = [
        Trajectory(names, rows, times, rows),
        Trajectory(iter(names), map(iter, rows), iter(times), (row for row in rows)),
    ]
    names[0], rows[:], times[:] = "b", 7, 7
    for path in (*paths, replace(paths[1]), pickle.loads(pickle.dumps(paths[1]))):
        assert (path.joint_names, path.times) == (["a"], [0, 1])
        assert np.array([path.positions, path.velocities]).ravel().tolist() == [0, 1, 0, 1]


def test_a_changed_problem_no_longer_names_its_file(tmp_path):
    cell = jte_ros.load_problem(EXAMPLES / "cell.yaml")
    for same in (cell, replace(cell, max_tolerance=0.1), pickle.loads(pickle.dumps(cell))):
        assert [source.name for source in problem_sources(same)] == ["cell.yaml"]
    changes = {"reference": [0] * 6, "margin": 0, "links": "link_6", "weights": {"joint_1": 0}}
    assert not any(problem_sources(replace(cell, **{k: v})) for k, v in changes.items())

    result = jte_ros.compute(replace(cell, obstacles=[]))
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    sources = jte_ros.verify_certificate(tmp_path / "proof.json").statement["sources"]
    assert [source["name"] for source in sources] == ["gp50.urdf"]
    cell.obstacles.pop()
    assert not problem_sources(cell)


def test_a_changed_trajectory_no_longer_names_its_file(gp50):
    path = jte_ros.load_trajectory(EXAMPLES / "sweep.csv", Problem(robot=gp50))
    assert [source.name for source in trajectory_sources(replace(path))] == ["sweep.csv"]
    assert not trajectory_sources(replace(path, positions=path.positions[::-1]))
    assert not trajectory_sources(replace(path, joint_names=path.joint_names[::-1]))
    path.positions[1] = path.positions[0]
    assert not trajectory_sources(path)
