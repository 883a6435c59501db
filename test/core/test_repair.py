"""Repair, on cases whose best path is known, and on real arms against Coal."""

import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Attachment, Box, Mesh, Obstacle, Sphere, Trajectory, pose
from jte_ros.repair import search
from jte_ros.repair.path import PiecewisePath
from support import meshes
from support.oracle import Oracle
from support.places import GP50
from support.problems import JOINTS, load
from support.repairs import (
    RADIUS,
    SLIDES,
    WANTED,
    along_x,
    block,
    follow,
    gantry,
    kerb,
    repair,
    timed,
)


@pytest.mark.parametrize("gap", [0.002, -0.03])
def test_a_path_is_lifted_over_a_kerb_and_is_left_alone_far_from_it(gap):
    result = repair(gantry(kerb(gap)), along_x())
    points = follow(result.trajectory)
    assert result.tolerance >= WANTED
    assert points[abs(points[:, 0] - 2) < 0.1, 2].min() >= WANTED - gap
    assert result.deviation == pytest.approx(points[:, 2].max(), rel=0.05)
    assert result.deviation < 1.5 * (WANTED - gap)
    assert not points[abs(points[:, 0] - 2) > 1.7, 1:].any()
    assert result.clearance_before == pytest.approx(max(gap, 0), abs=1e-5)
    assert WANTED < result.clearance < 1.5 * WANTED
    assert 1 < result.length_ratio < 1.01
    assert result.duration_ratio is None


def test_a_good_path_comes_back_with_its_own_tolerance():
    result = repair(gantry(kerb(0.2)), along_x())
    assert not result.changed
    assert result.tolerance == pytest.approx(0.2, rel=0.011)


@pytest.mark.parametrize("half_width", [0.01, 0.002])
def test_a_gap_of_known_width_is_passed_in_its_middle(half_width):
    lintel = block("lintel", (1.9, -9, RADIUS + 2 * half_width - 1e-4), (2.1, 9, 9))
    result = repair(gantry(kerb(1e-4), lintel), timed(along_x(), 8))
    assert 0.9 * half_width < result.tolerance <= half_width
    assert result.limit == "narrow place"
    assert f"at {result.time:.3g} s, for l3 against {result.limiting.obstacle}" in result.message


def test_a_wall_with_no_way_through_is_named():
    result = repair(gantry(block("wall", (1.9, -9, -9), (2.1, 9, 9))), along_x())
    assert not (result.certified or result.changed)
    assert (result.limit, result.limiting.obstacle) == ("narrow place", "wall")


@pytest.mark.parametrize("shape", [Box((0.01, 0.2, 0.2)), Sphere(0.1)])
def test_a_path_through_the_middle_of_something_goes_round_it(shape):
    assert repair(gantry(Obstacle("it", shape, pose((2, 0, 0)))), along_x()).tolerance >= WANTED


@pytest.mark.parametrize("end, x", [("start", 0), ("goal", 4)])
def test_a_tight_end_is_named_and_does_not_hold_back_the_middle(end, x):
    rest = block("rest", (x - 0.1, -9, -9), (x + 0.1, 9, -RADIUS - 0.004))
    result = repair(gantry(kerb(0.005), rest), along_x())
    assert result.limit == end
    assert result.tolerance == pytest.approx(0.004, rel=0.011)
    points = follow(result.trajectory)
    assert points[abs(points[:, 0] - 2) < 0.1, 2].min() >= WANTED - 0.005


def test_an_end_in_collision_is_named():
    result = repair(gantry(kerb(-0.01, 3.9, 4.1)), along_x())
    assert (result.limit, result.certified, result.changed) == ("goal", False, False)


@pytest.mark.parametrize("gap, bound", [(0.002, 0.01), (0.002, 0.0), (-0.02, 0.01)])
def test_max_deviation_holds_and_is_named(gap, bound):
    result = repair(gantry(kerb(gap)), timed(along_x(), 8), max_deviation=bound)
    assert np.abs(follow(result.trajectory)[:, 1:]).max() <= bound
    assert result.tolerance >= 0.95 * (gap + bound)
    assert result.limit == "max_deviation"


def test_joint_limits_hold():
    high = Trajectory(SLIDES, [[0, 0, 4.99], [4, 0, 4.99]])
    result = repair(gantry(kerb(0.002 - 4.99)), timed(high, 8))
    assert follow(result.trajectory)[:, 2].max() <= 5
    assert result.tolerance > 0.011


