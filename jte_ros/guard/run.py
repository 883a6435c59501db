"""A goal from when it is sent to the controller until its end."""

import math
from abc import ABC, abstractmethod
from typing import Any

from jte_ros.guard import endings
from jte_ros.guard.context import Context
from jte_ros.guard.coverage import Coverage
from jte_ros.guard.endings import Ending, GateError, Outcome, Response, failed
from jte_ros.guard.orders import AskResult, Cancel, Send
from jte_ros.guard.progress import Progress
from jte_ros.guard.reports import repair_note
from jte_ros.guard.ticket import Ticket
from jte_ros.guard.watch import Watch

_REPEAT_SECONDS = 0.25
"""A cancel may be lost, or overtake its goal. It is sent again this often."""

_ASKING_SECONDS = 5.0
"""A controller that restarts forgets the call for a result, so that is repeated this often."""

_GONE_SECONDS = 0.2
"""A controller that leaves the graph may have sent its result just before."""


class Run(ABC):
    """The dealings with the controller, which are the same in both modes.

    Attributes:
        is_closed: Whether all is done but the report.
    """

    def __init__(self, context: Context, ticket: Ticket, message: Any, warnings: list[str]) -> None:
        self._context, self.ticket, self._goal = context, ticket, ticket.goal
        self.is_closed = False
        self._watch: Watch | None = None
        self._is_accepted: bool | None = None
        self._response: Response | None = None
        self._sent = self._ended = context.now
        self._halted = self._cancelled = self._asked = -math.inf
        ticket.seconds = ticket.age
        context.orders.append(Send(ticket.goal, message, warnings))

    @property
    def progress(self) -> Progress | None:
        """What was seen of the arm."""
        return self._watch.progress if self._watch else None

    @property
    def is_ending(self) -> bool:
        """Whether the controller is done with the goal, or has been told to be."""
        return self._is_over or self.ticket.error is not None

    def halt(self, error: GateError) -> None:
        """Cancel the goal at once, and end it. The first cause counts."""
        if self.ticket.error is None:
            self.ticket.error, self._halted = error, self._context.now.steady
            self._cancel()

    def on_answer(self, is_accepted: bool) -> None:
        """The controller has accepted or rejected the goal."""
        if self._is_accepted is None:
            self._is_accepted = is_accepted
            if self.ticket.error:
                self._cancel()

    def on_response(self, response: Response) -> None:
        """The controller has ended the goal."""
        if self._response is None:
            self._is_accepted, self._response, self._ended = True, response, self._context.now

    def step(self, has_new_state: bool) -> None:
        """Check the run, or see to its end."""
        now = self._context.now.steady
        if self._is_accepted and not self._is_over and now - self._asked > _ASKING_SECONDS:
            self._asked = now
            self._context.orders.append(AskResult(self._goal))
        if self.ticket.error is None:
            try:
                self._check_controller()
                self._supervise(has_new_state)
            except Exception as error:
                self.halt(endings.as_cause(error, is_sent=True))
        if self.ticket.error:
            self._wind_up(self.ticket.error)

    @abstractmethod
    def _supervise(self, has_new_state: bool) -> None:
        """Raises the GateError that halts the run."""

    @property
    def _is_over(self) -> bool:
        return self._is_accepted is False or self._response is not None

    def _check_controller(self) -> None:
        context, name = self._context, self._goal.controller
        now, timeout = context.now.steady, context.settings.controller_timeout
        if self._is_accepted is False:
            raise failed("the controller rejected it; its own log says why")
        if self._is_accepted is None and now - self._sent.steady > timeout:
            raise failed(f"the controller {name!r} has not answered in {timeout:g} s")
        controller = context.controllers[name]
        if not (self._is_over or controller.is_there) and now - controller.since > _GONE_SECONDS:
            raise failed(f"the controller {name!r} has gone")

    def _cancel(self) -> None:
        if not self._is_over:
            self._cancelled = self._context.now.steady
            self._context.orders.append(Cancel(self._goal))

    def _wind_up(self, error: GateError) -> None:
        """Wait until the controller confirms the cancel."""
        now = self._context.now.steady
        if self._response:
            self._close(endings.relayed(self._response, error))
        elif self._is_over:
            self._close(error.ending())
        elif now - self._halted > self._context.settings.controller_timeout:
            cause = f"{error}; the controller has not confirmed the cancel, and may still be moving"
            if error.outcome in (Outcome.CANCELLED, Outcome.PREEMPTED):
                self._close(failed(f"{error.outcome.word} {cause}").ending())
            else:
                self._close(GateError(error.outcome, error.code, cause).ending())
        elif now - self._cancelled >= _REPEAT_SECONDS:
            self._cancel()

    def _close(self, ending: Ending) -> None:
        self.ticket.finish(ending)
        self.is_closed = True
        if self._watch:
            self._watch.close()


class EnforcedRun(Run):
    """A proved goal. It succeeds only if it was covered to its end, and has ended at its goal."""

    _watch: Watch

    def __init__(self, context: Context, ticket: Ticket, coverage: Coverage) -> None:
        """Raises, and sends nothing, if the arm is not in the tube to begin with."""
        assert ticket.verdict
        self._verdict = verdict = ticket.verdict
        watch = Watch(context, ticket.goal.controller, verdict.proof, coverage, context.now)
        watch.check_state(context.history.readings)
        ticket.answer()  # Only now, because MoveIt times a goal from its acceptance.
        super().__init__(context, ticket, verdict.message, verdict.warnings)
        self._watch = watch

    def _supervise(self, has_new_state: bool) -> None:
        watch, response = self._watch, self._response
        if response and not response.is_success:
            self._close(endings.relayed(response, None))
            return
        watch.check_world()
        if has_new_state:
            watch.check_state(self._context.history.readings)
        if not response:
            watch.check_progress()
        elif watch.has_arrived(self._ended, self._verdict.goal_tolerances):
            self._close(endings.relayed(response, None))

    def _close(self, ending: Ending) -> None:
        if self._verdict.repaired_by is not None:
            parts = ending.response.text, repair_note(self._verdict.repaired_by)
            response = ending.response._replace(text="; ".join(filter(None, parts)))
            ending = ending._replace(response=response)
        super()._close(ending)
