"""Turning the triangles of a mesh that face the wrong way.

Whether a point lies inside a mesh is told by how its faces wind around it. Faces that were saved
the wrong way round would open a hole in a mesh that is closed.
"""

import numpy as np

from jte_ros.model.numbers import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio."""

_HALF_WORD = np.uint64(32)


def facing_alike(triangles: Array) -> Array:
    """Turn each triangle to face the same way as most of the area that is connected to it."""
    first, second, clashes = _neighbours(triangles)
    if not clashes.any():
        return triangles
    from scipy.sparse import coo_matrix  # Slow to import, and most meshes are sound.
    from scipy.sparse.csgraph import connected_components

    # Join the fronts and backs that lie on one side of the surface. Backs come after all fronts.
    count = len(triangles)
    ends = np.concatenate([second + count * clashes, second + count * ~clashes])
    starts = np.concatenate([first, first + count])
    graph = coo_matrix((np.ones(len(ends), bool), (starts, ends)), shape=(2 * count, 2 * count))
    sides, labels = connected_components(graph, directed=False)
    fronts, backs = labels[:count], labels[count:]
    a, b, c = triangles.transpose(1, 0, 2)
    shown = np.bincount(fronts, np.linalg.norm(np.cross(b - a, c - a), axis=1), sides)
    is_tied = shown[backs] == shown[fronts]
    is_outvoted = (shown[backs] > shown[fronts]) | (is_tied & (backs < fronts))
    return np.where(is_outvoted[:, None, None], triangles[:, ::-1], triangles)


def _neighbours(triangles: Array) -> tuple[Array, Array, Array]:
    """The pairs of triangles that alone share an edge, and whether both run along it the same way.

    Corners and edges are told apart by hashes of 64 bits.
    """
    x, y, z = (triangles + 0.0).view(np.uint64).transpose(2, 0, 1)  # Adding 0 turns -0 into 0.
    corners = _mixed(_mixed(_mixed(x) ^ y) ^ z)
    starts, ends = corners.ravel(), np.roll(corners, 1, axis=1).ravel()
    edges = _mixed(np.minimum(starts, ends)) ^ np.maximum(starts, ends)
    order = edges.argsort()
    repeats = np.concatenate([[False], np.diff(edges[order]) == 0, [False]])
    places = np.flatnonzero(repeats[1:-1] & ~repeats[:-2] & ~repeats[2:])
    first, second = order[places], order[places + 1]
    is_real = (starts[first] != ends[first]) & (first // 3 != second // 3)
    first, second = first[is_real], second[is_real]
    return first // 3, second // 3, starts[first] == starts[second]


def _mixed(words: Array) -> Array:
    words = (words ^ (words >> _HALF_WORD)) * _MIXER
    return (words ^ (words >> _HALF_WORD)) * _MIXER
