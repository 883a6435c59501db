"""A collision lists every pair that collides, or says that it may not have."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Box, Margin, Mesh, Obstacle, Problem, Sphere, Trajectory, pose
from jte_ros.report.json_keys import as_json
from jte_ros.report.text import INCOMPLETE, as_text, summary
from jte_ros.solve import crash
from support import problems
from support.gantry import gantry, wall
from support.meshes import box
from support.oracle import Oracle

WALLS = [wall(0.2, 0.01, "first"), wall(0.7, 0.3, "second"), wall(0.95, 0.2, "near"), wall(2)]
CELL = Problem(robot=gantry(), reference=[0, 0], obstacles=WALLS, margin=0.01)
THROUGH = Trajectory("x", [[0], [0.5], [0.74], [0.745]])


def listed(result):
    return {item.obstacle: item for item in result.collisions}


def random_cell(rng, folder, count):
    urdf, names = problems.random_chain(rng, 4)
    (folder / "arm.urdf").write_text(urdf)
    spec = {
        "robot": folder / "arm.urdf",
        "reference": dict(zip(names, rng.uniform(-2, 2, len(names)))),
        "obstacles": [problems.random_solid(rng, f"thing{k}", 0.6) for k in range(count)],
        "margin": rng.choice([0, 0.02]),
    }
    return spec, problems.load(spec, folder), Oracle(spec)


def distances(oracle, values):
    """[m] By Coal, for each link and obstacle."""
    oracle.room(values)
    names = itertools.product(range(1, 5), (item["id"] for item in oracle.spec["obstacles"]))
    found = zip(names, oracle.state.distanceResults, strict=True)
    return {(f"link{number}", name): each.min_distance for (number, name), each in found}


def test_a_pose_lists_the_pairs_that_coal_finds(rng, tmp_path):
    counts = []
    for _ in range(12):
        spec, problem, oracle = random_cell(rng, tmp_path, 200)
        result = jte_ros.compute(problem, method="bernstein", time_budget=600)
        true = distances(oracle, spec["reference"])
        found = {(item.body, item.obstacle): item.distance for item in result.collisions}
        assert found.keys() == {names for names, gap in true.items() if gap < spec["margin"]}
        assert found == pytest.approx({names: true[names] for names in found}, rel=0.3, abs=1e-3)
        assert result.collisions_complete and list(found.values()) == sorted(found.values())
        counts.append(len(found))
    assert max(counts) > 4


@pytest.mark.parametrize("overall", [False, True])
def test_a_path_lists_the_pairs_that_coal_finds(rng, tmp_path, overall):
    counts = []
    for _ in range(6):
        spec, problem, oracle = random_cell(rng, tmp_path, 40)
        names = list(spec["reference"])
        rows = rng.uniform(-2, 2, (3, len(names)))

        def at(time, names=names, rows=rows, oracle=oracle):
            values = [np.interp(time, range(3), column) for column in rows.T]
            return distances(oracle, dict(zip(names, values)))

        result = jte_ros.compute_trajectory(problem, Trajectory(names, rows), overall=overall)
        sampled = [at(time) for time in np.linspace(0, 2, 200)]
        true = {pair for gaps in sampled for pair, gap in gaps.items() if gap < spec["margin"]}
        assert true <= {(item.body, item.obstacle) for item in result.collisions}
        for item in result.collisions:
            assert at(item.time)[item.body, item.obstacle] <= spec["margin"] + 1e-6
            assert item.segment <= item.time <= item.segment + 1
        assert result.collisions_complete
        counts.append(len(true))
    assert max(counts) > 8


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """So that a loaded machine finds as much as an idle one."""
    monkeypatch.setattr(crash, "_LONGEST", 600)
    monkeypatch.setattr("jte_ros.solve.path._QUICK_LISTING", 600)


@pytest.mark.parametrize("overall", [False, True])
def test_each_pair_has_its_own_worst_place(overall, method):
    path = Trajectory("x", [[0], [0.5], [0.72], [0]])
    cell = replace(CELL, obstacles=[*WALLS[:2], wall(0.725, name="near"), WALLS[3]])
    result = jte_ros.compute_trajectory(cell, path, overall=overall, method=method)
    assert list(listed(result)) == ["first", "second", "near"]
    found = [item.distance for item in result.collisions]
    assert found == pytest.approx([-0.03, -0.02, 0.005], abs=1.5e-3)
    assert listed(result)["second"].time == pytest.approx(2, abs=0.01)
    assert summary(result).endswith("; also colliding: hand against second, hand against near")


def test_thin_walls_between_the_samples_are_all_found_and_touched():
    foils = [wall(x, 0.001, f"foil at {x}") for x in (123.4, 1234.5, 2345.6)]
    result = jte_ros.compute_trajectory(
        replace(CELL, obstacles=foils), Trajectory("x", [[0], [3000]])
    )
    assert listed(result).keys() == {foil.id for foil in foils}
    assert max(item.distance for item in result.collisions) <= 0


def test_a_part_inside_a_mesh_is_listed_beside_the_others():
    blocks = [Obstacle(name, Mesh(*box((1, 1, 1)))) for name in ("block", "twin")]
    result = jte_ros.compute(replace(CELL, obstacles=[wall(-0.01), *blocks]))
    found = {name: item.distance for name, item in listed(result).items()}
    assert found == {"block": None, "twin": None, "wall": pytest.approx(-0.01, abs=1e-4)}
    assert "inside the mesh" in result.message and result.collisions_complete
    assert result.collisions[0].obstacle == result.limiting.obstacle


def test_an_obstacle_of_many_shapes_is_listed_once():
    parts = [wall(-0.01), wall(-0.02)]
    (only,) = jte_ros.compute(replace(CELL, obstacles=parts)).collisions
    assert (only.distance, only.segment, only.time) == (pytest.approx(-0.02, abs=1e-4), None, None)


@pytest.mark.parametrize("is_path", [False, True])
def test_an_overlap_counts_only_past_its_depth(is_path):
    walls = [wall(-0.02, name="within"), wall(-0.012, name="past"), wall(-0.005, name="hit")]
    margins = [Margin(("hand", "within"), -0.021), Margin(("hand", "past"), -0.01)]
    problem = replace(CELL, obstacles=walls, margins=margins)
    path = Trajectory("x", [[-0.1], [0]])
    result = jte_ros.compute_trajectory(problem, path) if is_path else jte_ros.compute(problem)
    found = [(item.obstacle, round(item.distance, 3), item.margin) for item in result.collisions]
    assert found == [("hit", -0.005, 0.01), ("past", -0.012, -0.01)]


def test_a_list_that_time_cuts_short_says_so(monkeypatch):
    whole = jte_ros.compute_trajectory(CELL, THROUGH, overall=True)
    monkeypatch.setattr(crash, "_LONGEST", 0)
    monkeypatch.setattr(crash, "_SHORTEST", 0)
    monkeypatch.setattr("jte_ros.solve.path._QUICK_LISTING", 0)
    short = jte_ros.compute_trajectory(CELL, THROUGH, overall=True)
    assert (len(whole.collisions), len(short.collisions)) == (2, 1)
    for result in (whole, short):
        is_short = result is short
        assert as_json(result)["collisions_complete"] is not is_short
        assert (INCOMPLETE in as_text(result), INCOMPLETE in summary(result)) == (is_short,) * 2


def test_a_pair_that_all_but_touches_hides_no_other():
    grazed = Obstacle("grazed", Box((9, 1, 1)), pose((0, 0, -0.535 - 1.05e-9)))
    ball = Obstacle("ball", Sphere(0.001), pose((1234.5, 0, 0)))
    problem = replace(CELL, obstacles=[grazed, WALLS[0], ball])
    result = jte_ros.compute_trajectory(problem, Trajectory("x", [[0], [0.3], [3000]]))
    assert listed(result).keys() == {"first", "ball"} and not result.collisions_complete


def test_only_a_proof_makes_an_empty_list_complete():
    clear = jte_ros.compute(CELL)
    assert (clear.collisions, clear.collisions_complete) == ((), True)
    assert not jte_ros.Result(status=jte_ros.Status.UNDECIDED).collisions_complete


def test_a_repair_that_fails_is_placed_where_its_path_goes_deepest():
    cell = replace(CELL, obstacles=[wall(0.5, 1, "block")])
    path = Trajectory("x", [[0], [0.445], [0.446], [0.5]])
    checked = jte_ros.compute_trajectory(cell, path)
    repair = jte_ros.repair_trajectory(cell, path, tolerance=0.01)
    for result in (repair, repair.before):
        assert result.tightest_segment == result.collisions[0].segment == 2
        assert result.segments[2].witness == result.witness == checked.witness
        assert result.tightest_place.clearance == checked.tightest_place.clearance < 0
