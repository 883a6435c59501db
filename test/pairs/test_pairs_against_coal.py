"""Coal confirms each witness, and finds no contact for a pair that was proved."""

import numpy as np
import pytest

import jte_ros
from jte_ros.pairs.compute import compute_pairs
from support.link_pairs import LinkOracle, random_limited_chain, real_robots
from support.places import ROBOT_DATA, needs_robot_data, needs_shared

ROBOTS = [
    pytest.param(name, marks=needs_shared if "workloads" in name else needs_robot_data)
    for name in real_robots()
]


@pytest.mark.parametrize("name", ROBOTS)
def test_every_pair_of_a_real_arm_is_decided_rightly(name, rng):
    urdf, srdf = real_robots()[name]
    robot = jte_ros.load_robot(urdf, srdf, package_paths=[ROBOT_DATA])
    result = compute_pairs(jte_ros.Problem(robot=robot), time_budget=600)
    hulls, meshes = (LinkOracle(urdf, [ROBOT_DATA], hulls) for hulls in (True, False))
    assert not result.undecided and not result.timed_out
    for pair in result.pairs:
        if pair.witness:
            assert (hulls if pair.hulls_only else meshes).confirms(pair), pair
        else:
            assert hulls.least_distance(pair.links, rng, samples=40, starts=1) > 0, pair
    wrong = [("panda_link2", "panda_link6")] * (name == "Panda, workloads")
    assert [pair.links for pair in result.wrongly_disabled] == wrong


@pytest.mark.parametrize("seed", [*range(12), 167])  # The last touches only on a narrow ridge.
def test_a_random_robot_is_decided_rightly(seed, tmp_path):
    rng, urdf = np.random.default_rng(seed), tmp_path / "chain.urdf"
    urdf.write_text(random_limited_chain(rng))
    result = compute_pairs(jte_ros.Problem(robot=jte_ros.load_robot(urdf)), time_budget=20)
    oracle = LinkOracle(urdf)
    assert len(result.undecided) < len(result.pairs)
    for pair in result.pairs:
        if pair.witness:
            assert oracle.confirms(pair), pair
        elif pair.status == "never":
            assert oracle.least_distance(pair.links, rng) > 0, pair
