"""The ways in which a goal ends, and the result that its caller gets."""

from enum import IntEnum
from typing import NamedTuple

from jte_ros.errors import InvalidInputError, JteError
from jte_ros.solve.results import TrajectoryResult


class Outcome(IntEnum):
    """As in msg/GateReport."""

    FAILED = 0
    SUCCEEDED = 1
    REFUSED = 2
    STOPPED = 3
    CANCELLED = 4
    PREEMPTED = 5

    @property
    def word(self) -> str:
        """With which a result's text begins."""
        return self.name.lower()


class Status(IntEnum):
    """How an action ends, as in action_msgs/GoalStatus."""

    UNKNOWN = 0
    SUCCEEDED = 4
    CANCELED = 5
    ABORTED = 6


class Code(IntEnum):
    """As in the result of FollowJointTrajectory."""

    SUCCESSFUL = 0
    INVALID_GOAL = -1
    INVALID_JOINTS = -2
    OLD_HEADER_TIMESTAMP = -3
    PATH_TOLERANCE_VIOLATED = -4
    GOAL_TOLERANCE_VIOLATED = -5


class Response(NamedTuple):
    """An action's status, with its result's error code and error string."""

    status: int
    code: int = Code.SUCCESSFUL
    text: str = ""

    @property
    def is_success(self) -> bool:
        """Whether both status and code say so."""
        return (self.status, self.code) == (Status.SUCCEEDED, Code.SUCCESSFUL)


class Ending(NamedTuple):
    """An outcome with its cause in words, and the response for the caller."""

    outcome: Outcome
    cause: str
    response: Response


class GateError(JteError):
    """Ends a goal. `result` is the proof that fell short, if that is the cause."""

    def __init__(
        self, outcome: Outcome, code: int, cause: str, result: TrajectoryResult | None = None
    ) -> None:
        super().__init__(cause)
        self.outcome, self.code, self.result = outcome, code, result

    @property
    def is_callers(self) -> bool:
        """Whether the goal's own caller has cancelled it."""
        return (self.outcome, self.code) == (Outcome.CANCELLED, Code.SUCCESSFUL)

    def ending(self) -> Ending:
        """The goal is aborted with the cause, unless its caller has cancelled it."""
        status = Status.CANCELED if self.is_callers else Status.ABORTED
        response = Response(status, self.code, f"{self.outcome.word}: {self}")
        return Ending(self.outcome, str(self), response)


def refused(
    cause: str, code: int = Code.INVALID_GOAL, result: TrajectoryResult | None = None
) -> GateError:
    """The goal is not forwarded."""
    return GateError(Outcome.REFUSED, code, cause, result)


def stopped(cause: str, result: TrajectoryResult | None = None) -> GateError:
    """The run is no longer proved."""
    return GateError(Outcome.STOPPED, Code.PATH_TOLERANCE_VIOLATED, cause, result)


def failed(cause: str, code: int = Code.INVALID_GOAL) -> GateError:
    """The controller is at fault."""
    return GateError(Outcome.FAILED, code, cause)


def cancelled() -> GateError:
    """The caller no longer wants the goal."""
    return GateError(Outcome.CANCELLED, Code.SUCCESSFUL, "by its caller")


def preempted() -> GateError:
    """As joint_trajectory_controller ends a goal that is replaced."""
    return GateError(Outcome.PREEMPTED, Code.INVALID_GOAL, "by a newer goal")


def as_cause(error: Exception, is_sent: bool) -> GateError:
    """Whatever goes wrong, a bug of ours too, must stop the arm and leave the caller an answer."""
    if isinstance(error, GateError):
        is_early = error.outcome is Outcome.STOPPED and not is_sent
        return refused(str(error), result=error.result) if is_early else error
    if isinstance(error, InvalidInputError):
        return stopped(str(error)) if is_sent else refused(str(error))
    cause = failed(f"internal error: {error!r}")
    cause.__cause__ = error
    return cause


def relayed(response: Response, halt: GateError | None) -> Ending:
    """The controller's own ending, unless the gate had a cause to `halt` the run."""
    status, code, text = response
    if halt and (not halt.is_callers or response.is_success):
        return halt.ending()
    if response.is_success:
        return Ending(Outcome.SUCCEEDED, "", response)
    if status in (Status.SUCCEEDED, Status.ABORTED):
        # MoveIt looks only at the status, and would take an error code for a success.
        cause = f"the controller ended it with code {code}: {text}".rstrip(": ")
        return Ending(Outcome.FAILED, cause, response._replace(status=Status.ABORTED))
    if status != Status.CANCELED:
        return failed("the controller no longer knows the goal").ending()
    if halt:
        return Ending(Outcome.CANCELLED, str(halt), response)
    # An action cannot end as cancelled unless its own caller has asked for that.
    cause = f"at the controller, by another client: {text}".rstrip(": ")
    return GateError(Outcome.CANCELLED, code or Code.INVALID_GOAL, cause).ending()
