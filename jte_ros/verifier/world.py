"""A certificate's robot and shapes, and the chain of motions from any link to any shape."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from jte_ros.verifier.interval import Interval, cos_sin, stack
from jte_ros.verifier.shapes import Convex, read_shape
from jte_ros.verifier.values import numbers, require

EYE = Interval(np.eye(4))

REMEMBERED = 1024
"""Results that a cache keeps. Most pairs of a segment ask for the same moves over the same box."""

_MOST_JOINTS = 2_000
"""Twice what the solvers take."""

_MANY_POINTS = 200
"""From here on, the points cost more than the moves."""

Traversal = tuple[str, int]
"""A joint's name, and 1 if it is walked from parent to child or -1 if the other way."""


@dataclass(frozen=True, eq=False)
class Move:
    """A fixed pose, then a turn or slide by `multiplier` times a variable plus `offset`."""

    fixed: Interval
    generator: Interval
    turns: bool
    variable: int
    multiplier: Interval
    offset: Interval

    def amount(self, values: Interval) -> Interval:
        """How far it turns or slides, given the variables."""
        value = values[self.variable]
        return _amount(self, float(value.lo), float(value.hi))

    def turned(self, cos: Interval, sin: Interval) -> Interval:
        """Its matrix by Rodrigues' formula, which is affine in (cos, sin)."""
        return (stack([1, sin, Interval(1) - cos])[None] @ self._terms).arranged(_square)

    def at(self, amount: Interval) -> Interval:
        """Its matrix."""
        return _matrix(self, float(amount.lo), float(amount.hi))

    @cached_property
    def length(self) -> Interval:
        """How far its fixed pose shifts."""
        return self.fixed[:3, 3].norm()

    @cached_property
    def _terms(self) -> Interval:
        """The fixed pose times the generator's powers 0, 1 and 2, each as one row."""
        once = self.fixed @ self.generator
        return stack([self.fixed, once, once @ self.generator]).arranged(lambda a: a.reshape(3, 16))


@lru_cache(maxsize=REMEMBERED)
def _amount(move: Move, lo: float, hi: float) -> Interval:
    return move.multiplier * Interval(lo, hi) + move.offset


@lru_cache(maxsize=REMEMBERED)
def _matrix(move: Move, lo: float, hi: float) -> Interval:
    if move.turns:
        return move.turned(*cos_sin(Interval(lo, hi)))
    return move.fixed @ (EYE + move.generator * Interval(lo, hi))


def _square(array: Any) -> Any:
    return array.reshape(4, 4)


@dataclass(frozen=True, eq=False)
class Side:
    """A solid, as seen from some link: through `moves`, and then the fixed pose `last`."""

    moves: list[Move]
    last: Interval
    solid: Convex

    @cached_property
    def placed(self) -> Interval:
        """The solid's points after the fixed pose."""
        return self.solid.points @ self.last.arranged(np.transpose)

    @cached_property
    def reach(self) -> Interval:
        """How far the solid extends from the last move's joint, before it is grown."""
        return (self.placed[:, :3].norm() + self.solid.rims).most()

    @cached_property
    def rough(self) -> "Side":
        """Itself, or a box around it if it has many points."""
        is_large = len(self.solid.points) > _MANY_POINTS
        return Side(self.moves, self.last, self.solid.boxed()) if is_large else self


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
        self._chains: dict[tuple[str, str], tuple[list[Move], Interval]] = {}
        self._moves: dict[tuple[tuple[Traversal, ...], str, int], Move] = {}
        self._whole_sides: dict[tuple[str, int], Side] = {}
        self._joint_poses: dict[Traversal, Interval] = {}
        self._shapes = [read_shape(part["shape"], version) for part in self.parts]
        for part in self.parts:
            _check_pose(part)
        self._poses = [_pose(part) for part in self.parts]

    def count(self, part: int) -> int:
        """How many convex pieces a part has."""
        return len(self._shapes[part].corners)

    def side(self, link: str, part: int, span: range) -> Side:
        """The hull of some of a part's pieces, as seen from `link`."""
        if len(span) < self.count(part):
            return self._side(link, part, span)
        if (link, part) not in self._whole_sides:
            self._whole_sides[link, part] = self._side(link, part, span)
        return self._whole_sides[link, part]

    def _side(self, link: str, part: int, span: range) -> Side:
        moves, last = self._chain(link, self.parts[part]["link"])
        return Side(moves, last @ self._poses[part], self._shapes[part].hull(span))

    def _chain(self, start: str, end: str) -> tuple[list[Move], Interval]:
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
            self._chains[start, end] = moves, self._product(tuple(poses))
        return self._chains[start, end]

    def _product(self, poses: tuple[Traversal, ...]) -> Interval:
        """The product of some joints' fixed poses."""
        product = EYE
        for name, sense in poses:
            if (name, sense) not in self._joint_poses:
                pose = _pose(self._joints[name])
                self._joint_poses[name, sense] = pose if sense > 0 else _inverse(pose)
            pose = self._joint_poses[name, sense]
            product = pose if product is EYE else product @ pose
        return product

    def _move(self, poses: tuple[Traversal, ...], name: str, sense: int) -> Move:
        """Chains share their moves, and with them what is remembered of each."""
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
    _check_pose(joint)
    if joint["type"] != "fixed":
        require(joint["type"] in ("revolute", "prismatic"), "a joint is of an unknown type")
        require(joint["variable"] in variables, "a variable is unknown")
        require(numbers(joint["axis"], 3).lo.any(), "an axis is zero")
        numbers([joint["multiplier"], joint["offset"]], 2)


def _check_pose(item: dict[str, Any]) -> None:
    require(numbers(item["quaternion"], 4).lo.any(), "a quaternion is zero")
    numbers(item["xyz"], 3)


def _generator(vector: Interval, turns: bool) -> Interval:
    """The 4x4 matrix of the cross product with a vector, or of adding it."""
    x, y, z = vector[0], vector[1], vector[2]
    cross: list[list[Any]] = [[0, -z, y, 0], [z, 0, -x, 0], [-y, x, 0, 0]]
    rows = cross if turns else [[0, 0, 0, v] for v in (x, y, z)]
    return stack([stack(row) for row in (*rows, [0] * 4)])


def _pose(item: dict[str, Any]) -> Interval:
    quaternion = numbers(item["quaternion"], 4)
    unit = quaternion / quaternion.norm()
    cross = _generator(unit[:3], turns=True)
    shift = _generator(numbers(item["xyz"], 3), turns=False)
    return EYE + (cross * unit[3] + cross @ cross) * 2 + shift


def _inverse(pose: Interval) -> Interval:
    rotation = (pose * np.outer([1, 1, 1, 0], [1, 1, 1, 0])).arranged(np.transpose)
    return (rotation + np.diag([0, 0, 0, 1])) @ (EYE - _generator(pose[:3, 3], turns=False))
