"""The gate before a simulated controller, over DDS.

The arm is a ball of 0.1 m that swings at 1 m and slides along z. A second arm, far above, has a
controller of its own. A post that is as large as the ball stands at a swing of 1 rad.
"""

import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from control_msgs.msg import JointTolerance
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from jte_ros.msg import GateReport
from jte_ros.ros.config import SPECS
from jte_ros.ros.to_messages import time_message
from support.gate import SIMULATOR, Arm, Caller, Result, on_executor, timed
from support.move_group import MoveGroup
from support.problems import joint_xml, link_xml, robot_xml
from support.ros import LATCHED, PATIENCE, Running, eventually
from support.scenes import REMOVE, ball_at, diff, thing

SUCCEEDED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED
BALL = '<sphere radius="0.1"/>'
ROBOT = robot_xml(
    link_xml("base"),
    link_xml("carriage"),
    link_xml("arm", BALL, (1, 0, 0)),
    link_xml("other_arm", BALL, (1, 0, 5)),
    joint_xml("lift", "base", "carriage", "prismatic"),
    joint_xml("swing", "carriage", "arm", "continuous"),
    joint_xml("turn", "base", "other_arm"),
)
HOME = {"lift": 0.0, "swing": 0.0}
TOUCH = 1 - 2 * math.asin(0.1)
"""[rad] The swing at which the ball touches the post."""

PATIENT = ("joint_state_timeout", "scene_timeout", "monitor.scene_timeout")
PATIENT += ("gate.time_budget", "gate.controller_timeout", "gate.stall_timeout")
PATIENT += ("gate.recheck_time",)
START = dict.fromkeys(PATIENT, PATIENCE) | {
    "robot_description": ROBOT,
    "follow_moveit": True,
    "method": "bernstein",
    "gate.controllers": ["arm", "other", "absent", "leaving", "mortal"],
    "gate.required": 0.05,
    "markers.enabled": False,
}


def post(swing=1.0, z=0.0, name="post"):
    return ball_at(name, math.cos(swing), math.sin(swing), z)


def swing(*points):
    return timed(["swing"], *((time, *([value] for value in values)) for time, *values in points))


SHORT, LONG = swing((0, 0), (0.1, 0.1)), swing((0, 0), (4 * PATIENCE, 0.5))


class Workcell(Caller):
    def __init__(self, node, move_group, arm, other):
        super().__init__(node)
        self.node, self.move_group, self.arm, self.other = node, move_group, arm, other
        self.controller = arm.controller

    def start(self, trajectory=LONG, **options):
        """Send a goal, and wait until the arm runs it."""
        sent = self.send(trajectory, **options)
        eventually(lambda: sent.feedback or sent.responses)
        assert not sent.responses, sent.wait()
        return sent

    def runs_on(self, sent):
        count = len(sent.feedback)
        eventually(lambda: len(sent.feedback) > count + 4 or sent.responses)
        assert not self.controller.cancels, sent.wait()

    def succeeds(self, trajectory, **fields):
        sent = self.send(trajectory, **fields)
        assert sent.wait()[:2] == (SUCCEEDED, 0), sent.wait()
        return self.report(sent)

    def refuses(self, trajectory, *words, code=Result.INVALID_GOAL, **fields):
        heard, sent = len(self.arm.heard), self.send(trajectory, **fields)
        report = self.ends(sent, GateReport.REFUSED, code, *words)
        assert not report.forwarded and len(self.arm.heard) == heard
        return report

    def stops(self, sent, *words):
        report = self.ends(sent, GateReport.STOPPED, Result.PATH_TOLERANCE_VIOLATED, *words)
        assert self.controller.cancels and self.controller.motion is None
        return report

    def ends(self, sent, outcome, code, *words):
        status, got, text = sent.wait()
        assert (status, got) == (ABORTED, code) and all(word in text for word in words), text
        report = self.report(sent)
        assert report.outcome == outcome
        return report

    def place(self, **pose):
        """Move the arm, and wait until the node has seen that."""
        self.arm.reset(HOME | pose)

        def is_there(response):
            middle = (np.array(response.lower) + response.upper) / 2
            return response.success and np.allclose(middle, [*(HOME | pose).values(), 0])

        self.node.until(is_there)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with (
        Running(tmp_path_factory.mktemp("gate"), START) as node,
        MoveGroup(node.namespace) as move_group,
        Arm(node.namespace, "arm", HOME, rate=30) as arm,
        Arm(node.namespace, "other", {"turn": 0.0}, rate=10) as other,
    ):
        yield Workcell(node, move_group, arm, other)


