"""A certificate's robot and shapes, and the chain of motions from any link to any shape."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jte_ros.verifier.chains import Move, Side
from jte_ros.verifier.interval import Interval, vector
from jte_ros.verifier.shapes import Convex, read_shape
from jte_ros.verifier.values import numbers, require

EYE = Interval(np.eye(4))

_MOST_JOINTS = 2_000
"""Twice what the solvers take."""

_CROSS = np.array([[0, 6, 2, 0], [3, 0, 4, 0], [5, 1, 0, 0], [0, 0, 0, 0]])
_SHIFT = np.array([[0, 0, 0, 1], [0, 0, 0, 2], [0, 0, 0, 3], [0, 0, 0, 0]])
"""The two kinds of generator, as places in (0, x, y, z, −x, −y, −z)."""

Traversal = tuple[str, int]
"""A joint's name, and 1 if it is walked from parent to child or -1 if the other way."""


class World:
    """The kinematic tree and the parts of a statement."""

    def __init__(self, statement: dict[str, Any], version: int) -> None:
        self.root, self.variables = statement["root"], statement["variables"]
        self.parts = statement["parts"]
        count = max(len(statement["joints"]), len(self.variables))
        require(count <= _MOST_JOINTS, "too many joints")
        require(len(set(self.variables)) == len(self.variables), "two variables share a name")
        self._joints = {joint["name"]: joint for joint in statement["joints"]}
        self._lineage: dict[str, list[str]] = {self.root: []}
        for joint in statement["joints"]:
            require(joint["child"] not in self._lineage, "the joints do not form a tree")
            self._lineage[joint["child"]] = [*self._lineage[joint["parent"]], joint["name"]]
        require(len(self._joints) == len(statement["joints"]), "two joints share a name")
        require([part["link"] in self._lineage for part in self.parts], "a link is unknown")
        for joint in statement["joints"]:
            _check_joint(joint, self.variables)
        self._chains: dict[tuple[str, str], tuple[tuple[Move, ...], Interval]] = {}
        self._moves: dict[tuple[tuple[Traversal, ...], str, int], Move] = {}
        self._hulls: dict[int, Convex] = {}
        self._whole_sides: dict[tuple[str, int], Side] = {}
        downward = _poses(statement["joints"])
        self._joint_poses = {(name, 1): downward[k] for k, name in enumerate(self._joints)}
        self._shapes = [read_shape(part["shape"], version) for part in self.parts]
        self._poses = _poses(self.parts)

    def names(self, pair: Sequence[int]) -> str:
        """Two parts, as a message calls them."""
        return " and ".join(repr(self.parts[part]["name"]) for part in sorted(pair))

    def is_half_plane(self, part: int) -> bool:
        """Such a part has no bounds. Its `side` is only a point at its origin."""
        return bool(self.parts[part]["shape"]["type"] == "half_plane")

    def count(self, part: int) -> int:
        """How many convex pieces a part has."""
        return len(self._shapes[part].corners)

    def side(self, link: str, part: int, span: range) -> Side:
        """The hull of some of a part's pieces, as seen from `link`."""
        if len(span) < self.count(part):
            return self._side(link, part, self._shapes[part].hull(span))
        if part not in self._hulls:
            self._hulls[part] = self._shapes[part].hull(span)
        if (link, part) not in self._whole_sides:
            self._whole_sides[link, part] = self._side(link, part, self._hulls[part])
        return self._whole_sides[link, part]

    def _side(self, link: str, part: int, solid: Convex) -> Side:
        moves, last = self._chain(link, self.parts[part]["link"])
        return Side(moves, last @ self._poses[part], solid)

    def _chain(self, start: str, end: str) -> tuple[tuple[Move, ...], Interval]:
        if (start, end) not in self._chains:
            up, down = self._lineage[start], self._lineage[end]
            shared = len(set(up) & set(down))
            route = [(name, -1) for name in reversed(up[shared:])]
            route += [(name, 1) for name in down[shared:]]
            moves, poses = [], list[Traversal]()
            for name, sense in route:  # Downward, a joint's pose comes before its motion.
                poses += [(name, sense)] * (sense > 0)
                if self._joints[name]["type"] != "fixed":
                    moves.append(self._move(tuple(poses), name, sense))
                    poses = []
                poses += [(name, sense)] * (sense < 0)
            self._chains[start, end] = tuple(moves), self._product(tuple(poses))
        return self._chains[start, end]

    def _product(self, poses: tuple[Traversal, ...]) -> Interval:
        """The product of some joints' fixed poses."""
        product = EYE
        for name, sense in poses:
            if (name, sense) not in self._joint_poses:
                self._joint_poses[name, sense] = _inverse(self._joint_poses[name, -sense])
            pose = self._joint_poses[name, sense]
            product = pose if product is EYE else product @ pose
        return product

    def _move(self, poses: tuple[Traversal, ...], name: str, sense: int) -> Move:
        """Chains share their moves, so that leaves with the same moves can be checked together."""
        if (poses, name, sense) not in self._moves:
            joint = self._joints[name]
            turns, axis = joint["type"] == "revolute", numbers(joint["axis"], 3) * sense
            fixed, generator = self._product(poses), _generator(axis / axis.norm(), turns)
            multiplier, offset = numbers(joint["multiplier"]), numbers(joint["offset"])
            variable = self.variables.index(joint["variable"])
            move = Move(fixed, generator, turns, variable, multiplier, offset)
            self._moves[poses, name, sense] = move
        return self._moves[poses, name, sense]


def _check_joint(joint: dict[str, Any], variables: list[str]) -> None:
    """A joint must be well formed even if no pair depends on it."""
    if joint["type"] != "fixed":
        require(joint["type"] in ("revolute", "prismatic"), "a joint is of an unknown type")
        require(joint["variable"] in variables, "a variable is unknown")
        require(numbers(joint["axis"], 3).lo.any(), "an axis is zero")
        numbers([joint["multiplier"], joint["offset"]], 2)


def _generator(direction: Interval, turns: bool) -> Interval:
    """The 4x4 matrix of the cross product with a vector, or of adding it."""
    x, y, z = (direction[..., axis] for axis in range(3))
    return vector(0, x, y, z, -x, -y, -z)[..., _CROSS if turns else _SHIFT]


def _poses(items: list[dict[str, Any]]) -> Interval:
    """The matrix of each joint or part."""
    if not items:
        return Interval(np.empty((0, 4, 4)))
    quaternions = numbers([item["quaternion"] for item in items], len(items), 4)
    require(quaternions.lo.any(axis=1), "a quaternion is zero")
    unit = quaternions / quaternions.norm()[:, None]
    cross = _generator(unit[:, :3], turns=True)
    shift = _generator(numbers([item["xyz"] for item in items], len(items), 3), turns=False)
    return EYE + (cross * unit[:, 3, None, None] + cross @ cross) * 2 + shift


def _inverse(pose: Interval) -> Interval:
    rotation = (pose * np.outer([1, 1, 1, 0], [1, 1, 1, 0])).arranged(np.transpose)
    return (rotation + np.diag([0, 0, 0, 1])) @ (EYE - _generator(pose[:3, 3], turns=False))
