"""The tightest place in metres: the nearest points against Coal, the tool against Pinocchio."""

import itertools
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import jte_ros
from jte_ros import Box, HalfPlane, Margin, Mesh, Obstacle, Point, Problem, Trajectory, pose
from jte_ros.proof.layout import Layout
from jte_ros.solve import results, stray
from jte_ros.solve.results import without_question
from jte_ros.solve.tool import EndEffector
from support import problems
from support.gantry import gantry, wall
from support.meshes import box
from support.oracle import Arm, Oracle, coal

TIP = np.array([0.05, -0.1, 0.2])


def farthest(arm, link, values, lower, upper, rng):
    """[m] The most that Pinocchio finds: at corners, then by ascent from there and elsewhere."""
    names = list(values)
    low, high = (np.array([side[name] for name in names]) for side in (lower, upper))
    home = arm.pose(link, values)[:3] @ [*TIP, 1]

    def distance(unit):
        at = arm.pose(link, dict(zip(names, low + unit * (high - low))))
        return np.linalg.norm(at[:3] @ [*TIP, 1] - home)

    corners = rng.integers(0, 2, (200, len(names))).astype(float)
    if len(names) < 10:
        corners = np.array(list(itertools.product((0.0, 1.0), repeat=len(names))))
    starts = [*sorted(corners, key=distance)[-2:], *rng.random((3, len(names)))]
    bounds = [(0, 1)] * len(names)
    return max(-minimize(lambda u: -distance(u), start, bounds=bounds).fun for start in starts)


def chain(rng, folder, count, singular=False, **fields):
    """A random arm as a problem whose tool is off its last link, and the same for Pinocchio."""
    urdf, names = problems.random_chain(rng, count, singular)
    (folder / "arm.urdf").write_text(urdf)
    problem = Problem(
        robot=jte_ros.load_robot(urdf),
        reference=dict(zip(names, rng.uniform(-2, 2, len(names)) * (not singular))),
        points=[Point(f"link{count}", TIP)],
        **fields,
    )
    return problem, Arm(folder / "arm.urdf")


@pytest.mark.parametrize("size", [1e-4, 0.01, 0.2, 0.5])
@pytest.mark.parametrize("count, singular", [(1, False), (4, True), (6, False), (9, False)])
def test_the_stray_is_a_tight_upper_bound(rng, tmp_path, size, count, singular):
    for _ in range(4):
        problem, arm = chain(rng, tmp_path, count, singular, max_tolerance=size)
        result, link = jte_ros.compute(problem, method="bernstein"), f"link{count}"
        true = farthest(arm, link, problem.reference, result.lower, result.upper, rng)
        place = result.tightest_place
        assert true <= place.tool_stray <= 1.01 * true + 1e-8
        assert place.tool_point == pytest.approx(arm.pose(link, problem.reference)[:3] @ [*TIP, 1])


@pytest.mark.parametrize(
    "limits, loosest", [({}, 1.1), ({"_MOST_WORK": 0}, 1.5), ({"_LONGEST_RUN": 2}, 2)]
)
def test_the_stray_holds_over_whole_turns_and_when_cut_short(
    rng, tmp_path, monkeypatch, limits, loosest
):
    for name, value in limits.items():
        monkeypatch.setattr(stray, name, value)
    for _ in range(4):
        problem, arm = chain(rng, tmp_path, 3)
        values = np.array(list(problem.reference.values()))
        low, high = values - rng.uniform(0, 5, len(values)), values + rng.uniform(0, 5, len(values))
        sides = (dict(zip(problem.reference, side)) for side in (low, high))
        true = farthest(arm, "link3", problem.reference, *sides, rng)
        bound = EndEffector(Layout(problem)).stray(values.tolist(), low.tolist(), high.tolist())
        assert true <= bound <= loosest * true


def test_a_long_chain_is_bounded_in_runs(rng, tmp_path):
    problem, arm = chain(rng, tmp_path, 30, max_tolerance=0.01)
    result = jte_ros.compute(problem, method="bernstein")
    true = farthest(arm, "link30", problem.reference, result.lower, result.upper, rng)
    assert true <= result.tightest_place.tool_stray <= 1.5 * true


@pytest.mark.parametrize("cap", [0.001, 1.0, math.pi])
def test_a_pendulum_strays_by_its_chord(swing, cap):
    problem = Problem(robot=swing, reference=[0.3], points=[Point("arm", (2, 0, 0))])
    place = jte_ros.compute(replace(problem, max_tolerance=cap)).tightest_place
    assert 0 <= place.tool_stray - 4 * math.sin(cap / 2) <= 1e-3 * place.tool_stray
    assert (place.tool, place.clearance, place.body_point) == ("arm@(2, 0, 0)", None, None)


