"""A run in the mode `report`: sent at once and as it came, and judged on the side."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from jte_ros.guard import endings
from jte_ros.guard.context import Context
from jte_ros.guard.coverage import Coverage
from jte_ros.guard.endings import GateError, refused
from jte_ros.guard.motion import Start
from jte_ros.guard.orders import Job
from jte_ros.guard.run import Run
from jte_ros.guard.states import JointStates
from jte_ros.guard.ticket import Ticket
from jte_ros.guard.verdicts import Verdict, decide
from jte_ros.guard.watch import Watch
from jte_ros.guard.world import Cell

_MOST_STATES = 5_000
"""Kept while the proof is being made, and watched afterwards."""

_STATES_IN_A_STEP = 50
"""So that catching up holds up no other event for long."""

_NOT_WATCHED = "the arm was still moving, so this run was not watched; enforcing would have waited"


class Trial(Run):
    """The caller gets the controller's answer and result as soon as they come.

    Attributes:
        interpolation: The controller's `interpolation_method`, if it has said.
        objection: What the gate would have done to the goal, if it would not have let it run.
    """

    def __init__(self, context: Context, ticket: Ticket, others: Sequence[Run]) -> None:
        super().__init__(context, ticket, None, [])
        self.interpolation = ""
        self.objection: GateError | None = None
        self._job: Job | None = None
        self._backlog: deque[JointStates] = deque(maxlen=_MOST_STATES)
        self._is_judged = self._is_overtaken = False
        self._start: Start | None = None
        self._was_moving = False
        self._lately_moved = {*self._goal.joint_names, *context.released}
        self._lately_moved.update(*(other.ticket.goal.joint_names for other in others))
        self._note_start()
        context.controllers[self._goal.controller].agreement.forget(context.now.ros)
        for other in others:
            if (name := other.ticket.goal.controller) != self._goal.controller:
                if not other.is_ending:
                    self.objection = refused(f"{name} is running a goal")
            elif isinstance(other, Trial):
                other._is_overtaken = True

    def on_answer(self, is_accepted: bool) -> None:
        """Pass the controller's answer on."""
        super().on_answer(is_accepted)
        self.ticket.answer(is_accepted)

    def _supervise(self, has_new_state: bool) -> None:
        if has_new_state and self._is_before_the_start():
            self._note_start()
        elif has_new_state and not (self._is_judged or self._is_overtaken):
            self._backlog.append(self._context.snapshot())
        if self._response:
            ending = endings.relayed(self._response, None)
            is_as_asked = self._response.status == endings.Status.SUCCEEDED
            self.ticket.finish(ending._replace(response=self._response) if is_as_asked else ending)
        if not self._is_judged:
            try:
                self._is_judged = self._judge()
            except Exception as error:
                self._object(error)
                self._is_judged = True
        if self._is_judged and self.ticket.ending:
            self._close(self.ticket.ending)

    def _judge(self) -> bool:
        """Go on as the gate would. Returns whether there is nothing more to find out."""
        if not (self._watch or self._take_verdict()):
            return False
        if not self._watch:
            return True
        watch, verdict, response = self._watch, self.ticket.verdict, self._response
        assert verdict
        for _ in range(min(len(self._backlog), _STATES_IN_A_STEP)):
            self._see(watch, self._backlog.popleft(), verdict)
        if self._backlog:
            return False
        if self._is_overtaken or (response and not response.is_success):
            return True
        if self._would_run(verdict):
            try:
                watch.check_world()
                if not response:
                    watch.check_progress()
                elif watch.has_arrived(self._ended, verdict.goal_tolerances):
                    return True
            except GateError as error:
                self._object(error)
        return bool(response) and not self._would_run(verdict)

    def _see(self, watch: Watch, states: JointStates, verdict: Verdict) -> None:
        """The deviation is measured to the end, even past an objection."""
        if states.complaint([*self._goal.joint_names, *verdict.asked.held]):
            return
        if not self._would_run(verdict):
            watch.measure(states.readings)
            return
        try:
            watch.check_state(states.readings)
        except GateError as error:
            self._object(error)

    def _would_run(self, verdict: Verdict) -> bool:
        """Whether the gate would be running this very path."""
        return self.objection is None and verdict.repaired_by is None

    def _take_verdict(self) -> bool:
        context, ticket = self._context, self.ticket
        if not self._job and (cell := context.cell_for(self._goal, ticket.arrival)):
            if self._is_before_the_start():
                context.require_states(self._goal.joint_names)
                return False
            start = self._start or context.start(cell, ticket.arrival, "")
            start = start._replace(departure=self._sent.ros, interpolation=self.interpolation)
            self._job = context.start_job(partial(decide, cell, self._goal, start))
        if not (self._job and self._job.is_done):
            return False
        ticket.verdict = verdict = self._job.result()
        self.objection = self.objection or verdict.refusal
        if self._was_moving:
            ticket.verdict = replace(verdict, notes=[*verdict.notes, _NOT_WATCHED])
            return True
        coverage = Coverage(context, verdict.asked)
        self._watch = Watch(context, self._goal.controller, verdict.asked, coverage, self._sent)
        return True

    def _is_before_the_start(self) -> bool:
        """Whether the states, which may be late, have yet to reach the time of sending."""
        names = self._goal.joint_names
        return bool(names) and self._context.history.time(names) <= self._sent.ros

    def _note_start(self) -> None:
        """The arm will have moved on by the time that the proof begins."""
        if isinstance(cell := self._context.world.cell, Cell):
            self._start = start = self._context.start(cell, self.ticket.arrival, "")
            names = self._lately_moved & start.positions.keys()
            self._was_moving = any(map(self._context.sensors(cell).is_moving, names))

    def _object(self, error: Exception) -> None:
        self.objection = self.objection or endings.as_cause(error, is_sent=bool(self._watch))
