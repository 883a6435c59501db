"""Keeping the repair from moving joints that a file has no place for."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from jte_ros.model.problem import Problem
from jte_ros.model.reference import named_reference
from jte_ros.model.trajectory import Trajectory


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
