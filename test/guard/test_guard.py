"""`Guard` on a ball that swings and lifts, against closed forms; and on the Panda, against Coal."""

import math
from dataclasses import replace

import numpy as np
import pytest

import jte_ros
from jte_ros import Guard
from jte_ros.guard.stream.commands import Rates, trajectory_command
from support.meshes import box
from support.places import SHARED, needs_shared
from support.problems import joint_xml, link_xml, robot_xml
from support.simulation.geometry import JOINTS, ROBOT, SPEED_LIMIT, gap, problem_among
from support.splines import along, as_path, random_points

TICK, POST = 0.02, (0.05, 0.5)


def named(pose):
    return dict(zip(JOINTS, map(float, pose)))


class Arm:
    """Each joint covers a share of its way in a tick, two ticks after its command."""

    def __init__(self, problem, start=(0, 0), noise=0.0):
        self.guard = Guard(problem, required=0.005, latency=3 * TICK)
        self.pose, self.track, self.answers = np.array(start, float), [], []
        self._wire, self._noise, self._rng = [self.pose] * 2, noise, np.random.default_rng(0)

    def follow(self, targets):
        for target in targets:
            state = self.pose + self._rng.uniform(-self._noise, self._noise, 2)
            answer = self.guard.step(named(state), named(target), len(self.track) * TICK)
            self._wire.append(np.array([answer.command[name] for name in JOINTS]))
            self.pose = self.pose + [0.5, 0.2] * (self._wire.pop(0) - self.pose)
            self.track.append(self.pose)
            self.answers.append(answer)
        return self

    @property
    def commands(self):
        return np.array([[answer.command[name] for name in JOINTS] for answer in self.answers])


def ramp(start, end, steps=100, wait=100):
    return [*np.linspace(start, end, steps + 1)[1:], *[np.array(end, float)] * wait]


def test_a_target_with_room_passes_to_the_bit(rng):
    targets = rng.uniform(-0.019, 0.019, (200, 2)).cumsum(axis=0)
    arm = Arm(problem_among([(2, 0)])).follow(targets)
    assert (arm.commands == targets).all()
    assert {(a.proved, a.limit, a.limiting, a.message) for a in arm.answers} == {
        (True, "", None, "")
    }


def test_it_slides_round_a_post_and_reaches_a_target_behind_it():
    arm = Arm(problem_among([POST])).follow(ramp((0, 0), (0, 1)))
    assert arm.pose == pytest.approx((0, 1), abs=1e-6) and all(a.proved for a in arm.answers)
    assert 0.005 < min(gap(pose, POST) for pose in arm.track) < 0.06
    assert {answer.limiting for answer in arm.answers} == {None, ("arm", "post 0")}
    assert "arm is near post 0" in next(a.message for a in arm.answers if a.limiting)


@pytest.mark.parametrize("noise", [0, 0.001])
def test_a_blocked_arm_comes_to_rest_and_can_go_back(noise):
    arm = Arm(problem_among([POST]), noise=noise).follow(ramp((0, 0), POST, wait=200))
    assert not np.ptp(arm.commands[-50:], axis=0).any() and arm.answers[-1].limit == "obstacle"
    assert 0.005 - noise < gap(arm.pose, POST) < 0.012
    arm.follow([*arm.track[::-1], *[(0, 0)] * 50])
    assert arm.pose == pytest.approx((0, 0), abs=1e-4)


def test_the_limits_of_position_and_speed_are_kept_also_those_of_a_mimic():
    arm = Arm(problem_among([]), start=(3.8, 0)).follow([(3.8, 0), *[(9, 1)] * 60])
    assert np.abs(np.diff(arm.commands, axis=0)).max() == pytest.approx(SPEED_LIMIT * TICK)
    assert arm.commands[:, 0].max() == 4 and tuple(arm.commands[-1]) == (4, 1)
    assert arm.answers[-1].limit == "position limit"
    assert Arm(problem_among([])).follow([(0, 1)]).answers[0].limit == "speed limit"

    mimic = joint_xml("twin", "a", "b", more='<mimic joint="own" multiplier="-4"/>')
    links = link_xml("base"), link_xml("a"), link_xml("b", '<sphere radius="0.1"/>')
    robot = jte_ros.load_robot(robot_xml(*links, joint_xml("own", "base", "a"), mimic))
    guard, values = Guard(jte_ros.Problem(robot=robot)), [0.0]
    for step in range(50):
        values.append(guard.step(values[-1:], [3.0], step * 0.1).command["own"])
    assert np.diff(values).max() == pytest.approx(0.025) and values[-1] == 1


