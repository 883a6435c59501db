"""Plain shapes, each described twice: for our files, and for Coal."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import coal
import numpy as np
from scipy.spatial import ConvexHull

from support import mesh_files, meshes
from support.problems import words


@dataclass(frozen=True)
class Convex:
    """A convex shape: an `entry` of a problem file, Coal's `shape`, and `samples` [m] of it.

    The file may have Coal's `origin` [m] at another place than its own.
    """

    entry: dict[str, Any]
    shape: Any
    samples: np.ndarray = field(default_factory=lambda: np.zeros((1, 3)))
    origin: np.ndarray = field(default_factory=lambda: np.zeros(3))

    def tag(self) -> str:
        """As a URDF's geometry."""
        ((kind, size),) = self.entry.items()
        if kind == "box":
            return f'<box size="{words(size)}"/>'
        sizes = {"radius": size} if kind == "sphere" else size
        return f"<{kind} " + " ".join(f'{key}="{value}"' for key, value in sizes.items()) + "/>"


@dataclass(frozen=True)
class Concave:
    """A shape that Coal knows by its surface.

    Attributes:
        entry: For a problem file.
        vertices: [m]
        triangles: Rows of three indices.
        volumes: For each volume that it fills, the triangles around it, facing away from it.
        samples: [m] A point of each connected piece.
        origin: [m] Where the file has the origin of these vertices.
        piece_size: How many triangles make up each piece that a depth holds for: 1, or 12 for a
            cube. It is 0 if the file's pieces are not these.
    """

    entry: dict[str, Any]
    vertices: np.ndarray
    triangles: np.ndarray
    volumes: list[np.ndarray]
    samples: np.ndarray
    origin: np.ndarray = field(default_factory=lambda: np.zeros(3))
    piece_size: int = 0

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
    def pieces(self) -> list[tuple[Any, np.ndarray]]:
        """Coal's shape of each piece, if they are known, and its place [m]."""
        if not self.piece_size:
            return []
        corners = self.vertices[self.triangles].reshape(-1, 3 * self.piece_size, 3)
        if self.piece_size == 1:
            return [(_flat(piece), np.zeros(3)) for piece in corners]
        return [
            (coal.Box(*np.ptp(c, axis=0)), (c.min(axis=0) + c.max(axis=0)) / 2) for c in corners
        ]

    @cached_property
    def hull(self) -> Convex:
        """The convex hull."""
        points = coal.StdVec_Vec3s()
        points.extend(self.vertices[ConvexHull(self.vertices).vertices])
        return Convex(self.entry, coal.Convex.convexHull(points, False, "Qt"), self.vertices[:1])

    @cached_property
    def radius(self) -> float:
        """[m] How far it reaches from its origin."""
        return np.linalg.norm(self.vertices, axis=1).max()

    def holds(self, point: np.ndarray) -> bool:
        """Whether a point is in a volume, by the solid angle that its surface fills around it."""
        rays = self.vertices - point
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        for triangles in self.volumes:
            a, b, c = rays[triangles].transpose(1, 0, 2)
            cosines = (a * b + b * c + c * a).sum(axis=1)
            if np.arctan2(np.linalg.det(rays[triangles]), 1 + cosines).sum() > np.pi:
                return True
        return False


Solid = Convex | Concave


def _flat(corners: np.ndarray) -> Any:
    """A triangle as a convex shape with two faces, since Coal's own triangle has no distances."""
    points, faces = coal.StdVec_Vec3s(), coal.StdVec_Triangle()
    points.extend(corners)
    faces.extend([coal.Triangle(0, 1, 2), coal.Triangle(2, 1, 0)])
    return coal.Convex(points, faces)


def primitive(kind: str, sides: np.ndarray) -> Convex:
    """A box, sphere, cylinder, cone or capsule of about these `sides` [m]."""
    radius, length = sides[0] / 2, sides[1]
    if kind == "box":
        return Convex({"box": sides.tolist()}, coal.Box(*sides))
    if kind == "sphere":
        return Convex({"sphere": radius}, coal.Sphere(radius))
    shape = getattr(coal, kind.title())(radius, length)
    return Convex({kind: {"radius": radius, "length": length}}, shape)


def plain_mesh(
    rng: np.random.Generator, kind: str, sides: np.ndarray, is_fine: bool, stem: Path
) -> Concave:
    """A closed "mesh", an open "bin" or a "sheet", in an STL file."""
    if kind == "mesh":
        vertices, triangles = star(rng, 200 if is_fine else 6)
    elif kind == "bin":
        vertices, triangles = meshes.open_bin((1, 1, 1), (0, 0, 0))
    else:
        vertices, triangles = meshes.rippled_wall(400 if is_fine else 18, 0)
        vertices = vertices - (0, 0, 1.5)
    vertices = (vertices * sides).astype(np.float32).astype(float)  # As the STL will hold them.
    file = meshes.save(stem.with_suffix(".stl"), vertices, triangles)
    volumes = [triangles] if kind == "mesh" else []
    return Concave({"mesh": file.name}, vertices, triangles, volumes, vertices[:1], piece_size=1)


def save_exactly(stem: Path, vertices: np.ndarray, triangles: np.ndarray) -> dict[str, Any]:
    """Write a mesh with all its digits. Returns its entry."""
    stem.with_suffix(".obj").write_text(mesh_files.obj(vertices, triangles))
    return {"mesh": stem.with_suffix(".obj").name}


def star(rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A closed mesh with dents, whose whole surface can be seen from the origin."""
    rays = np.vstack([np.eye(3), -np.eye(3), rng.normal(size=(count, 3))])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    triangles = ConvexHull(rays).simplices
    is_inward = np.linalg.det(rays[triangles]) < 0
    triangles[is_inward] = triangles[is_inward, ::-1]
    deepest = rng.choice([0.1, 0.3, 0.49])
    return rays * rng.uniform(deepest, 0.5, (len(rays), 1)), triangles


def prism(rng: np.random.Generator, sides: np.ndarray) -> Concave:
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
    faces = np.array(triangles)
    return Concave(entry, vertices, faces, [faces], vertices[:1])