@pytest.fixture
def cell(running):
    running.move_group.apply(post(), thing("crate", operation=REMOVE))
    running.other.reset({"turn": 0.0})
    running.place()
    running.reports.clear()
    running.node.changed.clear()
    yield running
    start = {name: spec.default for name, spec in SPECS.items()} | START
    if running.node.changed:
        assert running.node.set(**{name: start[name] for name in running.node.changed}).successful


def test_proved_goal_is_forwarded_as_it_is_with_feedback_result_and_report(cell):
    path = timed(["swing", "lift"], (0, (0, 0), (0, 0)), (0.4, (0.7, 0), (0, 0)))
    tolerances = [JointTolerance(name="swing", velocity=2.0)]
    sent = cell.send(path, path_tolerance=tolerances)
    assert sent.wait() == (SUCCEEDED, 0, "Goal successfully reached!")
    assert [(goal.trajectory, goal.path_tolerance) for goal in cell.arm.heard] == [
        (path, tolerances)
    ]
    assert all(item.joint_names == ["lift", "swing"] for item in sent.feedback)
    report = cell.report(sent)
    assert (report.controller, report.outcome, report.forwarded) == ("arm", report.SUCCEEDED, True)
    assert 0.98 * (TOUCH - 0.7) < report.tolerance < TOUCH - 0.7
    assert (report.limiting_body, report.limiting_obstacle) == ("arm", "post")
    assert report.deviation < 2e-4 and not report.repaired
    eventually(lambda: f"arm: {report.message}" in cell.node.log)


def test_goal_below_the_requirement_is_refused_and_drawn(cell):
    cell.node.set(**{"markers.enabled": True})
    drawn = cell.node.listen(MarkerArray, "jte/markers", LATCHED)
    path = swing((0, 0), (1, TOUCH - 0.02), (2, 0))
    report = cell.refuses(path, "at 1.00 s", "gate.required (0.05 rad)", "arm against post")
    assert 0.019 < report.tolerance < 0.02
    markers = {marker.ns: marker for marker in reversed(eventually(lambda: drawn)[-1].markers)}
    assert markers["label"].text.startswith("refused") and "witness" in markers
    place = markers["arm"].pose.position
    assert math.atan2(place.y, place.x) == pytest.approx(TOUCH - 0.02, abs=0.01)


@pytest.mark.parametrize(
    "path",
    [
        swing((0, 0), (1, 2)),
        swing((1, 2), (2, 2.1)),
        swing((0, 2), (1, 2.1)),
        swing((0, 0, 0), (1, 0.5, -5), (2, 0, 0)),
        swing((1, 0.5, -5), (2, 0, 0)),
        swing((1, 0.1, 0, 60), (1.1, 0.1, 0, 0)),
    ],
    ids=[
        "between",
        "lead-in",
        "jump",
        "overshoot",
        "lead-in's overshoot",
        "lead-in's acceleration",
    ],
)
def test_collision_that_no_waypoint_shows_is_refused(cell, path):
    cell.refuses(path, "at ", "arm touches post")


def test_the_controllers_curve_decides(cell):
    path = swing((0, 0, 0, 0), (0.1, 0.1, 0, 6000))
    cell.refuses(path, "arm touches post")
    cell.node.set(**{"trajectory.curve": "cubic"})
    cell.controller.faults.speed = 0.0  # It would draw the quintic.
    sent = cell.start(path)
    sent.cancel()
    assert cell.report(sent).tolerance > 0.4


def test_jump_must_be_safe_in_whichever_order_the_joints_arrive(cell):
    cell.move_group.apply(post(0.7))
    cell.place(swing=0.0, lift=0.0)
    cell.node.set(weights=["lift 1"])
    around = [(0.7, 0.8)]  # The diagonal passes above the post, and one corner is in it.
    cell.refuses(timed(["swing", "lift"], (0, *around)), "any order")
    cell.refuses(timed(["swing", "lift"], (0.1, *around)), "speed limits")
    cell.succeeds(timed(["swing", "lift"], (0.8, *around)))


