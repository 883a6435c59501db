"""The two forms that every shape takes inside the proof: one convex solid, or many pieces.

Both are in the shape's own frame, so moving an object never prepares it again.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from jte_ros import _kernel
from jte_ros.model.facing import facing_alike
from jte_ros.model.numbers import Array

CUBE = np.array(list(product((-1.0, 1.0), repeat=3)))
"""The corners of the cube with half side 1."""


class Prepared:
    """A value whose cached properties are left out of its pickles, and are computed again."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }


@dataclass(frozen=True, eq=False)
class Convex(Prepared):
    """The convex hull of points, or of two discs around the z axis, grown by a radius.

    A box is eight points, a sphere one point and a radius, a cylinder two discs.

    Attributes:
        points: [m] shape (n, 3).
        radius: [m] added all round.
        rims: [m] the radius of the disc around each point, if there are any.
        is_box: Whether the points are the `CUBE`, stretched.
    """

    points: Array
    radius: float = 0.0
    rims: Array | None = None
    is_box: bool = False

    count = 1

    @cached_property
    def compiled(self) -> _kernel.Solid:
        """The kernel's form of it, without the radius."""
        if self.is_box:
            return _kernel.Solid.box(self.points[-1].tolist())
        if self.rims is not None:
            return _kernel.Solid.discs(self.rims[0], self.rims[1], 2 * self.points[1, 2])
        return _kernel.Solid.hull(self.points)

    @cached_property
    def core_radius(self) -> float:
        """[m] The radius of a large ball within it."""
        return self.compiled.core_radius() + self.radius

    def piece(self, index: int) -> "Convex":
        """Itself: a convex solid is its own only piece."""
        return self


@dataclass(frozen=True, eq=False)
class Pieces(Prepared):
    """A union of small convex pieces, grown by a radius. Triangles may also enclose a volume.

    Where such a volume has small holes, the kernel closes them with further triangles. Those
    *patches* are pieces too, and are numbered after the `points`.

    Attributes:
        points: [m] the corners of each piece, shape (pieces, corners, 3); or a cube's centre.
        halves: [m] each cube's half side; empty for other pieces.
        radius: [m] added all round.
        outline: [m] the corners of a hull around triangles on the robot; none for an obstacle.
    """

    points: Array
    halves: Array = field(default_factory=lambda: np.empty(0))
    radius: float = 0.0
    outline: Array = field(default_factory=lambda: np.empty((0, 3)))

    @property
    def count(self) -> int:
        """How many pieces there are."""
        return len(self.points) + len(self.patches)

    @cached_property
    def patches(self) -> Array:
        """[m] The corners of each patch, shape (patches, corners, 3)."""
        return self.compiled.points_from(len(self.points)).reshape(-1, *self.points.shape[1:])

    @cached_property
    def _patched(self) -> Array:
        return np.concatenate([self.points, self.patches]) if len(self.patches) else self.points

    @cached_property
    def compiled(self) -> _kernel.Solid:
        """The kernel's form of it, without the radius."""
        if self.points.shape[1] == 3:
            return _kernel.Solid.mesh(facing_alike(self.points), self.outline)
        return _kernel.Solid.pieces(self.points, self.halves)

    @cached_property
    def order(self) -> Array:
        """The indices of the pieces in the kernel's order, which puts neighbours side by side."""
        return np.array(self.compiled.order())

    def corners(self, chosen: Array | slice | None = None) -> Array:
        """[m] The corners of the `chosen` pieces, shape (pieces, corners, 3).

        By default those are all but the patches, for which the kernel's form is not needed.
        """
        points, chosen = (self.points, slice(None)) if chosen is None else (self._patched, chosen)
        if not len(self.halves):
            return points[chosen]
        return points[chosen] + CUBE * self.halves[chosen, None, None]

    def is_patch(self, index: int) -> bool:
        """Whether a piece is a patch, by its index in the kernel's order."""
        return len(self.patches) > 0 and self.order[index] >= len(self.points)

    def piece(self, index: int) -> Convex:
        """One piece, by its index in the kernel's order."""
        return Convex(self.corners(self.order[[index]])[0], self.radius)
