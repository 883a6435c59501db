"""How near a recording comes, against closed forms and Coal; and what its gaps may hide."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Box, InvalidInputError, Margin, Obstacle, Problem, Sphere, pose
from jte_ros.review.compute import review_recording
from support.gantry import CUBE, gantry, wall
from support.places import EXAMPLES, GP50, SHARED, needs_shared
from support.problems import JOINTS, load
from support.runs import recorded, without
from support.simulation.geometry import gap, problem_among

SRDF = '<robot name="test"/>'


def cell(*obstacles, **options):
    return Problem(robot=gantry(), reference={"x": 0, "z": 0}, obstacles=obstacles, **options)


def slide(*points, rate=100):
    """The gantry's x, straight through some (time, x)."""
    knots, values = zip(*points)
    times = np.arange(round(knots[-1] * rate) + 1) / rate
    return recorded("x", times, np.interp(times, knots, values))


def test_the_nearest_approach_has_its_pair_time_and_points():
    result = review_recording(cell(wall(0.5)), slide((0, 0), (1, 0.48), (3, 0.1)))
    nearest = result.nearest
    assert (result.status, nearest.body, nearest.obstacle) == ("clear", "hand", "wall")
    assert (nearest.distance, nearest.time) == pytest.approx((0.02, 1))
    assert nearest.is_sample and nearest.joints == pytest.approx({"x": 0.48, "z": 0})
    assert (nearest.body_point[0], nearest.obstacle_point[0]) == pytest.approx((0.505, 0.525))
    assert 0.0198 < nearest.at_least < 0.02
    assert not (result.nearest_self or result.first_contact or result.first_breach or result.gaps)
    assert result.deviation is result.left_tube is result.advice is None
    assert result.warnings[-1] == "not recorded, and so taken to stay at the reference: z at 0"


@pytest.mark.parametrize("seed", range(6))
def test_no_sample_or_line_is_nearer_than_is_proved(seed):
    """A wander with noise among three posts, and one wild sample that no first measurement hits."""
    rng, times = np.random.default_rng(seed), np.arange(20_000) / 500
    posts = [(lift, rng.uniform(-2, 2)) for lift in (0.3, -0.32, 0.35)]
    poses = np.sin(np.outer(times, rng.uniform(0.3, 2, 2))) * [0.06, 2.5]
    poses += rng.normal(0, 1e-4, poses.shape)
    if seed % 2:
        row = np.abs(poses[:, 1] - posts[0][1]).argmin() // 34 * 34 + 1
        poses[row, 0] = 0.095
    nearest = review_recording(
        problem_among(posts), recorded(["lift", "swing"], times, poses)
    ).nearest
    middles = (poses[1:] + poses[:-1]) / 2
    true = min(gap(each, post) for each in np.vstack([poses, middles]) for post in posts)
    assert 0.99 * true - 1e-4 < nearest.at_least <= true <= nearest.distance + 1e-4 * true
    at = nearest.joints["lift"], nearest.joints["swing"]
    assert nearest.distance == pytest.approx(gap(at, posts[int(nearest.obstacle[-1])]), abs=1e-7)


def test_an_arm_that_rests_with_noise_at_its_nearest_gets_a_looser_bound_that_is_true():
    times, rng = np.arange(60_000) / 500, np.random.default_rng(0)
    poses = rng.uniform(-1e-3, 1e-3, (len(times), 2))
    poses[:, 1] = np.minimum(poses[:, 1], 0)
    result = review_recording(problem_among([(0, 0.22)]), recorded(["lift", "swing"], times, poses))
    true = min(gap(each, (0, 0.22)) for each in poses)
    assert true - 0.003 < result.nearest.at_least <= true <= result.nearest.distance + 1e-8


def test_a_crash_has_its_first_contact_and_its_deepest_place():
    run = slide((0, 0), (1, 0.4), (2, 0.51), (3, 0.3), (4, 0.52), (9, 0.52))
    result = review_recording(cell(wall(0.5), margin=0.05), run)
    assert result.status == "contact" and result.nearest.at_least is None
    assert (result.first_breach.time, result.first_breach.margin) == pytest.approx((1.46, 0.05))
    assert result.first_contact.time == pytest.approx(1.91) and result.first_contact.is_sample
    assert result.nearest.distance == pytest.approx(-0.02, abs=1e-4) and result.nearest.time >= 4


