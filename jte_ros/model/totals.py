"""The size of all obstacles and attached objects together, which decides the memory they take."""

from jte_ros import limits
from jte_ros.model.shapes import Mesh, Shape, Voxels


class Totals:
    """Counts shapes as they come, so that one too many is refused before more are read."""

    def __init__(self) -> None:
        self._triangles = self._cells = 0

    def add(self, shape: Shape | None) -> None:
        """Count a shape, and refuse it if the total is then past its limit."""
        together = "in all obstacles and attached objects together"
        if isinstance(shape, Mesh):
            self._triangles += len(shape.triangles)
            limits.require_at_most(self._triangles, limits.TRIANGLES, f"triangles {together}")
        elif isinstance(shape, Voxels):
            self._cells += len(shape.centres)
            limits.require_at_most(self._cells, limits.ALL_CELLS, f"occupied cells {together}")
