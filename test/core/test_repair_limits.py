"""A repaired path is one that the arm can run: it keeps the joints' limits, and its dwells."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BPoly, PPoly

import jte_ros
from jte_ros import InvalidInputError, Obstacle, Sphere, Trajectory, pose
from jte_ros.model.joint_limits import JointLimits, joint_limits
from jte_ros.proof.ranges import highest
from jte_ros.repair import search
from jte_ros.repair.path import PiecewisePath
from jte_ros.solve import repair as solve
from support.repairs import SLIDES, WANTED, along_x, follow, gantry, kerb, repair, timed

RAMP = Obstacle("ramp", Sphere(0.2), pose((1.5, 0, -0.2)))


def accelerations(**most):
    return {
        name: {"has_acceleration_limits": True, "max_acceleration": value}
        for name, value in most.items()
    }


def with_z(tags):
    """An edit of the gantry's URDF, which gives its last joint other limits."""
    return lambda text: text[: text.rindex("<limit")] + tags + "</joint></robot>"


def with_mimic(limits, multiplier=-2):
    joint = (
        '<link name="rod"/><joint name="push" type="prismatic"><parent link="l0"/>'
        f'<child link="rod"/><limit {limits} effort="1"/>'
        f'<mimic joint="z" multiplier="{multiplier}" offset="0.1"/></joint></robot>'
    )
    return lambda text: text.replace("</robot>", joint)


def extremes(path, joint):
    """The least and the greatest position, from the roots of the velocity."""
    rows = [r for r in (path.positions, path.velocities, path.accelerations) if len(r[0])]
    spline = BPoly.from_derivatives(path.times, np.stack(rows, axis=1)[:, :, joint])
    roots = PPoly.from_bernstein_basis(spline.derivative()).roots(extrapolate=False)
    values = spline(np.union1d(roots[np.isfinite(roots)], path.times))
    return values.min(), values.max()


def test_the_top_of_a_curve_is_found_between_its_ends():
    controls = np.random.default_rng(0).normal(size=(50, 6, 3))
    sampled = BPoly(controls.transpose(1, 0, 2)[:, None], [0, 1])(np.linspace(0, 1, 20_001))
    assert (highest(controls) >= sampled.max(axis=0) - 1e-12).all()
    np.testing.assert_allclose(highest(controls), sampled.max(axis=0), atol=1e-7)


@pytest.mark.parametrize(
    "entry, expected",
    [
        ({}, JointLimits(-5, 5, 1)),
        ({"has_position_limits": False, "max_position": 2}, JointLimits(-5, 2, 1)),
        ({"min_position": -9}, JointLimits(-5, 5, 1)),
        ({"has_velocity_limits": True, "max_velocity": 3}, JointLimits(-5, 5, 3)),
        ({"has_velocity_limits": True}, JointLimits(-5, 5, 1)),
        ({"has_velocity_limits": False, "max_velocity": 0}, JointLimits(-5, 5, 1)),
        ({"has_acceleration_limits": False, "max_acceleration": 0}, JointLimits(-5, 5, 1)),
        ({"max_acceleration": 2}, JointLimits(-5, 5, 1)),
        (accelerations(z=2)["z"], JointLimits(-5, 5, 1, 2)),
    ],
)
def test_entries_count_by_moveit_s_rules(entry, expected):
    builders = {"robot_description_planning": {"joint_limits": {"z": entry}}}
    problem = gantry(joint_limits=builders)
    assert joint_limits(problem.robot, problem.joint_limits)["z"] == expected


@pytest.mark.parametrize(
    "given, cause",
    [
        ("limits.yaml", "expected names with values"),
        ({"z": 1.0}, "z: expected names"),
        ({"z": {"max_velocity": "fast"}}, "z: max_velocity must be a number"),
        ({"z": {"max_position": math.nan}}, "max_position must be a number"),
        ({"z": {"has_velocity_limits": "false"}}, "true or false"),
        (accelerations(z=-1), "must not be negative"),
        ({"z": {"min_position": 1, "max_position": 0}}, "min_position is above"),
        ({"z": {"min_position": 90}}, "outside the URDF's"),
    ],
)
def test_bad_limits_are_named(given, cause):
    with pytest.raises(InvalidInputError, match=f"joint_limits: .*{cause}"):
        gantry(joint_limits=given)