def test_controller_that_steps_has_its_boxes_proved(cell):
    cell.move_group.apply(post(0.7))
    cell.node.set(weights=["lift 1"])
    cell.controller.faults.interpolation = "none"
    cell.refuses(timed(HOME, (0, (0, 0)), (1, (0.8, 0.7))), "any order")
    corner = timed(HOME, (0.1, (0, 0)), (0.2, (0, -0.1)), (0.4, (0.1, -0.1)))
    cell.succeeds(corner)
    assert cell.arm.heard[0].trajectory == corner
    cell.controller.faults.interpolation = "bezier"
    cell.refuses(SHORT, "interpolation_method is 'bezier'")


def test_state_is_sent_as_a_first_point_and_an_end_in_motion_is_warned_of(cell):
    cell.place(swing=-0.2)
    cell.succeeds(swing((0.3, 0, 0, 0)))
    assert cell.arm.heard[0].trajectory == swing((0, -0.2, 0, 0), (0.3, 0, 0, 0))
    report = cell.ends(cell.send(swing((0.3, 0.1, 0.2))), GateReport.FAILED, -1, "rejected")
    assert "ends in motion" in str(report.warnings)


def test_stamp_becomes_a_wait_that_is_proved(cell):
    def stamped(path, seconds):
        path.header.stamp = time_message(time.time_ns() + round(seconds * 1e9))
        return path

    # On the way to a first point that accelerates, the arm swings out by 0.017 a T².
    cell.refuses(stamped(swing((0, 0, 0, 0.1), (1, 0, 0, 0)), PATIENCE), "arm touches post")
    cell.refuses(stamped(swing((0, 0), (99, 0.5)), -9), code=Result.OLD_HEADER_TIMESTAMP)
    cell.refuses(stamped(swing((1, 0.1)), 1e6), "another clock")
    report = cell.succeeds(stamped(swing((0.6, 0), (0.7, 0.1)), -0.1))
    (goal,) = cell.arm.heard
    assert goal.trajectory == swing((0, 0), (0.6, 0), (0.7, 0.1)) and "stamp" in str(
        report.warnings
    )


def test_continuous_joint_may_wrap_but_not_be_ambiguous(cell):
    cell.place(swing=3.0)
    cell.refuses(swing((1, -3)), "which way round")
    cell.controller.faults.wraps = True
    assert cell.succeeds(swing((0, 3 - math.tau), (0.3, -2.5))).deviation < 1e-3
    assert cell.arm.heard[0].trajectory.points[1].positions[0] == pytest.approx(math.tau - 2.5)


def test_malformed_goals_are_refused_with_their_cause(cell):
    cell.refuses(timed(["swung"], (1, [0])), "did you mean 'swing'", code=Result.INVALID_JOINTS)
    cell.refuses(swing(), "at least one waypoint")
    cell.refuses(swing((0, 0), (0, 0.1)), "must increase")
    cell.refuses(swing((1, math.nan)), "waypoint 0")
    cell.refuses(timed(["swing"], (1, [], [0.1])), "positions of waypoint 0")
    mobile = MultiDOFJointTrajectory(points=[MultiDOFJointTrajectoryPoint()])
    cell.refuses(SHORT, "multi-DOF", multi_dof_trajectory=mobile)


def test_goal_is_proved_in_a_scene_that_is_not_yet_published(cell):
    cell.move_group.apply(post(0.25, name="crate"))
    cell.refuses(SHORT, "arm touches crate")


def test_no_goal_passes_without_a_fresh_scene_or_state(cell):
    cell.node.set(scene_timeout=0.1)
    cell.move_group.answering.clear()
    cell.refuses(SHORT, "the scene is unusable")
    cell.move_group.answering.set()
    cell.node.set(scene_timeout=PATIENCE, **{"gate.controller_timeout": 0.3})
    cell.place()
    cell.controller.faults.is_silent = True
    cell.node.set(joint_state_timeout=0.2)
    cell.node.until(lambda response: "swing" in response.message)
    cell.refuses(SHORT, "joint state of swing is stale")


def test_late_arm_is_not_stopped(cell):
    cell.controller.faults.lag = 0.3
    report = cell.succeeds(swing((0, 0, 0), (0.4, TOUCH - 0.06, 0), (0.8, 0, 0)))
    assert report.delay > 0.25 and report.deviation < 2e-4 and not cell.controller.cancels


