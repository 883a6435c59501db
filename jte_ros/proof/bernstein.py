"""The Bernstein bound: how far a plane keeps two shapes apart over a whole region.

The arc (cos q, sin q) lies in the triangle of its ends and the meeting point of their tangents.
A point's height over a plane is affine in each joint's (cos q, sin q), so its least value over
a box of joint values is at least its least value over all choices of triangle corners.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.model.kinematics import Chain
from jte_ros.model.numbers import Array
from jte_ros.model.solids import Convex
from jte_ros.proof.layout import Pair
from jte_ros.proof.levers import allowance, derivative_bound, local_levers, rigid_levers
from jte_ros.proof.region import TIME, Region, derivative_of

WIDE = math.atan(1.25)
"""[rad] From a joint with a wider half arc onward, the chain is replaced by the ball it reaches."""

LOW, HIGH, APEX = 0, 1, 2

_PRUNE_ROWS = 729
_PRUNE_PRODUCTS = 20_000
_MOST_ROWS = 6_561


class Lowest(NamedTuple):
    """A lower bound on a height [m], and where it is attained.

    Attributes:
        height: The bound.
        corners: For each step that was followed, LOW, HIGH or APEX.
        point: [m] the point of the solid, in the solid's own frame.
    """

    height: float
    corners: list[int]
    point: Array


class Sweep:
    """A convex solid at the end of a chain, swept over a box in which each step moves freely.

    Attributes:
        radius: [m] by how much the swept points are grown.
        wide: The variable at which the chain was replaced by a ball, if it was.
    """

    def __init__(
        self, chain: Chain, solid: Convex, middle: list[float], radii: list[float]
    ) -> None:
        extent, *levers = rigid_levers(chain, solid, middle, radii)
        self.chain, self._solid, self.radius = chain, solid, solid.radius
        self.wide: int | None = None
        weights: list[float] = []
        counts, self._stretches = [], []
        for step, lever in zip(chain.steps, levers):
            q = step.multiplier * middle[step.variable] + step.offset
            r = step.multiplier * radii[step.variable]
            if step.turns and abs(r) > WIDE:
                self.wide = step.variable
                self._solid = Convex(step.origin[None, :3, 3], step.origin, np.zeros(3))
                self.radius += lever
                break
            stretch = 1 / math.cos(r) if step.turns else 1.0
            if step.turns:
                weights += (1.0, math.sin(q - r), math.cos(q - r))
                weights += (1.0, math.sin(q + r), math.cos(q + r))
                weights += (1.0, stretch * math.sin(q), stretch * math.cos(q))
            else:
                weights += (1.0, q - r, 0.0, 1.0, q + r, 0.0, 1.0, q, 0.0)
            counts.append(1 if r == 0 else 3 if step.turns else 2)
            self._stretches.append(stretch)
        # Each step's corner matrices, side by side: one product then tries them all.
        self._matrices: list[Array] = []
        if counts:
            bases = chain.bases[: len(counts)].transpose(0, 2, 1, 3)
            corners = (np.array(weights).reshape(-1, 1, 3, 3) @ bases).reshape(-1, 4, 12)
            self._matrices = [m if n == 3 else m[:, : 4 * n] for m, n in zip(corners, counts)]
        self._counts = counts
        self._rounding = allowance(chain, extent, middle) * math.prod(self._stretches)

    def lowest(self, normal: Array) -> Lowest:
        """Bound the height of the solid along a unit `normal` in the chain's first frame."""
        solid, levels = self._solid, len(self._counts)
        rows = np.array([[*normal.tolist(), 0.0]])
        loss, kept = self._rounding + self.radius, {}
        for level, matrices in enumerate(self._matrices, start=1):
            rows = rows.dot(matrices).reshape(-1, 4)
            if level < levels:
                crowded = len(rows) > _PRUNE_ROWS
            else:
                crowded = len(rows) * len(solid.points) > _PRUNE_PRODUCTS
            if crowded:
                kept[level], dropped_by = _undominated(rows, *self._ball(level))
                rows, loss = rows[kept[level]], loss + dropped_by

        heights = rows.dot(solid.columns)
        if solid.rims is not None:
            across = rows[:, :3].dot(solid.frame[:3, :2])
            slants = np.hypot(across[:, 0], across[:, 1])
            heights -= slants[:, None] * solid.rims
        row, vertex = divmod(int(heights.argmin()), len(solid.points))
        height, point = float(heights[row, vertex]) - loss, solid.points[vertex]
        if solid.rims is not None and slants[row] > 0:
            point = point - solid.frame[:3, :2].dot(across[row]) * (
                solid.rims[vertex] / slants[row]
            )
        corners = []
        for level in range(levels, 0, -1):
            row, corner = divmod(
                kept[level][row] if level in kept else row, self._counts[level - 1]
            )
            corners.append(int(corner))
        return Lowest(height, corners[::-1], point)

    def image(self, lowest: Lowest) -> Array:
        """[m] Where the corners of `lowest` put its point, in the chain's first frame."""
        point = np.array([*lowest.point.tolist(), 1.0])
        for matrices, corner in zip(reversed(self._matrices), reversed(lowest.corners)):
            point = matrices[:, 4 * corner : 4 * corner + 4].dot(point)
        return point[:3]

    def _ball(self, level: int) -> tuple[Array, float]:
        """A ball that holds the solid under all corners of the steps from `level` on."""
        centre, radius = self._solid.frame[:, 3], self._solid.spread
        for index in reversed(range(level, len(self._counts))):
            images = self._matrices[index].reshape(4, -1, 4).dot(centre)
            centre = images[:, :2].mean(axis=1)
            spread = math.sqrt(((images.T - centre) ** 2).sum(axis=1).max())
            radius = radius * self._stretches[index] + spread
        return centre, radius


