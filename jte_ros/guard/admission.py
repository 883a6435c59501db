"""A goal's way from the head of the queue to the controller.

Each step looks afresh at all that the goal waits for, so the order of events does not matter.
"""

import math
from collections.abc import Sequence
from functools import partial

from jte_ros.guard.agreement import SKEW
from jte_ros.guard.context import Context
from jte_ros.guard.coverage import Coverage
from jte_ros.guard.drives import drives_of
from jte_ros.guard.endings import GateError, failed, preempted, refused
from jte_ros.guard.history import change
from jte_ros.guard.orders import AskController, Job
from jte_ros.guard.run import EnforcedRun, Run
from jte_ros.guard.ticket import Ticket
from jte_ros.guard.trial import Trial
from jte_ros.guard.verdicts import Verdict, decide
from jte_ros.guard.world import Cell
from jte_ros.readers.paths.points import NANOSECONDS

_DISCOVERY_SECONDS = 1.0
"""A controller that we have just found may not know us yet, and DDS would then lose its answer."""

_MOST_PROOFS = 4
"""A goal is proved again if the arm has moved, or a change of scene has spoiled its path."""

_MOST_CHANGES = 3
"""In a scene that never rests, a goal starts once its first stretch is proved for the newest."""


class Admission:
    """Raises the GateError that refuses its goal.

    Attributes:
        interpolation: The controller's `interpolation_method`, once it has said.
    """

    def __init__(self, context: Context, ticket: Ticket) -> None:
        self._context, self.ticket, self._goal = context, ticket, ticket.goal
        self._controller = context.controllers[ticket.goal.controller]
        self.interpolation: str | None = None
        self._job: Job | None = None
        self._coverage: Coverage | None = None  # Of the verdict that counts, if there is one.
        self._proofs = 0
        self._waits: dict[str, float] = {}  # [s, steady] When each began.

    def step(self, runs: Sequence[Run], has_stream: bool) -> Run | None:
        """Go on as far as can be, beside the `runs` that are open. Returns the goal's own run."""
        context, ticket = self._context, self.ticket
        if not self._has_controller():
            return None
        if "parameters" not in self._waits:
            self._waits["parameters"] = context.now.steady
            context.orders.append(AskController(self._goal))
        if not ticket.is_enforced:
            return Trial(context, ticket, runs)
        if has_stream and self._is_overdue("stream"):
            raise refused("a stream of commands is moving the arm")
        if has_stream or (self._job and not self._job.is_done):
            return None
        if not ((cell := context.cell_for(self._goal, ticket.arrival)) and self._knows_its_curve()):
            return None
        if runs:
            self._take_over(runs[-1], cell)
            return None
        if self._job:
            self._take_verdict()
        if not self._is_ready(cell):
            return None
        if not (self._coverage and self._is_at_start(cell)):
            self._prove(cell)
            return None
        if refusal := self._verdict.refusal:
            raise refusal
        if not (self._is_covered() and self._held_joints_allow(cell)):
            return None
        assert self._coverage
        return EnforcedRun(context, ticket, self._coverage)

    def close(self) -> None:
        """Give up the jobs that are under way."""
        if self._job:
            self._job.is_wanted = False
        if self._coverage:
            self._coverage.close()
        self._job = self._coverage = None

    def _is_overdue(self, what: str, timeout: float | None = None) -> bool:
        """Whether a wait, which begins with the first call, has lasted too long."""
        now = self._context.now.steady
        timeout = timeout or self._context.settings.controller_timeout
        return now - self._waits.setdefault(what, now) > timeout

    def _has_controller(self) -> bool:
        controller = self._controller
        if controller.is_there and self._context.now.steady > controller.since + _DISCOVERY_SECONDS:
            return True
        is_overdue = self._is_overdue("controller")
        if is_overdue and not controller.is_there:
            raise failed(f"no controller serves the action of {self._goal.controller!r}")
        return is_overdue

    def _knows_its_curve(self) -> bool:
        if self.interpolation is None and self._is_overdue("parameters"):
            raise refused("the controller does not tell its parameters, so its curve is not known")
        return self.interpolation is not None

    def _take_over(self, run: Run, cell: Cell) -> None:
        """Only a goal that can pass takes the place of another.

        The arm is stopped for it, and it is then proved again from where the arm has come to rest.
        """
        if run.is_ending:
            self.close()
        elif run.ticket.goal.controller != self._goal.controller:
            other = run.ticket.goal.controller
            raise refused(f"{other} is running a goal, and the proof takes its joints as held")
        elif self._job:
            self._take_verdict()
            if refusal := self._verdict.refusal:
                raise refusal
            self.close()
            run.halt(preempted())
        else:
            self._prove(cell)

    def _prove(self, cell: Cell) -> None:
        self.close()
        self._proofs += 1
        if self._proofs > _MOST_PROOFS:
            raise refused("the arm or the scene does not stay at rest")
        start = self._context.start(cell, self.ticket.arrival, self.interpolation or "")
        self._job = self._context.start_job(partial(decide, cell, self._goal, start))
        for what in ("state", "rest", "agreement", "coverage"):
            self._waits.pop(what, None)

    def _take_verdict(self) -> None:
        assert self._job
        verdict: Verdict = self._job.result()
        self._job, self.ticket.verdict = None, verdict
        self._coverage = Coverage(self._context, verdict.proof)

    def _is_ready(self, cell: Cell) -> bool:
        """Whether the joint states are new, true, and show the goal's joints at rest."""
        context, names, history = self._context, self._goal.joint_names, self._context.history
        context.require_states(names)
        # A late state may show the arm where it was before the last run. And after a cancel, a
        # late arm may stand for a moment and then move on.
        braked = context.halted + round(context.settings.stop_time * NANOSECONDS)
        since = max(self.ticket.arrival.ros, braked, *context.released.values())
        moved = context.states.positions(context.released)
        held = self._verdict.proof.held if self._coverage else ()
        late = [name for name in (*names, *held) if history.time([name]) < since]
        late += [n for n in moved if n not in late and history.time([n]) < context.released[n]]
        if late:
            patience = context.world.state_timeout + context.settings.stop_time + SKEW / NANOSECONDS
            if self._is_overdue("state", patience):
                context.require_states(late)
                raise refused(f"no new joint state of {', '.join(late)} has come")
            return False
        sensors = context.sensors(cell)
        if moving := [name for name in names if sensors.is_moving(name)]:
            self._controller.agreement.forget(history.time(names))
            return self._wait_for_rest(moving)
        return self._controller_agrees(cell, since)

    def _controller_agrees(self, cell: Cell, since: int) -> bool:
        """Where the controller publishes its state, one from after a time [ns] must agree."""
        context, agreement, goal = self._context, self._controller.agreement, self._goal
        agreement.forget(since)
        context.require_agreement(goal.controller, cell, dict.fromkeys(goal.joint_names, 0.0))
        timeout = context.world.state_timeout
        is_published = (context.now.ros - agreement.published) / NANOSECONDS < timeout
        if is_published and agreement.confirmed < since:
            if self._is_overdue("agreement", 2 * timeout):
                raise refused("the controller publishes its state, but none that is new")
            return False
        if complaint := agreement.old_complaint(context.history, context.sensors(cell)):
            raise refused(complaint)
        return True

    def _wait_for_rest(self, moving: Sequence[str]) -> bool:
        if self._is_overdue("rest"):
            raise refused(f"the arm must be at rest, and these joints move: {', '.join(moving)}")
        return False

    def _is_at_start(self, cell: Cell) -> bool:
        """Whether the joints are still where they were proved from. Held ones have more leeway."""
        verdict, sensors = self._verdict, self._context.sensors(cell)
        self._context.require_states(verdict.proof.held)
        for name in (*self._goal.joint_names, *verdict.proof.held):
            moved = change(cell.robot, name, verdict.start.positions[name], sensors.position(name))
            if name in verdict.proof.held and sensors.velocity(name):
                continue  # It is proved again once it rests, unless it stays within its leeway.
            spare = self._leeway(name) / 2 if name in verdict.proof.held else 0.0
            if abs(moved) > spare and sensors.is_motion(name, moved):
                return False
        return True

    def _held_joints_allow(self, cell: Cell) -> bool:
        """A held joint need not rest, if it will stay within what is proved, as a finger may."""
        proof, sensors, blocking = self._verdict.proof, self._context.sensors(cell), []
        for name, value in proof.held.items():
            if velocity := sensors.velocity(name):
                drives, index = drives_of(proof.solver.problem), cell.robot.variable(name)
                now = value + change(cell.robot, name, value, sensors.position(name))
                then = now + velocity * (proof.course.times[-1] + cell.settings.stop_time)
                then = min(max(then, drives.lower[index]), drives.upper[index])
                if not max(abs(now - value), abs(then - value)) < self._leeway(name):
                    blocking.append(name)
        return self._wait_for_rest(blocking) if blocking else True

    def _is_covered(self) -> bool:
        """Whether the path is proved for the newest cell."""
        context, coverage = self._context, self._coverage
        assert coverage
        cell, start = context.fresh_cell(), self._verdict.proof.course.times[0]
        try:
            coverage.update(cell, start, start, 0.0)
        except GateError:
            self._prove(cell)  # For its verdict, which may be a repair.
            return False
        is_enough = coverage.horizon == math.inf or coverage.changes > _MOST_CHANGES
        if is_enough and coverage.unproved_since == math.inf:
            return True
        if self._is_overdue("coverage", context.settings.time_budget):
            raise refused("the scene changes faster than the path can be proved")
        return False

    def _leeway(self, name: str) -> float:
        """[rad or m] How far a held joint may move, anywhere on the path."""
        assert self._coverage
        tolerances = self._coverage.tolerances
        least = tolerances[tolerances > 0].min() if tolerances.any() else 0.0
        return self._verdict.proof.solver.weights[name] * least

    @property
    def _verdict(self) -> Verdict:
        assert self.ticket.verdict
        return self.ticket.verdict
