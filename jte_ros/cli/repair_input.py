"""Readying a file's path for the repair, where the reader allows what a repair cannot take."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from jte_ros.model.problem import Problem
from jte_ros.model.reference import named_reference
from jte_ros.model.trajectory import Trajectory

_USUAL_SPEED = 1.0
"""[rad/s] For a path that shows no speed of its own."""


def with_only(
    names: Sequence[str], path: Trajectory, problem: Problem
) -> tuple[Trajectory, dict[str, float] | None]:
    """The path of some joints, and a reference that keeps its others at their start, if any."""
    kept = np.isin(path.joint_names, names)
    if kept.all():
        return path, None
    rows: dict[str, Any] = {
        key: [row[kept] if len(row) else row for row in getattr(path, key)]
        for key in ("positions", "velocities", "accelerations")
    }
    named = named_reference(problem.robot, problem.reference) if len(problem.reference) else {}
    reference = {**named, **dict(zip(path.joint_names, path.positions[0]))}
    return replace(path, joint_names=np.array(path.joint_names)[kept].tolist(), **rows), reference


def with_time_to_move(path: Trajectory) -> Trajectory:
    """The same path, if no time repeats in its file. Else such steps go at the path's top speed.

    The reader gives them the least time that a double can hold. To bring that within the velocity
    limits, the repair would slow the whole path to a standstill.
    """
    if path.times is None:
        return path
    times = np.array(path.times)
    steps, durations = np.abs(np.diff(np.array(path.positions), axis=0)).max(axis=1), np.diff(times)
    is_instant = times[1:] <= np.nextafter(times[:-1], np.inf)
    if not steps[is_instant].any():
        return path
    speed = (steps[~is_instant] / durations[~is_instant]).max(initial=0) or _USUAL_SPEED
    delays = np.cumsum([0, *(is_instant * steps / speed)])
    return replace(path, times=(times + delays).tolist())
