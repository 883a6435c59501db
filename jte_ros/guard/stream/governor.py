"""Deciding on each command of a stream. The steering only proposes, and the proof decides."""

import math
from typing import NamedTuple

import numpy as np

from jte_ros.guard.drives import drives_of
from jte_ros.guard.history import is_periodic, unit
from jte_ros.guard.stream import steering
from jte_ros.guard.stream.commands import Command
from jte_ros.guard.stream.envelope import Box, Envelope
from jte_ros.guard.stream.steering import Surroundings, between
from jte_ros.model.numbers import Array
from jte_ros.solve.results import Limiting
from jte_ros.solve.solver import Solver, clears_quickly

_SHARES = (1.0, 0.5, 0.25, 0.1, 0.03)
"""Of a proposed step. The first whose box is clear is taken."""

_LONGEST_STEP_SECONDS = 0.25
"""A longer wait earns no longer step, as a drive would get that all at once."""

_RETREAT = 0.02
"""[rad] How far ahead of the arm an unproved command may be."""

_ROUNDING, _SPEED_SLACK = 1 + 1e-9, 1.001
"""A sender that keeps to a speed limit passes it by this, in a step or between stamped points."""

OBSTACLE, POSITION, SPEED, TOO_CLOSE, HOLD = (
    "obstacle",
    "position limit",
    "speed limit",
    "too close",
    "hold",
)


class Decision(NamedTuple):
    """A `command`, whether its box `is_proved`, and the `limit` and pair that have changed it."""

    command: Command
    is_proved: bool = True
    limit: str = ""
    limiting: Limiting | None = None


