"""Holding the joint states against what a controller says of the same joints.

A program between the driver and us may stamp old values anew. Such states look fresh, and only the
controller's own reports show that they are not.
"""

from collections import deque
from collections.abc import Mapping
from itertools import pairwise

from jte_ros.guard.history import Sensors, StateHistory, change
from jte_ros.model.robot import Robot
from jte_ros.readers.paths.points import NANOSECONDS

SKEW = NANOSECONDS // 10
"""Two stamps for the same instant may differ by this much."""

_SPACING, _MOST_WAITING = NANOSECONDS // 50, 256
"""Reports wait for joint states that are late. Not every one is needed."""

_HINT = "are old states stamped anew?"


class Agreement:
    """One controller's reports, until the joint states of the same time have come.

    Attributes:
        published: [ns] The time of the newest report that came without a goal, as its state does.
        confirmed: [ns] That of the newest report which the joint states agree with.
        positions: That report's, also of the joints that were not compared.
    """

    def __init__(self) -> None:
        self.published = self.confirmed = 0
        self.positions: Mapping[str, float] = {}
        self._suspect: tuple[str, float] | None = None  # A joint, and its state when they differed.
        self._waiting: deque[tuple[int, Mapping[str, float]]] = deque()

    def add(self, time: int, positions: Mapping[str, float], is_feedback: bool) -> None:
        """Take a report."""
        waiting = self._waiting
        if not is_feedback:
            self.published = max(self.published, time)
        if len(waiting) < _MOST_WAITING and (not waiting or time >= waiting[-1][0] + _SPACING):
            waiting.append((time, positions))

    def forget(self, until: int) -> None:
        """Drop the reports from before a time [ns]."""
        if self.confirmed < until:
            self.positions = {}
        while self._waiting and self._waiting[0][0] < until:
            self._waiting.popleft()

    def complaint(
        self, history: StateHistory, sensors: Sensors, robot: Robot, speeds: Mapping[str, float]
    ) -> str:
        """How the two differ, or nothing. `speeds` has the most that each joint in question has."""
        while self._waiting:
            time, positions = self._waiting[0]
            for name in speeds.keys() & positions.keys():
                known = history.time([name])
                if not known or known < time - SKEW:
                    return ""
                miss = _miss(history, robot, name, (time, positions[name]), speeds[name])
                if miss <= sensors.slight(name):
                    continue
                if known < time + SKEW:
                    return ""  # A state that explains it may yet come.
                if not sensors.is_motion(name, miss):
                    continue
                self._suspect = name, history.readings[name].position
                return f"joint_states and the controller differ by {miss:.3g} in {name}; {_HINT}"
            self._waiting.popleft()
            self.confirmed, self.positions, self._suspect = time, positions, None
        return ""

    def old_complaint(self, history: StateHistory, sensors: Sensors) -> str:
        """A joint whose state has stood still ever since it differed is taken to be frozen."""
        name, value = self._suspect or ("", 0.0)
        if not name or sensors.is_motion(name, history.readings[name].position - value):
            return ""
        return f"the joint state of {name} has not changed since the controller's differed; {_HINT}"


def _miss(
    history: StateHistory, robot: Robot, name: str, report: tuple[int, float], speed: float
) -> float:
    """[rad or m] How far a reported position is from all that a joint had at about its time."""
    time, position = report
    samples = history.samples(name, time - SKEW)
    while len(samples) > 1 and samples[1][0] >= time + SKEW:
        del samples[0]
    if samples[-1][0] > time + SKEW:  # It is from before the history, or from another clock.
        return 0.0
    offsets = [change(robot, name, position, value) for _, value in samples]
    gap = max((new - old for (new, _), (old, _) in pairwise(samples)), default=0)
    unseen = speed * gap / NANOSECONDS / 2  # Between two samples, a joint may go and come back.
    return max(min(offsets) - unseen, -max(offsets) - unseen, 0.0)
