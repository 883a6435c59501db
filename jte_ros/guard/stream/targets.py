"""A streamed message as the filter sees it, and what the filter says of a stream."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from jte_ros.model.trajectory import Trajectory
from jte_ros.solve.results import Limiting
from jte_ros.solve.solver import Solver


class Target(NamedTuple):
    """One message for a `controller`. It is a trajectory if it has a `path`.

    Attributes:
        message: As it came.
        names: Its joints.
        positions: [rad or m] Where it ends.
        stamp: [ns] When the path's times count from; 0 for at once.
        fault: Why it cannot be read, if so.
    """

    controller: str
    message: Any
    names: Sequence[str] = ()
    positions: Sequence[float] = ()
    path: Trajectory | None = None
    stamp: int = 0
    fault: str = ""


class Level(IntEnum):
    """As in diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2


class Sliding(NamedTuple):
    """The `limiting` pair at a `pose`, and the `solver` that it is about."""

    limiting: Limiting
    pose: Mapping[str, float]
    solver: Solver


class StreamStatus(NamedTuple):
    """The order to tell of the worst that has happened to a stream since the last such order.

    `counts` says how many of its messages have been passed, changed and held in all.
    """

    controller: str
    level: Level = Level.OK
    message: str = "idle"
    sliding: Sliding | None = None
    counts: Mapping[str, int] = Counter()
