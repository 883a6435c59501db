"""`symbolic_pose`, against Pinocchio and closed forms."""

import math

import numpy as np
import pytest
import sympy as sp

import jte_ros
from support.places import PAPER
from support.problems import random_chain


@pytest.mark.parametrize("seed", range(8))
def test_pose_matches_pinocchio(tmp_path, seed):
    from support.oracle import Arm

    rng = np.random.default_rng(seed)
    xml, variables = random_chain(rng, 4, singular=seed % 2)
    (tmp_path / "chain.urdf").write_text(xml)
    values = dict(zip(variables, rng.uniform(-2, 2, len(variables))))
    pose = jte_ros.symbolic_pose(jte_ros.load_robot(tmp_path / "chain.urdf"), "link4")
    numbers = pose.xreplace({sp.Symbol(name): sp.Float(value) for name, value in values.items()})
    expected = Arm(tmp_path / "chain.urdf").pose("link4", values)
    np.testing.assert_allclose(np.array(numbers, dtype=float), expected, atol=1e-12)


def test_the_papers_arm_has_the_papers_formula():
    tip = jte_ros.symbolic_pose(jte_ros.load_robot(PAPER / "two_link.urdf"), "tip")
    x1, x2 = sp.symbols("x1 x2")
    assert list(tip[:, 3]) == [sp.cos(x1) + sp.cos(x2), sp.sin(x1) + sp.sin(x2), 0, 1]


def test_the_root_stays_put_and_an_unknown_link_is_named(gp50):
    assert jte_ros.symbolic_pose(gp50, gp50.root) == sp.eye(4)
    with pytest.raises(jte_ros.InvalidInputError, match="did you mean 'tool0'"):
        jte_ros.symbolic_pose(gp50, "tool")
    with pytest.raises(jte_ros.InvalidInputError, match="load_robot"):
        jte_ros.symbolic_pose("gp50", "tool0")


def test_a_wall_as_a_constraint_has_the_tolerance_that_it_has_as_an_obstacle(gp50):
    problem = jte_ros.load_problem(PAPER / "3d-x.yaml")
    reference = dict(zip(gp50.joint_names, np.radians([9, 0, -9, -9, -9, -9])))
    f = 1.8 - jte_ros.symbolic_pose(gp50, "paper_tool")[0, 3]
    result, obstacle = jte_ros.compute_constraint(f, reference), jte_ros.compute(problem)
    assert result.tolerance == pytest.approx(obstacle.tolerance, rel=1e-4)
    assert result.tolerance < obstacle.upper_bound


@pytest.mark.parametrize("norm, share", [(math.inf, 1 / 3), (2, 3**-0.5)])
def test_three_joints_pitch_the_gp50s_flange(gp50, norm, share):
    f = 0.09 - jte_ros.symbolic_pose(gp50, "link_6")[2, 0]
    result = jte_ros.compute_constraint(
        f, dict.fromkeys(gp50.joint_names, 0), norm, time_budget=600
    )
    assert 0.999 <= result.tolerance / (math.asin(0.09) * share) < 1
