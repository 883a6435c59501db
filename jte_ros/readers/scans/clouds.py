"""Point clouds, as the cubes of a grid that hold a point."""

from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.numbers import Array, finite, finite_array
from jte_ros.model.shapes import Voxels
from jte_ros.readers.notes import Notes
from jte_ros.readers.scans.pcd import read_pcd
from jte_ros.readers.syntax.ply import positions, read_ply


def read_cloud(path: Path, voxel: float, scale: Array) -> tuple[Voxels | None, Notes]:
    """The occupied cubes of a PLY or PCD file, or None if there are none.

    The points are scaled first. The grid has sides of `voxel` [m], and a corner at the origin.
    """
    if not finite(voxel, "voxel") >= limits.LEAST_VOXEL:
        raise InvalidInputError(f"voxel must be at least {limits.LEAST_VOXEL:g} m, not {voxel:g}")
    with about(f"cloud {path}"), np.errstate(all="ignore"):
        if not np.all(scale):
            raise InvalidInputError("its scale is zero")
        notes = Notes()
        points = finite_array(_measured(_points(path, notes), notes) * scale, (-1, 3), "a point")
        if not len(points):
            return None, notes
        corners = _distinct(np.floor(points / voxel))
        limits.require_at_most(len(corners), limits.CELLS, "occupied cells")
        centres = finite_array((corners + 0.5) * voxel, (-1, 3), "a cell's position")
        return Voxels(centres, finite_array(np.full(len(corners), voxel), (-1,), "voxel")), notes


def _points(path: Path, notes: Notes) -> Array:
    if path.suffix.lower() not in (".ply", ".pcd"):
        raise InvalidInputError("only PLY and PCD clouds are read")
    data = notes.read(path, limits.MESH_BYTES)
    if path.suffix.lower() == ".pcd":
        return read_pcd(data, notes)
    tables = read_ply(data)
    if tables.keys() & {"face", "tristrips"}:
        notes.warn("it has faces, but only their corners are checked; give it as a `mesh`")
    return positions(tables)


def _measured(points: Array, notes: Notes) -> Array:
    """Leave out where a sensor saw nothing, which it marks by NaN in all three coordinates."""
    measured = np.isfinite(points).all(axis=1)
    if odd := np.count_nonzero(~np.isnan(points[~measured]).all(axis=1)):
        notes.warn(f"{odd:,} of its points are infinite or partly NaN, and are left out")
    if zeros := np.count_nonzero(~points.any(axis=1)):
        notes.warn(
            f"it has {zeros:,} of its points at its origin, (0, 0, 0), which count as an obstacle; "
            "if the sensor writes that where it has no depth, remove them or make them NaN"
        )
    return points[measured]


def _distinct(rows: Array) -> Array:
    """As `np.unique(rows, axis=0)`, in a fraction of its time."""
    rows = rows[np.lexsort(rows.T)]
    return rows[np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])]
