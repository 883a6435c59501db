"""Random shapes, each described twice: for our files, and for Coal."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import coal
import numpy as np
from scipy.spatial import ConvexHull

from support import meshes
from support.problems import words

LINK_KINDS = ("box", "sphere", "cylinder", "capsule", "mesh")
KINDS = (*LINK_KINDS, "cone", "prism", "bin", "sheet", "cloud")

_SLIM_SHARE, _FINE_SHARE = 0.15, 0.1
"""Of shapes with a side a hundred times thinner, and of meshes with many triangles."""


@dataclass(frozen=True)
class Convex:
    """A convex shape: an `entry` of a problem file, Coal's `shape`, and `samples` [m] of it."""

    entry: dict[str, Any]
    shape: Any
    samples: np.ndarray = field(default_factory=lambda: np.zeros((1, 3)))

    def tag(self) -> str:
        """As a URDF's geometry."""
        ((kind, size),) = self.entry.items()
        if kind == "box":
            return f'<box size="{words(size)}"/>'
        sizes = {"radius": size} if kind == "sphere" else size
        return f"<{kind} " + " ".join(f'{key}="{value}"' for key, value in sizes.items()) + "/>"


@dataclass(frozen=True)
class Concave:
    """A shape that Coal knows by its surface: `triangles` of `vertices` [m], facing outward."""

    entry: dict[str, Any]
    vertices: np.ndarray
    triangles: np.ndarray
    is_solid: bool = True

    def tag(self) -> str:
        """As a URDF's geometry."""
        return f'<mesh filename="{self.entry["mesh"]}"/>'

    @cached_property
    def shape(self) -> Any:
        """Coal's model of the surface."""
        model = coal.BVHModelOBBRSS()
        model.beginModel(len(self.triangles), len(self.vertices))
        model.addVertices(self.vertices)
        model.addTriangles(self.triangles.astype(np.int64))
        model.endModel()
        return model

    @cached_property
    def hull(self) -> Convex:
        """The convex hull."""
        points = coal.StdVec_Vec3s()
        points.extend(self.vertices[ConvexHull(self.vertices).vertices])
        return Convex(self.entry, coal.Convex.convexHull(points, False, "Qt"), self.vertices[:1])

    @property
    def samples(self) -> np.ndarray:
        """[m] A point of each connected piece, or more. Only a cloud has several, of 8 corners."""
        return self.vertices[::8] if "cloud" in self.entry else self.vertices[:1]

    @cached_property
    def radius(self) -> float:
        """[m] How far it reaches from its origin."""
        return np.linalg.norm(self.vertices, axis=1).max()

    def holds(self, point: np.ndarray) -> bool:
        """Whether a point is inside, by the solid angle that the surface fills around it."""
        a, b, c = (self.vertices[self.triangles] - point).transpose(1, 0, 2)
        a, b, c = (side / np.linalg.norm(side, axis=1, keepdims=True) for side in (a, b, c))
        volumes, cosines = (a * np.cross(b, c)).sum(axis=1), (a * b + b * c + c * a).sum(axis=1)
        return np.arctan2(volumes, 1 + cosines).sum() > np.pi


Solid = Convex | Concave


def random_solid(rng: np.random.Generator, kind: str, size: float, stem: Path) -> Solid:
    """A shape of up to about `size` [m]. Any file that it needs is `stem` with a suffix."""
    sides = rng.uniform(0.2, 1, 3) * size
    if rng.random() < _SLIM_SHARE:
        sides[rng.integers(3)] /= 100
    radius, length = sides[0] / 2, sides[1]
    if kind == "box":
        return Convex({"box": sides.tolist()}, coal.Box(*sides))
    if kind == "sphere":
        return Convex({"sphere": radius}, coal.Sphere(radius))
    if kind in ("cylinder", "cone", "capsule"):
        shape = getattr(coal, kind.title())(radius, length)
        return Convex({kind: {"radius": radius, "length": length}}, shape)
    if kind == "prism":
        return _prism(rng, sides)
    is_fine = rng.random() < _FINE_SHARE
    if kind == "cloud":
        return _cloud(rng, 60 if is_fine else 6, size / 5, stem.with_suffix(".ply"))
    if kind == "mesh":
        vertices, triangles = _star(rng, 200 if is_fine else 6)
    elif kind == "bin":
        vertices, triangles = meshes.open_bin((1, 1, 1), (0, 0, 0))
    else:
        vertices, triangles = meshes.rippled_wall(400 if is_fine else 18, 0)
        vertices = vertices - (0, 0, 1.5)
    vertices = (vertices * sides).astype(np.float32).astype(float)  # As the STL will hold them.
    file = meshes.save(stem.with_suffix(".stl"), vertices, triangles)
    return Concave({"mesh": file.name}, vertices, triangles, is_solid=kind == "mesh")


def _star(rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A closed mesh with dents, whose whole surface can be seen from the origin."""
    rays = np.vstack([np.eye(3), -np.eye(3), rng.normal(size=(count, 3))])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    triangles = ConvexHull(rays).simplices
    is_inward = np.linalg.det(rays[triangles]) < 0
    triangles[is_inward] = triangles[is_inward, ::-1]
    deepest = rng.choice([0.1, 0.3, 0.49])
    return rays * rng.uniform(deepest, 0.5, (len(rays), 1)), triangles


def _prism(rng: np.random.Generator, sides: np.ndarray) -> Concave:
    """Over a polygon with dents. Coal's caps are fans around the origin."""
    count = int(rng.integers(4, 9))
    angles = (np.arange(count) + rng.uniform(0, 0.8, count)) * 2 * np.pi / count
    radii = rng.uniform(0.1, 0.5, (count, 1))
    polygon = np.column_stack([np.cos(angles), np.sin(angles)]) * radii * sides[:2]
    flat = [*polygon, (0, 0)]
    vertices = np.array([(x, y, z) for z in (-sides[2] / 2, sides[2] / 2) for x, y in flat])
    up, triangles = count + 1, []
    for a in range(count):
        b = (a + 1) % count
        triangles += [(count, b, a), (count + up, a + up, b + up)]
        triangles += [(a, b, b + up), (a, b + up, a + up)]
    entry = {"prism": {"polygon": polygon.tolist(), "length": sides[2]}}
    return Concave(entry, vertices, np.array(triangles))


def _cloud(rng: np.random.Generator, count: int, voxel: float, file: Path) -> Concave:
    cells = np.unique(rng.integers(-3, 3, (count, 3)), axis=0)
    points = (cells + rng.uniform(0.1, 0.9, cells.shape)) * voxel
    header = ["ply", "format ascii 1.0", f"element vertex {len(points)}"]
    header += [*(f"property double {axis}" for axis in "xyz"), "end_header"]
    file.write_text("\n".join([*header, *map(words, points), ""]))
    cubes = [meshes.box([voxel] * 3, (cell + 0.5) * voxel) for cell in cells]
    vertices = np.vstack([corners for corners, _ in cubes])
    triangles = np.vstack([faces + 8 * index for index, (_, faces) in enumerate(cubes)])
    return Concave({"cloud": file.name, "voxel": voxel}, vertices, triangles)
