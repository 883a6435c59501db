"""Results against Pinocchio and Coal, at box corners and optimised worst cases."""

import numpy as np
import pytest

import jte_ros
from support import meshes
from support.cells import arm_cell, chain_cell, hand_against_hand
from support.oracle import Oracle
from support.places import GP50, needs_robot_data
from support.problems import GIMBAL_FLOOR, JOINTS, gimbal, load


def check(spec, folder, rng, methods=("sos", "bernstein")):
    problem, oracle = load(spec, folder), Oracle(spec)
    for method in methods:
        result = jte_ros.compute(problem, method=method, time_budget=600)
        assert result.certified
        assert oracle.least_room(result.lower, result.upper, rng, starts=1) > 0
        assert result.clearance == pytest.approx(
            oracle.room(spec["reference"]) + oracle.margin, abs=1e-5
        )
        if result.witness:
            assert oracle.room(result.witness) < 1e-7
            reach = {
                n: (result.upper[n] - result.lower[n]) / 2 / result.tolerance for n in result.lower
            }
            for name, value in result.witness.items():
                assert (
                    abs(value - spec["reference"][name]) <= reach[name] * result.upper_bound + 1e-9
                )
        share = result.tolerance / (result.upper_bound or problem.max_tolerance)
        assert share > (0.999 if method == "bernstein" else 0.99)


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_point_on_a_random_chain_against_planes(tmp_path, seed, singular):
    rng = np.random.default_rng(seed)
    check(
        chain_cell(rng, tmp_path, 1 + seed % 7, planes=3, singular=singular, point=True),
        tmp_path,
        rng,
    )


@pytest.mark.parametrize("seed", range(16))
def test_random_chain_among_solids(tmp_path, seed):
    rng = np.random.default_rng(seed)
    check(chain_cell(rng, tmp_path, 2 + seed % 6, solids=6, singular=seed % 4 == 0), tmp_path, rng)


@needs_robot_data
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("arm", ["gp50", "ur5", "panda", "kinova", "z1"])
def test_real_arm_in_a_cell(tmp_path, arm, seed):
    rng = np.random.default_rng(seed)
    check(arm_cell(arm, rng, solids=8, planes=seed), tmp_path, rng)


@needs_robot_data
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("arm", ["ur5", "panda"])
def test_self_collision(tmp_path, arm, seed):
    rng = np.random.default_rng(seed)
    check(arm_cell(arm, rng, self_collision=True), tmp_path, rng)


@pytest.mark.parametrize("hand", ['<sphere radius="0.06"/>', '<box size="0.12 0.08 0.1"/>'])
def test_fourteen_joints_between_two_hands(tmp_path, hand):
    rng = np.random.default_rng(1)
    check(hand_against_hand(rng, tmp_path, hand=hand), tmp_path, rng)


def test_fourteen_joints_in_a_row(tmp_path):
    rng = np.random.default_rng(3)
    check(chain_cell(rng, tmp_path, 14, planes=2, point=True), tmp_path, rng)


def test_arm_reaching_into_a_bin(tmp_path, rng):
    file = meshes.save(tmp_path / "bin.stl", *meshes.open_bin((0.9, 0.7, 0.6), (1.4, 0.15, 0.8)))
    reference = dict(zip(JOINTS, [0.1, 0.3, -0.1, 0, -1.1, 0]))
    check({"robot": GP50, "reference": reference, "obstacles": [{"mesh": file}]}, tmp_path, rng)


def test_finely_tessellated_wall(tmp_path, rng):
    file = meshes.save(tmp_path / "wall.stl", *meshes.rippled_wall(2_000, 1.85))
    reference = dict(zip(JOINTS, [0.1, 0.3, -0.2, 0, -0.5, 0]))
    check({"robot": GP50, "reference": reference, "obstacles": [{"mesh": file}]}, tmp_path, rng)


@pytest.mark.parametrize("budget", [1e-9, 0.05])
def test_whenever_time_runs_out_the_answer_is_safe_and_says_so(tmp_path, method, budget):
    (tmp_path / "gimbal.urdf").write_text(gimbal())
    spec = {"robot": tmp_path / "gimbal.urdf", "reference": {f"j{k}": 0.0 for k in range(9)}}
    spec |= {"half_planes": [GIMBAL_FLOOR], "max_tolerance": 3}
    result = jte_ros.compute(load(spec, tmp_path), method=method, time_budget=budget)
    assert result.timed_out
    assert "time budget" in result.message
    assert result.certified and result.tolerance < 3


@pytest.mark.parametrize("seed", range(3))
def test_widened_box_is_safe_and_no_side_can_grow(tmp_path, seed):
    rng = np.random.default_rng(seed)
    spec = arm_cell("gp50", rng, planes=8)
    problem, oracle = load(spec, tmp_path), Oracle(spec)
    even, wide = (jte_ros.compute(problem, widen=widen, time_budget=600) for widen in (False, True))
    assert oracle.least_room(wide.lower, wide.upper, rng, starts=3) > 0
    sides = [(wide.upper[n] - wide.lower[n]) / (even.upper[n] - even.lower[n]) for n in JOINTS]
    assert wide.volume_gain == pytest.approx(np.prod(sides))
    assert wide.volume_gain > 1.5
    for name in JOINTS:
        assert wide.lower[name] <= even.lower[name] < even.upper[name] <= wide.upper[name]
        cap = problem.max_tolerance * problem.weights.get(name, 1)
        for side, sign in (("lower", -1), ("upper", 1)):
            box = {"lower": dict(wide.lower), "upper": dict(wide.upper)}
            if abs(box[side][name] - spec["reference"][name]) < cap - 1e-9:
                box[side][name] += sign * 0.2 * even.tolerance
                assert oracle.least_room(box["lower"], box["upper"], rng) < 1e-4