def test_drift_is_held_against_the_tolerance_of_its_own_stretch(cell):
    sent = cell.start(timed(HOME, (0, (0, 0)), (99, (0, 0.3)), (100, (0, TOUCH - 0.06))))
    cell.controller.faults.drift = {"lift": 0.02}  # At 0.1 m/rad, 0.2 rad of some 0.45.
    cell.runs_on(sent)
    cell.controller.faults.drift = {"lift": 0.06}
    assert cell.stops(sent, "left its tube").deviation == pytest.approx(0.6)


@pytest.mark.parametrize("joints", [[], ["swing"]], ids=["omitted", "outside the group"])
def test_held_joint_may_move_as_far_as_is_proved(cell, joints):
    cell.node.set(joints=joints)
    sent, leeway = cell.start(swing((0, 0), (4 * PATIENCE, -0.5))), 0.5 * (0.04 if joints else 1)
    cell.other.controller.faults.drift = {"turn": 0.8 * leeway}
    cell.runs_on(sent)
    cell.other.controller.faults.drift = {"turn": 1.1 * leeway}
    cell.stops(sent, f"turn, which was taken as held, has moved by {1.1 * leeway:.3g}")


def test_noise_and_a_held_joint_that_creeps_stop_nothing(cell):
    cell.controller.faults.noise = {"swing": 0.001, "lift": 0.0001}
    creep = timed(["turn"], (4 * PATIENCE, [PATIENCE / 5]))
    cell.start(creep, controller="other", action="follow_joint_trajectory")
    for target in (-0.1, 0.0, -0.1):
        assert cell.succeeds(swing((0.2, target))).deviation < 0.006


def test_late_states_delay_a_goal_and_the_next_is_proved_from_where_the_arm_is(cell):
    cell.controller.faults.state_delay = 0.5
    assert cell.succeeds(swing((0.3, -0.3))).seconds > 0.45
    cell.succeeds(swing((0.2, -0.2)))
    assert cell.arm.heard[1].trajectory.points[0].positions[0] == pytest.approx(-0.3)


def test_frozen_states_are_held_against_the_controllers(cell):
    sent = cell.start(swing((0, 0), (PATIENCE, -PATIENCE / 10)))
    cell.controller.faults.is_frozen = True
    cell.stops(sent, "joint_states and the controller differ")
    cell.refuses(swing((1, 0)), "joint_states and the controller differ")


def test_success_of_a_goal_that_the_controllers_topic_has_replaced_is_not_believed(cell):
    sent = cell.start()
    cell.node.set(**{"gate.controller_timeout": 0.5})
    cell.node.publish("arm/joint_trajectory", swing((0.1, 0.1)))
    cell.ends(sent, GateReport.FAILED, Result.GOAL_TOLERANCE_VIOLATED, "swing is 0.4 from the goal")


def test_stop_time_looks_ahead_to_where_the_tube_narrows(cell):
    sent = cell.start(timed(HOME, (0, (0, 0)), (58, (0, 0.3)), (59, (0, TOUCH - 0.06))))
    cell.controller.faults.drift = {"lift": 0.02}
    cell.runs_on(sent)
    cell.node.set(**{"gate.stop_time": 60.0})
    cell.stops(sent, "its tube")


def test_report_mode_changes_nothing_and_says_what_it_would_have_done(cell):
    cell.node.set(**{"gate.mode": "report"})
    cell.controller.faults.drift = {"lift": 0.001}
    eventually(lambda: cell.node.ask().lower[0] + cell.node.ask().upper[0] > 0.001)
    paths = [swing((0.2, -0.1)), swing((0.9, TOUCH - 0.02)), swing((1.2, 1.2)), swing((0.2, 1.3))]
    reports = [cell.succeeds(path) for path in paths]
    assert [goal.trajectory for goal in cell.arm.heard] == paths and not cell.controller.cancels
    assert [report.would_have[:8] for report in reports] == ["", *["refused:"] * 3]
    assert "the gate would have refused" in reports[2].message and "post" in reports[2].would_have
    assert not any(report.enforced for report in reports) and reports[-1].suggested_required > 0
    cell.controller.faults.rejects = True
    sent = cell.send(SHORT)
    assert not eventually(lambda: sent.handle).accepted


