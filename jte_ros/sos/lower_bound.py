"""A quadratic below each vertex's distance from a plane. docs/methods.md proves it.

With δ = r y and y in [-1, 1]ⁿ, a vertex's distance from the plane, less the margin, is at least a
quadratic g(y).
"""

import math

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import apply
from jte_ros.model.solids import Convex
from jte_ros.proof.claims import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Region
from jte_ros.sos.polynomial import affordable_orders, expand, monomials

RIM_SIDES = 64
"""A disc is replaced by the regular polygon around it, turned so that a side faces the plane."""

_ROUNDING = 1e-11
"""Of the sum of a polynomial's coefficients: more than adding a few thousand of them can lose."""

_BATCH = 64
"""Vertices at a time, which keeps their coefficients within the cache."""


class LowerBound:
    """The quadratic lower bounds of all vertices of a cell's moving piece.

    The piece that moves is the one in whose frame the plane is not fixed.

    Attributes:
        middle: The joint values about which the distance is expanded.
        variables: The variables that y stands for.
        order: The degree of the expansion.
        corner: The signs of the corner at which the bound gives nothing away.
        phase: [rad] where the polygon around a disc has its first corner.
    """

    def __init__(self, layout: Layout, cell: Cell, plane: Plane, accuracy: float) -> None:
        """Expand about the cell's middle, to a share `accuracy` of how far the piece travels."""
        body, other, margin = layout.pairs[cell.pair]
        sides = [(body, body.solid.piece(cell.body[0])), (other, other.solid.piece(cell.other[0]))]
        normal = np.array(plane.normal)
        if plane.frame != other.frame:
            sides, normal = sides[::-1], -normal
        (moving, piece), (still, behind) = sides
        is_own = other.normal is None or np.allclose(plane.normal, other.normal, 0, 1e-14)
        if plane.frame != still.frame or not is_own or abs(normal.dot(normal) - 1) > 1e-12:
            raise AssertionError("this plane cannot separate the pair")

        self.middle, radii = Region(cell.curve, cell.lower, cell.upper).bounding_box()
        self._tree, self._frames = layout.kinematics.compiled, (still.frame, moving.frame)
        chain = layout.kinematics.chain(*self._frames)
        self.variables = sorted({step.variable for step in chain.steps if radii[step.variable]})
        self._held = [step.variable for step in chain.steps if not radii[step.variable]]

        pulled = expand(chain, normal, self.middle, [], 0)[0, :3]
        x, y, _ = pulled.dot(moving.pose_in_frame[:3, :3])
        self.phase = math.atan2(-y, -x) + math.pi / RIM_SIDES
        vertices = apply(moving.pose_in_frame, _vertices(piece, self.phase))
        self._points = np.column_stack([vertices, np.ones(len(vertices))])
        self._ball = _ball_around(vertices)

        orders = affordable_orders(len(self.variables))
        enough = self._remainder(radii, orders[-1]) + accuracy * self._remainder(radii, 0)
        self.order = next(order for order in orders if self._remainder(radii, order) <= enough)
        self._exponents = monomials(len(self.variables), self.order).exponents
        self._rows = expand(chain, normal, self.middle, self.variables, self.order)
        self._rows[0, 3] += self._lowest(still, behind, -normal) - piece.radius - margin
        self.aim(np.ones(len(self.variables)))

    def aim(self, corner: Array) -> None:
        """Choose the corner of the box, as signs, at which the bound gives nothing away.

        With z = corner · y, a term c zᵃ of degree three or more is at least c if c ≤ 0, and
        otherwise at least c (1 − Σ (1 − zᵢ) − Σ ⌊aᵢ/2⌋ (1 − zᵢ²)), the first sum over odd aᵢ.
        """
        self.corner, size = corner, len(corner)
        self._low = (size + 1) * (size + 2) // 2
        higher = self._exponents[self._low :]
        self._odd, self._pairs = higher % 2.0, higher // 2.0
        self._signs = 1 - 2 * (self._odd.dot(corner < 0) % 2)
        self._first, self._second = np.triu_indices(size)

    def quadratics(self, radii: Array, vertex: int | None = None) -> Array:
        """The matrix of g in the basis (y, 1), for each vertex or for one.

        `radii` has an entry for each variable of the robot.
        """
        if radii[self._held].any():
            raise AssertionError("the polynomial lacks a variable that moves")
        points = self._points if vertex is None else self._points[[vertex]]
        logs = np.log(np.maximum(radii[self.variables], 1e-30))
        rows = self._rows * np.exp(self._exponents.dot(logs))[:, None]
        rows[0, 3] -= self._remainder(radii, self.order)
        batches = (points[start : start + _BATCH] for start in range(0, len(points), _BATCH))
        return np.concatenate([self._flatten(batch.dot(rows.T)) for batch in batches])

    def _flatten(self, terms: Array) -> Array:
        """From the coefficients of polynomials in y to the matrices of quadratics below them."""
        size, low = len(self.variables), self._low
        higher = terms[:, low:] * self._signs
        rising = np.maximum(higher, 0.0)
        linear, square = rising.dot(self._odd), rising.dot(self._pairs)
        constant = terms[:, 0] + higher.sum(axis=1) - (linear + square).sum(axis=1)
        constant -= _ROUNDING * np.abs(terms).sum(axis=1)

        upper = np.zeros((len(terms), size + 1, size + 1))
        upper[:, self._first, self._second] = terms[:, size + 1 : low]
        upper[:, range(size), range(size)] += square
        upper[:, :size, size] = terms[:, 1 : size + 1] + linear * self.corner
        upper[:, size, size] = constant
        return (upper + upper.transpose(0, 2, 1)) / 2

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
