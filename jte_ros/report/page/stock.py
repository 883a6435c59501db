"""The meshes and solids of a page. Each is stored once, however many pictures show it.

A *solid* is a mesh at a pose in one of the robot's frames, so the scripts can place it for the
joint values of any motion.
"""

import sys
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import IDENTITY, apply, inverse
from jte_ros.report.formats import printable
from jte_ros.report.page.meshes import Bounds, Mesh, Model, welded


class Cut(NamedTuple):
    """What reaches into a `window` of a part's model. In full, that takes `size` triangles."""

    part: Part
    model: Model
    window: Bounds
    size: int


class Stock:
    """Numbers the solids that are asked for.

    Attributes:
        simplified: The names of those that are drawn with less detail than they have.
    """

    def __init__(self) -> None:
        self.simplified: dict[str, None] = {}
        self._models: dict[Hashable, Model] = {}
        self._meshes: dict[Hashable, tuple[int, Mesh]] = {}
        self._solids: dict[tuple[str, int, int, tuple[float, ...]], int] = {}
        self._placements: list[tuple[Mesh, int, Array]] = []

    def model(self, part: Part) -> Model:
        """A part's shape in full."""
        key = Model.key(part)
        if key not in self._models:
            self._models[key] = Model(part)
        return self._models[key]

    def cut(self, part: Part, view: Bounds | None = None) -> Cut:
        """All of a part, or what lies in a `view` of an obstacle."""
        model = self.model(part)
        window = model.bounds if view is None else model.window(view.moved(inverse(part.pose)))
        return Cut(part, model, window, model.size(window))

    def solid(self, cut: Cut, most: int, pose: Array | None = None) -> int:
        """In about `most` triangles. At a `pose` in the root frame, it does not follow the arm."""
        part, model, window, size = cut
        key = model, np.array(window).tobytes(), most if most < size else sys.maxsize
        if key not in self._meshes:
            self._meshes[key] = len(self._meshes), model.mesh(window, most)
        if self._meshes[key][1].is_simplified:
            self.simplified[part.name] = None
        if pose is None:
            return self._solid(part.name, key, part.frame, part.pose_in_frame)
        return self._solid(part.name, key, 0, pose)

    def surface(self, name: str, triangles: Array) -> int:
        """A solid from a few triangles in the root frame."""
        self._meshes.setdefault(triangles.tobytes(), (len(self._meshes), welded(triangles)))
        return self._solid(name, triangles.tobytes(), 0, IDENTITY)

    def triangles(self, solids: Iterable[int], frames: Array) -> Array:
        """[m] Those of some solids in the root frame, given the poses of the robot's frames."""
        found = [np.empty((0, 3, 3))]
        for mesh, frame, pose in (self._placements[number] for number in solids):
            found.append(apply(frames[frame] @ pose, mesh.vertices)[mesh.faces])
        return np.concatenate(found)

    def data(self) -> dict[str, Any]:
        """The keys that the scripts read."""
        return {
            "solids": [dict(zip(("name", "mesh", "frame", "pose"), key)) for key in self._solids],
            "meshes": [
                {"vertices": mesh.vertices.round(5).tolist(), "faces": mesh.faces.tolist()}
                for _, mesh in self._meshes.values()
            ],
        }

    def _solid(self, name: str, mesh_key: Hashable, frame: int, pose: Array) -> int:
        number, mesh = self._meshes[mesh_key]
        key = printable(name), number, frame, flat(pose)
        if key not in self._solids:
            self._solids[key] = len(self._solids)
            self._placements.append((mesh, frame, pose))
        return self._solids[key]


def flat(pose: Array) -> tuple[float, ...]:
    """A pose as the scripts hold it."""
    return tuple(pose[:3].round(9).ravel().tolist())
