"""Polygons with holes, cut into triangles."""

import numpy as np
from matplotlib.path import Path

from jte_ros.model.polygons import cut_polygon


def star(rng, corners, least, most, centre=(0, 0)):
    angles = (np.arange(corners) + rng.uniform(0, 0.4, corners)) * 2 * np.pi / corners
    ring = rng.uniform(least, most, (corners, 1)) * np.c_[np.cos(angles), np.sin(angles)] + centre
    return ring[:: rng.choice([1, -1])]


def assert_filled_once(rings, samples):
    points = np.concatenate(rings)
    indices = np.split(np.arange(len(points)), np.cumsum(list(map(len, rings)))[:-1])
    covered = sum(
        Path(t).contains_points(samples).astype(int) for t in points[cut_polygon(points, indices)]
    )
    outline, *holes = (Path(ring).contains_points(samples).astype(int) for ring in rings)
    assert (covered == outline - sum(holes)).all()


def test_random_outlines_and_holes_are_filled_once(rng):
    centres = np.array([(x, y) for x in (-2, 0, 2) for y in (-2, 0, 2)])
    for _ in range(25):
        chosen = centres[rng.random(9) < 0.5]
        holes = [star(rng, rng.integers(3, 8), 0.2, 0.95, centre) for centre in chosen]
        assert_filled_once([star(rng, 20, 4.2, 9), *holes], rng.uniform(-6, 6, (500, 2)))


def test_grid_of_holes_whose_corners_are_in_line(rng):
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
    holes = [square + np.array([x, y]) for x in (1, 3, 5) for y in (1, 3, 5)]
    assert_filled_once([7 * square, *holes], rng.uniform(-1, 8, (2000, 2)))