def test_a_broken_margin_is_no_contact():
    result = review_recording(cell(wall(0.5), margin=0.05), slide((0, 0), (1, 0.48)))
    assert (result.status, result.first_contact) == ("too_near", None)
    assert (result.nearest.distance, result.first_breach.time) == pytest.approx((0.02, 0.94))


def test_a_thin_wall_between_two_samples_is_met_but_not_seen():
    run = recorded("x", [0, 0.1, 0.2, 0.3], [0, 0.2, 0.4, 0.6])
    result = review_recording(cell(wall(0.27, thickness=0.001)), run)
    assert result.status == "contact" and not result.first_contact.is_sample
    assert 0.135 <= result.first_contact.time <= 0.161 and result.nearest.distance <= 0


def test_a_near_miss_between_two_samples_says_so():
    post = Obstacle("post", Sphere(0.01), pose([0.3, 0, 0.04]))
    result = review_recording(cell(post), recorded("x", [0, 0.1, 0.2, 0.3], [0, 0.2, 0.4, 0.6]))
    assert result.status == "clear" and not result.nearest.is_sample
    assert result.nearest.at_least <= 0.005 == pytest.approx(result.nearest.distance, abs=1e-4)


def test_an_arm_inside_a_closed_mesh_is_in_contact():
    corners = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
    faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    triangles = [t for a, b, c, d in faces for t in ((a, b, c), (a, c, d))]
    block = Obstacle("block", jte_ros.Mesh(corners, triangles))
    result = review_recording(cell(block), slide((0, 0), (0.2, 0.1)))
    assert (result.status, result.first_contact.time) == ("contact", 0)


def test_the_robots_own_parts_do_not_hide_the_cell():
    problem = replace(cell(wall(0.5)), robot=gantry(CUBE, SRDF))
    result = review_recording(problem, slide((0, -0.2), (1, 0.4)))
    assert (result.nearest.obstacle, result.nearest_self.obstacle) == ("wall", "base")
    assert (result.nearest.distance, result.nearest_self.distance) == pytest.approx((0.1, 0.01))


@pytest.mark.parametrize("between", [["hand", "wall"], ["wall"]])
@pytest.mark.parametrize("depth, status", [(0.001, "clear"), (0.003, "too_near")])
def test_a_pair_that_may_overlap_is_held_only_to_its_depth(between, depth, status):
    floor = Obstacle("floor", Box([4, 1, 0.1]), pose([0, 0, -0.105]))
    problem = cell(wall(0.5), floor, margins=[Margin(between, -0.002)])
    result = review_recording(problem, slide((0, 0), (1, 0.5 + depth)))
    assert (result.status, result.first_contact) == (status, None)
    assert (result.nearest.obstacle, result.nearest.distance) == ("floor", pytest.approx(0.03))


def test_a_margin_for_one_name_beats_a_depth_for_the_other():
    margins = [Margin(["hand"], -0.002), Margin(["wall"], 0.01)]
    result = review_recording(cell(wall(0.5), margins=margins), slide((0, 0), (1, 0.48)))
    assert (result.nearest.distance, result.nearest.margin) == pytest.approx((0.02, 0.01))


def test_with_nothing_to_meet_there_is_no_nearest():
    result = review_recording(cell(), slide((0, 0), (1, 0.48)))
    assert (result.status, result.nearest) == ("clear", None)
    assert any("no obstacles" in warning for warning in result.warnings)


@pytest.mark.parametrize("seconds, is_clear", [(0.38, True), (0.42, False)])
def test_a_gap_is_clear_only_if_the_speed_limit_keeps_the_arm_away(seconds, is_clear):
    """At 1 m/s, the 0.2 m to the wall and back take 0.4 s."""
    run = without(slide((0, 0.3), (2, 0.3)), 1, 1 + seconds - 1e-9)
    result = review_recording(cell(wall(0.5)), run)
    (silence,) = result.gaps
    assert (silence.start, silence.end) == pytest.approx((1, 1 + seconds))
    assert (silence.joints, silence.is_clear) == (("x",), is_clear)
    assert result.status == ("clear" if is_clear else "undecided")


def test_no_line_is_drawn_across_a_gap():
    run = without(slide((0, 0), (1, 0), (2, 1), (3, 1)), 1, 2)
    result = review_recording(cell(wall(0.5)), run)
    assert (result.status, result.first_contact) == ("undecided", None)