def test_known_accelerations_keep_room_to_brake():
    def room_when_first_limited(joint_limits):
        arm = Arm(problem_among([(0, 1.5)], joint_limits)).follow(ramp((0, 0), (0, 1.5), 75, 0))
        return gap(next(q for q, a in zip(arm.commands, arm.answers) if a.limit), (0, 1.5))

    limits = {"swing": {"has_acceleration_limits": True, "max_acceleration": 2.0}}
    assert room_when_first_limited({}) < 0.03 and room_when_first_limited(limits) > 1 / (2 * 2.0)


def test_a_change_that_spoils_the_command_under_way_stops_the_arm_where_it_is():
    arm = Arm(problem_among([])).follow(ramp((0, 0), (0, 1), 30, 0))
    post, state = (0, arm.pose[1] + 0.28), arm.pose
    arm.guard.update(problem_among([post]))
    (answer,) = arm.follow([(0, 1)]).answers[-1:]
    assert (answer.command, answer.proved) == (named(state), False)
    assert arm.follow([(0, 1)] * 30).answers[-1].proved


def test_attached_objects_and_margins_can_change():
    problem = problem_among([(0, 0.6)])
    load = jte_ros.Attachment("load", "arm", jte_ros.Sphere(0.2), jte_ros.pose([1, 0, 0]))
    depth = jte_ros.Margin(["arm", "post 0"], -0.03)
    for changes, reach in ({"attached": [load]}, 0.3), ({"margins": [depth]}, 0.17):
        arm = Arm(problem).follow([(0, 0)])
        arm.guard.update(replace(problem, **changes))
        arm.follow(ramp((0, 0), (0, 0.6)))
        assert 0.005 < gap(arm.pose, (0, 0.6)) + 0.2 - reach < 0.012


@pytest.mark.parametrize("swing", [0.297, 0.35], ids=["too close", "in contact"])
def test_from_too_close_only_motion_that_gains_room_passes(swing):
    arm = Arm(problem_among([(0, 0.5)]), start=(0, swing)).follow([(0, 0.5)] * 20)
    assert (arm.commands == (0, swing)).all()
    assert {(a.proved, a.limit) for a in arm.answers} == {(False, "too close")}
    arm.follow([(0.1, 0)] * 100)
    gaps = [gap(command, (0, 0.5)) for command in arm.commands]
    assert min(np.diff(gaps)) >= 0 and "unproved" in arm.answers[20].message
    assert arm.answers[-1].proved and arm.pose == pytest.approx((0.1, 0), abs=1e-4)


def test_an_arm_that_is_buried_in_a_solid_mesh_is_not_moved():
    block = jte_ros.Obstacle("block", jte_ros.Mesh(*box([1] * 3, (1, 0, 0))))
    arm = Arm(jte_ros.Problem(robot=ROBOT, obstacles=[block])).follow([(0, 0.01)] * 3)
    assert not arm.commands.any() and not any(answer.proved for answer in arm.answers)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"target": {"lift": 0.0, "swing": math.nan}}, "the target: the value of 'swing'"),
        ({"target": {"swing": 0.02}}, "the target has no value for lift"),
        ({"target": [0.0]}, "the target"),
        ({"target": None}, "the target"),
        ({"target": {"lift": 0.0, "swung": 0.02}}, "did you mean 'swing'"),
        ({"state": {"lift": math.inf, "swing": 0.0}}, "the state: the value of 'lift'"),
        ({"state": {"lift": 0.0}}, "the state has no value for swing"),
        ({"time": 4.9}, "time has run backward"),
        ({"time": math.nan}, "time must be a finite number"),
        ({"measured": 3.9}, "the state is stale"),
    ],
)
def test_bad_input_gives_a_hold_and_its_cause(arguments, cause):
    guard, good = Guard(problem_among([])), {"state": [0, 0], "target": [0, 0.02], "time": 5.1}
    if arguments != {"time": 4.9}:
        first = Guard(problem_among([])).step(**good | arguments)
        assert first.limit == "hold" and first.command in ({}, named((0, 0)))
    guard.step([0, 0], [0, 0.01], 5.0)
    answer = guard.step(**good | arguments)
    assert (answer.command, answer.limit) == (named((0, 0.01)), "hold") and cause in answer.message
    assert guard.step([0, 0], [0, 0.02], 5.2).command == named((0, 0.02))


