"""Seeded problems whose reference the oracle finds clear."""

import numpy as np

import jte_ros
from support.oracle import Oracle
from support.places import ROBOT_DATA
from support.problems import ARMS, random_chain, random_plane, random_solid, two_arms


def furnish(spec, rng, reach, solids=0, planes=0, poses=None):
    """Add obstacles near the arm that leave the reference, or all `poses`, clear."""
    oracle, poses = Oracle(spec), poses or [spec["reference"]]

    def fitting(count, draw, farthest):
        found = []
        while len(found) < count:
            item = draw(f"o{len(found)}")
            if 0.01 * reach < min(oracle.room_to(item, pose) for pose in poses) < farthest * reach:
                found.append(item)
        return found

    return {
        **spec,
        "obstacles": fitting(solids, lambda name: random_solid(rng, name, reach), 2),
        "half_planes": fitting(planes, lambda _: random_plane(rng, reach), 0.3),
    }


def arm_cell(arm, rng, solids=0, planes=0, self_collision=False):
    urdf, srdf, reach = ARMS[arm]
    spec = {"robot": urdf, "package_paths": [ROBOT_DATA], "margin": rng.choice([0, 0.004])}
    if self_collision:
        spec["srdf"] = urdf.parent / srdf
    robot = jte_ros.load_robot(urdf, package_paths=[ROBOT_DATA])
    turning = [name for name in robot.joint_names if robot.joints[name].kind != "prismatic"]
    oracle = Oracle(spec)
    while True:
        reference = dict.fromkeys(robot.joint_names, 0.02)
        reference |= {name: rng.uniform(*robot.joints[name].limits or (-3, 3)) for name in turning}
        if not self_collision or oracle.room(reference) > 0.002:
            break
    spec |= {"reference": reference, "joints": turning}
    if rng.random() < 0.3:
        spec["weights"] = {name: rng.uniform(0.5, 2) for name in turning}
    return furnish(spec, rng, reach, solids, planes)


def chain_cell(rng, folder, count, solids=0, planes=0, singular=False, point=False):
    xml, variables = random_chain(rng, count, singular)
    (folder / "chain.urdf").write_text(xml)
    values = np.zeros(len(variables)) if singular else rng.uniform(-1, 1, len(variables))
    spec = {"robot": folder / "chain.urdf", "reference": dict(zip(variables, values))}
    spec["weights"] = {name: rng.choice([1.0, 0.3, 1.7]) for name in variables}
    spec["margin"] = rng.choice([0, 0.01])
    if point:
        spec |= {
            "links": [],
            "points": [{"link": f"link{count}", "xyz": rng.uniform(-0.2, 0.2, 3)}],
        }
    return furnish(spec, rng, 0.5 + 0.2 * count, solids, planes)


def hand_against_hand(rng, folder, **hand):
    (folder / "two.urdf").write_text(two_arms(**hand))
    (folder / "two.srdf").write_text('<robot name="test"/>')
    spec = {"robot": folder / "two.urdf", "srdf": folder / "two.srdf"}
    oracle = Oracle(spec)
    names = [f"{side}{index}_joint" for side in ("left", "right") for index in range(7)]
    while True:
        values = np.tile([0, 0.4, 0, 0.8, 0, 0.4, 0], 2) + rng.uniform(-0.3, 0.3, 14)
        reference = dict(zip(names, values))
        if 0.03 < oracle.room(reference) < 0.3:
            return {**spec, "reference": reference}
