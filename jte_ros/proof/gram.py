"""The sum-of-squares certificate: a quadratic lower bound, its Gram matrix, and the final check.

With δ = r y and y in [-1, 1]ⁿ, a vertex's distance from the plane, less the margin, is at least
a quadratic g(y). If g(y) − Σ αᵢ(1 − yᵢ²) = (y, 1)ᵀ Q (y, 1) with α ≥ 0 and Q positive definite,
then g is positive on the box. docs/methods.md proves the lower bound.
"""

import math

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.solids import Convex, Span
from jte_ros.proof.bernstein import Sweep
from jte_ros.proof.evidence import Plane, SumOfSquares
from jte_ros.proof.layout import Pair
from jte_ros.proof.levers import allowance, derivative_bound, local_levers, rigid_levers
from jte_ros.proof.polynomial import expand, monomials
from jte_ros.proof.region import Region

RIM_SIDES = 64
"""A disc is replaced by the regular polygon around it, turned so that a side faces the plane."""


class LowerBound:
    """The quadratic lower bounds of all vertices of a pair's moving shape.

    The shape that moves is the one in whose frame the plane is not fixed.

    Attributes:
        variables: The variables y stands for.
    """

    def __init__(self, pair: Pair, span: Span, moment: Region, plane: Plane, free: Array) -> None:
        """Expand about the middle of `moment`, in the variables where `free` is true."""
        kinematics, other = pair.kinematics, pair.other.solid.hull(span)
        self._middle = middle = moment.bounding_box()[0]
        self._plane, self._span, self._times = plane, span, moment.times
        if not pair.admits(*plane) or plane.frame not in (pair.body.frame, pair.other.frame):
            raise AssertionError("this plane cannot separate the pair")
        if plane.frame == pair.other.frame:
            frame, moving, still, normal = pair.body.frame, pair.body.bound, other, plane.normal
        else:
            frame, moving, still, normal = pair.other.frame, other, pair.body.bound, -plane.normal
        self._chain, self._held = kinematics.chain(plane.frame, frame), ~free
        self.variables = sorted({s.variable for s in self._chain.steps if free[s.variable]})
        self._table = monomials(len(self.variables))
        self._rows = expand(self._chain, normal, middle, self.variables)
        x, y = self._rows[0, :3].dot(moving.frame[:3, :2])
        self._phase = math.atan2(-y, -x) + math.pi / RIM_SIDES
        self._vertices = _polytope(moving, self._phase)
        behind = Sweep(kinematics.chain(0, 0), still, [], []).lowest(-normal).height
        self._rows[0, 3] += behind - moving.radius - pair.margin
        self.aim(np.ones(len(self.variables)))

    def aim(self, corner: Array) -> None:
        """Choose the corner of the box, as signs, at which the bound gives nothing away.

        With z = corner · y, a term c zᵃ of degree three or more is at least c if c ≤ 0, and
        otherwise at least c (1 − Σ (1 − zᵢ) − Σ ⌊aᵢ/2⌋ (1 − zᵢ²)), the first sum over odd aᵢ.
        """
        self._corner = corner
        exponents, size = self._table.exponents, len(corner)
        self._low = (size + 1) * (size + 2) // 2
        self._odd, self._pairs = exponents[self._low :] % 2.0, exponents[self._low :] // 2.0
        self._signs = 1 - 2 * (self._odd.dot(corner < 0) % 2)
        self._first, self._second = np.triu_indices(size)

    def quadratics(self, radii: Array, vertex: int | None = None) -> Array:
        """The matrix of g in the basis (y, 1), for each vertex or for one.

        `radii` has an entry for each variable of the robot.
        """
        points = self._vertices.columns.T if vertex is None else self._vertices.columns.T[[vertex]]
        logs = np.log(np.maximum(radii[self.variables], 1e-30))
        rows = self._rows * np.exp(self._table.exponents.dot(logs))[:, None]
        rows[0, 3] -= self._remainder(radii)
        batches = (points[start : start + 64] for start in range(0, len(points), 64))
        return np.concatenate([self._flatten(batch.dot(rows.T)) for batch in batches])

    def _flatten(self, terms: Array) -> Array:
        """From the coefficients of polynomials in y to the matrices of quadratics below them."""
        size, low = len(self.variables), self._low
        higher = terms[:, low:] * self._signs
        rising = np.maximum(higher, 0.0)
        linear, square = rising.dot(self._odd), rising.dot(self._pairs)
        constant = terms[:, 0] + higher.sum(axis=1) - (linear + square).sum(axis=1)
        constant -= 1e-11 * np.abs(terms).sum(axis=1)

        upper = np.zeros((len(terms), size + 1, size + 1))
        upper[:, self._first, self._second] = terms[:, size + 1 : low]
        upper[:, range(size), range(size)] += square
        upper[:, :size, size] = terms[:, 1 : size + 1] + linear * self._corner
        upper[:, size, size] = constant
        return (upper + upper.transpose(0, 2, 1)) / 2

    def certify(self, radii: Array, multipliers: Array) -> SumOfSquares | None:
        """Check proposed multipliers, one row for each vertex, whoever found them."""
        gram = gram_matrices(self.quadratics(radii), multipliers)
        if not (np.isfinite(gram).all() and (multipliers >= 0).all()) or radii[self._held].any():
            return None
        # Cholesky's backward error is far below this shift, so success proves definiteness.
        shift = 1e-11 * np.abs(gram).sum(axis=(1, 2), keepdims=True)
        try:
            np.linalg.cholesky(gram - shift * np.eye(gram.shape[-1]))
        except np.linalg.LinAlgError:
            return None
        return SumOfSquares(
            plane=self._plane,
            span=self._span,
            times=self._times,
            middle=self._middle,
            radii=radii,
            variables=self.variables,
            order=self._table.order,
            corner=self._corner,
            phase=self._phase,
            multipliers=multipliers,
        )

    def _remainder(self, radii: Array) -> float:
        """[m] Lagrange's bound on the terms past the expansion, and the allowance for rounding."""
        box = (self._chain, self._vertices, self._middle.tolist(), radii.tolist())
        order = self._table.order + 1
        tail = derivative_bound(self._chain, local_levers(*box), box[3], order)
        rounding = allowance(self._chain, rigid_levers(*box)[0], box[2])
        return tail / math.factorial(order) * (1 + 1e-9) + rounding


def gram_matrices(quadratics: Array, multipliers: Array) -> Array:
    """Subtract Σ αᵢ(1 − yᵢ²) from quadratics in the basis (y, 1)."""
    diagonal = np.concatenate([multipliers, -multipliers.sum(axis=-1, keepdims=True)], axis=-1)
    return quadratics + diagonal[..., None] * np.eye(diagonal.shape[-1])


def _polytope(solid: Convex, phase: float) -> Convex:
    if solid.rims is None:
        return solid
    angles = phase + np.arange(RIM_SIDES) * (2 * math.pi / RIM_SIDES)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ solid.frame[:3, :2].T
    ring /= math.cos(math.pi / RIM_SIDES)
    points = solid.points[:, None] + solid.rims[:, None, None] * ring
    return Convex(points.reshape(-1, 3), solid.frame, solid.half, solid.radius)
