"""The ways in which a goal ends, and the result that its caller gets."""

from typing import Any, NamedTuple

from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory

from jte_ros.errors import JteError
from jte_ros.msg import GateReport
from jte_ros.ros.gate.proofs import Proof

Result = FollowJointTrajectory.Result


class Ending(NamedTuple):
    """A GateReport's outcome with its cause in words, and the status and result for the caller."""

    outcome: int
    cause: str
    status: int
    result: Any


class GateError(JteError):
    """Ends a goal. `proof` is the one that fell short, if that is the cause."""

    def __init__(self, outcome: int, code: int, cause: str, proof: Proof | None = None) -> None:
        super().__init__(cause)
        self.outcome, self.code, self.proof = outcome, code, proof

    def ending(self) -> Ending:
        """The goal is aborted with the cause, unless its caller has cancelled it."""
        is_cancelled = self.outcome == GateReport.CANCELLED and self.code == Result.SUCCESSFUL
        status = GoalStatus.STATUS_CANCELED if is_cancelled else GoalStatus.STATUS_ABORTED
        result = Result(error_code=self.code, error_string=f"{WORDS[self.outcome]}: {self}")
        return Ending(self.outcome, str(self), status, result)


WORDS = {
    GateReport.FAILED: "failed",
    GateReport.SUCCEEDED: "succeeded",
    GateReport.REFUSED: "refused",
    GateReport.STOPPED: "stopped",
    GateReport.CANCELLED: "cancelled",
    GateReport.PREEMPTED: "preempted",
}


def refused(cause: str, code: int = Result.INVALID_GOAL, proof: Proof | None = None) -> GateError:
    """The goal is not forwarded."""
    return GateError(GateReport.REFUSED, code, cause, proof)


def stopped(cause: str, proof: Proof | None = None) -> GateError:
    """The run is no longer proved."""
    return GateError(GateReport.STOPPED, Result.PATH_TOLERANCE_VIOLATED, cause, proof)


def failed(cause: str, code: int = Result.INVALID_GOAL) -> GateError:
    """The controller is at fault."""
    return GateError(GateReport.FAILED, code, cause)


def cancelled() -> GateError:
    """The caller no longer wants the goal."""
    return GateError(GateReport.CANCELLED, Result.SUCCESSFUL, "by its caller")


def preempted() -> GateError:
    """As joint_trajectory_controller ends a goal that is replaced."""
    return GateError(GateReport.PREEMPTED, Result.INVALID_GOAL, "by a newer goal")


def relayed(status: int, result: Any, halt: GateError | None) -> Ending:
    """The controller's own ending, unless the gate had a cause to `halt` the run."""
    has_succeeded = status == GoalStatus.STATUS_SUCCEEDED
    is_callers = halt is not None and halt.outcome == GateReport.CANCELLED
    if halt and not is_callers and not (has_succeeded and halt.outcome == GateReport.PREEMPTED):
        return halt.ending()
    if has_succeeded and result.error_code == Result.SUCCESSFUL:
        return Ending(GateReport.SUCCEEDED, "", status, result)
    if has_succeeded or status == GoalStatus.STATUS_ABORTED:
        cause = f"the controller ended it with code {result.error_code}: {result.error_string}"
        return Ending(GateReport.FAILED, cause.rstrip(": "), status, result)
    if status != GoalStatus.STATUS_CANCELED:
        return failed("the controller no longer knows the goal").ending()
    if is_callers:
        return Ending(GateReport.CANCELLED, str(halt), status, result)
    # An action cannot end as cancelled unless its own caller has asked for that.
    cause = f"at the controller, by another client: {result.error_string}".rstrip(": ")
    return GateError(GateReport.CANCELLED, result.error_code or Result.INVALID_GOAL, cause).ending()
