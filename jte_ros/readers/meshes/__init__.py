"""Mesh files, as triangles in metres and in the file's own axes.

Each format has a reader of its own, which refuses or names whatever it does not turn into
triangles. The libraries for these formats leave out faces without a word, round to single
precision, or refuse common files; docs/robots.md has the details.
"""

from importlib import import_module
from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.numbers import Array
from jte_ros.model.robot import Source
from jte_ros.model.shapes import Mesh
from jte_ros.readers.meshes.geometry import Geometry
from jte_ros.readers.notes import Notes

_MODULES = {
    ".stl": "stl",
    ".obj": "obj",
    ".dae": "dae",
    ".ply": "ply",
    ".gltf": "gltf",
    ".glb": "gltf",
}
"""Each has `read(data, folder, notes)`. Only the needed one is imported, to start sooner."""


class EmptyMeshError(InvalidInputError):
    """A whole STL with no triangles, as SolidWorks writes for a link that is only a frame."""

    def __init__(self, source: Source) -> None:
        super().__init__("it is empty, with no triangles")
        self.source = source


def read_mesh(path: Path, scale: Array) -> tuple[Mesh, Notes]:
    """Read a mesh and scale it along each axis. A negative factor mirrors it."""
    # Numbers that overflow or are NaN pass through to Mesh, which refuses them.
    with about(f"mesh {path}"), np.errstate(all="ignore"):
        if path.suffix.lower() not in _MODULES:
            raise InvalidInputError("only STL, OBJ, DAE, PLY, glTF and GLB meshes are read")
        notes = Notes()
        data = notes.read(path, limits.MESH_BYTES)
        reader = import_module(f"{__name__}.{_MODULES[path.suffix.lower()]}")
        geometry: Geometry = reader.read(data, path.parent, notes)
        if not len(geometry.triangles):
            if path.suffix.lower() == ".stl":
                raise EmptyMeshError(notes.sources[0])
            raise InvalidInputError("cannot be read: no triangles were found")
        if not np.all(scale):
            raise InvalidInputError("its scale is zero")
        geometry = geometry.scaled(scale)
        if geometry.has_strays:
            notes.warn("it has lines or points apart from its faces, which are not checked")
        corners = geometry.triangles.reshape(-1, 3)
        return Mesh(corners, np.arange(len(corners)).reshape(-1, 3)), notes
