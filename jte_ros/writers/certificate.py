"""Saving a proof as self-contained JSON. docs/certificates.md describes the format."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.proof.evidence import PieceSplit, Plane, Proof, RegionSplit, SumOfSquares, Tree
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import TIME
from jte_ros.search.recover import full_covers
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.document import FORMAT
from jte_ros.writers.statement import VERSION, offsets, statement_of


def save_certificate(result: Result | TrajectoryResult, path: str | PathLike[str]) -> None:
    """Save the proof behind a result, for `verify_certificate` to recheck.

    Raises:
        InvalidInputError: The result is not certified, or the file cannot be written.
    """
    proof: Proof | None = result._proof
    if proof is None:
        raise InvalidInputError("only a certified result has a certificate")
    layout, statement = proof.layout, statement_of(proof)
    evidence = [
        [
            {"pair": pair, **offsets(region), "tree": _tree(tree, layout)}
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