def test_a_limit_of_zero_stops_only_a_timed_repair():
    problem = gantry(kerb(0.002), joint_limits=accelerations(z=0))
    assert repair(problem, along_x()).changed
    with pytest.raises(InvalidInputError, match="acceleration limit of 'z'"):
        repair(problem, timed(along_x(), 8))


@pytest.mark.parametrize(
    "given, words",
    [
        ({"zz": {}}, "does not have: ['zz']"),
        ({"z": {"max_acceleration": 1}}, "ignored without has_acceleration_limits"),
        ({"z": {"max_postion": 1}}, "did you mean 'max_position'"),
        ({"z": {"has_jerk_limits": True, "max_jerk": 1}}, "jerk or deceleration limits of z"),
    ],
)
def test_a_limit_that_is_not_kept_is_named(given, words):
    result = repair(gantry(kerb(0.002), joint_limits=given), timed(along_x(), 8))
    assert words in " ".join(result.warnings)


def test_a_problem_file_names_the_limits_and_they_change_no_certificate(tmp_path):
    cell = "robot: gp50\nreference: [0, 0, 0, 0, 0, 0]\nhalf_planes: [[0, 0, -1, 2.5]]\n"
    (tmp_path / "plain.yaml").write_text(cell)
    (tmp_path / "cell.yaml").write_text(cell + "joint_limits: limits.yaml")
    (tmp_path / "limits.yaml").write_text(
        "default_velocity_scaling_factor: 0.1\njoint_limits:\n  joint_1:\n"
        "    max_position: !degrees 90  # A wall.\n    has_effort_limits: true\n"
        "    has_acceleration_limits: yes\n    max_acceleration: 2\n"
    )
    plain, problem = (jte_ros.load_problem(tmp_path / f"{n}.yaml") for n in ("plain", "cell"))
    first = joint_limits(problem.robot, problem.joint_limits)["joint_1"]
    assert (first.upper, first.acceleration) == (math.pi / 2, 2)
    jte_ros.save_certificate(jte_ros.compute(problem, method="bernstein"), tmp_path / "proof.json")
    jte_ros.verify_certificate(tmp_path / "proof.json", problem=plain)
    sources = json.loads((tmp_path / "proof.json").read_text())["statement"]["sources"]
    assert "limits.yaml" in [source["name"] for source in sources]

    for text, cause in [("a: 1", "'joint_limits' is missing"), ("joint_limits: [1]", "a list")]:
        (tmp_path / "limits.yaml").write_text(text)
        with pytest.raises(InvalidInputError, match=f"limits.yaml: .*{cause}"):
            jte_ros.load_problem(tmp_path / "cell.yaml")


HARD = '<limit lower="-5" upper="5" velocity="1" effort="1"/>'
SOFT = '<safety_controller soft_lower_limit="-1" soft_upper_limit="0.01" k_velocity="1"/>'


@pytest.mark.parametrize(
    "settings, name",
    [
        ({"joint_limits": {"z": {"max_position": 0.01}}}, "z"),
        ({"edit": with_z(HARD + SOFT)}, "z"),
        ({"edit": with_mimic('lower="0.08" upper="1" velocity="1"')}, "push"),
        ({"edit": with_mimic('lower="-1" upper="0.105" velocity="1"', 0.5)}, "push"),
    ],
)
def test_each_kind_of_position_limit_holds_and_is_used(settings, name):
    result = repair(gantry(kerb(0.002), **settings), timed(along_x(), 8))
    assert 0.009 < extremes(result.trajectory, 2)[1] <= 0.01
    assert result.tolerance > 0.011 and f"{name} is at its limit" in result.message


@pytest.mark.parametrize("z", [0, -0.001])
def test_a_locked_joint_stays_wherever_the_path_has_it(z):
    locked = with_z('<limit lower="0" upper="0" velocity="1" effort="1"/>')
    result = repair(gantry(kerb(0.002), edit=locked), Trajectory(SLIDES, [[0, 0, z], [4, 0, z]]))
    assert not result.changed


