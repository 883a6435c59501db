"""Meshes for tests and benchmarks, as vertices and triangles."""

import itertools

import numpy as np


def box(size, centre=(0, 0, 0)):
    """Closed, with its faces outward."""
    corners = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
    sides = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
    return corners * size + centre, np.array(
        [t for a, b, c, d in sides for t in ((a, b, c), (a, c, d))]
    )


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


def binary_stl(vertices, triangles):
    records = np.zeros(
        len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")]
    )
    records["corners"] = vertices[triangles]
    return bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes()


def save(path, vertices, triangles):
    path.write_bytes(binary_stl(vertices, triangles))
    return path


def fork(length, gap, thickness):
    """One closed shell: two prongs along x from the origin, with a `gap` between them."""
    inner, outer, back = gap / 2, gap / 2 + thickness, -thickness
    half = [(back, -outer), (length, -outer), (length, -inner), (0, -inner)]
    outline = half + [(x, -y) for x, y in reversed(half)]
    vertices = np.array([(x, y, z * thickness / 2) for z in (1, -1) for x, y in outline])
    top = [(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 7), (4, 5, 6), (4, 6, 7)]
    walls = [(k, k + 8, (k + 1) % 8 + 8, (k + 1) % 8) for k in range(8)]
    faces = top + [(c + 8, b + 8, a + 8) for a, b, c in top]
    return vertices, np.array(faces + [t for a, b, c, d in walls for t in ((a, b, c), (a, c, d))])


def ring(radius, thickness, sides=16, tube_sides=6):
    """A closed torus around z."""
    around, across = (np.linspace(0, 2 * np.pi, n, endpoint=False) for n in (sides, tube_sides))
    u, v = np.meshgrid(around, across, indexing="ij")
    out = radius + thickness / 2 * np.cos(v)
    vertices = np.dstack([out * np.cos(u), out * np.sin(u), thickness / 2 * np.sin(v)])
    a = np.arange(u.size).reshape(u.shape)
    b, d = np.roll(a, -1, axis=0), np.roll(a, -1, axis=1)
    c = np.roll(b, -1, axis=1)
    faces = np.concatenate([np.dstack([a, b, c]), np.dstack([a, c, d])])
    return vertices.reshape(-1, 3), faces.reshape(-1, 3)


def together(*meshes):
    """Several meshes as one."""
    starts = np.cumsum([0, *(len(vertices) for vertices, _ in meshes)])
    return (
        np.vstack([vertices for vertices, _ in meshes]),
        np.vstack([triangles + start for (_, triangles), start in zip(meshes, starts)]),
    )


def inside_out(mesh):
    return mesh[0], mesh[1][:, ::-1]


def soup(corners):
    """Triangles, given by their corners, that share no vertex."""
    return corners.reshape(-1, 3), np.arange(corners.size // 3).reshape(-1, 3)


def quartered(corners):
    """Four triangles for each, all given by their corners."""
    middles = (corners + np.roll(corners, -1, axis=1)) / 2
    tips = [np.stack([corners[:, k], middles[:, k], middles[:, k - 1]], axis=1) for k in range(3)]
    return np.concatenate([*tips, middles])
