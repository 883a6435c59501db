"""One stream, from its first message until the arm has come to rest after its last."""

import math

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.guard.context import Context
from jte_ros.guard.endings import GateError
from jte_ros.guard.events import TICK_SECONDS
from jte_ros.guard.orders import Publish
from jte_ros.guard.stream.commands import Command, Rates, largest_rates, trajectory_command
from jte_ros.guard.stream.governor import Decision, Governor
from jte_ros.guard.stream.targets import Target
from jte_ros.model.numbers import Array
from jte_ros.readers.paths.points import NANOSECONDS
from jte_ros.solve.solver import Solver

_JITTER_SECONDS = 0.03
"""Messages may come this unevenly, and still count as within a speed limit."""

_LONGEST_SECONDS = 1.0
"""A trajectory that lasts longer is one for the gate."""

_QUIET_SECONDS, _UNDER_WAY_SECONDS = 0.5, 5.0
"""A stream has ended after so long a silence; or after the second, if the arm has not arrived."""


class Session:
    """Its methods raise for a state or a message that cannot be used.

    Attributes:
        target: The latest that has been decided on.
    """

    def __init__(self, context: Context, solver: Solver, target: Target) -> None:
        self._context, self.target = context, target
        robot, settings = solver.problem.robot, context.world.stream
        self._columns = [robot.variable(name) for name in target.names]
        self._heard, self._runs_on_from = context.now.steady, math.inf
        self._rates: list[tuple[float, Array]] = []  # Of trajectories, each until a time.
        state = self._state(solver)
        self.governor = Governor(solver, state, self._heard, settings.required, settings.latency)
        self.governor.is_free[self._columns], self.governor.jitter = True, _JITTER_SECONDS

    def takes(self, target: Target) -> bool:
        """Whether a message belongs to this stream."""
        own = self.target
        is_alike = (target.controller, bool(target.path)) == (own.controller, bool(own.path))
        return is_alike and {*target.names} == {*own.names}

    def is_silent(self) -> bool:
        """Whether the sender seems to have stopped."""
        return self._context.now.steady - self._heard > _QUIET_SECONDS + self.governor.latency

    def has_ended(self) -> bool:
        """Whether the sender is silent, and its last command no longer moves the arm."""
        if not self.is_silent() or self._runs_on_from < math.inf:
            return False
        context, cell = self._context, self._context.world.cell
        if not self.governor.is_under_way():
            return True
        if context.now.steady - self._heard < _UNDER_WAY_SECONDS:
            return False
        names = context.states.positions(self.target.names)
        return isinstance(cell, str) or not any(map(context.sensors(cell).velocity, names))

    def see(self, solver: Solver) -> None:
        """Bring the governor up to the present."""
        context, governor, settings = self._context, self.governor, self._context.world.stream
        governor.required, governor.latency = settings.required, settings.latency
        if solver is not governor.solver:
            if [*solver.weights] != [*governor.solver.weights]:
                raise InvalidInputError("the robot has changed")
            governor.use(solver)
        state, readings = self._state(solver), context.history.readings
        by_stamp = (context.now.ros - context.history.time(self.target.names)) / NANOSECONDS
        by_arrival = context.now.steady - min(readings[name].steady for name in self.target.names)
        governor.see(state, context.now.steady, max(by_stamp, by_arrival))

    def decide(self, target: Target, is_enforced: bool) -> Decision:
        """Pass a message on, or something in its place. Otherwise, say what would have been."""
        governor, robot, since = self.governor, self.governor.solver.problem.robot, self._heard
        self.target, self._columns = target, [robot.variable(name) for name in target.names]
        wish, self._heard = self._command(target), self._context.now.steady
        decision = governor.decide(wish)
        if is_enforced and decision.command is not wish:
            self._send(decision, min(self._heard - since, governor.latency))
            return decision
        governor.issue(Decision(wish, decision.is_proved))
        ends_in_motion = target.path and np.any(target.path.velocities[-1]) and is_enforced
        self._runs_on_from = self._heard + wish.duration if ends_in_motion else math.inf
        if is_enforced:
            self._context.orders.append(Publish(target))
        return decision

    def stay(self) -> Decision:
        """With no new message: stop the arm, if what it is doing is no longer proved."""
        decision = self.governor.stay()
        if not decision.is_proved:
            self._send_if_new(decision)
        return decision

    def stop(self) -> None:
        """Hold the arm where it is; or, if that is not known, where it was last sent."""
        governor = self.governor
        try:
            self.see(governor.solver)
        except GateError:
            self._send_if_new(Decision(Command.to(governor.envelope.last.end), False))
        else:
            self._send_if_new(Decision(governor.stop(), False))

    def end_run_on(self) -> None:
        """Some controllers go on commanding a trajectory's last velocity, until another comes."""
        governor = self.governor
        if self._context.now.steady > self._runs_on_from + governor.latency / 2:
            self._send(Decision(Command.to(governor.envelope.last.end)), 0.0)

    def _state(self, solver: Solver) -> Array:
        names = {*solver.needed_joints, *self.target.names}
        readings = self._context.history.readings
        self._context.require_states(sorted(names))
        return np.array(
            [readings[name].position if name in names else 0.0 for name in solver.weights]
        )

    def _command(self, target: Target) -> Command:
        envelope, columns, now = self.governor.envelope, self._columns, self._context.now
        if not (path := target.path):
            return Command.to(np.array(target.positions)).among(envelope.state, columns)
        since = (now.ros - target.stamp) / NANOSECONDS if target.stamp else 0.0
        left, latency = (path.times or [0.0])[-1] - since, self.governor.latency
        if not 0 <= left <= _LONGEST_SECONDS:
            late = "has ended already" if left < 0 else "is too long for a stream; use the gate"
            raise InvalidInputError(f"the trajectory {late} (it ends in {left:.3g} s)")
        # The controller starts with the arm's rates, or with those that it last commanded.
        own = np.zeros((2, len(envelope.state)))
        own[:, columns] = largest_rates(path)
        self._rates = [entry for entry in self._rates if entry[0] > now.steady]
        self._rates.append((now.steady + left + latency, own))
        speeds, accelerations = np.max([rates for _, rates in self._rates], axis=0)[:, columns]
        rates = Rates(np.maximum(speeds, 2 * abs(envelope.velocity[columns])), accelerations)
        present = envelope.hull[0][columns], envelope.hull[1][columns]
        command = trajectory_command(path, since, present, rates, 1.5 * latency + TICK_SECONDS)
        return command.among(envelope.state, columns)

    def _send_if_new(self, decision: Decision) -> None:
        last = self.governor.envelope.last
        if last.duration or (decision.command.end != last.end)[self._columns].any():
            self._send(decision, 0.0)

    def _send(self, decision: Decision, seconds: float) -> None:
        """A trajectory takes at least so long to get there."""
        governor, end = self.governor, decision.command.end
        needed = (abs(end - governor.envelope.state) / governor.drives.speeds).max()
        governor.issue(decision)
        self._runs_on_from = math.inf
        order = Publish(
            self.target, end[self._columns].tolist(), max(seconds, needed, TICK_SECONDS)
        )
        self._context.orders.append(order)
