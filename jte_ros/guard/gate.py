"""The state machine: events go in, and orders come out.

    queued ──▶ admission ──▶ run ──▶ arriving ──▶ ended
       │           │          │         │           ▲
       │           │          └──▶ cancelling ──────┤
       └───────────┴────────────────────────────────┘

An event only changes what is known. Then each run, and the goal at the head of the queue, takes a
step on all that is known. One goal is enforced at a time, so no proof takes a moving arm as held.
"""

import math

from jte_ros.guard import endings, events
from jte_ros.guard.admission import Admission
from jte_ros.guard.agreement import SKEW, Agreement
from jte_ros.guard.context import Context
from jte_ros.guard.endings import GateError, Outcome
from jte_ros.guard.events import Event, Instant
from jte_ros.guard.goals import Goal
from jte_ros.guard.history import StateHistory
from jte_ros.guard.orders import Answer, Cancel, FetchScene, Order
from jte_ros.guard.reports import Advice, Report
from jte_ros.guard.run import Run
from jte_ros.guard.stream.filter import Filter
from jte_ros.guard.ticket import Ticket
from jte_ros.guard.trial import Trial
from jte_ros.guard.world import World

_MOST_WAITING = 16

_ACCEPTANCE_SECONDS = 10.0
"""MoveIt waits at least 12 s for a goal to be accepted."""


class Gate:
    """Stands before any number of controllers."""

    def __init__(self) -> None:
        self._context, self._advice = Context(), Advice()
        self._queue: list[Admission] = []
        self._runs: list[Run] = []
        self._filter, self._is_closed = Filter(self._context), False

    @property
    def is_busy(self) -> bool:
        """Whether it has a goal or a stream, and so needs ticks."""
        return self.has_goal or self._filter.is_busy

    @property
    def has_goal(self) -> bool:
        """Whether one waits or runs."""
        return bool(self._queue or self._runs)

    @property
    def is_admitting(self) -> bool:
        """Whether a goal waits, and so needs the states that its controller publishes."""
        return bool(self._queue)

    def handle(self, event: Event, now: Instant) -> list[Order]:
        """Take an event, and say what is to be done."""
        context = self._context
        has_jumped, context.now = now.ros < context.now.ros - SKEW, now
        if has_jumped:
            self._forget_the_past()
        has_new_state = False
        if isinstance(event, events.StateArrived):
            has_new_state = context.history.add(event.readings)
        else:
            self._take(event)
        self._step_runs(has_new_state)
        self._filter.step(has_run=bool(self._runs), has_queue=bool(self._queue))
        self._step_queue()
        orders, context.orders = context.orders, []
        return orders

    def _take(self, event: Event) -> None:
        context = self._context
        match event:
            case World():
                context.world = event
            case events.GoalArrived(goal):
                self._enqueue(goal)
            case events.CancelRequested(goal):
                self._end(endings.cancelled(), goal)
            case events.TargetArrived(target):
                if not self._is_closed:
                    self._filter.take(target)
            case events.JobFinished(job, outcome):
                job.outcome, job.is_done = outcome, True
            case events.ControllerSeen(name, is_there):
                if (controller := context.controllers[name]).is_there != is_there:
                    controller.is_there, controller.since = is_there, context.now.steady
            case events.ControllerReported(name, stamp, positions, is_feedback):
                if all(map(math.isfinite, positions.values())):
                    time = min(stamp or context.now.ros, context.now.ros)
                    context.controllers[name].agreement.add(time, positions, is_feedback)
            case events.ControllerDescribed(goal, interpolation):
                for holder in (*self._queue, *self._runs):
                    if isinstance(holder, Admission | Trial) and holder.ticket.goal is goal:
                        holder.interpolation = interpolation
            case events.ControllerAnswered(goal, is_accepted):
                if run := self._run_of(goal):
                    run.on_answer(is_accepted)
                elif is_accepted:  # The controller has woken after the goal was given up.
                    context.orders.append(Cancel(goal))
            case events.ControllerEnded(goal, response):
                if run := self._run_of(goal):
                    run.on_response(response)
            case events.Interrupted(cause, is_final):
                self._is_closed |= is_final
                self._end(endings.stopped(cause))
                self._filter.end(cause)

    def _enqueue(self, goal: Goal) -> None:
        context = self._context
        if self._is_closed:  # Or a caller that retries would keep the node from leaving.
            context.orders.append(Answer(goal, is_accepted=False))
            return
        ticket = Ticket(context, goal)
        if ticket.is_enforced and self.has_goal:  # Its caller needs that to be able to cancel it.
            ticket.answer()
        self._queue.append(Admission(context, ticket))
        if len(self._queue) > _MOST_WAITING:
            self._end(endings.refused(f"busy: {_MOST_WAITING} goals are waiting"), goal)
        else:
            context.orders.append(FetchScene())

    def _end(self, error: GateError, goal: Goal | None = None) -> None:
        """End one goal, or all."""
        for run in self._runs:
            if goal in (None, run.ticket.goal):
                run.halt(error)
        for admission in [each for each in self._queue if goal in (None, each.ticket.goal)]:
            self._queue.remove(admission)
            admission.close()
            ticket = admission.ticket
            ticket.error, ticket.seconds = endings.as_cause(error, is_sent=False), ticket.age
            ticket.finish(ticket.error.ending())
            self._report(ticket)

    def _forget_the_past(self) -> None:
        """Old stamps would look new when the clock reaches their time again."""
        context = self._context
        self._end(endings.stopped("the clock has jumped back"))
        self._filter.end("the clock has jumped back")
        context.history, context.released, context.halted = StateHistory(), {}, 0
        for controller in context.controllers.values():
            controller.agreement = Agreement()

    def _step_runs(self, has_new_state: bool) -> None:
        context = self._context
        for run in list(self._runs):
            run.step(has_new_state)
            if run.is_closed:
                self._runs.remove(run)
                moved = context.history.readings.keys() & run.ticket.goal.joint_names
                context.released |= dict.fromkeys(moved, context.now.ros)
                context.halted = context.now.ros if run.ticket.error else 0
                self._report(run.ticket, run)

    def _step_queue(self) -> None:
        while self._queue:
            admission = self._queue[0]
            try:
                run = admission.step(self._runs, has_stream=bool(self._filter.session))
            except Exception as error:
                self._end(endings.as_cause(error, is_sent=False), admission.ticket.goal)
                continue
            if run is None:
                break
            del self._queue[0]
            self._runs.append(run)
        for admission in self._queue:
            if admission.ticket.age > _ACCEPTANCE_SECONDS:
                admission.ticket.answer()

    def _run_of(self, goal: Goal) -> Run | None:
        return next((run for run in self._runs if run.ticket.goal is goal), None)

    def _report(self, ticket: Ticket, run: Run | None = None) -> None:
        assert ticket.ending
        progress, advice = run.progress if run else None, self._advice
        if progress and ticket.ending.outcome is Outcome.SUCCEEDED:
            advice.add(progress.deviation)
        report = Report(
            goal=ticket.goal,
            ending=ticket.ending,
            is_enforced=ticket.is_enforced,
            forwarded=run is not None,
            required=self._context.settings.required,
            seconds=ticket.seconds,
            verdict=ticket.verdict,
            progress=progress,
            objection=run.objection if isinstance(run, Trial) else ticket.error,
            suggested_required=advice.required,
            runs=advice.runs,
        )
        self._context.orders.append(report)
