"""A quadratic below each vertex's distance from a plane. docs/sos.md proves it.

With δ = r y and y in [-1, 1]ⁿ, a vertex's distance from the plane, less the margin, is at least a
quadratic g(y).
"""

import copy
import math
from functools import partial

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import apply
from jte_ros.model.solids import Convex
from jte_ros.proof.claims import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Region
from jte_ros.sos.chain_series import expand
from jte_ros.sos.multipliers import lowest_corners
from jte_ros.sos.polynomial import monomials, sufficient_order
from jte_ros.sos.quadratic import exact_at_corner

RIM_SIDES = 64
"""A disc is replaced by the regular polygon around it, turned so that a side faces the plane."""

_PAD = 1e-11
"""Rounds the box outward, as a share of its sides and of the joints' values."""

_BATCH = 64
"""Vertices at a time, which keeps their coefficients within the cache."""

_HEADROOM = 1.2
"""The order is chosen for a box this much larger, so that it need not be raised after a run."""


class LowerBound:
    """The quadratic lower bounds of all vertices of a cell's moving piece, as the cell grows.

    The piece that moves is the one in whose frame the plane is not fixed. At the size λ, each side
    of the cell has moved out by λ times its joint's weight.

    Attributes:
        middle: The joint values about which the distance is expanded.
        variables: The variables that y stands for.
        order: The degree of the expansion.
        corner: The signs of the corner at which the bound gives nothing away.
        phase: [rad] where the polygon around a disc has its first corner.
    """

    is_ball = False

    def __init__(self, layout: Layout, cell: Cell, plane: Plane, accuracy: float) -> None:
        """Expand to second order. `fitted` goes on, to a share `accuracy` of the piece's travel."""
        body, other, margin = layout.pairs[cell.pair]
        sides = [(body, body.solid.piece(cell.body[0])), (other, other.solid.piece(cell.other[0]))]
        normal = np.array(plane.normal)
        if plane.frame != other.frame:
            sides, normal = sides[::-1], -normal
        (moving, piece), (still, behind) = sides
        is_own = other.normal is None or np.abs(plane.normal - other.normal).max() <= 1e-14
        if plane.frame != still.frame or not is_own or abs(normal.dot(normal) - 1) > 1e-12:
            raise AssertionError("this plane cannot separate the pair")

        self.middle, base = Region(cell.curve, cell.lower, cell.upper).bounding_box()
        self._weights = np.array(layout.weights) * (1 + _PAD)
        moves = base + self._weights > 0
        self._base = base * (1 + _PAD) + _PAD * (1 + np.abs(self.middle)) * moves
        self._tree, self._frames = layout.kinematics.compiled, (still.frame, moving.frame)
        self._chain, self._normal = layout.kinematics.chain(*self._frames), normal
        self.variables = sorted({s.variable for s in self._chain.steps if self._base[s.variable]})

        self._accuracy, self.corner = accuracy, np.ones(len(self.variables))
        self._expand(order=2)
        x, y, _ = self._rows[0, :3].dot(moving.pose_in_frame[:3, :3])
        self.phase = math.atan2(-y, -x) + math.pi / RIM_SIDES
        vertices = apply(moving.pose_in_frame, _vertices(piece, self.phase))
        self._points = np.column_stack([vertices, np.ones(len(vertices))])
        self._ball = _ball_around(vertices)
        self._shift = self._lowest(still, behind, -normal) - piece.radius - margin

    def radii(self, size: float) -> Array:
        """[rad or m] The box's half sides, for each variable of the robot."""
        return self._base + self._weights * size

    def quadratics(self, size: float, vertex: int | None = None) -> Array:
        """The matrix of g in the basis (y, 1), for each vertex or for one."""
        radii, table = self.radii(size), monomials(len(self.variables), self.order)
        scales = np.exp(table.exponents.dot(np.log(radii[self.variables])))
        constant = self._shift - self._remainder(radii, self.order)
        points = self._points if vertex is None else self._points[vertex, None]
        matrices = []
        for start in range(0, len(points), _BATCH):
            terms = points[start : start + _BATCH].dot(self._rows.T) * scales
            terms[:, 0] += constant
            matrices.append(exact_at_corner(terms, table, self.corner))
        return np.concatenate(matrices)

    def fitted(self, size: float, vertex: int) -> "LowerBound":
        """With an order that suffices for `size`, and exact where `vertex` is lowest."""
        fitted = copy.copy(self)
        if self._order_for(size) > self.order:
            fitted._expand(self._order_for(_HEADROOM * size))
        (fitted.corner,) = lowest_corners(fitted.quadratics(size, vertex))
        is_same = fitted.order == self.order and (fitted.corner == self.corner).all()
        return self if is_same else fitted

    def _order_for(self, size: float) -> int:
        remainder = partial(self._remainder, self.radii(size))
        return sufficient_order(len(self.variables), remainder, self._accuracy)

    def _expand(self, order: int) -> None:
        self.order = order
        self._rows = expand(self._chain, self._normal, self.middle, self.variables, order)

    def _remainder(self, radii: Array, order: int) -> float:
        """[m] Lagrange's bound on the terms past an order, and the allowance for rounding."""
        box = self.middle.tolist(), radii.tolist()
        return self._tree.remainder(*self._frames, *self._ball, *box, order)

    def _lowest(self, part: Part, piece: Convex, normal: Array) -> float:
        """[m] A lower bound on the height of a piece that stands still, in its part's frame."""
        points = apply(part.pose_in_frame, piece.points)
        heights = points.dot(normal)
        if piece.rims is not None:
            heights -= piece.rims * math.hypot(*normal.dot(part.pose_in_frame[:3, :2]))
        values = self.middle.tolist()  # No joint lies between a frame and itself, so any will do.
        rounding = self._tree.remainder(
            part.frame, part.frame, *_ball_around(points), values, values, 0
        )
        return float(heights.min()) - piece.radius - rounding


def _vertices(piece: Convex, phase: float) -> Array:
    if piece.rims is None:
        return piece.points
    angles = phase + np.arange(RIM_SIDES) * (2 * math.pi / RIM_SIDES)
    ring = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(RIM_SIDES)])
    ring /= math.cos(math.pi / RIM_SIDES)
    return (piece.points[:, None] + piece.rims[:, None, None] * ring).reshape(-1, 3)


def _ball_around(points: Array) -> tuple[list[float], float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre.tolist(), float(np.linalg.norm(points - centre, axis=1).max())
