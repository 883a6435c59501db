"""Path files: tables of waypoints, and ROS messages. docs/path-files.md lists the forms."""

from os import PathLike
from pathlib import Path

from jte_ros.errors import about
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers import units
from jte_ros.readers.paths.echo import read_messages
from jte_ros.readers.paths.messages import waypoints_of
from jte_ros.readers.paths.table import read_table
from jte_ros.readers.text import read_text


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
        text, source = read_text(Path(path))
        if printed := read_messages(text):
            units.require_radians(angle_unit)
            messages, warnings = printed
            waypoints = waypoints_of(messages, problem)
            waypoints.warnings += warnings
        else:
            waypoints = read_table(text, problem, angle_unit)
        return waypoints.trajectory(problem.robot, curve, source)
