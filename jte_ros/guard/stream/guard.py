"""`Guard`, for a Python loop that sends position targets to an arm."""

import math
from collections.abc import Iterable, Mapping
from copy import copy, deepcopy
from dataclasses import dataclass

import numpy as np

from jte_ros.errors import MALFORMED, InvalidInputError, brief
from jte_ros.guard.stream.commands import Command
from jte_ros.guard.stream.governor import HOLD, Decision, Governor, in_words
from jte_ros.model.numbers import Array, non_negative
from jte_ros.model.problem import Problem
from jte_ros.model.reference import Reference, configuration, named_reference
from jte_ros.solve.results import Limiting
from jte_ros.solve.solver import Solver

_PAUSE_SECONDS = 1.0
"""After a longer pause, the next step starts from the state, and not from the last command."""


@dataclass(frozen=True)
class GuardResult:
    """The answer for one step.

    Attributes:
        command: [rad or m] What to send, by joint. It is empty if nothing is known to hold at.
        proved: Whether the whole box that the arm may be in is proved clear.
        limit: What has changed the target: "obstacle", "position limit", "speed limit",
            "too close" or "hold". Empty if the command is the target.
        limiting: The pair that is in the way, if any.
        message: The same in words, or the cause of a hold.
    """

    command: Mapping[str, float]
    proved: bool
    limit: str = ""
    limiting: Limiting | None = None
    message: str = ""


