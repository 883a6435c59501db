"""A recording against its plan: finding the run, delay and deviation, and the gate's replay."""

import math
from dataclasses import replace

import numpy as np
import pytest

from jte_ros import InvalidInputError, Trajectory
from jte_ros.review import states
from jte_ros.review.compute import review_recording
from support.runs import recorded, run_of, without
from support.simulation.geometry import JOINTS, problem_among

CELL = problem_among([(0.25, 0.5)])
"""The swing passes 0.05 below a post, and the lift has the weight 1."""


def smooth(*points):
    """The arm comes to rest at each (time, lift, swing)."""
    rows = np.array(points, float)
    return Trajectory(JOINTS, rows[:, 1:], rows[:, 0], 0 * rows[:, 1:])


SWING = smooth((0, 0, 0), (2, 0, 1))
CORNER = smooth((0, 0, 0), (1, -0.4, 0), (3, -0.4, 1))
SLANT = smooth((0, 0, 0), (2, -0.5, 1))
THERE_AND_BACK = smooth((0, 0, 0), (2, 0, 1), (3, 0, 1), (5, 0, 0))


def bump(height, at=1.0, width=0.3):
    """Of the lift."""
    return lambda time: np.outer(np.maximum(1 - abs(time - at) / width, 0), [height, 0])


def joined(*recordings):
    positions = np.vstack([each.positions for each in recordings])
    return recorded(JOINTS, np.arange(len(positions)) / 100, positions)


@pytest.mark.parametrize("plan", [SWING, CORNER, SLANT, THERE_AND_BACK])
@pytest.mark.parametrize("idle, after, noise", [(0, 0.02, 0), (7.003, 9, 0), (3, 3, 2e-4)])
def test_a_perfect_run_is_found_in_idle_time_and_noise(plan, idle, after, noise):
    result = review_recording(CELL, run_of(plan, idle=idle, after=after, noise=noise), plan)
    run = result.run
    assert (result.status, result.left_tube, run.would_have) == ("clear", False, "")
    assert (run.start, run.end) == pytest.approx((idle, idle + plan.times[-1]), abs=0.03)
    assert run.reached_goal and result.delay < 0.03 and result.deviation < 1e-4 + 4.5 * noise


@pytest.mark.parametrize(
    "clock, delay",
    [
        (lambda t: t / 2, 2),
        (lambda t: t / 10, 18),
        (lambda t: np.interp(t, [0, 1, 2.5, 3.5], [0, 1, 1, 2]), 1.5),
    ],
    ids=["half speed", "a tenth", "a pause"],
)
def test_a_late_arm_has_delay_and_no_deviation(clock, delay):
    run = run_of(SLANT, clock=clock, after=delay + 1)
    result = review_recording(CELL, run, SLANT, gate={"stall_timeout": 60})
    assert result.delay == pytest.approx(delay, rel=0.04) and result.deviation < 1e-4
    assert result.run.reached_goal and result.left_tube is False
    assert result.run.joints["swing"].error > 0.4 > 1e-4 > result.run.joints["swing"].deviation


def test_a_joint_that_lags_the_other_is_told_apart():
    result = review_recording(CELL, run_of(SLANT, lags=[0.04, 0]), SLANT)
    lift, swing = result.run.joints.values()
    assert (lift.delay, swing.delay) == pytest.approx((0.04, 0), abs=0.004)
    # At the top speeds of 0.375 and 0.75, the nearest point has both equally far off.
    assert result.deviation == pytest.approx(0.04 * 0.375 * 2 / 3, rel=0.01)
    assert (lift.deviation, swing.deviation) == pytest.approx((0.012, 0.006), rel=0.01)
    assert (lift.error, swing.error) == pytest.approx((0.04 * 0.375, 0), abs=0.002)


@pytest.mark.parametrize("height, left", [(0.02, False), (-0.02, False), (-0.06, True)])
def test_a_joint_that_strays_is_named_and_held_against_the_tube(height, left):
    result = review_recording(CELL, run_of(SWING, error=bump(height)), SWING)
    lift, swing = result.run.joints.values()
    assert (result.deviation, lift.deviation) == pytest.approx([abs(height)] * 2, abs=1e-4)
    assert swing.deviation < 1e-4 and lift.delay is None and result.delay < 0.1
    assert (result.left_tube, result.status) == (left, "left_tube" if left else "clear")
    assert result.run.would_have.startswith("stopped: the arm has left its tube") == left
    assert result.run.left_tube_at == (pytest.approx(1.94, abs=0.025) if left else None)


def test_a_run_that_hit_something_gets_no_advice():
    result = review_recording(CELL, run_of(SWING, error=bump(0.07)), SWING)
    assert (result.status, result.left_tube, result.advice) == ("contact", True, None)
    assert result.run.left_tube_at <= result.first_contact.time


