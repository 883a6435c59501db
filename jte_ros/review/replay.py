"""Playing a run to the gate's own state machine, in the mode `report` and in the recording's time.

The controller accepts the goal at the run's start, and gives its result at the run's end. The scene
never changes, and each proof is done the moment that it is ordered.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from jte_ros.errors import about, require_known
from jte_ros.guard import events, orders
from jte_ros.guard.endings import Response, Status
from jte_ros.guard.gate import Gate
from jte_ros.guard.goals import Contents, Edits, Goal
from jte_ros.guard.reports import Report
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.states import Reading
from jte_ros.guard.world import Cell, World
from jte_ros.model.settings import Spec
from jte_ros.model.trajectory import Trajectory
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.solve.settings import FOR_PATHS
from jte_ros.solve.solver import Solver

_EPOCH = 1e6
"""[s] The gate's clocks show this at the recording's first sample, since a stamp of 0 is none."""

_WAITING = 2.0
"""[s] The gate has known the controller, and seen the arm at rest, for so long before the goal."""

_STATE_TIMEOUT = "joint_state_timeout"
_SPECS = {item.name: item.metadata["spec"] for item in fields(GateSettings)}
_SPECS = {name: spec for name, spec in _SPECS.items() if name not in ("controllers", "mode")}
_SPECS[_STATE_TIMEOUT] = Spec(World().state_timeout, "", (0.0, 3600.0))


class State(NamedTuple):
    """What is known at a `time` [s]: each joint's last position, and when [s] it was sampled.

    The recording was silent for a `silence` [s] before, whatever states are left out.
    """

    time: float
    joints: Iterable[tuple[str, float, float]]
    silence: float = 0.0


@dataclass(frozen=True)
class ReplaySettings:
    """The `gate`'s parameters, and the age [s] at which it takes a joint state to be stale."""

    gate: GateSettings
    state_timeout: float

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReplaySettings":
        """From the node's names. The time for a proof is long, so that no load changes it."""
        values: dict[str, Any] = {"mode": "report", "time_budget": FOR_PATHS.time_budget}
        for key, value in given.items():
            require_known("setting of the gate", name := str(key).removeprefix("gate."), _SPECS)
            with about(key):
                values[name] = _SPECS[name].check(value)
        timeout = values.pop(_STATE_TIMEOUT, 0.0) or World().state_timeout
        return cls(GateSettings(**values), timeout)

    def for_the_tube(self, tolerance: float) -> "ReplaySettings":
        """With which the gate objects to nothing else, if a path has a `tolerance` [rad]."""
        required = min(self.gate.required, tolerance / 2)
        gate = replace(self.gate, required=required, required_at_ends=0.0, stop_time=0.0)
        return ReplaySettings(replace(gate, repair=False, stall_timeout=math.inf), math.inf)


class _Plan(Goal):
    controller = "recorded"

    def __init__(self, path: Trajectory) -> None:
        self._path, self.joint_names = path, path.joint_names

    def read(self, curve: str) -> Contents:
        return Contents(self._path)

    def write(self, edits: Edits) -> Edits:
        return edits


class Replay:
    """One goal, which is sent at a `start` [s] to an arm that stands at `rest`."""

    def __init__(
        self,
        solver: Solver,
        settings: ReplaySettings,
        plan: Trajectory,
        start: float,
        rest: Mapping[str, float],
    ) -> None:
        self._gate, self._goal, self._settings = Gate(), _Plan(plan), settings
        self._time = start - _WAITING
        self._report: Report | None = None
        self._last = rest
        turn = settings.gate.time_budget
        cell = Cell(solver.problem.robot, lambda: solver, settings.gate, turn=turn)
        self._handle(World(settings.gate, cell, math.inf, state_timeout=settings.state_timeout))
        self._handle(events.ControllerSeen(self._goal.controller, True))
        self.stand(start)
        self._handle(events.GoalArrived(self._goal))

    def see(self, state: State) -> None:
        """Play a state. After a silence, the gate first gets to notice that."""
        self._time, readings = max(state.time, self._time), {}
        if state.silence > self._settings.state_timeout:
            self._handle(events.Tick())
        for name, position, sampled in state.joints:
            stamp = _stamp(sampled)
            readings[name] = Reading(position, stamp, stamp, _EPOCH + sampled)
        self._last = {name: reading.position for name, reading in readings.items()}
        self._handle(events.StateArrived(readings))

    def end(self, reached_goal: bool) -> Report:
        """The controller succeeds, or else is cancelled. The arm then stays where it is."""
        status = Status.SUCCEEDED if reached_goal else Status.CANCELED
        self._handle(events.ControllerEnded(self._goal, Response(status)))
        self.stand(self._time + self._settings.gate.controller_timeout + _WAITING)
        if self._report is None:
            self._handle(events.Interrupted("the recording ends", is_final=True))
        assert self._report
        return self._report

    def stand(self, until: float) -> None:
        """The arm stays where it is, until a time [s]."""
        while self._time < until and self._report is None:
            time = min(self._time + events.TICK_SECONDS, until)
            self.see(State(time, [(name, value, time) for name, value in self._last.items()]))

    def _handle(self, first: events.Event) -> None:
        """Take an event, and all that the gate's orders lead to."""
        pending, now = deque([first]), events.Instant(_stamp(self._time), _EPOCH + self._time)
        while pending:
            for order in self._gate.handle(pending.popleft(), now):
                if isinstance(order, orders.Job) and order.is_wanted:
                    pending.append(events.JobFinished(order, _outcome(order)))
                elif isinstance(order, orders.AskController):
                    pending.appendleft(events.ControllerDescribed(order.goal, ""))
                elif isinstance(order, orders.Send):
                    pending.append(events.ControllerAnswered(order.goal, True))
                elif isinstance(order, orders.Cancel):
                    pending.append(events.ControllerEnded(order.goal, Response(Status.CANCELED)))
                elif isinstance(order, Report):
                    self._report = order


def time_of(stamp: int) -> float:
    """[s] In the recording, for a time [ns] on the gate's clock."""
    return (stamp - _stamp(0.0)) / NANOSECONDS


def _stamp(time: float) -> int:
    return round(_EPOCH * NANOSECONDS) + round(time * NANOSECONDS)


def _outcome(job: orders.Job) -> Any:
    try:
        return job.work()
    except Exception as error:  # The gate decides what it means, as in the node.
        return error
