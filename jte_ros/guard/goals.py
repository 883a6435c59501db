"""A goal as the gate sees it. Its message stays with whoever carries it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jte_ros.model.trajectory import Trajectory


class Contents(NamedTuple):
    """What a goal asks for.

    Attributes:
        path: Its points.
        stamp: [ns] When their times count from; 0 for at once.
        has_efforts: Whether a point has efforts.
        ends_in_motion: Whether the last point has a velocity.
        goal_tolerances: [rad or m] How near to the last point some joints must end.
    """

    path: Trajectory
    stamp: int = 0
    has_efforts: bool = False
    ends_in_motion: bool = False
    goal_tolerances: Mapping[str, float] = {}


class Edits(NamedTuple):
    """How the goal that is sent differs from the one that came. Its stamp is cleared in any case.

    Attributes:
        wait: [ns] To add to each point's time.
        turns: [rad] To add to each point's positions, if anything.
        start: The positions of a further point, at rest and at time 0, if there is one.
        replacement: Other points, in place of all the above.
        tolerances: [rad or m] By joint, for the tolerances that the goal leaves open.
    """

    wait: int = 0
    turns: Sequence[float] = ()
    start: Sequence[float] = ()
    replacement: Trajectory | None = None
    tolerances: Mapping[str, float] = {}


class Goal(ABC):
    """A goal for a `controller`. Reading and writing a long one takes time, so jobs do that."""

    controller: str
    joint_names: Sequence[str]

    @abstractmethod
    def read(self, curve: str) -> Contents:
        """For a controller that draws `curve`. Raises InvalidInputError if it is malformed."""

    @abstractmethod
    def write(self, edits: Edits) -> Any:
        """The message to send."""