def test_run_is_stopped_when_joint_states_stop(cell):
    sent = cell.start()
    cell.controller.faults.is_silent = True
    cell.node.set(joint_state_timeout=0.0)  # "Never" is not for the gate.
    cell.stops(sent, "is stale")


def test_change_of_scene_stops_a_run_only_if_it_spoils_the_rest(cell):
    sent = cell.start(swing((0, 0), (0.5, -1), (4 * PATIENCE, -2)))
    eventually(lambda: sent.feedback[-1].actual.positions[1] < -1)
    calls = len(cell.move_group.calls)
    cell.move_group.apply(post(-0.5, name="crate"))
    eventually(lambda: len(cell.move_group.calls) > calls)
    cell.runs_on(sent)
    cell.move_group.apply(post(-1.8, name="crate"))
    cell.stops(sent, "spoils the rest", "arm touches crate")


def test_move_groups_topic_vouches_for_the_scene_while_it_plans(cell):
    sent = cell.start()
    cell.move_group.answering.clear()
    cell.node.set(**{"monitor.scene_timeout": 3.0})
    for _ in range(16):  # Some four seconds.
        cell.runs_on(sent)
    cell.move_group.apply(post(0.45, name="crate"))
    cell.move_group.output.publish(diff(post(0.45, name="crate")))  # Its timer is held up too.
    cell.stops(sent, "arm touches crate")
    cell.move_group.answering.set()


def test_run_is_stopped_when_its_scene_grows_old_and_the_topic_may_be_anothers(cell):
    with MoveGroup(cell.node.namespace, "moveit_cpp", serve=False) as other:
        eventually(other.output.get_subscription_count)
        sent = cell.start()
        cell.move_group.answering.clear()
        cell.node.set(**{"monitor.scene_timeout": 0.5})
        cell.stops(sent, "the scene is unusable")
    cell.move_group.answering.set()


def test_cancel_is_relayed(cell):
    sent = cell.start()
    sent.cancel()
    assert sent.wait() == (GoalStatus.STATUS_CANCELED, 0, "") and cell.controller.cancels
    assert cell.report(sent).outcome == GateReport.CANCELLED


def test_acceptance_waits_for_the_proof_and_a_goal_that_waits_can_be_cancelled(cell):
    def withheld(trajectory):
        cell.move_group.answering.clear()
        calls, sent = len(cell.move_group.calls), cell.send(trajectory)
        eventually(lambda: len(cell.move_group.calls) > calls)
        return sent

    first = withheld(LONG)
    cell.node.be_discovered()  # A round trip, in which an acceptance would have come.
    assert first.handle is None
    cell.move_group.answering.set()
    eventually(lambda: first.feedback)
    second = withheld(SHORT)
    second.cancel()
    assert second.wait()[0] == GoalStatus.STATUS_CANCELED and not cell.report(second).forwarded
    cell.move_group.answering.set()
    assert len(cell.arm.heard) == 1 and not cell.controller.cancels

    cancel_all = CancelGoal, "arm/follow_joint_trajectory/_action/cancel_goal", CancelGoal.Request()
    cell.node.call(*cancel_all)
    cell.ends(first, GateReport.CANCELLED, Result.INVALID_GOAL, "by another client")


def test_cancel_of_all_goals_reaches_one_that_is_being_proved(cell):
    cell.move_group.answering.clear()
    calls, sent = len(cell.move_group.calls), cell.send(SHORT)
    eventually(lambda: len(cell.move_group.calls) > calls)
    answer = cell.node.call(
        CancelGoal, "arm/proved_trajectory/_action/cancel_goal", CancelGoal.Request()
    )
    assert len(answer.goals_canceling) == 1 and sent.wait()[0] == GoalStatus.STATUS_CANCELED
    cell.move_group.answering.set()
    assert not cell.report(sent).forwarded and not cell.arm.heard


def test_controller_whose_action_is_remapped_is_still_asked_for_its_curve(tmp_path):
    remap = "-r", "arm/follow_joint_trajectory:=real/follow_joint_trajectory"
    parameters = START | {"follow_moveit": False, "gate.controllers": ["arm"]}
    with Running(tmp_path, parameters, *remap) as node, Arm(node.namespace, "real", HOME) as arm:
        arm.controller.faults.interpolation = "bezier"
        assert "'bezier'" in Caller(node).send(SHORT).wait()[2]


