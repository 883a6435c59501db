"""Seeded contacts: a tilted part on a turning chain, sunk into a tilted obstacle. Coal measures."""

import numpy as np

from support.oracle import Oracle
from support.problems import joint_xml, link_xml, robot_xml


def sunk_part(rng, folder, is_plane=False):
    """A problem file's contents, and its oracle. The reference uses up part of the depth."""
    count = rng.integers(1, 7)
    names = [f"joint{index}" for index in range(count)]
    a, b, c = rng.uniform(0.04, 0.2, 3)
    shapes = [f'<box size="{a} {b} {c}"/>'] * 2
    shapes += [f'<sphere radius="{a / 2}"/>', f'<cylinder radius="{a / 2}" length="{b}"/>']
    elements = [link_xml(f"link{index}") for index in range(count)]
    elements.append(
        link_xml(f"link{count}", rng.choice(shapes), (0.1, 0, 0), rng.uniform(-3, 3, 3))
    )
    for index, name in enumerate(names):
        xyz, rpy = rng.uniform(-0.3, 0.3, 3), rng.uniform(-3, 3, 3)
        elements.append(joint_xml(name, f"link{index}", f"link{index + 1}", "revolute", xyz, rpy))
    (urdf := folder / "robot.urdf").write_text(robot_xml(*elements))
    reference, depth = dict(zip(names, rng.uniform(-3, 3, count))), 10 ** rng.uniform(-3.3, -1.8)
    spec = {"robot": urdf, "reference": reference}
    centre = (Oracle(spec).pose(f"link{count}", reference) @ (0.1, 0, 0, 1))[:3]
    way = rng.normal(size=3)
    way /= np.linalg.norm(way)
    a, b, c = rng.uniform(0.04, 0.5, 3)
    round_ = {"radius": a / 2, "length": b}
    shapes = [{"box": [a, b, c]}] * 2 + [{"sphere": a / 2}, {"cylinder": round_}, {"cone": round_}]
    entry = {"id": "block", "rpy": rng.uniform(-3, 3, 3), **rng.choice(shapes)}

    def at(distance):
        place = centre - distance * way
        if is_plane:
            return spec | {"half_planes": [[*way, -way @ place]]}
        return spec | {"obstacles": [entry | {"xyz": place}]}

    wanted, near, far = depth * rng.uniform(-0.9, 0.5), 0.0, 1.0
    for _ in range(24):
        middle = (near + far) / 2
        near, far = (middle, far) if Oracle(at(middle)).room(reference) < wanted else (near, middle)
    oracle = Oracle(at(far) | {"margin": -depth})
    return at(far) | {"margins": [{"between": [f"link{count}"], "margin": -depth}]}, oracle
