"""A certificate's evidence: for each pair, a tree of cuts whose leaves cover the claimed region.

A search keeps none of its planes, most of which belong to boxes that it has left behind. The kernel
proves the final region again here, with a record.
"""

import math
from typing import Any

from jte_ros.errors import JteError
from jte_ros.proof.claims import Claim, Plane, SumOfSquares
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, halves_of, with_entry

Tree = dict[str, Any]


def trees_for(layout: Layout, claim: Claim) -> list[Tree]:
    """One for each pair."""
    trees = []
    for index, (body, other, _) in enumerate(layout.pairs):
        cell = Cell(index, (0, body.solid.count), (0, other.solid.count), *claim.region)
        if claim.squares and claim.squares.cell.pair == index:
            trees.append(_around(layout, cell, claim.squares))
        else:
            trees.append(_by_planes(layout, cell))
    return trees


def _by_planes(layout: Layout, cell: Cell) -> Tree:
    records = layout.scene.evidence(cell, math.inf)
    if records is None:
        body, other, _ = layout.pairs[cell.pair]
        raise JteError(f"no certificate could be written for {body.name} and {other.name}")
    nodes: list[Tree] = [{} for _ in records]
    for number, kind, details, low in records:
        if kind == "plane":
            nodes[number].update(_plane(layout, Plane(*details)))
        else:
            nodes[number].update(
                _split(layout, kind, *details), low=nodes[low], high=nodes[low + 1]
            )
    return nodes[0]


def _around(layout: Layout, cell: Cell, squares: SumOfSquares) -> Tree:
    """Cut toward the cell that a sum of squares proves, and prove each part cut off by planes."""
    root: Tree = {}
    node, goal = root, squares.cell

    def cut(split: Tree, low: Cell, high: Cell, goal_is_high: bool) -> Cell:
        nonlocal node
        rest, kept = ("low", "high") if goal_is_high else ("high", "low")
        node.update(split, **{rest: _by_planes(layout, low if goal_is_high else high), kept: {}})
        node = node[kept]
        return high if goal_is_high else low

    time = squares.time
    for _ in range(squares.halvings):
        early, late = halves_of(cell.curve)
        cell = cut(
            {"split": "time"}, cell._replace(curve=early), cell._replace(curve=late), time >= 0.5
        )
        time = 2 * time - (time >= 0.5)
    for variable in squares.variables:
        for at, is_lower_side in ((goal.lower[variable], True), (goal.upper[variable], False)):
            if cell.lower[variable] < at < cell.upper[variable]:
                low = cell._replace(upper=with_entry(cell.upper, variable, at))
                high = cell._replace(lower=with_entry(cell.lower, variable, at))
                cell = cut(_split(layout, "joint", variable, at), low, high, is_lower_side)
    body, other, _ = layout.pairs[cell.pair]
    while cell.other != goal.other:
        (first, last), at = cell.other, other.solid.compiled.middle(cell.other)
        low, high = cell._replace(other=(first, at)), cell._replace(other=(at, last))
        cell = cut(_split(layout, "pieces", at), low, high, goal.other[0] >= at)
    while cell.body != goal.body:
        (first, last), at = cell.body, body.solid.compiled.middle(cell.body)
        low, high = cell._replace(body=(first, at)), cell._replace(body=(at, last))
        cell = cut(_split(layout, "body_pieces", at), low, high, goal.body[0] >= at)

    leaf = {
        name: getattr(squares, name).tolist()
        for name in ("middle", "radii", "corner", "multipliers")
    }
    leaf |= {"variables": list(squares.variables), "order": squares.order, "phase": squares.phase}
    node.update(_plane(layout, squares.plane), squares=leaf)
    return root


def _split(layout: Layout, kind: str, *details: Any) -> Tree:
    if kind == "joint":
        return {"split": kind, "joint": layout.robot.joint_names[details[0]], "at": details[1]}
    return {"split": kind, "at": details[0]} if details else {"split": kind}


def _plane(layout: Layout, plane: Plane) -> Tree:
    return {"frame": layout.kinematics.frame_links[plane.frame], "normal": list(plane.normal)}