def test_a_lone_sample_between_gaps_counts():
    times = [*np.arange(2000) / 100, 21, *22 + np.arange(2000) / 100]
    result = review_recording(cell(wall(0.5)), recorded("x", times, np.equal(times, 21) * 0.51))
    assert (result.status, result.first_contact.time, len(result.gaps)) == ("contact", 21, 2)


def test_one_silent_joint_is_a_gap_that_hides_no_crash_of_the_others():
    run = slide((0, 0), (1, 0.51), (2, 0))
    measured = np.column_stack([run.times >= 0, run.times <= 0.5])
    both = recorded("xz", run.times, np.column_stack([run.positions, 0 * run.times]), measured)
    result = review_recording(cell(wall(0.5)), both)
    assert result.status == "contact"
    assert [(gap.start, gap.end, gap.joints) for gap in result.gaps] == [(0.5, 2, ("z",))]


def test_two_slow_publishers_leave_no_line_unchecked():
    times = np.repeat([0, 0.1, 0.2, 0.3], 2) + np.tile([0, 0.001], 4)
    measured = np.tile(np.eye(2, dtype=bool), (4, 1))
    run = recorded("xz", times, np.outer(times, [2, 0]), measured)
    result = review_recording(cell(wall(0.27, thickness=0.001)), run)
    assert (result.status, result.gaps) == ("contact", ())


def test_a_continuous_joint_that_wraps_does_not_swing_round():
    angles = np.linspace(3, 3.3, 50)
    run = recorded(["swing"], angles - 3, (angles + math.pi) % math.tau - math.pi)
    result = review_recording(replace(problem_among([(0, 0)]), reference=[0, 0]), run)
    assert result.nearest.distance == pytest.approx(gap((0, 3.3), (0, 0)))


@pytest.mark.parametrize(
    "recording, cause",
    [
        (recorded("x", [0, 1], [0, 0]), "neither the recording nor the problem's reference has z"),
        (recorded("xz", [0], [0, 0]), "two samples or more"),
        (recorded("xz", [0, 1], [0, 0, 0, math.nan]), "must be finite"),
        (recorded("xy", [0, 1], [0, 0, 0, 0]), "unknown joint 'y'"),
        ("run.csv", "must come from load_recording"),
    ],
)
def test_a_recording_that_cannot_be_used_is_refused(recording, cause):
    with pytest.raises(InvalidInputError, match=cause):
        review_recording(Problem(robot=gantry(), obstacles=[wall(1)]), recording)


def test_the_example_agrees_with_coal(tmp_path):
    import yaml

    from support.oracle import Oracle

    spec = yaml.safe_load((EXAMPLES / "cell.yaml").read_text()) | {"robot": GP50, "margin": 0}
    table = np.loadtxt(EXAMPLES / "graze-run.csv", delimiter=",", skiprows=1)
    result = review_recording(load(spec, tmp_path), recorded(JOINTS, table[:, 0], table[:, 1:]))
    oracle = Oracle(spec)
    true = [oracle.room(dict(zip(JOINTS, row))) for row in table[:, 1:]]
    assert result.nearest.at_least < min(true) == pytest.approx(result.nearest.distance, abs=1e-6)
    assert result.nearest.time == table[np.argmin(true), 0]


@needs_shared
def test_a_real_run_agrees_with_coal():
    from support.oracle import Oracle

    file = SHARED / "workloads/panda-bookshelf_thin-4.json"
    spec, problem = json.loads(file.read_text()), jte_ros.load_problem(file)
    spec |= {key: file.parent / spec[key] for key in ("robot", "srdf")}
    table = np.loadtxt(file.parent / "runs/lag50ms-noise1e-4-states.csv", delimiter=",", skiprows=1)
    names, poses = problem.robot.joint_names, table[:, 3:10]
    result = review_recording(problem, recorded(names, table[:, 0] - table[0, 0], poses))
    spec["package_paths"] = [spec["robot"].parent]
    for nearest, own in ((result.nearest, spec), (result.nearest_self, spec | {"obstacles": []})):
        oracle = Oracle(own)
        true = min(oracle.room(dict(zip(names, row))) for row in poses)
        assert nearest.at_least < true == pytest.approx(nearest.distance, abs=1e-5)
