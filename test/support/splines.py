"""Random timed paths, and their curves by SciPy."""

import numpy as np
from scipy.interpolate import BPoly

from jte_ros import Trajectory


def random_points(rng, start=0.0):
    """Four points, each a time and the rows of three joints: with none, one or two derivatives."""
    times = start + np.cumsum([0, *rng.integers(2, 9, 3) / 8])
    return [(time, list(rng.uniform(-1, 1, (rng.integers(1, 4), 3)))) for time in times]


def as_path(points):
    positions, velocities, accelerations = zip(*([*rows, (), ()][:3] for _, rows in points))
    return Trajectory(["a", "b", "c"], positions, [t for t, _ in points], velocities, accelerations)


def along(path, times):
    """A path's positions. Each segment matches the derivatives that both of its ends have."""
    fields = zip(path.positions, path.velocities, path.accelerations)
    rows = [[row for row in each if len(row)] for each in fields]
    segments = np.clip(np.searchsorted(path.times, times, "right") - 1, 0, len(rows) - 2)
    found = np.empty((len(times), len(path.joint_names)))
    for index in np.unique(segments):
        count = min(len(rows[index]), len(rows[index + 1]))
        ends = [rows[index][:count], rows[index + 1][:count]]
        curve = BPoly.from_derivatives(path.times[index : index + 2], ends)
        found[segments == index] = curve(np.asarray(times)[segments == index])
    return found