def test_a_problem_that_cannot_be_used_holds_the_arm_until_one_can():
    arm = Arm(problem := problem_among([])).follow([(0, 0)])
    with pytest.raises(jte_ros.InvalidInputError, match="nowhere"):
        arm.guard.update(replace(problem, allowed=[("arm", "nowhere")]))
    assert not arm.follow([(0, 0.01)]).commands.any() and "failed" in arm.answers[-1].message
    arm.guard.update(problem)
    assert arm.follow([(0, 0.01)]).answers[-1].limit == ""


def test_a_joint_that_the_problem_holds_need_not_be_commanded():
    guard = Guard(replace(problem_among([(0.3, 0.1)]), joints=["swing"]))
    assert guard.step([0, 0], {"swing": 0.01}, 0).command == {"swing": 0.01}
    assert guard.step([-4.001, 0], {"swing": 0.02}, TICK).limit == ""  # Its limits are not ours.
    assert not guard.step([0.3, 0], {"swing": 0.02}, 2 * TICK).proved


def test_after_a_pause_it_starts_from_where_the_arm_is():
    guard = Guard(problem_among([]))
    guard.step([0, 0], [0, 0], 0)
    assert guard.step([0, 2], [0, 2.01], 9).command == named((0, 2.01))


def test_a_chunk_is_counted_up_to_the_post_and_changes_nothing():
    guard, chunk = Guard(problem_among([(0, 0.5)])), [[0, 0.01 * k] for k in range(1, 60)]
    assert guard.count_proved([0, 0], chunk, 0, period=TICK) == 29  # 0.2997 less 0.005.
    guard.step([0, 0], [0, 0], 0)
    assert guard.count_proved([0, 0], chunk, 0, period=TICK) == 29
    assert guard.count_proved([0, 0], [*chunk[:3], [0, math.nan]], TICK, period=TICK) == 3
    assert guard.count_proved([0, 0], chunk[::5], TICK, period=TICK) == 1  # It is too fast.
    assert guard.step([0, 0], [0, -0.01], TICK).limit == ""


def test_a_trajectorys_box_holds_the_controllers_curve_however_late_it_arrives(rng):
    shares = []
    for _ in range(30):
        points, state, rates = (
            random_points(rng, 0.3),
            rng.uniform(-1, 1, 3),
            rng.uniform(0, 3, (2, 3)),
        )
        command = trajectory_command(as_path(points), 0.0, (state, state), Rates(*rates), 0.0)
        for arrival in (0.0, *rng.uniform(0, 0.29, 3)):
            drawn = as_path([(arrival, [state, *rates * rng.choice([-1, 1], (2, 3))]), *points])
            curve = along(drawn, np.linspace(arrival, drawn.times[-1], 300))
            low, high = np.minimum(command.low, state), np.maximum(command.high, state)
            assert (low <= curve + 1e-12).all() and (curve <= high + 1e-12).all()
            shares.append(np.ptp(curve, axis=0) / (high - low))
    assert np.median(shares) > 0.7


@needs_shared
@pytest.mark.parametrize("name", ["mesh_shelves", "mesh_parts", "octomap_bookshelf2cm"])
def test_coal_finds_no_contact_among_meshes_and_maps(name):
    from support.following import wander

    file = SHARED / f"workloads/panda-{name}-1.json"
    contacts, limited = wander(file, 300, seed=0)
    assert contacts == 0 and limited > 30 and wander(file, 300, seed=0, is_guarded=False)[0] > 0
