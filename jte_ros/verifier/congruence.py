"""Whether two parts of statements fill the same space, however each of them is written down."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from jte_ros.verifier.shapes import CUBE

CLOSE = 1e-9
"""[m or rad] Far above what rounding does to a pose, and far below what a machine can tell."""

_BATCH = 10_000


def matrix_of(item: dict[str, Any]) -> Any:
    """The pose of a joint or a part, as three rows of four."""
    x, y, z, w = unit(item["quaternion"])
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.column_stack([np.eye(3) + 2 * (w * cross + cross @ cross), item["xyz"]])


def unit(vector: Any) -> Any:
    """A vector's direction."""
    scaled = np.array(vector, dtype=float) / np.abs(vector).max()
    return scaled / np.linalg.norm(scaled)


def close(first: Any, second: Any) -> bool:
    """Whether two arrays have the same shape and, but for rounding, the same numbers."""
    same_shape = np.shape(first) == np.shape(second)
    return same_shape and bool((np.abs(np.subtract(first, second)) <= CLOSE).all())


@dataclass(frozen=True, eq=False)
class PartGeometry:
    """A part in the frame of its link.

    Attributes:
        link: That link.
        kind: "hull" for a box, sphere or hull; "discs" for a cylinder or cone; "pieces" for
            those, a mesh or cubes; or "half_plane".
        rows: Shape (pieces, rows, columns). The order of the pieces and of the rows in each means
            nothing. A row is a point, a disc or a plane.
        radius: [m] added all round.
    """

    link: str
    kind: str
    rows: Any
    radius: float

    @staticmethod
    def of(part: dict[str, Any]) -> "PartGeometry":
        """Read a part, whose form the checker has passed."""
        shape, pose = part["shape"], matrix_of(part)
        kind, radius = shape["type"], float(shape.get("radius", 0))
        rotation, origin = pose[:, :3], pose[:, 3]
        if kind == "half_plane":
            plane = np.array(shape["coefficients"]) / np.linalg.norm(shape["coefficients"][:3])
            normal = rotation @ plane[:3]
            row = [*normal, plane[3] - normal @ origin]
            return PartGeometry(part["link"], kind, np.array([[row]]), radius)
        if kind in ("cylinder", "cone"):  # A disc is its centre, and its radius times axis axisᵀ.
            axis = rotation[:, 2]
            discs = [
                [*(origin + axis * shape["length"] * end), *(rim * np.outer(axis, axis).ravel())]
                for end, rim in ((-0.5, radius), (0.5, radius * (kind == "cylinder")))
            ]
            return PartGeometry(part["link"], "discs", np.array([discs]), 0.0)
        points = _points(shape) @ rotation.T + origin
        if points.ndim == 3:
            return PartGeometry(part["link"], "pieces", points, radius)
        return PartGeometry(part["link"], "hull", points[None], radius)

    @cached_property
    def outline(self) -> Any:
        """Seven numbers that are close for parts that are the same."""
        columns = self.rows.reshape(-1, self.rows.shape[-1]).T[:3]
        return np.array([*(end(c) for c in columns for end in (np.min, np.max)), self.radius])

    def is_congruent(self, other: "PartGeometry") -> bool:
        """Whether the two are the same, to within CLOSE."""
        if (self.link, self.kind) != (other.link, other.kind):
            return False
        if not close(self.outline, other.outline):
            return False
        if close(self.rows, other.rows):
            return True
        if self.kind == "hull":
            return _holds(self.rows[0], other.rows[0]) and _holds(other.rows[0], self.rows[0])
        if self.rows.shape[1:] != other.rows.shape[1:]:
            return False
        return _has_pieces(self.rows, other.rows) and _has_pieces(other.rows, self.rows)


def _points(shape: dict[str, Any]) -> Any:
    """The corners of a convex shape; or, with one more axis in front, those of each piece."""
    kind = shape["type"]
    if kind == "box":
        return CUBE / 2 * shape["size"]
    if kind == "mesh":
        # Patches only add to what is proved, so two meshes are alike without them.
        own = np.delete(np.array(shape["triangles"]), shape.get("patches", []), axis=0)
        return np.array(shape["vertices"], float)[own]
    if kind == "cubes":
        return np.array(shape["centres"])[:, None] + np.multiply.outer(shape["sides"], CUBE / 2)
    return np.zeros((1, 3)) if kind == "sphere" else np.array(shape["points"], float)


def _holds(corners: Any, points: Any) -> bool:
    """Whether the convex hull of `corners` holds all `points`."""
    from scipy.optimize import nnls  # SciPy is slow to import.
    from scipy.spatial import KDTree

    for point in points[KDTree(corners).query(points)[0] > CLOSE]:
        offsets = (corners - point).T
        try:  # The mixture of corners that is nearest to the point.
            shares = nnls(np.vstack([offsets, np.ones(len(corners))]), np.array([0, 0, 0, 1.0]))[0]
        except RuntimeError:
            return False
        if not np.linalg.norm(offsets @ shares) < CLOSE * shares.sum():
            return False
    return True


def _has_pieces(pieces: Any, wanted: Any) -> bool:
    """Whether each of the `wanted` pieces is among `pieces`."""
    from scipy.spatial import KDTree

    tree = KDTree(_boxes(pieces), balanced_tree=False)
    for start in range(0, len(wanted), _BATCH):
        batch = wanted[start : start + _BATCH]
        nearest = pieces[tree.query(_boxes(batch))[1]]
        # Pieces can share a box, as a rectangle's two triangles do.
        unmatched = batch[~_are_same(nearest, batch)]
        if not len(unmatched):
            continue
        candidates = tree.query_ball_point(_boxes(unmatched), CLOSE, p=np.inf)
        owners = np.repeat(np.arange(len(unmatched)), [len(found) for found in candidates])
        same = _are_same(pieces[np.concatenate(candidates).astype(int)], unmatched[owners])
        if len(set(owners[same].tolist())) < len(unmatched):
            return False
    return True


def _boxes(pieces: Any) -> Any:
    return np.hstack([pieces.min(axis=1), pieces.max(axis=1)])


def _are_same(first: Any, second: Any) -> Any:
    """For each two pieces, whether they have the same rows.

    Triangles must also face the same way, since that tells a solid from an enclosure.
    """
    near = (np.abs(first[:, :, None] - second[:, None]) <= CLOSE).all(axis=3)
    if first.shape[1] == 3:
        corners = np.arange(3)
        turns = [near[:, corners, np.roll(corners, turn)].all(axis=1) for turn in range(3)]
        return np.any(turns, axis=0)
    return near.any(axis=1).all(axis=1) & near.any(axis=2).all(axis=1)
