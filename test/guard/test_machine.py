"""The state machine in virtual time, in cases that the seeded simulation does not draw."""

import math

import numpy as np
import pytest

from jte_ros import Trajectory
from jte_ros.guard import events, orders
from jte_ros.guard.endings import Outcome, Response, Status
from jte_ros.guard.gate import Gate
from jte_ros.guard.goals import Contents, Goal
from jte_ros.guard.reports import Advice, Report
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.states import Reading
from jte_ros.guard.world import Cell, World
from support.simulation.geometry import ROBOT, solver_among

STEP, TOUCH = 0.01, 2 * math.asin(0.1)


class Swing(Goal):
    controller, joint_names = "arm", ("swing",)

    def __init__(self, *points):
        self.times, self.angles = zip(*points)

    def read(self, curve):
        return Contents(Trajectory(self.joint_names, [[a] for a in self.angles], self.times))

    def write(self, edits):
        return edits


class Bench:
    """An ideal controller, whose clock has a `speed`. `errors(time)` is added to (lift, swing)."""

    def __init__(self, *posts, **settings):
        self.gate, self.now, self.orders, self.jobs = Gate(), 0.0, [], []
        self.settings = GateSettings(**{"required": 0.02, "time_budget": 600.0, **settings})
        self.goal, self.clock, self.angle, self.speed = None, 0.0, 0.0, 1.0
        self.path, self.lag, self.lift_delay = None, 0.0, 0.0
        self.errors, self.does_jobs = lambda _: (0.0, 0.0), True
        self.show(*posts)
        self.handle(events.ControllerSeen("arm", True))
        self.run(1.1)

    def show(self, *posts):
        solver = solver_among(posts)
        self.cell = Cell(ROBOT, lambda: solver, self.settings, turn=600.0)

    def handle(self, event):
        for order in self.gate.handle(event, events.Instant(self.ros, self.now)):
            self.orders.append(order)
            if isinstance(order, orders.Job):
                self.jobs.append(order)
            elif isinstance(order, orders.AskController):
                self.handle(events.ControllerDescribed(order.goal, ""))
            elif isinstance(order, orders.Send):
                self.goal, self.path, self.clock = order.goal, order.goal, 0.0
                self.handle(events.ControllerAnswered(order.goal, True))
            elif isinstance(order, orders.Cancel):
                self.path = None
                self.end(Status.CANCELED)

    @property
    def ros(self):
        return round((1000 + self.now) * 1e9)

    def end(self, status):
        goal, self.goal = self.goal, None
        self.handle(events.ControllerEnded(goal, Response(status)))

    def step(self):
        self.now += STEP
        if self.path:
            self.clock += STEP * self.speed
            self.angle = float(np.interp(self.clock - self.lag, self.path.times, self.path.angles))
            if self.goal and self.clock >= self.goal.times[-1]:
                self.end(Status.SUCCEEDED)
        self.handle(World(self.settings, self.cell, self.now))
        lift, swing = (
            self.errors(self.now - self.lift_delay)[0],
            self.angle + self.errors(self.now)[1],
        )
        readings = {
            "lift": Reading(lift, self.ros - round(self.lift_delay * 1e9), self.ros, self.now),
            "swing": Reading(swing, self.ros, self.ros, self.now),
        }
        self.handle(events.StateArrived(readings))
        while self.does_jobs and self.jobs:
            self.do_job()

    def do_job(self):
        job = self.jobs.pop(0)
        try:
            outcome = job.work()
        except Exception as error:
            outcome = error
        self.handle(events.JobFinished(job, outcome))

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.step()

    def send(self, *points):
        self.handle(events.GoalArrived(Swing(*points)))
        return self

    def report(self):
        while self.gate.is_busy:
            assert self.now < 300
            self.step()
        return [order for order in self.orders if isinstance(order, Report)][-1]