class Guard:
    """Stands between a source of position targets and one arm. One thread at a time may use it.

    The proof assumes that each joint moves toward its own command, at whatever pace, and strays
    from that by less than its weight times `required`. Where the problem's `joint_limits` give an
    acceleration, the joint may also overshoot by its braking distance.

    Args:
        problem: The robot in its cell. Its reference is not used.
        required: [rad] The tolerance that every command must have.
        latency: [s] The longest from a step until its command acts on the drives, plus the age of
            a state that is given without `measured`.
        state_timeout: [s] A state that was `measured` longer ago is stale.

    Raises:
        InvalidInputError: An argument cannot be used.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        required: float = 0.005,
        latency: float = 0.1,
        state_timeout: float = 1.0,
    ) -> None:
        self._required = non_negative(required, "required")
        self._latency = non_negative(latency, "latency")
        self._timeout = non_negative(state_timeout, "state_timeout")
        if not self._required:
            raise InvalidInputError("required must be above 0")
        self._use(Solver(problem))
        self._governor: Governor | None = None

    def update(self, problem: Problem) -> None:
        """Take another scene, attached objects or margins, for the same joints.

        Raises:
            InvalidInputError: It cannot be used. Every step then holds, until one can.
        """
        self._fault = "the last update of the problem failed"
        solver = Solver(problem)
        if [*solver.weights] != [*self._solver.weights]:
            raise InvalidInputError("the robot has other joints than before; make a new Guard")
        self._use(solver)
        if self._governor:
            self._governor.use(solver)

    def step(
        self, state: Reference, target: Reference, time: float, *, measured: float | None = None
    ) -> GuardResult:
        """Decide what to send now, and take it that this is sent. Bad input gives a hold.

        Args:
            state: The measured joint values.
            target: The wanted ones. It may omit joints that the problem holds.
            time: [s] Now, on any clock that does not run backward.
            measured: [s] When the state was measured, on the same clock.
        """
        try:
            governor, known = self._see(state, time, measured)
        except InvalidInputError as error:
            if self._governor is None:
                return GuardResult({}, False, HOLD, None, str(error))
            last = Decision(Command.to(self._governor.envelope.last.end), False)
            return self._answer(last, self._governor.is_free, str(error))
        cause = self._fault
        try:
            wish = self._read_target(target, governor, known)
        except InvalidInputError as error:
            cause = cause or str(error)
        if self._fault:
            decision = Decision(governor.stop(), False)
        else:
            decision = governor.stay() if cause else governor.decide(wish)
        governor.issue(decision)
        return self._answer(decision, governor.is_free if governor.is_free.any() else known, cause)

    def count_proved(
        self,
        state: Reference,
        targets: Iterable[Reference],
        time: float,
        *,
        period: float,
        measured: float | None = None,
    ) -> int:
        """How many of a chunk's first targets may be sent as they are, `period` [s] apart.

        No later state is known, so one box must hold the arm and all of them. This changes nothing
        in the guard. Counting ends at a target that cannot be read, and is 0 for such a state.
        """
        period, trial, count = non_negative(period, "period"), copy(self), 0
        if self._governor:
            trial._governor = copy(self._governor)
            trial._governor.envelope = deepcopy(self._governor.envelope)
        if self._fault:
            return 0
        try:
            if self._governor and self._governor.time <= _seconds(time, "time"):
                time = max(time, self._governor.time + period)  # Not at once after the last step.
            governor, known = trial._see(state, time, measured)
            for target in targets:
                wish = trial._read_target(target, governor, known)
                if not (governor.keeps_limits(wish) and governor.clears(wish)):
                    break
                governor.issue(Decision(wish))
                count += 1
                age = count * period + (0.0 if measured is None else time - measured)
                governor.see(governor.envelope.state, time + count * period, age)
        except InvalidInputError:
            pass
        return count

    def _see(self, state: Reference, time: float, measured: float | None) -> tuple[Governor, Array]:
        """Show the state to the governor. Returns that, and which joints have a value."""
        time = _seconds(time, "time")
        age = 0.0 if measured is None else max(time - _seconds(measured, "measured"), 0.0)
        if self._governor and time < self._governor.time:
            self._governor.restart(time)
            raise InvalidInputError("time has run backward")
        if age > self._timeout:
            raise InvalidInputError(f"the state is stale (older than {self._timeout:g} s)")
        is_needed = self._is_needed | (self._governor.is_free if self._governor else False)
        values, known = self._read(state, "the state", is_needed)
        if self._governor is None:
            self._governor = Governor(self._solver, values, time, self._required, self._latency)
        self._governor.see(values, time, age, time - self._governor.time > _PAUSE_SECONDS)
        return self._governor, known

    def _read_target(self, target: Reference, governor: Governor, known: Array) -> Command:
        """A joint that has once been commanded must be from then on."""
        is_needed = self._must_be_commanded | governor.is_free
        values, is_given = self._read(target, "the target", is_needed)
        if (is_given > known).any():
            name = [*self._solver.weights][(is_given > known).argmax()]
            raise InvalidInputError(f"the state has no value for {name}")
        governor.is_free = is_given
        return Command.to(np.where(is_given, values, governor.envelope.state))

    def _read(self, reference: Reference, what: str, is_needed: Array) -> tuple[Array, Array]:
        """The values, and which of them are given."""
        robot = self._solver.problem.robot
        try:
            named = named_reference(robot, reference)
            values, given = configuration(robot, named, is_needed.nonzero()[0].tolist())
        except InvalidInputError as error:
            raise InvalidInputError(
                f"{what}: {error}".replace(": the reference has", " has")
            ) from None
        except MALFORMED:
            raise InvalidInputError(
                f"{what} must be joint values, not {brief(reference)}"
            ) from None
        is_given = np.zeros(len(values), bool)
        is_given[given] = True
        return np.array(values), is_given

    def _use(self, solver: Solver) -> None:
        self._solver, self._fault = solver, ""
        self._is_needed = np.array([name in solver.needed_joints for name in solver.weights])
        self._must_be_commanded = self._is_needed & [w > 0 for w in solver.weights.values()]

    def _answer(self, decision: Decision, is_free: Array, cause: str) -> GuardResult:
        named = zip(self._solver.weights, decision.command.end.tolist(), is_free.tolist())
        command = {name: value for name, value, is_sent in named if is_sent}
        limit, message = HOLD if cause else decision.limit, cause or in_words(decision)
        return GuardResult(command, decision.is_proved, limit, decision.limiting, message)


def _seconds(value: float, what: str) -> float:
    try:
        if math.isfinite(seconds := float(value)):
            return seconds
    except MALFORMED:
        pass
    raise InvalidInputError(f"{what} must be a finite number, not {brief(value)}")