@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_cancelled_run_ends_where_the_arm_stops(noise):
    """Much later, it is jogged away."""
    run = run_of(
        SWING,
        clock=lambda t: np.minimum(t, 0.8),
        error=lambda t: np.outer(np.clip(t - 4, 0, 1), [-0.3, 0]),
        after=5,
        noise=noise,
    )
    result = review_recording(CELL, run, SWING)
    assert (result.status, result.run.reached_goal, result.run.would_have) == ("clear", False, "")
    assert (result.run.reached, result.run.end) == pytest.approx((0.8, 1.8), abs=0.02)
    assert result.delay < 0.03 and result.deviation < 6e-4 and result.advice


def test_braking_after_a_cancel_is_deviation_and_no_delay():
    def braked(time):
        return np.minimum(time, 1) + 0.1 * (1 - np.exp(-np.maximum(time - 1, 0) / 0.1))

    run = run_of(SWING, clock=braked, error=lambda t: np.outer(np.clip(t - 1, 0, 0.4), [0.02, 0]))
    result = review_recording(CELL, run, SWING)
    assert result.deviation == pytest.approx(0.008, abs=1e-4) and result.run.end > 2.4
    assert result.delay < 0.03 and result.run.joints["swing"].error < 0.03


def test_a_recording_that_ends_early_is_a_run_that_did_not_arrive():
    result = review_recording(CELL, run_of(SWING, after=-1), SWING)
    assert not result.run.reached_goal and result.run.reached == pytest.approx(1, abs=0.02)


def test_an_overshoot_at_the_goal_counts():
    run = run_of(SWING, error=lambda t: bump(0.03, 2.2, 0.2)(t)[:, ::-1])
    assert review_recording(CELL, run, SWING).deviation == pytest.approx(0.03, abs=1e-4)


def test_the_run_is_found_among_other_motions():
    away = smooth((0, 0, 0), (1, -0.5, 0), (2, 0, 0))
    home = smooth((0, 0, 1), (1, -0.5, 0.5), (2, 0, 0))
    parts = [run_of(plan) for plan in (away, SWING, home, SWING)]
    result = review_recording(CELL, joined(*parts), SWING)
    assert result.run.start == pytest.approx(5, abs=0.02) and result.deviation < 1e-4
    assert "also leaves the plan's start at 1.00 s, 13.00 s" in result.warnings[-1]


def test_a_second_try_is_not_part_of_the_first():
    """The first is cancelled, and the arm at once goes back the way that it came."""
    first = run_of(SWING, clock=lambda t: np.interp(t, [0, 1, 1.5, 2.5], [0, 1, 1, 0]))
    result = review_recording(CELL, joined(first, run_of(SWING)), SWING)
    assert result.run.start == pytest.approx(5, abs=0.02) and result.delay < 0.02


def test_a_plan_that_passes_its_start_again_is_one_run():
    laps = smooth(*((2 * lap, 0, lap % 2) for lap in range(7)))
    result = review_recording(CELL, run_of(laps, noise=1e-4), laps)
    assert (result.run.end, result.warnings) == (pytest.approx(13, abs=0.03), ())
    assert result.delay < 0.1


def test_a_recording_of_another_plan_from_the_same_start_says_so():
    result = review_recording(CELL, run_of(CORNER), SWING)
    assert (result.status, result.run.reached_goal, result.advice) == ("left_tube", False, None)
    assert "is this a recording of this plan?" in result.warnings[-1]


def test_an_arm_that_is_faster_than_its_plan_says_so():
    result = review_recording(CELL, run_of(SWING, clock=lambda t: 2 * t), SWING)
    assert "ran faster than planned" in result.warnings[-1]
    assert result.deviation < 1e-4 and result.run.reached_goal


def test_a_late_first_point_is_reached_from_where_the_arm_is():
    goal = Trajectory(JOINTS, [[0, 1]], [2], [[0, 0]])
    result = review_recording(CELL, run_of(SWING), goal)
    assert result.run.reached_goal and result.deviation < 1e-4 and result.delay < 0.02


def test_a_plan_that_begins_with_a_dwell_starts_before_the_first_motion():
    plan = smooth((0, 0, 0), (1.5, 0, 0), (3.5, 0, 1))
    result = review_recording(CELL, run_of(plan), plan)
    assert result.run.start == pytest.approx(1, abs=0.02) and result.delay < 0.02


def test_an_arm_that_starts_beside_the_plan_is_not_late_for_its_idle_time():
    run = run_of(SWING, idle=20, error=lambda t: [0.001, 0.0015], noise=5e-5)
    result = review_recording(CELL, run, SWING)
    assert result.run.start == pytest.approx(20, abs=0.05) and result.delay < 0.06


