"""The part of the gate's state machine that stands between a stream's two topics.

One stream moves the arm at a time, and never beside a goal. Whichever came first goes on.
"""

import math

from jte_ros.guard import endings
from jte_ros.guard.context import Context
from jte_ros.guard.endings import stopped
from jte_ros.guard.events import TICK_SECONDS
from jte_ros.guard.orders import Job, Publish
from jte_ros.guard.stream.governor import Decision, in_words
from jte_ros.guard.stream.session import Session
from jte_ros.guard.stream.statuses import Statuses
from jte_ros.guard.stream.targets import Level, Sliding, StreamStatus, Target
from jte_ros.guard.world import Cell
from jte_ros.solve.solver import Solver


class Filter:
    """Keeps a solver ready for the newest cell, and decides on each message by that.

    Attributes:
        session: The stream that is moving the arm, if one is.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self.session: Session | None = None
        self._waiting: Target | None = None
        self._statuses: dict[str, Statuses] = {}
        self._job: Job | None = None  # It prepares a solver, for `_cell`.
        self._cell: Cell | None = None
        self._unprepared_since, self._looked = math.inf, -math.inf

    @property
    def is_busy(self) -> bool:
        """Whether a message waits, or a stream is moving the arm."""
        return bool(self._waiting or self.session)

    def take(self, target: Target) -> None:
        """Take a message. One that is malformed is not passed on in either mode."""
        if target.fault:
            self._hold(target.controller, target.fault, "held")
            return
        if not self._is_enforced:
            self._context.orders.append(Publish(target))
        if self._waiting:
            self._hold(self._waiting.controller, "the scene is being prepared", "held")
        self._waiting = target

    def end(self, cause: str) -> None:
        """Stop the arm, if a stream is moving it, and forget that stream."""
        if self.session:
            self._stop(self.session.target.controller, stopped(cause))
        self.session = self._waiting = None

    def step(self, has_run: bool, has_queue: bool) -> None:
        """Decide on the message that waits, or else check the command that is under way."""
        context = self._context
        if not context.world.stream.controllers:
            return
        has_new_solver = self._prepare()
        if self._waiting:
            self._decide(self._waiting, has_run or (has_queue and not self.session))
        if self.session and (has_new_solver or context.now.steady >= self._looked + TICK_SECONDS):
            self._supervise(self.session, has_run)
        if self.session and self.session.has_ended():
            context.released |= dict.fromkeys(self.session.target.names, context.now.ros)
            self.session = None
        for controller in context.world.stream.controllers:
            if status := self._statuses_of(controller).take(context.now.steady):
                context.orders.append(status)

    @property
    def _is_enforced(self) -> bool:
        return self._context.world.stream.mode == "enforce"

    def _prepare(self) -> bool:
        """Returns whether the solver for the newest cell has just become ready."""
        context, cell = self._context, self._context.world.cell
        if isinstance(cell, Cell) and cell is not self._cell:
            self._unprepared_since = min(self._unprepared_since, context.now.steady)
            if self._job is None or self._job.is_done:
                self._cell, self._job = cell, context.start_job(cell.solver, is_urgent=True)
        elif self._job and self._job.is_done and self._unprepared_since < math.inf:
            self._unprepared_since = math.inf
            return True
        return False

    def _solver(self) -> Solver | None:
        """For the newest cell; or None for the short time that it may take to prepare."""
        context = self._context
        context.fresh_cell()
        if self._unprepared_since == math.inf and self._job:
            return self._job.result()
        if context.now.steady - self._unprepared_since > context.world.stream.latency:
            raise stopped("the scene is being prepared")
        return None

    def _decide(self, target: Target, has_goal: bool) -> None:
        if has_goal or (self.session and not self.session.takes(target)):
            other = "a goal" if has_goal else "a stream of other messages"
            self._waiting = None
            self._hold(target.controller, f"{other} is moving the arm", "held")
            return
        try:
            if not (solver := self._solver()):
                return
            self._waiting, self._looked = None, self._context.now.steady
            session = self.session or Session(self._context, solver, target)
            session.see(solver)
            decision = session.decide(target, self._is_enforced)
            self.session = session
            self._note(session, decision, "changed" if decision.limit else "passed")
        except Exception as error:
            self._waiting = None
            self._stop(target.controller, error, "held")

    def _supervise(self, session: Session, has_run: bool) -> None:
        self._looked = self._context.now.steady
        if has_run or not self._is_enforced:
            # A message would replace the goal, or change what is only to be reported on.
            self.session = None if has_run or session.is_silent() else session
            return
        try:
            session.end_run_on()
            if solver := self._solver():
                session.see(solver)
                if not (decision := session.stay()).is_proved:
                    self._note(session, decision)
        except Exception as error:
            self._stop(session.target.controller, error)

    def _stop(self, controller: str, error: Exception, fate: str = "") -> None:
        """Whatever has gone wrong, a bug of ours too, no further motion is commanded."""
        self._hold(controller, str(endings.as_cause(error, is_sent=True)), fate)
        if self.session and self._is_enforced:
            self.session.stop()

    def _hold(self, controller: str, cause: str, fate: str) -> None:
        words = "held" if self._is_enforced else "would have been held"
        status = StreamStatus(controller, Level.ERROR, f"{words}: {cause}")
        self._statuses_of(controller).note(status, fate)

    def _note(self, session: Session, decision: Decision, fate: str = "") -> None:
        controller, solver = session.target.controller, session.governor.solver
        status = StreamStatus(controller, Level.OK, "passing")
        if decision.limit:
            level = Level.WARN if decision.is_proved else Level.ERROR
            words = (
                in_words(decision) if self._is_enforced else f"would have been {in_words(decision)}"
            )
            pose = dict(zip(solver.weights, decision.command.end.tolist()))
            sliding = Sliding(decision.limiting, pose, solver) if decision.limiting else None
            status = StreamStatus(controller, level, words, sliding)
        self._statuses_of(controller).note(status, fate)

    def _statuses_of(self, controller: str) -> Statuses:
        if controller not in self._statuses:
            self._statuses[controller] = Statuses(controller)
        return self._statuses[controller]
