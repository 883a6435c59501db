"""What the gate owes a goal's caller: one answer, then one result, and a report."""

from jte_ros.guard.context import Context
from jte_ros.guard.endings import Ending, GateError
from jte_ros.guard.goals import Goal
from jte_ros.guard.orders import Answer, Finish
from jte_ros.guard.verdicts import Verdict


class Ticket:
    """Goes with a goal from its arrival to its report.

    Attributes:
        arrival: When it came.
        is_enforced: Whether it came in that mode.
        verdict: The latest on it.
        error: Why the gate ends it, if it does.
        ending: How it has ended.
        seconds: [s] From its arrival until it was sent, or ended without.
    """

    def __init__(self, context: Context, goal: Goal) -> None:
        self._context, self.goal, self.arrival = context, goal, context.now
        self.is_enforced = context.settings.mode == "enforce"
        self.verdict: Verdict | None = None
        self.error: GateError | None = None
        self.ending: Ending | None = None
        self.seconds = 0.0
        self._is_accepted: bool | None = None

    @property
    def age(self) -> float:
        """[s] Since its arrival."""
        return self._context.now.steady - self.arrival.steady

    def answer(self, is_accepted: bool = True) -> None:
        """The first answer counts."""
        if self._is_accepted is None:
            self._is_accepted = is_accepted
            self._context.orders.append(Answer(self.goal, is_accepted))

    def finish(self, ending: Ending) -> None:
        """The first ending counts. Even a refused goal is accepted, as a rejection has no text."""
        if self.ending is None:
            self.ending = ending
            self.answer()
            if self._is_accepted:
                self._context.orders.append(Finish(self.goal, ending.response))
