"""Meshes for tests and benchmarks, as vertices and triangles."""

import numpy as np
import trimesh


def box(size, centre=(0, 0, 0)):
    shape = trimesh.creation.box(size)
    return shape.vertices + centre, np.array(shape.faces)


def open_bin(size, centre):
    vertices, triangles = box(size, centre)
    lid = (vertices[triangles][:, :, 2] > centre[2]).all(axis=1)
    return vertices, triangles[~lid]


def rippled_wall(triangles, distance):
    """A concave wall, 3 m by 3 m, across x at `distance`."""
    side = round((triangles / 2) ** 0.5)
    y, z = np.meshgrid(np.linspace(-1.5, 1.5, side + 1), np.linspace(0, 3, side + 1), indexing="ij")
    x = distance + 0.05 * np.sin(5 * y) * np.cos(4 * z) - 0.15 * y**2
    index = np.arange(y.size).reshape(y.shape)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    faces = np.concatenate([np.dstack([a, b, c]), np.dstack([a, c, d])]).reshape(-1, 3)
    return np.dstack([x, y, z]).reshape(-1, 3), faces


def save(path, vertices, triangles):
    trimesh.Trimesh(vertices, triangles, process=False).export(path)
    return path