def test_only_a_goal_that_passes_preempts_and_it_starts_from_rest(cell):
    first = cell.start(swing((0, 0), (PATIENCE, -PATIENCE / 10)))
    cell.refuses(swing((1, 1)), "arm touches post")
    assert not first.responses and not cell.controller.cancels
    second = cell.send(swing((0.2, 0.3, 0)))
    assert first.wait() == (ABORTED, Result.INVALID_GOAL, "preempted: by a newer goal")
    assert (
        second.wait()[0] == SUCCEEDED and cell.controller.cancels[0] < cell.controller.goals[1][0]
    )
    eventually(lambda: len(cell.reports) == 2)
    assert [item.outcome for item in cell.reports] == [GateReport.PREEMPTED, GateReport.SUCCEEDED]


def test_each_goal_of_a_burst_gets_one_result_and_the_last_that_passes_runs(cell):
    burst = [cell.send(swing((4 * PATIENCE, 0.1))) for _ in range(3)] + [cell.send(SHORT)]
    assert [sent.wait()[0] for sent in burst] == [ABORTED] * 3 + [SUCCEEDED]
    eventually(lambda: len(cell.reports) == 4)


def test_second_arm_waits_for_the_first(cell):
    sent, turn = cell.start(), timed(["turn"], (0.1, [0.1]))
    cell.refuses(turn, "arm is running a goal", controller="other")
    assert not cell.other.heard
    sent.cancel()
    cell.report(sent)
    assert cell.succeeds(turn, controller="other").controller == "other"


def test_no_goal_passes_while_another_client_moves_an_arm(cell):
    turn = timed(["turn"], (PATIENCE, [PATIENCE / 5]))
    cell.start(turn, controller="other", action="follow_joint_trajectory")
    eventually(lambda: cell.other.controller.position[0] > 0.05)
    cell.node.set(**{"gate.controller_timeout": 0.5})
    cell.refuses(LONG, "at rest", "turn")


def test_controllers_own_abort_is_relayed(cell):
    sent = cell.start()
    on_executor(cell.arm, lambda: cell.controller._end("abort", -5, "too far"))
    assert sent.wait() == (ABORTED, -5, "too far")
    assert cell.report(sent).outcome == GateReport.FAILED


def test_controller_that_is_absent_rejects_stalls_or_will_not_stop(cell):
    failure = GateReport.FAILED, Result.INVALID_GOAL
    cell.controller.faults.rejects = True
    cell.ends(cell.send(SHORT), *failure, "rejected")

    cell.node.set(**{"gate.stall_timeout": 0.2})
    cell.controller.faults.rejects, cell.controller.faults.speed = False, 0.0
    cell.ends(cell.send(SHORT), GateReport.FAILED, Result.GOAL_TOLERANCE_VIOLATED, "overdue")
    assert cell.controller.motion is None

    cell.controller.faults.ignores_cancels = True
    sent = cell.start()
    cell.node.set(**{"gate.controller_timeout": 0.2})
    sent.cancel()
    cell.ends(sent, *failure, "may still be moving")
    cell.ends(cell.send(SHORT, controller="absent"), *failure, "no controller serves")


def test_controller_that_leaves_the_graph_is_an_error(cell):
    with Arm(cell.node.namespace, "leaving", {"swing": 0.0}, rate=10) as arm:
        sent = cell.start(swing((0, 0), (PATIENCE, 0)), controller="leaving")
        arm.controller.motion = None
        on_executor(arm, arm.controller.server.destroy)
        cell.node.set(**{"gate.controller_timeout": 0.2})
        cell.ends(sent, GateReport.FAILED, Result.INVALID_GOAL, "has gone", "may still be moving")


HANGS_ON_SIGNAL = f"""
import runpy, signal
simulator, signals = runpy.run_path({str(SIMULATOR)!r}), []
on_goal = simulator["SimulatedController"]._on_goal
simulator["SimulatedController"]._on_goal = lambda *arguments: (
    signals and input(signals.pop()), on_goal(*arguments)
)[1]
signal.signal(signal.SIGUSR1, lambda *_: (signals.append(""), print("will hang")))
simulator["main"]()
"""
"""The simulator, which at its next goal hangs until it reads a line. SIGSTOP would freeze Fast DDS
as well, and that can fail to publish when it wakes."""


