"""What the gate can hear of. `world.World` is an event too.

Any of these may come late or twice, and those from the controller may never come.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from jte_ros.guard.endings import Response
from jte_ros.guard.goals import Goal
from jte_ros.guard.orders import Job
from jte_ros.guard.states import Reading
from jte_ros.guard.stream.targets import Target
from jte_ros.guard.world import World

TICK_SECONDS = 0.02
"""While the gate has a goal or a stream, some event must come at least this often."""


class Instant(NamedTuple):
    """When an event is handled.

    Attributes:
        ros: [ns] On the clock that stamps messages.
        steady: [s] On one that neither stops nor jumps.
    """

    ros: int
    steady: float


class Tick(NamedTuple):
    """Only time has passed."""


class GoalArrived(NamedTuple):
    """A caller has sent a goal."""

    goal: Goal


class CancelRequested(NamedTuple):
    """A caller no longer wants a goal, accepted or not."""

    goal: Goal


class TargetArrived(NamedTuple):
    """A message of a stream."""

    target: Target


class StateArrived(NamedTuple):
    """A joint state, of some or all joints."""

    readings: Mapping[str, Reading]


class ControllerSeen(NamedTuple):
    """Whether a controller's action is there."""

    controller: str
    is_there: bool


class ControllerDescribed(NamedTuple):
    """The answer to `AskController`: its `interpolation_method`, or nothing if it has none."""

    goal: Goal
    interpolation: str


class ControllerAnswered(NamedTuple):
    """The controller has accepted or rejected a goal."""

    goal: Goal
    is_accepted: bool


class ControllerReported(NamedTuple):
    """Where the controller finds its joints at a `stamp` [ns]: its state, or a goal's feedback."""

    controller: str
    stamp: int
    positions: Mapping[str, float]
    is_feedback: bool


class ControllerEnded(NamedTuple):
    """The controller's result for a goal."""

    goal: Goal
    response: Response


class JobFinished(NamedTuple):
    """What a job's work has returned, or the exception that it has raised."""

    job: Job
    outcome: Any


class Interrupted(NamedTuple):
    """Every goal must end for a `cause`. If that `is_final`, later goals are rejected."""

    cause: str
    is_final: bool


Event = (
    Tick
    | World
    | GoalArrived
    | CancelRequested
    | TargetArrived
    | StateArrived
    | ControllerSeen
    | ControllerDescribed
    | ControllerAnswered
    | ControllerReported
    | ControllerEnded
    | JobFinished
    | Interrupted
)
