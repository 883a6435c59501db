"""The corners of hulls, against Qhull and against every point's height."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from jte_ros import _kernel

SEEDS = st.integers(0, 2**32)
ERROR = 2e-12
"""[m] The kernel's limit, and as much again for the rounding here."""


def cloud(rng):
    return rng.normal(size=(rng.integers(4, 2_000), 3))


def lattice(rng):
    return rng.integers(0, 6, (rng.integers(50, 500), 3)).astype(float)


def turned_part(rng):
    """Rings around an axis, as on a lathe: many points share a plane, or a line."""
    angles = np.linspace(0, 2 * np.pi, rng.integers(3, 200), endpoint=False)
    rings = rng.integers(1, 4, (8, 2))
    return np.array([(r * np.cos(a), r * np.sin(a), z) for r, z in rings for a in angles])


def shaped(seed, kind, sides, is_askew, precision):
    rng = np.random.default_rng(seed)
    points = kind(rng) * sides / 10
    if is_askew:
        points = Rotation.from_quat(rng.normal(size=4)).apply(points)
    return _kernel.distinct((points + rng.uniform(-1, 1, 3)).astype(precision).astype(float))


@given(
    seed=SEEDS,
    kind=st.sampled_from([cloud, lattice, turned_part]),
    sides=st.tuples(*[st.sampled_from([1, 1, 1e-3, 1e-9, 1e-12, 0])] * 3),
    is_askew=st.booleans(),
    precision=st.sampled_from([np.float32, np.float64]),
)
def test_corners_reach_as_far_as_all_points(seed, kind, sides, is_askew, precision):
    points = shaped(seed, kind, sides, is_askew, precision)
    corners = _kernel.hull_corners(points)
    assert set(map(tuple, corners)) <= set(map(tuple, points))
    axes = np.linalg.svd(np.cov(points.T, bias=True))[0].T
    normals = np.vstack([np.random.default_rng(seed).normal(size=(500, 3)), axes, -axes])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    assert ((points @ normals.T).max(axis=0) - (corners @ normals.T).max(axis=0)).max() < ERROR


@given(seed=SEEDS, kind=st.sampled_from([cloud, lattice]), is_askew=st.booleans())
def test_corners_hold_all_points_and_are_few(seed, kind, is_askew):
    points = shaped(seed, kind, 1, is_askew, np.float64)
    corners = _kernel.hull_corners(points)
    hull = ConvexHull(corners)
    assert (points @ hull.equations[:, :3].T + hull.equations[:, 3]).max() < ERROR
    assert len(corners) <= len(hull.vertices) * (1 if kind is cloud else 3)


@pytest.mark.parametrize("sides, count", [((0, 0, 0), 1), ((1, 0, 0), 2), ((1, 0, 1), 4)])
def test_a_grid_without_depth_keeps_only_its_ends(sides, count):
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, 20)] * 3), axis=-1).reshape(-1, 3)
    assert len(_kernel.hull_corners(_kernel.distinct(grid * sides))) == count


def test_a_point_just_outside_a_face_is_a_corner():
    cube = np.stack(np.meshgrid(*[np.linspace(0, 1, 5)] * 3), axis=-1).reshape(-1, 3)
    bump = [0.4, 0.3, 1 + 1e-11]
    assert bump in _kernel.hull_corners(np.vstack([cube, bump])).tolist()