def test_controller_that_hangs_is_cancelled_when_it_wakes_and_one_that_dies_is_an_error(cell):
    remaps = ["--ros-args", "-r", f"__ns:={cell.node.namespace}", "-r", "joint_states:=unheard"]
    command = [sys.executable, "-uc", HANGS_ON_SIGNAL, "mortal", "swing=0", *remaps]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    path, failure = swing((0, 0), (0.1, 0)), (GateReport.FAILED, Result.INVALID_GOAL)
    try:
        cell.succeeds(path, controller="mortal")
        states = cell.node.listen(
            GoalStatusArray, "mortal/follow_joint_trajectory/_action/status", LATCHED
        )
        process.send_signal(signal.SIGUSR1)
        assert b"will hang\n" in process.stdout
        cell.node.set(**{"gate.controller_timeout": 1.0})
        cell.ends(cell.send(LONG, controller="mortal"), *failure, "has not answered")
        cell.refuses(LONG, "does not tell its parameters", controller="mortal")
        process.stdin.write(b"\n")
        cancelled = GoalStatus.STATUS_CANCELED
        eventually(lambda: states and cancelled in [item.status for item in states[-1].status_list])

        cell.node.set(**{"gate.controller_timeout": PATIENCE})
        sent = cell.start(controller="mortal")
        process.kill()
        cell.node.set(**{"gate.controller_timeout": 0.2})
        cell.controller.faults.is_silent = True
        cell.node.set(joint_state_timeout=0.2)
        stop = GateReport.STOPPED, Result.PATH_TOLERANCE_VIOLATED
        cell.ends(sent, *stop, "is stale", "has not confirmed")
    finally:
        process.kill()
        process.communicate()


def test_tolerances_are_filled_in_where_the_goal_has_none(cell):
    cell.node.set(**{"gate.fill_tolerances": True})
    own = [JointTolerance(name="swing", position=0.9), JointTolerance(name="lift", velocity=1.0)]
    report = cell.succeeds(timed(HOME, (0.1, (0, 0.5))), path_tolerance=own)
    (goal,) = cell.arm.heard
    lift = pytest.approx(0.1 * report.tolerance)
    found = [(item.name, item.position, item.velocity) for item in goal.path_tolerance]
    assert found == [("swing", 0.9, 0), ("lift", lift, 1)]
    assert [item.position for item in goal.goal_tolerance] == [lift, report.tolerance]


def test_repair_is_optional_bounded_and_declared(cell):
    cell.move_group.apply(post(0.5, z=-0.19))
    rest = (0, 0), (0, 0)
    path = timed(HOME, (0, (0, 0), *rest), (0.6, (0, 1), *rest))
    cell.refuses(path, "arm touches post")
    cell.node.set(**{"gate.repair": True, "gate.max_deviation": 0.022})
    cell.refuses(swing((1, 0.5)), "not repaired", "the goal is in collision")
    cell.refuses(path, "not repaired", "gate.max_slowdown")  # It passes the URDF's 1 rad/s.
    cell.node.set(**{"gate.max_slowdown": 9.0})

    sent = cell.send(path)
    assert sent.wait()[0] == SUCCEEDED and "repaired" in sent.wait()[2]
    report = cell.report(sent)
    assert report.repaired and 0.01 < report.repair_deviation <= 0.022 and report.tolerance >= 0.05
    for lift, angle in (item.actual.positions for item in sent.feedback):
        assert math.hypot(2 * math.sin((angle - 0.5) / 2), lift - 0.005 + 0.19) >= 0.2


def test_ends_may_be_tight_if_the_way_to_them_is_not(cell):
    grasp = TOUCH - 0.02
    cell.refuses(swing((0.8, grasp)), "gate.required (0.05 rad)")
    cell.node.set(**{"gate.required_at_ends": 0.01})
    cell.refuses(swing((0.8, grasp), (1.6, 0)), "gate.required (0.05 rad)")
    assert 0.019 < cell.succeeds(swing((0.8, grasp))).tolerance < 0.02
    cell.succeeds(swing((0.8, 0)))


def test_ctrl_c_cancels_the_run_and_answers_its_caller(cell):
    """The last test, as it ends the node."""
    sent = cell.start()
    assert cell.node.stop() == 0
    assert sent.wait()[::2] == (ABORTED, "stopped: the gate is shutting down")
    assert cell.controller.cancels and cell.controller.motion is None