@pytest.mark.parametrize("seed", range(8))
def test_a_curve_that_grazes_or_passes_its_limit_between_waypoints_goes_no_further(seed):
    rng = np.random.default_rng(seed)
    states = rng.normal(0, 0.03, (3, 5, 3))
    states[0, [0, -1], 2] -= 0.1
    states[:2, :, 0], states[1:, [0, -1]] = [np.arange(5), np.ones(5)], 0
    old = Trajectory(SLIDES, states[0], np.arange(5) * 1.3, states[1], states[2][: 5 * (seed % 2)])
    top = extremes(old, 2)[1]
    peak = max(follow(old), key=lambda row: row[2])
    ball = Obstacle("ball", Sphere(0.1), pose(peak - [0, 0.1, 0.115]))
    limits = {"z": {"max_position": top - 0.002 * (seed > 3)}}
    result = repair(gantry(ball, speed=9, joint_limits=limits), old)
    assert result.changed and extremes(result.trajectory, 2)[1] <= top + 1e-9


def test_the_limits_are_proved_on_the_rounded_path():
    def rounded(path):
        return replace(path, positions=np.ceil(np.array(path.positions) * 50) / 50)

    problem = gantry(kerb(0.002), joint_limits={"z": {"max_position": 0.01}})
    assert repair(problem, along_x()).changed
    result = repair(problem, along_x(), rounding=rounded)
    assert not result.changed and "pass the limits of z" in result.warnings[-1]


def test_a_proposal_that_passes_a_limit_only_between_its_waypoints_is_dropped(monkeypatch):
    arch = Trajectory(SLIDES, along_x().positions, [0, 8], [[0.5, 0, 0.02], [0.5, 0, -0.02]])
    monkeypatch.setattr(
        search.PathSearch, "run", lambda *_: search.Proposal(PiecewisePath.of(arch))
    )
    for top, is_changed in [(0.04, True), (0.04 - 1e-10, False)]:
        problem = gantry(kerb(0.002), joint_limits={"z": {"max_position": top}})
        assert repair(problem, timed(along_x(), 8)).changed == is_changed


@pytest.mark.parametrize("count", [2, 40])
@pytest.mark.parametrize("orders", [1, 2])
@pytest.mark.parametrize("limited", ["z", "push"])
def test_each_joint_keeps_its_own_speed_and_acceleration(limited, orders, count):
    gear = 2 if limited == "push" else 1
    entry = {"has_velocity_limits": True, "max_velocity": 0.04 * gear}
    limits = {limited: entry | accelerations(z=0.05 * gear)["z"]}
    mimic = with_mimic('lower="-9" upper="9" velocity="9"')
    problem = gantry(kerb(-0.02), edit=mimic, joint_limits=limits)
    result = repair(problem, timed(along_x(), 8, orders, count))
    speed, acceleration = (np.abs(follow(result.trajectory, k, 20_000)[:, 2]).max() for k in (1, 2))
    assert result.tolerance >= WANTED and result.duration_ratio < 1.6
    assert 0.97 < max(speed / 0.04, acceleration / 0.05) <= 1.00001
    assert "takes z" not in " ".join(result.warnings)


def test_an_old_path_that_passes_an_acceleration_limit_is_brought_within_it():
    result = repair(gantry(kerb(0.002), joint_limits=accelerations(x=0.3)), timed(along_x(), 8))
    assert np.abs(follow(timed(along_x(), 8), 2)).max() > 0.35
    assert result.changed and np.abs(follow(result.trajectory, 2)[:, 0]).max() <= 0.300001


def test_a_speed_limit_above_the_urdf_s_is_used_only_as_far_as_the_old_path_did():
    old = timed(along_x(), 4, count=20)
    limits = {"x": {"has_velocity_limits": True, "max_velocity": 3}}
    result = repair(gantry(RAMP, joint_limits=limits), old)
    assert 1.8 < np.abs(follow(result.trajectory, 1)).max() <= 1.87501