def test_a_widened_box_counts_whole():
    problem = Problem(robot=gantry(), reference=[0, 0], obstacles=[wall(0.01)])
    result = jte_ros.compute(problem, widen=True)
    reach = [max(-result.lower[name], result.upper[name]) for name in "xz"]
    assert result.volume_gain > 2
    assert result.tightest_place.tool_stray == pytest.approx(math.hypot(*reach), abs=1e-8)


@pytest.mark.parametrize("overall", [False, True])
def test_a_path_is_measured_where_it_is_tightest(overall, method):
    problem = Problem(robot=gantry(), reference=[0, 0.3], obstacles=[wall(0.25)], margin=0.004)
    path = Trajectory("x", [[-0.1], [0], [0]], [0, 1, 2], [[0], [1.6], [0]])
    result = jte_ros.compute_trajectory(problem, path, overall=overall, method=method)
    place, peak = result.tightest_place, 1.6 * 4 / 27
    assert place.joints == pytest.approx({"x": peak, "z": 0.3}, abs=1e-4)
    assert (place.clearance, place.margin) == pytest.approx((0.25 - place.joints["x"], 0.004))
    assert (place.body_point[0], place.obstacle_point[0]) == pytest.approx(
        (peak + 0.025, 0.275), abs=1e-4
    )
    assert place.tool_stray == pytest.approx(0.1 * result.tolerance * 2**0.5, abs=1e-8)
    assert result.segments[0].tightest_place is None


@pytest.mark.parametrize("overall", [False, True])
@pytest.mark.parametrize("waypoints", [2, 400])
def test_the_clearance_is_that_of_the_nearest_pass(waypoints, overall):
    """The witness is as near from 20 mm before the block as from above it."""
    block = Obstacle("block", Box((0.02, 1, 0.1)), pose((0.3, 0, -0.095)))
    problem = Problem(robot=gantry(), reference=[0, 0], obstacles=[block])
    path = Trajectory("x", np.linspace([0], [1], waypoints), np.linspace(0, 2, waypoints))
    place = jte_ros.compute_trajectory(problem, path, overall=overall).tightest_place
    assert place.clearance == pytest.approx(0.02, abs=1e-7)
    assert place.time == pytest.approx(2 * place.joints["x"])


def test_a_repair_has_the_place_of_each_path():
    block = Obstacle("block", Box((0.1, 1, 0.1)), pose((0, 0, -0.076)))
    problem = Problem(robot=gantry(), reference=[0, 0], obstacles=[block])
    path = Trajectory(["x", "z"], [[-0.5, 0], [0.5, 0]])
    result = jte_ros.repair_trajectory(problem, path, tolerance=0.1)
    assert result.before.tightest_place.clearance < 0.0015
    assert result.tightest_place.clearance >= 0.01 and result.tightest_place.joints["z"] > 0.005


def nearest_by_coal(oracle, values):
    oracle.room(values)
    return min(oracle.state.distanceResults, key=lambda found: found.min_distance)


def test_the_nearest_points_are_those_of_coal(rng, tmp_path):
    compared = 0
    for _ in range(160):
        urdf, names = problems.random_chain(rng, 3)
        (tmp_path / "arm.urdf").write_text(urdf)
        spec = {
            "robot": tmp_path / "arm.urdf",
            "reference": dict(zip(names, rng.uniform(-2, 2, len(names)))),
            "links": ["link3"],
            "margin": rng.choice([0, 0.01]),
            "max_tolerance": 3,
        }
        if rng.random() < 0.2:
            spec["half_planes"] = [problems.random_plane(rng, 0.6)]
        else:
            spec["obstacles"] = [problems.random_solid(rng, "thing", 0.5)]
        result = jte_ros.compute(problems.load(spec, tmp_path), method="bernstein", precision=0.1)
        if not (result.certified and result.limiting):
            continue
        place, true = result.tightest_place, nearest_by_coal(Oracle(spec), spec["reference"])
        assert place.clearance == pytest.approx(true.min_distance, abs=1e-6)
        assert place.body_point == pytest.approx(true.getNearestPoint1(), abs=2e-4)
        assert place.obstacle_point == pytest.approx(true.getNearestPoint2(), abs=2e-4)
        compared += 1
    assert compared > 25


