"""Saving a proof as self-contained JSON. docs/certificates.md describes the format."""

import json
from dataclasses import asdict
from itertools import combinations, product
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import quaternion_of
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Hull, Shape, Sphere, solid_of
from jte_ros.proof.evidence import PieceSplit, Plane, Proof, RegionSplit, SumOfSquares, Tree
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import TIME, Region
from jte_ros.search.recover import full_covers
from jte_ros.verifier.check import FORMAT, VERSION, digest_of


def save_certificate(result: Result | TrajectoryResult, path: str | PathLike[str]) -> None:
    """Save the proof behind a result, for `verify_certificate` to recheck.

    Raises:
        InvalidInputError: The result is not certified, or the file cannot be written.
    """
    proof: Proof | None = result._proof
    if proof is None:
        raise InvalidInputError("only a certified result has a certificate")
    layout, statement = proof.layout, _statement(proof)
    evidence = [
        [
            {"pair": pair, **_offsets(region), "tree": _tree(tree, layout)}
            for pair, (region, tree) in zip(layout.pairs.tolist(), full_covers(layout, claim))
        ]
        for claim in proof.claims
    ]
    certificate = {"format": FORMAT, "version": VERSION, "method": result.method}
    certificate |= {"digest": digest_of(statement), "statement": statement, "evidence": evidence}
    try:
        Path(path).write_text(json.dumps(certificate, allow_nan=False) + "\n", encoding="ascii")
    except OSError as error:
        raise InvalidInputError(f"{path}: cannot be written: {error.strerror}") from None


def _statement(proof: Proof) -> dict[str, Any]:
    layout, robot = proof.layout, proof.layout.robot
    parts, pairs = layout.parts, {tuple(pair) for pair in layout.pairs.tolist()}
    obstacles = [index for index, part in enumerate(parts) if part.link is None]
    checked = list(range(layout.outer_count))
    inner = sorted({index for pair in pairs if parts[pair[1]].link is not None for index in pair})
    apart = [(a, b) for a, b in combinations(inner, 2) if parts[a].frame != parts[b].frame]
    return {
        "sources": [source._asdict() for source in proof.sources],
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
        "weights": layout.weights.tolist(),
        "tolerance": min(claim.tolerance for claim in proof.claims),
        "segments": [
            {"curve": c.region.curve.tolist(), "tolerance": c.tolerance, **_offsets(c.region)}
            for c in proof.claims
        ],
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


def _shape(shape: Shape) -> dict[str, Any]:
    if isinstance(shape, Box | Sphere | Cylinder | Cone):
        return {"type": type(shape).__name__.lower(), **asdict(shape)}
    if isinstance(shape, HalfPlane):
        return {"type": "half_plane", "coefficients": [shape.a, shape.b, shape.c, shape.d]}
    if isinstance(shape, Hull):
        return {"type": "hull", "points": shape.points.tolist(), "radius": shape.radius}
    return {"type": "pieces", "points": solid_of(shape).points.tolist()}


def _pose(pose: Array) -> dict[str, Any]:
    return {"xyz": pose[:3, 3].tolist(), "quaternion": quaternion_of(pose)}


def _offsets(region: Region) -> dict[str, Any]:
    return {"lower": region.lower.tolist(), "upper": region.upper.tolist()}


def _tree(tree: Tree, layout: Layout) -> dict[str, Any] | None:
    if isinstance(tree, RegionSplit | PieceSplit):
        split: dict[str, Any] = {"split": "pieces", "at": tree.at}
        if isinstance(tree, RegionSplit) and tree.variable == TIME:
            split = {"split": "time"}
        elif isinstance(tree, RegionSplit):
            split |= {"split": "joint", "joint": layout.robot.joint_names[tree.variable]}
        return split | {"low": _tree(tree.low, layout), "high": _tree(tree.high, layout)}
    if isinstance(tree, SumOfSquares):
        arrays = ("middle", "radii", "corner", "multipliers")
        squares = {name: getattr(tree, name).tolist() for name in arrays}
        squares |= {"variables": list(tree.variables), "order": tree.order, "phase": tree.phase}
        return _plane(tree.plane, layout) | {"squares": squares}
    return None if tree is None else _plane(tree, layout)


def _plane(plane: Plane, layout: Layout) -> dict[str, Any]:
    return {"frame": layout.kinematics.frame_links[plane.frame], "normal": plane.normal.tolist()}
