"""Seeded robots and problems, as the contents of problem files."""

import json

import numpy as np

import jte_ros
from support.places import GP50, example_robot

PAPER_POSE = np.radians([9, 0, -9, -9, -9, -9]).tolist()
JOINTS = [f"joint_{number}" for number in range(1, 7)]

ARMS = {
    "gp50": (GP50, None, 2.0),
    "ur5": (example_robot("ur_description/urdf/ur5_robot.urdf"), "../srdf/ur5.srdf", 0.9),
    "panda": (example_robot("panda_description/urdf/panda.urdf"), "../srdf/panda.srdf", 0.9),
    "kinova": (example_robot("kinova_description/robots/kinova.urdf"), None, 0.9),
    "z1": (example_robot("z1_description/urdf/z1.urdf"), None, 0.7),
}
"""Each arm's URDF, its SRDF beside that, and its reach [m]."""


def load(spec, folder):
    path = folder / "problem.json"
    path.write_text(
        json.dumps(spec, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v))
    )
    return jte_ros.load_problem(path)


def words(values):
    return " ".join(repr(float(value)) for value in values)


def joint_xml(
    name, parent, child, kind="revolute", xyz=(0, 0, 0), rpy=(0, 0, 0), axis=(0, 0, 1), more=""
):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/><axis xyz="{words(axis)}"/>'
        f'<limit lower="-4" upper="4" effort="1" velocity="1"/>{more}</joint>'
    )


def link_xml(name, shape="", xyz=(0, 0, 0), rpy=(0, 0, 0)):
    origin = f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/>'
    collision = f"<collision>{origin}<geometry>{shape}</geometry></collision>" if shape else ""
    return f'<link name="{name}">{collision}</link>'


def robot_xml(*elements):
    return f'<robot name="test">{"".join(elements)}</robot>'


def pendulum(shape='<sphere radius="0.1"/>'):
    """One joint about z, with a shape 1 m out along x. Its tolerances have closed forms."""
    arm = link_xml("arm", shape, (1, 0, 0))
    return robot_xml(link_xml("base"), arm, joint_xml("swing", "base", "arm"))


def random_chain(rng, count, singular=False):
    """A URDF with every kind of joint, and its variables. A singular one is stretched straight."""
    elements, variables = [link_xml("link0")], []
    for index in range(1, count + 1):
        kind = rng.choice(
            ["revolute", "continuous", "prismatic", "fixed"], p=[0.6, 0.15, 0.15, 0.1]
        )
        kind, mimic = "revolute" if index == 1 else kind, ""
        if kind != "fixed" and variables and rng.random() < 0.2:
            factor = rng.choice([-1.0, 0.5, 2.0]) * (0.2 if kind == "prismatic" else 1)
            mimic = f'<mimic joint="{rng.choice(variables)}" multiplier="{factor}" offset="0.1"/>'
        elif kind != "fixed":
            variables.append(f"joint{index}")
        xyz, rpy, axis = rng.uniform(-0.3, 0.3, 3), rng.uniform(-3, 3, 3), rng.normal(size=3)
        if singular:
            xyz, rpy, axis = (0.3, 0, 0), (0, 0, 0), np.eye(3)[rng.integers(3)]
        a, b, c = rng.uniform(0.02, 0.15, 3)
        shapes = f'<box size="{a} {b} {c}"/>', f'<sphere radius="{a / 2}"/>'
        shape = rng.choice([*shapes, f'<cylinder radius="{a / 2}" length="{b}"/>'])
        names = f"joint{index}", f"link{index - 1}", f"link{index}"
        elements.append(link_xml(names[2], shape, rng.uniform(-0.05, 0.05, 3), rpy))
        elements.append(joint_xml(*names, kind, xyz, rpy, axis / np.linalg.norm(axis), mimic))
    return robot_xml(*elements), variables


GIMBAL_FLOOR = [0, 0, 1, np.linalg.norm([0.2, 0.1, 0.1]) + 1e-6]


def gimbal():
    """A cube whose corners pass a hair above `GIMBAL_FLOOR`, which would take years to prove."""
    turns = [joint_xml(f"j{k}", f"l{k}", f"l{k + 1}", axis=np.eye(3)[k % 3]) for k in range(9)]
    cube = link_xml("l9", '<box size="0.2 0.2 0.2"/>', (0.1, 0, 0))
    return robot_xml(*(link_xml(f"l{k}") for k in range(9)), cube, *turns)


def two_arms(hand='<box size="0.12 0.08 0.1"/>'):
    """Two arms of seven joints on one base, 1.5 m apart. Only the hands have shapes."""
    elements = [link_xml("base")]
    for side, x, yaw in (("left", -0.75, 0.0), ("right", 0.75, np.pi)):
        for index in range(7):
            parent = f"{side}{index - 1}" if index else "base"
            xyz = (0, 0, (0.3, 0.2, 0.2, 0.2, 0.2, 0.1)[index - 1]) if index else (x, 0, 0)
            axis, rpy = (0, index % 2, 1 - index % 2), (0, 0, 0 if index else yaw)
            elements.append(link_xml(f"{side}{index}", hand if index == 6 else "", (0, 0, 0.08)))
            name = f"{side}{index}"
            elements.append(joint_xml(f"{name}_joint", parent, name, "revolute", xyz, rpy, axis))
    return robot_xml(*elements)


def random_solid(rng, name, reach):
    a, b, c = rng.uniform(0.02, 0.3, 3) * reach
    round_ = {"radius": a / 2, "length": b}
    shape = [{"box": [a, b, c]}, {"sphere": a / 2}, {"cylinder": round_}, {"cone": round_}]
    xyz = rng.uniform((-0.9, -0.9, 0), (0.9, 0.9, 1.1)) * reach
    return {
        "id": name,
        **shape[rng.choice([0, 0, 1, 2, 3])],
        "xyz": xyz,
        "rpy": rng.uniform(-3, 3, 3),
    }


def random_plane(rng, reach):
    normal = rng.normal(size=3)
    return [*normal, rng.uniform(0, 1.3) * reach * np.linalg.norm(normal)]
