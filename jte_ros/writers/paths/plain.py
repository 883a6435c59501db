"""A path as a plain table, for those that came in a form which cannot be written."""

import numpy as np

from jte_ros.model.robot import Robot
from jte_ros.model.trajectory import Trajectory
from jte_ros.writers.paths.cells import line_of, number_cell


def write(path: Trajectory, robot: Robot) -> tuple[bytes, list[str]]:
    """The file, and warnings. It states its units, so that no option changes what it means."""
    header, blocks, warnings = [], [], []
    if path.times is not None:
        header, blocks = ["time [s]"], [np.array(path.times)[:, None]]
    units = ["m" if robot.joints[name].kind == "prismatic" else "rad" for name in path.joint_names]
    for rows, suffix, per_time in (
        (path.positions, "", ""),
        (path.velocities, "_vel", "/s"),
        (path.accelerations, "_acc", "/s^2"),
    ):
        if not all(map(len, rows)) or (suffix and path.times is None):
            if any(map(len, rows)):
                warnings.append("rates that only some waypoints have are left out")
            break
        header += [f"{n}{suffix} [{unit}{per_time}]" for n, unit in zip(path.joint_names, units)]
        blocks.append(np.array(rows))
    lines = [line_of(header, ","), *(",".join(map(number_cell, row)) for row in np.hstack(blocks))]
    return "\n".join([*lines, ""]).encode(), warnings