def test_held_joints_stay_and_the_others_do_the_work():
    post = Obstacle("post", Sphere(0.1), pose((2, -0.107, -0.107)))
    result = repair(gantry(post, joints=["x", "y"]), along_x())
    assert result.tolerance >= WANTED
    assert not follow(result.trajectory)[:, 2].any()


def test_a_joint_that_the_path_omits_stays_at_its_reference():
    problem = gantry(block("shelf", (1.9, -9, 0.9), (2.1, -0.052, 1.1)), reference={"z": 1.0})
    result = repair(problem, Trajectory(["y", "x"], [[0, 0], [0, 4]]))
    assert result.before.tolerance < 0.002 and result.tolerance >= WANTED
    assert list(result.trajectory.joint_names) == ["y", "x"]


@pytest.mark.parametrize("count", [2, 40, 400])
@pytest.mark.parametrize("orders", [0, 1, 2])
def test_a_timed_path_keeps_its_fields_and_its_limits(orders, count):
    """The old path has the top speed in the middle, so the bump must slow it."""
    old = timed(along_x(), 2, orders, count)
    speed = np.abs(follow(old, 1)).max()
    ramp = Obstacle("ramp", Sphere(0.2), pose((1.5, 0, -0.2)))
    result = repair(gantry(ramp, speed=0.9 * speed), old)
    new = result.trajectory
    assert result.tolerance >= WANTED
    assert [len(rows[-1]) for rows in (new.velocities, new.accelerations)] == [
        len(rows[-1]) for rows in (old.velocities, old.accelerations)
    ]
    assert len(new.positions) <= max(count, 60)
    assert 0.8 * speed < np.abs(follow(new, 1)).max() <= 0.9 * speed * 1.0005
    assert 1 < result.duration_ratio == pytest.approx(new.times[-1] / 2)
    assert result.duration_ratio < 1.2
    if orders:
        assert np.abs(follow(new, 2)).max() <= np.abs(follow(old, 2)).max() * 1.002
        assert not np.array(new.velocities)[[0, -1]].round(12).any()


def test_ends_in_motion_keep_their_velocity():
    old = Trajectory(SLIDES, [[0, 0, 0], [4, 0, 0]], [0, 4], [[0.5, 0, 0], [0.6, 0, 0]])
    result = repair(gantry(kerb(-0.02), speed=2), old)
    assert result.tolerance >= WANTED
    ends = np.array(result.trajectory.velocities)[[0, -1]]
    np.testing.assert_allclose(ends, old.velocities, rtol=0.01, atol=1e-12)


def test_a_pause_stays_a_pause():
    rows = [[0, 0, 0], [2, 0, 0], [2, 0, 0], [2, 0, 0], [4, 0, 0]]
    new = repair(gantry(kerb(0.002)), Trajectory(SLIDES, rows, [0, 4, 4, 5, 9])).trajectory
    is_still = ~np.diff(new.positions, axis=0).any(axis=1)
    assert np.diff(new.times)[is_still] == pytest.approx([0, 1], rel=0.05)


def test_a_step_that_had_no_time_gets_some():
    rows, times = [[0, 0, 0], [1, 0, 0], [1.1, 0, 0], [4, 0, 0]], [0, 2, math.nextafter(2, 3), 8]
    result = repair(gantry(kerb(0.002)), Trajectory(SLIDES, rows, times))
    assert result.tolerance >= WANTED
    assert result.duration_ratio == pytest.approx(8.2 / 8, rel=0.05)
    assert "a time repeats" in result.warnings[-1]


@pytest.mark.parametrize("rows", [[[2, 0, 0]], [[2, 0, 0], [2, 0, 0]]])
def test_a_path_that_stays_in_place_is_limited_by_its_start(rows):
    assert repair(gantry(kerb(0.002)), Trajectory(SLIDES, rows)).limit == "start"


def test_it_is_the_named_curve_that_is_repaired():
    """With its velocities the path would swing clear over the kerb."""
    old = Trajectory(SLIDES, along_x().positions, [0, 8], [[0.5, 0, 0.2], [0.5, 0, -0.2]])
    problem = gantry(kerb(0.002))
    assert not repair(problem, old).changed
    for result in (
        repair(problem, old, linear=True),
        repair(problem, replace(old, curve="linear")),
    ):
        assert result.changed
        again = jte_ros.compute_trajectory(problem, result.trajectory, linear=True)
        assert again.tolerance >= WANTED