def _undominated(rows: Array, centre: Array, radius: float) -> tuple[Array, float]:
    """Choose the affine functions that can be lowest somewhere in a ball.

    Returns:
        Their indices, and how far below the chosen ones a dropped one can lie. That is no more
        than rounding, unless there were too many to keep.
    """
    values = rows.dot(centre)
    best = values.argmin()
    tilts = rows[:, :3] - rows[best, :3]
    leads = values - values[best] - radius * np.sqrt(np.einsum("ij,ij->i", tilts, tilts))
    leads[best] = -np.inf
    loss = 1e-13
    chosen = np.flatnonzero(leads < -loss)
    if len(chosen) > _MOST_ROWS:
        order = np.argpartition(leads, _MOST_ROWS)
        chosen, loss = order[:_MOST_ROWS], -float(leads[order[_MOST_ROWS]])
    return chosen, loss


class End(NamedTuple):
    """The two sweeps of a pair, with each shared variable at one of its ends."""

    corners: dict[int, int]
    body: Sweep
    other: Sweep


class Gap(NamedTuple):
    """A lower bound [m] on the distance of a pair, and where along the plane it is attained."""

    distance: float
    end: End
    body: Lowest
    other: Lowest


class Separation:
    """Bounds a pair's distance over a region, along planes that are fixed in one frame.

    A variable that drives two of the joints between the pair is *shared*, as is the time along
    a curve. The height is not affine in it, so it is set to either end, and the most that the
    height can sag between the ends is subtracted.

    Attributes:
        sags: [m] that allowance, for each shared variable.
    """

    def __init__(self, pair: Pair, other: Convex, region: Region, frame: int) -> None:
        """Take `other`, a convex solid that holds the pieces at stake, for the other part."""
        sides = [
            (pair.kinematics.chain(frame, pair.body.frame), pair.body.bound),
            (pair.kinematics.chain(frame, pair.other.frame), other),
        ]
        lower, upper = region.lower.tolist(), region.upper.tolist()
        driven = [step.variable for chain, _ in sides for step in chain.steps]
        shared = [v for v in set(driven) if driven.count(v) > 1 and lower[v] < upper[v]]
        limits.require_at_most(len(shared), limits.SHARED, "mimicked joints between two shapes")
        shared += [TIME] * (len(region.curve) > 1)
        self.sags = _sags(sides, region, shared) if shared else {}
        self._ends = []
        for choice in product((LOW, HIGH), repeat=len(shared)):
            corners = dict(zip(shared, choice))
            start = region.curve[-1 if corners.get(TIME) == HIGH else 0].tolist()
            middle = [q + (low + high) / 2 for q, low, high in zip(start, lower, upper)]
            radii = [(high - low) / 2 for low, high in zip(lower, upper)]
            for variable, corner in corners.items():
                if variable != TIME:
                    middle[variable] = start[variable] + (lower, upper)[corner][variable]
                    radii[variable] = 0.0
            self._ends.append(End(corners, *(Sweep(*side, middle, radii) for side in sides)))

    def gap(self, normal: Array) -> Gap:
        """The bound along a unit `normal` that points toward the body."""
        sag, gaps = sum(self.sags.values()), []
        for end in self._ends:
            body, other = end.body.lowest(normal), end.other.lowest(-normal)
            gaps.append(Gap(body.height + other.height - sag, end, body, other))
        return min(gaps, key=lambda gap: gap.distance)


def _sags(sides: list[tuple[Chain, Convex]], region: Region, shared: list[int]) -> dict[int, float]:
    """A function lies at most an eighth of its largest second derivative below its chord."""
    middle, radii = (array.tolist() for array in region.bounding_box())
    moving = [(chain, local_levers(chain, solid, middle, radii)) for chain, solid in sides]
    sags = {}
    for variable in shared:
        speeds, bends = np.zeros((2, len(middle)))
        if variable == TIME:
            velocity = derivative_of(region.curve)
            speeds = np.abs(velocity).max(axis=0)
            bends = np.abs(derivative_of(velocity)).max(axis=0)
        else:
            speeds[variable] = region.upper[variable] - region.lower[variable]
        curvature = sum(
            derivative_bound(chain, levers, speeds.tolist(), 2)
            + derivative_bound(chain, levers, bends.tolist(), 1)
            for chain, levers in moving
        )
        sags[variable] = curvature / 8 * (1 + 1e-9)
    return sags
