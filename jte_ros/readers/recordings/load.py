"""Loading a recording."""

from collections.abc import Mapping
from os import PathLike

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.problem import Problem
from jte_ros.model.recording import Recording
from jte_ros.readers.paths.load import load_trajectory


def load_recording(
    path: str | PathLike[str],
    problem: Problem,
    *,
    topic: str | None = None,
    span: tuple[float | None, float | None] | None = None,
    columns: Mapping[str, str | None] | None = None,
    angle_unit: str | None = None,
) -> Recording:
    """Load where the joints of the problem's robot were."""
    if topic or span or columns:
        raise InvalidInputError("a topic, a span or columns cannot be chosen yet")
    read = load_trajectory(path, problem, angle_unit=angle_unit, curve="linear")
    if read.times is None or read._origin is None:
        raise InvalidInputError(f"{path}: a recording needs times")
    stamps, first = np.unique(read.times, return_index=True)
    positions, origin = np.array(read.positions)[first], read._origin
    names = tuple(read.joint_names)
    return Recording(names, stamps - stamps[0], stamps[0], positions, origin.warnings, origin)
