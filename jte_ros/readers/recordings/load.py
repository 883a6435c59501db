"""Loading a recording of any length. docs/recordings.md lists the forms."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from jte_ros.errors import InvalidInputError, about
from jte_ros.model.problem import Problem
from jte_ros.model.recording import Recording
from jte_ros.model.trajectory import Origin
from jte_ros.readers import kinds
from jte_ros.readers.paths.joints import implied_warnings
from jte_ros.readers.paths.options import ReadOptions, Span
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.readers.recordings.merge import Merged, merged
from jte_ros.readers.recordings.samples import Samples
from jte_ros.readers.recordings.texts import Text
from jte_ros.readers.syntax.stream import blocks_of, opened_text, source_of_files
from jte_ros.readers.syntax.text import opened

FITTING = (kinds.TRAJECTORY, kinds.JOINT_STATES, kinds.TABLE)
"""The kinds of text whose errors need no word on what they are."""

_NO_STATES = "it holds a planned trajectory or other message, and no recorded joint states"


class Contents(NamedTuple):
    """What a file holds: a `recording`, or else trajectory `messages`."""

    recording: Merged | None
    messages: list[Any]
    origin: Origin


def load_recording(
    path: str | PathLike[str],
    problem: Problem,
    *,
    topic: str | None = None,
    span: Span | None = None,
    columns: Mapping[str, str | None] | None = None,
    angle_unit: str | None = None,
) -> Recording:
    """Load where the joints of the problem's robot were, from a bag, a table or saved messages.

    Args:
        path: The file, or the folder of a bag. Its contents tell its form, not its name.
        problem: The problem that the recording belongs to.
        topic: The one to read, if several fit. Several with commas between them are merged.
        span: [s] from and to, counted from the start of the file. None leaves an end open.
        columns: New names for columns or joints, by their old ones. None leaves one out.
        angle_unit: "radians" or "degrees", as for `load_trajectory`.

    Raises:
        InvalidInputError: The file is missing, cannot be used or is ambiguous.
    """
    with about(path):
        samples = Samples(problem, ReadOptions(topic, span, columns, angle_unit), orders=1)
        recording, _, origin = read_stream(Path(path), samples)
        if recording is None:
            raise InvalidInputError(_NO_STATES)
        names, stamps, values, measured = recording
        if stamps is None:
            raise InvalidInputError("a recording needs times, and all of these are the same")
        lags = implied_warnings(names, values[:, 0], problem, is_recording=True)
    warnings = tuple(dict.fromkeys([*samples.warnings, *lags]))
    count = len(set(names).intersection(problem.robot.joint_names))
    times, positions = (stamps - stamps[0]) / NANOSECONDS, values[:, 0, :count]
    measured = None if measured is None else measured[:, :count]
    origin = Origin(origin.source, warnings, files=origin.files)
    start = int(stamps[0]) / NANOSECONDS
    return Recording(tuple(names[:count]), times, start, positions, warnings, origin, measured)


def is_bag(path: Path) -> bool:
    """Whether a path is a bag, or a folder and so can be nothing else."""
    is_folder = os.path.isdir(path)  # noqa: PTH112 (Path's raises for a name that is too long)
    return is_folder or bool(kinds.bag_kind(_head(path)))


def read_stream(path: Path, samples: Samples) -> Contents:
    """Read a bag, or a recording in a text of any size."""
    if is_bag(path):
        from jte_ros.readers.recordings.bags import read_bag  # Most runs read no bag.

        messages, files = read_bag(path, samples)
        recording = None if messages else merged(samples, None)
    else:
        with kinds.telling_kind(_head(path), "a recording", *FITTING), opened_text(path) as text:
            messages, files = Text(blocks_of(text), samples).read(), [path]
            if messages:  # Only a bag says when a trajectory came.
                raise InvalidInputError(_NO_STATES + ", which a span needs" * (samples.orders > 1))
            recording = merged(samples, samples.options.span)
    source = source_of_files(path.absolute().name, files)
    return Contents(recording, messages, Origin(source, files=tuple(map(Path.absolute, files))))


def _head(path: Path) -> bytes:
    with opened(path) as file:
        return file.read(kinds.HEAD_BYTES)
