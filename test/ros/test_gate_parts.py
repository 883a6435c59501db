"""The gate's mathematics, against the simulated controller's own splines and against sampling."""

import math

import numpy as np
import pytest

from jte_ros import Trajectory
from jte_ros.model.trajectory import segment_curves
from jte_ros.proof.region import point_on
from jte_ros.ros.gate.motion import Motion, jump_allowance, motion_of, remainder
from jte_ros.ros.gate.tube import Tube
from jte_ros.ros.joint_states import JointStates, Reading
from jte_ros.ros.to_messages import time_message
from support.gate import simulated, timed
from support.problems import JOINTS

WEIGHTS = np.array([1.0, 0.1, 2.0])


def at(path, time):
    index = min(np.searchsorted(path.times, time, "right"), len(path.times) - 1) - 1
    share = (time - path.times[index]) / (path.times[index + 1] - path.times[index])
    return np.array(point_on(segment_curves(path)[index].tolist(), share))


def random_points(rng, start=0.0):
    """Four points, each with none, one or two derivatives."""
    times = start + np.cumsum([0, *rng.integers(2, 9, 3) / 8])
    return [(time, list(rng.uniform(-1, 1, (rng.integers(1, 4), 3)))) for time in times]


def as_path(points):
    positions, velocities, accelerations = zip(*([*rows, (), ()][:3] for _, rows in points))
    return Trajectory(["a", "b", "c"], positions, [t for t, _ in points], velocities, accelerations)


@pytest.mark.parametrize("curve, fields", [("auto", 3), ("linear", 1)])
def test_motion_and_its_remainder_are_what_the_controller_draws(gp50, rng, curve, fields):
    names, now = [JOINTS[4], JOINTS[0], JOINTS[2]], 50 * 10**9
    for wait in (0, 0.5) * 5:
        points, (state, speed) = random_points(rng, start=0.25), rng.uniform(-1, 1, (2, 3))
        readings = {n: Reading(q, now, now, 0.0, v) for n, q, v in zip(names, state, speed)}
        message = timed(names, *((time, *rows) for time, rows in points))
        message.header.stamp = time_message(int(wait and now + wait * 1e9))
        path = motion_of(message, gp50, JointStates(readings, now), curve).path
        drawn = [(0.0, [state, speed, 0 * speed]), *((t + wait, r[:fields]) for t, r in points)]
        cut = rng.uniform(0, path.times[-1])
        for time in rng.uniform(0, path.times[-1], 8):
            ours = at(remainder(path, cut) if time > cut else path, time)
            assert ours == pytest.approx(simulated._sample(drawn, time), abs=1e-9)


def test_tube_agrees_with_dense_sampling(rng):
    verdicts = set()
    for _ in range(4):
        points, tolerances = random_points(rng), rng.uniform(0.02, 0.3, 3)
        path, shares = as_path(points), np.linspace(0, 1, 20_001)[:, None]
        tube, samples = Tube(path, tolerances, WEIGHTS, [False] * 3), []
        for controls in segment_curves(path):
            degree = len(controls) - 1
            terms = [
                math.comb(degree, k) * shares**k * (1 - shares) ** (degree - k)
                for k in range(degree + 1)
            ]
            samples.append(np.hstack(terms) @ controls / WEIGHTS)
        spacing = max(np.abs(np.diff(rows, axis=0)).max() for rows in samples)
        for _ in range(15):
            state = at(path, rng.uniform(0, path.times[-1])) + rng.normal(0, 0.12, 3) * WEIGHTS
            distances = np.array(
                [np.abs(rows - state / WEIGHTS).max(axis=1).min() for rows in samples]
            )
            assert tube.nearest(state).distance == pytest.approx(
                distances.min(), abs=spacing + 1e-4
            )
            if abs(room := (tolerances - distances).max()) > spacing + 2e-4:
                assert tube.holds(state) == (room > 0)
                verdicts.add(bool(room > 0))
    assert verdicts == {True, False}


def test_tube_is_narrowed_by_what_its_chords_cut_off():
    # The first joint peaks at 0.25 in mid-chord, and the tube's lower edge is 0.01 below that.
    arch = Trajectory(["a", "b"], [[0, 0], [0, 3]], [0, 1], [[1, 3], [-1, 3]])
    tube = Tube(arch, [0.01], np.array([1.0, 1e-3]), [False, False])
    for share in np.linspace(0.45, 0.55, 41):
        edge = share * (1 - share) - 0.01
        assert not tube.holds(np.array([edge - 1e-6, 3 * share]))
        assert tube.holds(np.array([edge + 3e-4, 3 * share]))


def test_arm_on_a_path_that_returns_is_placed_by_where_it_has_been():
    tube = Tube(Trajectory(["a"], [[0], [1], [0]], [0, 1, 2]), [0.1, 0.1], np.ones(1), [False])
    state = np.array([0.5])
    out, late, back = (tube.nearest(state, *times) for times in ((0, 0.6), (0.4, 1.6), (0.9, 1.6)))
    found = out.latest, late.earliest, back.earliest
    assert found == pytest.approx((0.5, 0.5, 1.5), abs=2e-3)


def test_jump_allowance_is_the_distance_of_the_furthest_corner(rng):
    step = rng.uniform(-1, 1, 3) * WEIGHTS
    path = Trajectory(["a", "b", "c"], [0 * step, step], [0, 1])
    corners = np.array(list(np.ndindex(2, 2, 2)))[:, None] * step
    line = np.linspace(0, 1, 2001)[:, None] * step
    furthest = np.abs((corners - line) / WEIGHTS).max(axis=2).min(axis=1).max()
    assert jump_allowance(Motion(None, path, True, ()), WEIGHTS) == pytest.approx(
        furthest, abs=1e-3
    )