def test_a_carried_fork_is_steered_past_a_mesh_that_runs_between_its_tines():
    downward = pose((0, 0, -0.1), (0, math.pi / 2, 0))
    fork = Attachment("fork", "l3", Mesh(*meshes.fork(0.3, 0.18, 0.02)), downward)
    rail = Obstacle("rail", Mesh(*meshes.box((0.4, 0.02, 0.1), (2, 0.078, -0.3))))
    problem = gantry(rail, attached=[fork], link_meshes="exact")
    result = repair(problem, along_x())
    assert result.before.tolerance == pytest.approx(0.002, rel=0.011)
    assert result.tolerance >= WANTED
    assert result.deviation < 0.1  # It has not gone over the rail, which would take 0.18.


def test_without_time_the_old_path_comes_back_and_says_so():
    result = repair(gantry(kerb(0.002)), along_x(), time_budget=1e-9)
    assert (result.limit, result.timed_out, result.changed) == ("time budget", True, False)


def test_a_proposal_that_is_worse_is_not_returned(monkeypatch):
    dipping = PiecewisePath.of(Trajectory(SLIDES, [[0, 0, 0], [2, 0, -0.001], [4, 0, 0]]))
    monkeypatch.setattr(search.PathSearch, "run", lambda *_: search.Proposal(dipping))
    assert not repair(gantry(kerb(0.002)), along_x()).changed


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({"tolerance": 0}, "tolerance"),
        ({"tolerance": math.nan}, "NaN"),
        ({"tolerance": 0.6}, "max_tolerance"),
        ({"max_deviation": -1}, "max_deviation"),
    ],
)
def test_bad_arguments_are_named(keywords, cause):
    with pytest.raises(jte_ros.InvalidInputError, match=cause):
        repair(gantry(kerb(0.002)), along_x(), **keywords)


def test_an_unreadable_velocity_limit_stops_only_a_timed_repair():
    problem = gantry(kerb(0.002), speed="fast")
    assert repair(problem, along_x()).changed
    with pytest.raises(jte_ros.InvalidInputError, match="velocity limit of 'x'"):
        repair(problem, timed(along_x(), 8))


@pytest.mark.parametrize("seed", range(6))
def test_coal_finds_nothing_around_a_real_arm_s_repaired_path(tmp_path, seed):
    """A ball is put in the way of the wrist, halfway along the path."""
    rng = np.random.default_rng(seed)
    names, middle = JOINTS, np.array([0, 0.3, -0.2, 0, -0.5, 0]) + rng.uniform(-0.2, 0.2, 6)
    spec = {"robot": GP50, "reference": dict(zip(names, middle))}
    robot, swing = load(spec, tmp_path).robot, np.array([0.6, *rng.uniform(-0.2, 0.2, 5)])
    wrist = robot.kinematics.frames(middle)[5, :3, 3]
    ball = {"id": "ball", "sphere": 0.1, "xyz": wrist + rng.normal(0, 0.08, 3)}
    spec = spec | {"obstacles": [ball]}
    old = Trajectory(names, [middle - swing, middle + swing])
    old = timed(old, 2, seed % 3, 12) if seed else old
    problem, oracle = load(spec, tmp_path), Oracle(spec)

    result = repair(problem, old, method="sos" if seed == 1 else "bernstein")
    assert result.before.tolerance < WANTED <= result.tolerance
    points = follow(result.trajectory, count=120)
    corners = points + result.tolerance * rng.choice([-1, 1], points.shape)
    rooms = [oracle.room(dict(zip(names, corner))) for corner in corners]
    assert min(rooms) > 0
    nearest = points[np.argmin(rooms)]
    lower, upper = (dict(zip(names, nearest + sign * result.tolerance)) for sign in (-1, 1))
    assert oracle.least_room(lower, upper, rng, starts=1) > 0
    if seed == 2:
        jte_ros.save_certificate(result, tmp_path / "proof.json")
        jte_ros.verify_certificate(
            tmp_path / "proof.json", problem=problem, trajectory=result.trajectory
        )
