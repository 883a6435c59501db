"""Path files: tables of waypoints, ROS messages and bags. docs/path-files.md lists the forms."""

from collections.abc import Mapping
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Origin, Trajectory
from jte_ros.readers.kinds import telling_kind
from jte_ros.readers.paths.messages import waypoints_of
from jte_ros.readers.paths.options import ReadOptions, Span
from jte_ros.readers.paths.table import TableForm, read_table
from jte_ros.readers.paths.waypoints import Waypoints, require_few
from jte_ros.readers.recordings.load import FITTING, is_bag, read_stream
from jte_ros.readers.recordings.merge import as_waypoints, merged
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.states import STAMP_KEYS, is_joint_state
from jte_ros.readers.recordings.texts import Text
from jte_ros.readers.syntax.stream import blocks_of
from jte_ros.readers.syntax.text import decode, read_bytes, source_of

Form = TableForm | list[Any] | None


class PathFile(NamedTuple):
    """A file's bytes, and what they say.

    Attributes:
        data: The bytes; none if it was read as a stream.
        form: The table's cells, or the messages; None if no other path can be written like it.
        waypoints: The path, with the file's own joints.
        trajectory: The path, with the robot's variables.
    """

    data: bytes
    form: Form
    waypoints: Waypoints
    trajectory: Trajectory


def load_trajectory(
    path: str | PathLike[str],
    problem: Problem,
    *,
    angle_unit: str | None = None,
    curve: str = "auto",
    topic: str | None = None,
    span: Span | None = None,
    columns: Mapping[str, str | None] | None = None,
) -> Trajectory:
    """Load a path of the problem's robot, from a table, a saved message or a bag.

    Args:
        path: The file, or the folder of a bag. Its contents tell its form, not its name.
        problem: The problem that the path belongs to.
        angle_unit: "radians" or "degrees", for columns whose header gives no unit. It defaults
            to radians, but must be given if the problem file is in degrees.
        curve: What the controller draws between waypoints, as for `Trajectory`.
        topic: The one to read, if several fit. Several with commas between them are merged.
        span: [s] from and to, counted from the start of the file. None leaves an end open.
        columns: New names for columns or joints, by their old ones. None leaves one out.

    Raises:
        InvalidInputError: The file is missing, cannot be used or is ambiguous.
    """
    with about(path):
        options = ReadOptions(topic, span, columns, angle_unit)
        return read_path_file(Path(path), problem, options, curve).trajectory


def read_path_file(path: Path, problem: Problem, options: ReadOptions, curve: str) -> PathFile:
    """As `load_trajectory`, with all that a writer needs."""
    if not (is_bag(path) or options.span):
        require_few(path.stat().st_size, limits.TEXT_BYTES, "bytes")
        data = read_bytes(path, limits.TEXT_BYTES)[0]
        return parse_path_file(data, path.name, problem, options, curve, path.absolute())
    samples = Samples(problem, options, orders=3)
    recording, messages, origin = read_stream(path, samples)
    waypoints = as_waypoints(recording, samples.warnings) if recording else _plan(messages, samples)
    return PathFile(b"", None, waypoints, waypoints.trajectory(problem, curve, origin))


def parse_path_file(
    data: bytes, name: str, problem: Problem, options: ReadOptions, curve: str, *files: Path
) -> PathFile:
    """Likewise, for all the bytes of a text of this `name`, which may be among `files`."""
    limits.require_at_most(len(data), limits.TEXT_BYTES, "bytes")
    with telling_kind(data, "a path", *FITTING):
        waypoints, form = _parse(decode(data), Samples(problem, options, orders=3))
    origin = Origin(source_of(name, data), files=files)
    return PathFile(data, form, waypoints, waypoints.trajectory(problem, curve, origin))


def _parse(whole: str, samples: Samples) -> tuple[Waypoints, Form]:
    text, kept = Text(iter([whole]), samples), list[Any]()
    if text.header:
        body, unit = "".join(text.body), samples.options.angle_unit
        read = None if text.header.is_long else read_table(text.header, body, samples.problem, unit)
        if read:
            return read[0], read[1] if text.can_be_rewritten else None
        text.body = blocks_of(StringIO(body))
    can_be_rewritten = text.can_be_rewritten and not samples.options.columns
    if messages := text.read(kept):
        return _plan(messages, samples), kept if can_be_rewritten else None
    waypoints = as_waypoints(merged(samples, None), samples.warnings)
    names = sorted(waypoints.names)
    is_even = all(
        is_joint_state(message) and sorted(message["name"] or ()) == names and message["position"]
        for message in kept
    ) and all(STAMP_KEYS.isdisjoint(message) for message in kept)
    return waypoints, kept if kept and is_even and can_be_rewritten else None


def _plan(messages: list[Any], samples: Samples) -> Waypoints:
    waypoints = waypoints_of(messages, samples.problem, samples.options)
    waypoints.warnings += dict.fromkeys(samples.warnings)
    return waypoints
