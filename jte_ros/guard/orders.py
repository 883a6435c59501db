"""What the gate can have done. Orders are to be carried out in the order given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jte_ros.guard.endings import Response
from jte_ros.guard.goals import Goal
from jte_ros.guard.reports import Report
from jte_ros.guard.stream.targets import StreamStatus, Target


@dataclass(eq=False)
class Job:
    """Do some `work` elsewhere, and answer with `JobFinished`.

    Attributes:
        is_urgent: A moving arm waits for it, so it must not queue behind a job that is not.
        is_wanted: The gate clears this once it has no more use for the outcome.
        is_done: Whether the gate has heard of its `outcome`.
    """

    work: Callable[[], Any]
    is_urgent: bool = False
    is_wanted: bool = True
    is_done: bool = False
    outcome: Any = None

    def result(self) -> Any:
        """What the work has returned. What it has raised is raised here."""
        if isinstance(self.outcome, Exception):
            raise self.outcome
        return self.outcome


class FetchScene(NamedTuple):
    """Get the scene as of now, and answer with a `World`."""


class AskController(NamedTuple):
    """Ask a goal's controller for its parameters, and answer with `ControllerDescribed`."""

    goal: Goal


class Answer(NamedTuple):
    """Tell the caller that its goal is accepted or rejected."""

    goal: Goal
    is_accepted: bool


class Send(NamedTuple):
    """Send a goal's `message` to its controller, or with None the goal as it came."""

    goal: Goal
    message: Any
    warnings: Sequence[str] = ()


class AskResult(NamedTuple):
    """Ask the controller for a goal's result, and answer with `ControllerEnded` when it comes."""

    goal: Goal


class Cancel(NamedTuple):
    """Ask the controller to cancel a goal."""

    goal: Goal


class Finish(NamedTuple):
    """Give the caller of an accepted goal its one result."""

    goal: Goal
    response: Response


class Publish(NamedTuple):
    """Send a streamed message on: as it came, or with other `positions`, reached in `seconds`."""

    target: Target
    positions: list[float] | None = None
    seconds: float = 0.0


Order = (
    Publish
    | StreamStatus
    | Job
    | FetchScene
    | AskController
    | Answer
    | Send
    | AskResult
    | Cancel
    | Finish
    | Report
)
