"""Path files: tables of waypoints, and ROS messages. docs/path-files.md lists the forms."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Origin, Trajectory
from jte_ros.readers import units
from jte_ros.readers.paths.echo import read_messages
from jte_ros.readers.paths.messages import waypoints_of
from jte_ros.readers.paths.table import TableForm, read_table
from jte_ros.readers.paths.waypoints import Waypoints
from jte_ros.readers.syntax.text import decode, read_bytes, source_of


class PathFile(NamedTuple):
    """A file's bytes, and what they say.

    Attributes:
        data: The bytes.
        form: The table's cells, or the messages.
        waypoints: The path, with the file's own joints.
        trajectory: The path, with the robot's variables.
    """

    data: bytes
    form: TableForm | list[Any]
    waypoints: Waypoints
    trajectory: Trajectory


def load_trajectory(
    path: str | PathLike[str],
    problem: Problem,
    *,
    angle_unit: str | None = None,
    curve: str = "auto",
) -> Trajectory:
    """Load a path of the problem's robot, from a table or a saved message.

    Args:
        path: The file. Its contents tell its form, not its name.
        problem: The problem that the path belongs to.
        angle_unit: "radians" or "degrees", for columns whose header gives no unit. It defaults
            to radians, but must be given if the problem file is in degrees.
        curve: What the controller draws between waypoints, as for `Trajectory`.

    Raises:
        InvalidInputError: The file is missing, cannot be used or is ambiguous.
    """
    with about(path):
        data, source = read_bytes(file := Path(path), limits.TEXT_BYTES)
        parsed = parse_path_file(data, source.name, problem, angle_unit, curve, file.absolute())
    return parsed.trajectory


def parse_path_file(
    data: bytes, name: str, problem: Problem, angle_unit: str | None, curve: str, *files: Path
) -> PathFile:
    """As `load_trajectory`, for the bytes of a file of this `name`, which may be among `files`."""
    limits.require_at_most(len(data), limits.TEXT_BYTES, "bytes")
    form: TableForm | list[Any]
    if printed := read_messages(text := decode(data)):
        units.require_radians(angle_unit)
        form, warnings = printed
        waypoints = waypoints_of(form, problem)
        waypoints.warnings += warnings
    else:
        waypoints, form = read_table(text, problem, angle_unit)
    origin = Origin(source_of(name, data), files=files)
    trajectory = waypoints.trajectory(problem.robot, curve, origin)
    return PathFile(data, form, waypoints, trajectory)