class Governor:
    """For one arm, from its first state on. Arrays have an entry for each joint of the robot.

    Attributes:
        is_free: Which joints are commanded. The others are only watched.
        required: [rad] The box is grown by this, times each joint's weight.
        latency: [s] How long a command may still act after a later one was given.
        jitter: [s] Time that one step has not used for its speed may serve the next, up to this.
    """

    def __init__(
        self, solver: Solver, state: Array, time: float, required: float, latency: float
    ) -> None:
        self.required, self.latency, self.jitter = required, latency, 0.0
        self.is_free = np.zeros(len(state), bool)
        self.envelope, self.time = Envelope(state, time), time
        self._spent = time - latency  # [s] The speed limits' time is used up to here.
        self._is_blocked, self._tries = False, 0
        self.use(solver)

    def use(self, solver: Solver) -> None:
        """Prove from now on in another scene, with the same joints."""
        robot, self.solver, self.drives = solver.problem.robot, solver, drives_of(solver.problem)
        self._weights = np.array([*solver.weights.values()])
        self._scales = np.array([w or unit(robot, name) for name, w in solver.weights.items()])
        self._periodic = np.flatnonzero([is_periodic(robot, name) for name in robot.joint_names])
        self._proved: Box | None = None
        self._near: tuple[bytes, Surroundings] | None = None
        self._dead_end, self._has_stopped = b"", False

    def see(self, state: Array, time: float, age: float, is_resumed: bool = False) -> None:
        """Take a state that is `age` [s] old at a time, which must not run backward.

        If the stream `is_resumed`, something else may have moved the arm, so it starts from there.
        """
        envelope = self.envelope
        if len(self._periodic):  # A driver may wrap an angle, which a command does not.
            turns = np.rint((envelope.state - state)[self._periodic] / math.tau) * (not is_resumed)
            state = state.copy()
            state[self._periodic] += math.tau * turns
        self.time = time
        envelope.see(state, time - age, self.latency)
        if is_resumed and self.is_under_way():
            envelope.issue(Command.to(state), time)
        # A joint that is past a limit may come back, but go no further.
        last, drives = envelope.last.end, self.drives
        self._range = np.minimum(drives.lower, last), np.maximum(drives.upper, last)

    def restart(self, time: float) -> None:
        """Go on by another clock."""
        self.time = self._spent = time
        self.envelope.restart(time)

    def decide(self, wish: Command) -> Decision:
        """What to command for a wish."""
        if (is_within := self.keeps_limits(wish)) and self.clears(wish):
            self._is_blocked, self._tries = False, 0
            return Decision(wish)
        base = self._base()
        goal = np.where(self.is_free, between(wish.end, *self._range), base)
        if not self.clears(None):
            return self._retreat(base, goal)
        limit = "" if is_within else POSITION if (goal != wish.end).any() else SPEED
        share = self._share_within_speed(goal - base)
        # While it is blocked, going straight on would use up the room that it needs to slide.
        if (limit or wish.duration) and (share == 1 or not self._is_blocked):
            direct = Command.to(goal if share == 1 else base + share * (goal - base))
            if self.clears(direct):
                pair = None if limit else self._surroundings(base).nearest
                return Decision(direct, True, limit or OBSTACLE, pair)
        position, pair = self._slide(base, goal)
        self._is_blocked = pair is not None or position is base
        limit = OBSTACLE if self._is_blocked else limit or OBSTACLE
        return Decision(Command.to(position), True, limit, pair)

    def stay(self) -> Decision:
        """Keep to the last command, unless the way there is no longer clear."""
        base = self._base()
        return Decision(Command.to(base)) if self.clears(None) else self._retreat(base, base)

    def stop(self) -> Command:
        """Hold the arm where it is. That is taken once, as a sagging arm would follow it down."""
        if self.is_under_way() and not self._has_stopped:
            self._has_stopped = True
            return Command.to(self.envelope.state)
        return Command.to(self._base())

    def issue(self, decision: Decision) -> None:
        """Note that a command is given."""
        command, last = decision.command, self.envelope.last
        used = (np.abs(command.end - last.end) / self.drives.speeds).max() if self.jitter else 0.0
        self._spent = min(
            max(self.time - self._seconds() + used, self.time - self.jitter), self.time
        )
        self._has_stopped &= not decision.is_proved
        self.envelope.issue(command, self.time)

    def keeps_limits(self, command: Command) -> bool:
        """Whether a command is within the limits of position, and can be followed from the last."""
        (lower, upper), last, speeds = self._range, self.envelope.last, self.drives.speeds
        low, high, seconds = last.low, last.high, self._seconds()
        if command.lead:  # The controller starts from the state, and takes its time.
            low, high = np.minimum(low, self.envelope.state), np.maximum(high, self.envelope.state)
            seconds = max(seconds, command.lead)
        jump = np.maximum(low - command.entry, command.entry - high)
        is_kept = (lower <= command.least) & (command.most <= upper)
        is_kept &= jump <= speeds * (seconds * _ROUNDING)
        if command.duration:
            is_kept &= command.speeds <= speeds * _SPEED_SLACK
        return all(is_kept[self.is_free].tolist())

    def clears(self, command: Command | None) -> bool:
        """Whether the box is proved, with a further command if there is one."""
        return self._clears(*self.envelope.box(command, self.drives))

    def _clears(self, low: Array, high: Array) -> bool:
        spare, proved = self.required * self._weights, self._proved
        low, high = low - spare, high + spare
        if proved and all(((proved[0] <= low) & (high <= proved[1])).tolist()):
            return True
        is_clear = clears_quickly(self.solver, low, high)
        self._proved = (low, high) if is_clear else proved
        return is_clear

    def _base(self) -> Array:
        """Where the last command leaves the arm."""
        return np.where(self.is_free, self.envelope.last.end, self.envelope.state)

    def _seconds(self) -> float:
        """[s] The time that this step has for its speed."""
        return min(self.time - self._spent, _LONGEST_STEP_SECONDS)

    def _share_within_speed(self, step: Array) -> float:
        """How much of a step the speed limits allow."""
        needed, seconds = (np.abs(step) / self.drives.speeds).max(), self._seconds()
        return 1.0 if needed <= seconds else seconds / needed

    def is_under_way(self) -> bool:
        """Whether the last command has yet to bring the arm to its end."""
        offsets = np.abs(self._base() - self.envelope.state)
        return bool((offsets > self.required * self._scales).any() or self.envelope.last.duration)

    def _surroundings(self, pose: Array) -> Surroundings:
        if not self._near or self._near[0] != pose.tobytes():
            reach = steering.reach_for(self.required)
            self._near = pose.tobytes(), steering.surroundings_of(self.solver, pose, reach)
        return self._near[1]

    def _slide(self, base: Array, goal: Array) -> tuple[Array, Limiting | None]:
        """A position that is proved, and the pair that has bent or shortened the step to it."""
        question, near = base.tobytes() + goal.tobytes(), self._surroundings(base)
        lower, upper = self._range
        bounds = (
            np.where(self.is_free, lower - base, 0.0),
            np.where(self.is_free, upper - base, 0.0),
        )
        if question != self._dead_end and (
            found := steering.slide(near, goal - base, self._scales, bounds, self.required)
        ):
            step = found[0] * self._share_within_speed(found[0])
            # Much as worked last time is likely to work again.
            for tries in range(max(self._tries - 1, 0), len(_SHARES)):
                self._tries, position = tries, between(base + _SHARES[tries] * step, lower, upper)
                if self.clears(Command.to(position)):
                    return position, found[1] or (near.nearest if tries else None)
        else:
            self._dead_end = question
        return base, near.nearest

    def _retreat(self, base: Array, goal: Array) -> Decision:
        """Not even staying is proved. Stop the arm, and then let it only gain room."""
        state, near = self.envelope.state, self._surroundings(base)
        is_open = self.is_under_way() and not self._has_stopped
        if is_open and not self._clears(np.minimum(state, base), np.maximum(state, base)):
            self._has_stopped = True
            return Decision(Command.to(state), False, TOO_CLOSE, near.nearest)
        lead = _RETREAT * self._scales
        goal = between(goal, np.minimum(state - lead, base), np.maximum(state + lead, base))
        step = steering.retreat(near, goal - base, self.required)
        position = base + step * self._share_within_speed(step)
        if (position != base).any() and self._surroundings(position).room > near.room + 1e-9:
            self._has_stopped = True
            return Decision(Command.to(position), False, TOO_CLOSE, near.nearest)
        return Decision(Command.to(base), False, TOO_CLOSE, near.nearest)


def in_words(decision: Decision) -> str:
    """What has changed a command; empty if nothing has."""
    pair = f"{' is near '.join(decision.limiting)}" if decision.limiting else "something is near"
    if decision.limit == TOO_CLOSE:
        return f"unproved: {pair} or in it, so only motion that gains room passes"
    if decision.limit == OBSTACLE:
        return f"limited, as {pair}"
    return decision.limit and f"limited by a {decision.limit}"