def test_two_moving_links_have_their_points_in_the_root_frame(rng, tmp_path):
    (tmp_path / "arms.urdf").write_text(problems.two_arms())
    (tmp_path / "arms.srdf").write_text('<robot name="test"/>')
    reference = {
        f"{side}{k}_joint": rng.normal(0, 0.1) for side in ("left", "right") for k in range(7)
    }
    reference |= {"left1_joint": 0.6, "right1_joint": 0.6}
    spec = {"robot": tmp_path / "arms.urdf", "srdf": tmp_path / "arms.srdf", "reference": reference}
    result = jte_ros.compute(problems.load(spec, tmp_path), method="bernstein", precision=0.1)
    place, true = result.tightest_place, nearest_by_coal(Oracle(spec), reference)
    assert result.limiting == ("right6", "left6")
    assert place.body_point == pytest.approx(true.getNearestPoint2(), abs=1e-5)
    assert place.obstacle_point == pytest.approx(true.getNearestPoint1(), abs=1e-5)


def test_a_mesh_has_the_points_of_the_box_that_it_is(rng):
    for _ in range(10):
        at = pose((0.3, *rng.uniform(-0.1, 0.1, 2)), rng.normal(size=3))
        places = [
            jte_ros.compute(
                Problem(
                    robot=gantry(),
                    reference=[0, 0],
                    weights={"x": 1, "z": 1},
                    obstacles=[Obstacle("block", shape, at)],
                ),
                method="bernstein",
            ).tightest_place
            for shape in (Box((0.2, 0.2, 0.2)), Mesh(*box((0.2, 0.2, 0.2))))
        ]
        solid, mesh = ([p.clearance, *p.body_point, *p.obstacle_point] for p in places)
        assert mesh == pytest.approx(solid, abs=1e-7)


def test_an_overlap_that_is_allowed_has_the_depth_and_points_of_coal(rng):
    compared = 0
    for _ in range(40):
        sides, at = rng.uniform(0.05, 0.2, 3), pose(rng.normal(0, 0.05, 3), rng.normal(size=3))
        block = coal.Box(*sides), coal.Transform3s(at[:3, :3].copy(), at[:3, 3].copy())
        hand, true = (coal.Box(0.05, 0.05, 0.05), coal.Transform3s()), coal.DistanceResult()
        if not -0.019 < coal.distance(*hand, *block, coal.DistanceRequest(), true) < 0:
            continue
        problem = Problem(
            robot=gantry(),
            reference=[0, 0],
            weights={"x": 1, "z": 1},
            obstacles=[Obstacle("block", Box(sides), at)],
            margins=[Margin(("hand", "block"), -0.02)],
        )
        result = jte_ros.compute(problem, method="bernstein", precision=0.1)
        place = result.tightest_place
        assert result.certified and result.collisions == ()
        if not result.limiting:
            continue
        assert (place.clearance, place.margin) == pytest.approx(
            (true.min_distance, -0.02), abs=1e-6
        )
        assert place.body_point == pytest.approx(true.getNearestPoint1(), abs=1e-4)
        assert place.obstacle_point == pytest.approx(true.getNearestPoint2(), abs=1e-4)
        compared += 1
    assert compared > 5


def test_a_collision_has_its_depth_and_a_point_in_both_parts():
    result = jte_ros.compute(Problem(robot=gantry(), reference=[0.52, 0], obstacles=[wall(0.5)]))
    place = result.tightest_place
    assert place.clearance == pytest.approx(-0.02, abs=1e-4) and place.tool_stray is None
    assert place.body_point == place.obstacle_point
    assert place.body_point == pytest.approx((0.535, 0, 0), abs=0.0251)
    assert abs(place.body_point[0] - 0.535) <= 0.0101


def test_a_part_inside_a_mesh_has_no_nearest_points():
    block = Obstacle("block", Mesh(*box((1, 1, 1))))
    result = jte_ros.compute(Problem(robot=gantry(), reference=[0, 0], obstacles=[block]))
    place = result.tightest_place
    assert (place.clearance, place.body_point, place.margin) == (None, None, 0)


def test_the_place_is_measured_once_and_only_when_asked_for(monkeypatch):
    calls, measure = [], results.measure_place
    monkeypatch.setattr(results, "measure_place", lambda *a: calls.append(a) or measure(*a))
    floor = Obstacle("floor", HalfPlane(0, 0, 1, 0.05))
    solver = jte_ros.Solver(Problem(robot=gantry(), reference=[0, 0], obstacles=[floor]))
    result = solver.compute()
    solver.compute_trajectory(Trajectory("x", [[0], [1]]))
    assert calls == []
    sent = pickle.loads(pickle.dumps(replace(without_question(result), seconds=0)))
    assert sent.tightest_place == result.tightest_place and len(calls) == 1
    assert sent.tightest_place.clearance == pytest.approx(0.025)