def test_a_dwell_under_speed_scaling_is_no_stall_but_a_stop_elsewhere_is():
    bench = Bench(stall_timeout=2.0)
    bench.speed = 0.1
    report = bench.send((0, 0), (0.2, 0.2), (1.2, 0.2), (1.4, 0.4)).report()
    assert report.ending.outcome is Outcome.SUCCEEDED and report.progress.delay > 10
    bench.send((0, 0.4), (1, 1)).run(3)
    bench.speed, paused = 0.0, bench.now
    assert "overdue" in bench.report().message and bench.now < paused + 2.3


@pytest.mark.parametrize("stop_time, latest", [(0.0, 3.0), (0.5, 2.5), (2.0, 1.0)])
def test_stop_time_brings_the_cancel_forward(stop_time, latest):
    """An error of 0.2 rad fits the tube until the arm is 0.2 rad from passing the post."""
    bench = Bench((0.25, 1.6), stop_time=stop_time)
    bench.send((0, 0), (4, 2)).run(0.2)
    bench.errors = lambda _: (-0.2, 0.0)
    assert bench.report().ending.outcome is Outcome.STOPPED
    assert latest - 0.9 < bench.clock < latest


def test_arm_is_stopped_before_a_stretch_whose_proof_is_late():
    bench = Bench(stop_time=0.3)
    bench.send((0, 0), (10, 3)).run(1)
    bench.does_jobs = False
    bench.show((2, 0))
    bench.step()
    bench.do_job()  # Only the nearest stretch.
    message = bench.report().message
    horizon = float(message.split("proved only up to ")[1].split()[0])
    assert 0.3 < horizon - bench.clock < 0.45 and bench.clock > 1.4


def test_arm_is_stopped_if_not_even_the_nearest_stretch_is_proved_in_time():
    bench = Bench()
    bench.send((0, 0), (10, 3)).run(1)
    bench.does_jobs, changed = False, bench.now
    bench.show((2, 0))
    assert "gate.recheck_time" in bench.report().message and bench.now < changed + 0.23


def test_a_harmless_change_leaves_a_held_joint_the_room_that_it_uses():
    bench = Bench()
    bench.send((0, 0), (3, 1)).run(0.2)
    bench.errors = lambda _: (0.1, 0.0)
    bench.run(0.2)
    bench.does_jobs = False
    bench.show((2, 0))
    bench.step()
    bench.do_job()
    bench.run(0.1)
    bench.does_jobs = True
    assert bench.report().ending.outcome is Outcome.SUCCEEDED


@pytest.mark.parametrize("post, least, most", [((2, 0), 0, 0.1), ((-0.23, 0.5), 0.9, 1.4)])
def test_a_slow_gripper_is_waited_for_only_if_it_would_outrun_the_proof(post, least, most):
    bench = Bench(post)
    begun = bench.now
    bench.errors = lambda now: (0.02 * min(now - begun, 1.3), 0.0)
    bench.run(0.3)
    report = bench.send((0, 0), (3, 1)).report()
    assert report.ending.outcome is Outcome.SUCCEEDED and least <= report.seconds < most
    kinds = [type(order) for order in bench.orders]
    assert kinds.index(orders.Send) == kinds.index(orders.Answer) + 1


def test_noise_of_a_fifth_of_what_is_required_fails_no_goal(rng):
    bench = Bench(required=0.005)
    bench.errors = lambda _: rng.normal(0, [1e-4, 1e-3])
    bench.run(0.5)
    for number in range(20):
        start = bench.angle + rng.normal(0, 1e-3)
        report = bench.send((0, start), (0.3, 0.3 * (number % 2))).report()
        assert report.ending.outcome is Outcome.SUCCEEDED and report.seconds < 0.2


def test_a_goal_starts_in_a_scene_that_never_rests():
    bench = Bench()
    bench.does_jobs = False
    bench.send((0, 0), (5, 2))
    for number in range(700):
        if number % 4 == 0:
            bench.show((2 + number, 0))
        bench.step()
        if bench.jobs and number % 2 == 0:
            bench.do_job()
    assert not bench.gate.is_busy and bench.report().ending.outcome is Outcome.SUCCEEDED