def test_a_continuous_joint_may_be_recorded_turns_away_and_wrapped():
    plan = smooth((0, 0, 2.8), (2, 0, 3.8))
    run = run_of(plan)
    run.positions[:, 1] = (run.positions[:, 1] + math.pi) % math.tau - math.pi - math.tau
    result = review_recording(CELL, run, plan)
    assert result.run.reached_goal and result.run.joints["swing"].error < 0.01
    assert result.deviation < 1e-4


def test_a_joint_that_the_plan_omits_must_stay():
    plan = Trajectory(["swing"], [[0], [1]], [0, 2], [[0], [0]])
    result = review_recording(CELL, run_of(SWING, error=bump(-0.08)), plan)
    assert result.left_tube and "lift, which was taken as held, has moved" in result.run.would_have
    assert result.run.joints["lift"].deviation == pytest.approx(0.08)


@pytest.mark.parametrize("height, left", [(0.02, False), (-0.08, True)])
@pytest.mark.parametrize(
    "gate, objection",
    [
        ({"required": 0.1}, "refused: at 1."),
        ({"gate.required": 0.06, "repair": True, "max_deviation": 0.2}, "repaired: "),
        ({"joint_state_timeout": 0.1}, "stopped: the joint state of lift, swing is stale"),
    ],
)
def test_the_gates_settings_count_and_do_not_hide_the_tube(gate, objection, height, left):
    run = without(run_of(SWING, error=bump(height)), 1.2, 1.4)
    result = review_recording(CELL, run, SWING, gate=gate)
    assert result.run.would_have.replace("at 0.", "at 1.").startswith(objection)
    assert result.left_tube is left


def test_an_arm_that_would_leave_its_tube_has_not_left_it():
    run = run_of(SWING, error=bump(-0.06, at=0.3, width=0.2))
    result = review_recording(CELL, run, SWING, gate={"stop_time": 1})
    assert "would leave its tube" in result.run.would_have and result.left_tube is False


def test_a_plan_that_collides_has_no_tube():
    plan = smooth((0, 0.1, 0), (2, 0.1, 1))
    result = review_recording(CELL, run_of(plan, clock=lambda t: np.minimum(t, 0.4)), plan)
    assert (result.status, result.left_tube, result.run.tolerance) == ("undecided", None, 0)
    assert result.run.would_have.startswith("refused") and result.deviation < 1e-4


@pytest.mark.parametrize("height", [0.03, -0.06])
def test_a_long_run_gives_the_gate_fewer_states_and_the_same_figures(monkeypatch, height):
    def clock(time):
        return time - np.interp(time, [0.2, 0.6], [0, 0.2])

    run = run_of(SLANT, rate=500, clock=clock, error=bump(height, 0.5, 0.003), noise=1e-4)
    problem = replace(CELL, max_tolerance=0.035)
    full = review_recording(problem, run, SLANT)
    monkeypatch.setattr(states, "_ALL_STATES", 100)
    thinned = review_recording(problem, run, SLANT, gate={"joint_state_timeout": 0.01})
    assert (thinned.deviation, thinned.run) == (full.deviation, full.run)
    assert thinned.delay == pytest.approx(full.delay, abs=0.01)
    assert full.left_tube == (height < 0)


def test_a_plan_of_many_waypoints_keeps_its_verdict():
    times = np.linspace(0, 2, 300)
    dense = Trajectory(JOINTS, run_of(SWING, idle=0, rate=149.5).positions[:300], times)
    for height, left in ((0.03, False), (-0.06, True)):
        assert review_recording(CELL, run_of(SWING, error=bump(height)), dense).left_tube is left


@pytest.mark.parametrize(
    "plan, options, cause",
    [
        (smooth((0, 0, 2), (2, 0, 3)), {}, "never at its start, and at best 1 rad away"),
        (smooth((0, 0, 1), (2, 0, 3)), {}, "does not get 0.1 rad away from its start"),
        (Trajectory(JOINTS, [[0, 0], [0, 1]]), {}, "it has no times"),
        (smooth((0, 0, 0)), {}, "no motion"),
        (smooth((0, 0, 0), (1, 0, 0)), {}, "moves too little"),
        ("plan.csv", {}, "must be a Trajectory"),
        (SWING, {"gate": {"requierd": 1}}, "did you mean 'required'"),
        (SWING, {"gate": {"required": -1}}, "required: must be from"),
        (SWING, {"latency": -1}, "latency must not be negative"),
        (None, {"gate": {"required": 0.1}}, "need a plan"),
    ],
)
def test_what_cannot_be_compared_is_refused(plan, options, cause):
    with pytest.raises(InvalidInputError, match=cause):
        review_recording(CELL, run_of(SWING), plan, **options)


def test_a_joint_of_the_plan_must_be_recorded():
    run = run_of(SWING)
    only_swing = recorded(["swing"], run.times, run.positions[:, 1])
    with pytest.raises(InvalidInputError, match="joints that are not recorded: lift"):
        review_recording(replace(CELL, reference=[0, 0]), only_swing, SWING)
