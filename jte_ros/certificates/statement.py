"""A certificate's statement: the robot, shapes and claim, without the evidence."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import combinations, product
from typing import Any

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import quaternion_of
from jte_ros.model.problem import Problem
from jte_ros.model.shapes import Box, Cone, Cylinder, Faceted, HalfPlane, Shape, Sphere, solid_of
from jte_ros.model.solids import Pieces
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.claims import Claim
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import Question, path_question, pose_question, sources_of

VERSION = 4
"""The format that is written."""


def statement_of(question: Question, claims: Sequence[Claim]) -> dict[str, Any]:
    """All that a proof claims."""
    return {
        "sources": [source._asdict() for source in sources_of(question)],
        **_cell(question.layout),
        "tolerance": min(claim.tolerance for claim in claims),
        "segments": [{"tolerance": claim.tolerance, **claim.region._asdict()} for claim in claims],
    }


def subject_of(problem: Problem, trajectory: Trajectory | None) -> dict[str, Any]:
    """What a proof for the problem's reference, or for a path, would claim; less its answer."""
    layout = Layout(problem)
    question = pose_question(layout) if trajectory is None else path_question(layout, trajectory)
    return _cell(layout) | {"segments": [{"curve": curve} for curve in question.curves]}


def _cell(layout: Layout) -> dict[str, Any]:
    robot = layout.robot
    parts, pairs = layout.parts, set(layout.indices)
    obstacles = [index for index, part in enumerate(parts) if part.link is None]
    checked = list(range(layout.outer_count))
    inner = sorted({index for pair in pairs if parts[pair[1]].link is not None for index in pair})
    apart = [(a, b) for a, b in combinations(inner, 2) if parts[a].frame != parts[b].frame]
    own = [
        {"pair": list(indices), "margin": margin}
        for indices, (_, other, margin) in zip(layout.indices, layout.pairs)
        if margin != (layout.margin if other.link is None else layout.self_margin)
    ]
    return {
        "robot": robot.name,
        "root": robot.root,
        "variables": list(robot.joint_names),
        "joints": [_joint(name, layout) for name in robot.joints],
        "parts": [_part(part, robot.root) for part in parts],
        "checked": checked,
        "obstacles": obstacles,
        "self_checked": inner,
        "exempt": [
            [a, b]
            for a, b in [*product(checked, obstacles), *apart]
            if not {(a, b), (b, a)} & pairs
        ],
        "margin": layout.margin,
        "self_margin": layout.self_margin,
        **({"margins": own} if own else {}),
        "weights": layout.weights,
    }


def _joint(name: str, layout: Layout) -> dict[str, Any]:
    joint, kinematics = layout.robot.joints[name], layout.kinematics
    entry = {"name": name, "type": "fixed", "parent": joint.parent, "child": joint.child}
    if name not in kinematics.joint_names:
        return entry | _pose(joint.origin)
    step = kinematics.steps[kinematics.joint_names.index(name)]
    return {
        **entry,
        **_pose(joint.origin),
        "type": "revolute" if step.turns else "prismatic",
        "axis": joint.axis.tolist(),
        "variable": kinematics.variables[step.variable],
        "multiplier": step.multiplier,
        "offset": step.offset,
    }


def _part(part: Part, root: str) -> dict[str, Any]:
    entry = {"name": part.name, "link": part.link or root, "shape": _shape(part.shape)}
    return entry | _pose(part.pose)


def _shape(shape: Shape | Faceted) -> dict[str, Any]:
    if isinstance(shape, Box | Sphere | Cylinder | Cone):
        return {"type": type(shape).__name__.lower(), **asdict(shape)}
    if isinstance(shape, HalfPlane):
        return {"type": "half_plane", "coefficients": [shape.a, shape.b, shape.c, shape.d]}
    solid = solid_of(shape)
    if isinstance(solid, Pieces):
        return _pieces(solid) | {"radius": solid.radius}
    return {"type": "hull", "points": solid.points.tolist(), "radius": solid.radius}


def _pieces(solid: Pieces) -> dict[str, Any]:
    """In the kernel's order, by which the evidence divides them."""
    if len(solid.halves):
        centres, sides = solid.points[solid.order, 0], 2 * solid.halves[solid.order]
        return {"type": "cubes", "centres": centres.tolist(), "sides": sides.tolist()}
    points = solid.corners(solid.order)
    if points.shape[1] != 3:
        return {"type": "pieces", "points": points.tolist()}
    vertices, triangles = np.unique(points.reshape(-1, 3), axis=0, return_inverse=True)
    triangles = triangles.reshape(-1, 3)
    mesh = {"type": "mesh", "vertices": vertices.tolist(), "triangles": triangles.tolist()}
    patches = np.flatnonzero(solid.order >= len(solid.points)).tolist()
    return mesh | ({"patches": patches} if patches else {})


def _pose(pose: Array) -> dict[str, Any]:
    return {"xyz": pose[:3, 3].tolist(), "quaternion": quaternion_of(pose)}
