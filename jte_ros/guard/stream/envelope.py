"""The box of joint values that an arm stays in, whatever the pace of each joint.

A joint moves toward its own target. So it stays between its measured position and the commands
that may still be acting on it, but for what it overshoots.
"""

import math
from collections import deque

import numpy as np

from jte_ros.guard.drives import Drives
from jte_ros.guard.stream.commands import Command
from jte_ros.model.numbers import Array

Box = tuple[Array, Array]
"""[rad or m] The least and the greatest value of each joint."""

_SPEED_SECONDS = 0.02
"""Speeds are measured over at least this long, as states may come in bursts."""


class Envelope:
    """Remembers the latest states and commands. Times are in seconds.

    Attributes:
        state: The latest.
        last: The latest command; at first, one to stay at the state.
        hull: The box of the state and of all commands that may still act.
        velocity: [rad/s or m/s] As measured.
    """

    def __init__(self, state: Array, time: float) -> None:
        self.state, self.last, self._issued = state, Command.to(state), time
        self.hull: Box = state, state
        self.velocity, self._span = np.zeros(len(state)), 0.0
        self._states = deque([(time, state)])
        self._older: list[tuple[float, Array, Array]] = []  # Each with when it was last given.

    def see(self, state: Array, measured: float, latency: float) -> None:
        """Take the state that was `measured` at a time. A command acts for `latency` longer."""
        self.state, states, since = state, self._states, measured - latency
        if measured > states[-1][0]:
            states.append((measured, state))
            while len(states) > 2 and states[1][0] <= measured - _SPEED_SECONDS:
                states.popleft()
            self._span = max(measured - states[0][0], _SPEED_SECONDS)
            self.velocity = (state - states[0][1]) / self._span
        if self.last.duration and self._issued + self.last.duration < since:
            self.last = Command.to(self.last.end)
        self._older = [entry for entry in self._older if entry[0] >= since]
        rows = np.array(
            [state, self.last.low, self.last.high, *(r for e in self._older for r in e[1:])]
        )
        self.hull = rows.min(axis=0), rows.max(axis=0)

    def issue(self, command: Command, time: float) -> None:
        """Note that a command is given. A trajectory may run to its end, if the next is dropped."""
        until, low, high = (
            max(time, self._issued + self.last.duration),
            self.last.low,
            self.last.high,
        )
        if self._older and self._older[-1][0] == until:
            _, older_low, older_high = self._older.pop()
            low, high = np.minimum(low, older_low), np.maximum(high, older_high)
        self._older.append((until, low, high))
        self.last, self._issued = command, time

    def restart(self, time: float) -> None:
        """Go on by another clock, as if all that is remembered had just happened."""
        self._states, self._issued = deque([(time, self.state)]), time
        self._older = [(time + self.last.duration, *self.hull)]

    def box(self, command: Command | None, drives: Drives) -> Box:
        """With a further command, and with room to brake where accelerations are known.

        At worst a joint gains speed all the way to its command, and brakes only past that.
        """
        low, high = self.hull
        if command:
            low, high = np.minimum(low, command.low), np.maximum(high, command.high)
        if min(drives.accelerations.tolist()) == math.inf:
            return low, high
        accelerations, mean = drives.accelerations, np.abs(self.velocity)
        speeds = mean + np.minimum(mean, accelerations * (self._span / 2 or 1))  # At its end.
        braking, most = speeds**2 / (2 * accelerations), drives.speeds**2 / (2 * accelerations)
        down, up = (
            np.minimum(braking + way, most) for way in (self.state - low, high - self.state)
        )
        return low - down, high + up