@pytest.mark.parametrize("orders", [0, 1, 2])
def test_without_a_limit_a_harder_acceleration_is_named(orders):
    old = timed(along_x(), 8, orders, 20)
    (warning,) = repair(gantry(kerb(-0.02)), old).warnings
    assert "no acceleration limit" in warning and "z from 0.000 to 0." in warning
    assert not repair(gantry(kerb(-0.02), joint_limits=accelerations(x=9, z=9)), old).warnings


def test_a_continuous_joint_needs_no_bound():
    spin = (
        '<link name="fan"/><joint name="spin" type="continuous"><parent link="l3"/>'
        '<child link="fan"/></joint></robot>'
    )
    limits = {"spin": {"max_position": 1.0}}  # MoveIt ignores this.
    problem = gantry(kerb(0.002), edit=lambda t: t.replace("</robot>", spin), joint_limits=limits)
    result = repair(problem, timed(Trajectory([*SLIDES, "spin"], [[0] * 4, [4, 0, 0, 9]]), 8))
    assert result.tolerance >= WANTED


def with_dwell(orders, x=2.0, noise=0.0, count=2):
    """From 0 to x in 4 s, there for 1 s, and on to 4."""
    rows = np.zeros((count + 2, 3))
    rows[1:-1] = np.random.default_rng(0).uniform(-noise, noise, (count, 3))
    rows[1:-1, 0] += x
    rows[-1, 0] = 4
    rates = [0 * rows if order < orders else () for order in range(2)]
    return Trajectory(SLIDES, rows, [0, *np.linspace(4, 5, count), 9], *rates)


@pytest.mark.parametrize("noise, count", [(0, 2), (0, 30), (1e-5, 30)])
@pytest.mark.parametrize("orders", [0, 1, 2])
def test_a_dwell_beside_a_repair_stays_where_it_is(orders, noise, count):
    old = with_dwell(orders, 2.3, noise, count)
    result = repair(gantry(kerb(-0.02), speed=2), old)
    new = result.trajectory
    assert result.tolerance >= WANTED
    (kept,) = np.nonzero((np.array(new.positions)[:, None] == old.positions[1:-1]).all(2).any(1))
    assert len(kept) == count == np.ptp(kept) + 1
    assert np.ptp(np.array(new.times)[kept]) >= 1 - 1e-9
    assert not any(new.velocities[k].any() or new.accelerations[k].any() for k in kept)


@pytest.mark.parametrize("orders", [0, 2])
def test_a_tight_dwell_is_named_and_does_not_hold_back_the_rest(orders):
    result = repair(gantry(kerb(0.004), kerb(0.001, 0.9, 1.1), speed=2), with_dwell(orders))
    assert result.limit == "dwell" and "the dwell at 4 s allows only" in result.message
    assert result.tolerance == pytest.approx(0.004, rel=0.02)
    points = follow(result.trajectory)
    assert points[abs(points[:, 0] - 1) < 0.1, 2].min() >= WANTED - 0.001


def test_a_slow_path_is_no_dwell():
    slow = timed(along_x(), 1e5, count=3_000)
    assert repair(gantry(kerb(0.002)), slow).tolerance >= WANTED


def test_a_path_that_is_too_long_for_its_budget_is_not_searched(monkeypatch):
    monkeypatch.delattr(solve, "PathSearch")
    result = repair(gantry(kerb(0.002)), timed(along_x(), 8, count=5_000), time_budget=1e-3)
    assert (result.limit, result.changed) == ("time budget", False)


def test_a_proof_is_kept_when_the_search_for_more_runs_out_of_time(monkeypatch):
    def hurried(*arguments, enough=math.inf):
        *others, started, overall = arguments
        return solve_path(*others, started - 1e6 * (enough == math.inf), overall, enough=enough)

    solve_path = solve.solve_path
    monkeypatch.setattr(solve, "solve_path", hurried)
    rows = np.linspace([0, 0, 0], [4, 0, 0], 9)
    result = repair(gantry(kerb(0.2)), Trajectory(SLIDES, rows))
    assert (result.tolerance, result.changed, result.timed_out) == (2 * WANTED, False, True)