def test_a_path_must_leave_a_tight_start_quickly_enough():
    """Beside the post, the arm has 0.01 rad. It gains room slowly at first, as on a tangent."""
    beside = Bench((0.21, 0), required_at_ends=0.005).send((0, 0), (1, 1)).report()
    assert "that gate.required_at_ends asks there" in beside.message
    behind = Bench((0, -TOUCH - 0.01), required_at_ends=0.005).send((0, 0), (1, 1)).report()
    assert behind.ending.outcome is Outcome.SUCCEEDED and 0.0098 < behind.tolerance < 0.01


def test_a_bug_in_a_job_stops_the_arm_and_answers_the_caller():
    bench = Bench()
    bench.send((0, 0), (5, 2)).run(0.5)
    bench.cell = Cell(ROBOT, lambda: 1 / 0, bench.settings)
    assert "internal error: ZeroDivisionError" in bench.report().message and bench.goal is None


def test_report_mode_measures_a_run_that_it_would_have_refused_and_then_advises():
    bench = Bench((0, 0.5), mode="report")
    for number in range(3):
        bench.errors = lambda _: (0.0, 0.0)
        bench.send((0, bench.angle), (1, 1 - number % 2), (1.2, 1 - number % 2)).run(1.05)
        bench.errors = lambda _, number=number: (0.0, 0.004 * (1 - 2 * (number % 2)))
        report = bench.report()
        assert report.would_have.startswith("refused") and report.progress.deviation > 0.0039
        assert report.suggested_required == (0.006 if number == 2 else 0)
    assert "3 runs suggest a gate.required of 0.006" in report.message


def test_advice_is_rounded_up():
    advice = Advice()
    for deviation in (0.001, 0.00821, 0.0):
        advice.add(deviation)
    assert advice.required == 0.013


def test_stop_time_holds_although_the_tube_behind_the_arm_is_wide():
    bench = Bench((0.25, 1.6), stop_time=1.0)
    bench.send((0, 0), (8, 2)).run(5.6)
    assert bench.gate.is_busy
    bench.errors, strayed = lambda _: (-0.2, 0.0), bench.now
    assert bench.report().ending.outcome is Outcome.STOPPED and bench.now < strayed + 0.05


def test_a_held_joint_is_held_against_the_controller_too():
    bench = Bench((0.45, 0.5))
    bench.send((0, 0), (2, 1))
    for _ in range(30):
        bench.handle(events.ControllerReported("arm", bench.ros, {"lift": 0.45}, is_feedback=False))
        bench.step()
    assert (
        "lift, which was taken as held, has moved by 0.45" in bench.report().message
        and bench.clock == 0
    )


def test_a_goal_waits_for_a_held_joint_whose_states_are_late():
    """The lift has just gone up to the post, which its states show only later."""
    bench = Bench((0.45, 0.5))
    bench.lift_delay, moved = 0.5, bench.now + 0.6
    bench.errors = lambda now: (0.45 * (now > moved), 0.0)
    bench.run(0.7)
    assert "arm touches post" in bench.send((0, 0), (2, 1)).report().message and bench.clock == 0


def test_a_late_arm_that_passes_its_goal_on_the_way_has_not_arrived():
    bench = Bench()
    bench.lag = 0.35
    report = bench.send((0, 0), (1, 1), (1.17, 1.15), (1.34, 1)).report()
    assert report.ending.outcome is Outcome.SUCCEEDED and bench.clock > 1.6


def test_a_gripper_may_start_right_after_a_harmless_change():
    bench = Bench()
    bench.send((0, 0), (3, 1)).run(0.3)
    bench.does_jobs = False
    bench.show((2, 0))
    bench.step()
    bench.do_job()
    bench.errors = lambda _: (0.1, 0.0)
    bench.run(0.1)
    bench.does_jobs = True
    assert bench.report().ending.outcome is Outcome.SUCCEEDED


def test_report_mode_does_not_judge_a_run_that_starts_while_the_arm_moves():
    bench = Bench(mode="report")
    bench.lag = 0.3
    bench.send((0, 0), (1, 1)).run(1.05)
    report = bench.send((0, 1), (1, 0)).report()
    assert "not watched" in str(report.warnings) and not (report.objection or report.progress)
