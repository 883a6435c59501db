"""Where on its path an arm is, and how well it follows.

A position does not always tell the time: a path may dwell, creep, or return the way it came. So
this keeps the earliest and the latest place that the arm may be at. What is proved must reach from
the one to beyond the other.
"""

from collections.abc import Sequence

from jte_ros.guard.tube import Place, Tube
from jte_ros.model.numbers import Array
from jte_ros.readers.paths.points import NANOSECONDS

_CATCHING_UP, _EARLY_SECONDS = 2.0, 0.1
"""From one state to the next, the arm is sought so many times as far as planned, and this more."""


class Progress:
    """Follows an arm along a tube whose times are from `start` to `end` [s].

    Attributes:
        passed: [s] The arm has done with the path before this.
        reached: [s] At its last state, it had not gone further than this.
        furthest: [s] The latest place that has been the nearest.
        deviation: [rad] The largest distance from the path so far.
        delay: [s] The most that the arm has been behind.
        left: [ns] The time of the state that the watch has found outside the tube, if it has.
        tube: Once the watch is over: where the pieces meet [s], and what each has [rad].
    """

    def __init__(self, tube: Tube, start: float, end: float, sent: int, doubt: float) -> None:
        """The goal was `sent` at that time [ns]. An arm strays by less than `doubt` [rad]."""
        self._tube, self._end, self._sent, self._doubt = tube, end, sent, doubt
        self.passed = self.reached = self.furthest = start
        self.deviation = self.delay = 0.0
        self.left: int | None = None
        self.tube: tuple[Sequence[float], Array] | None = None
        self._time = sent

    def see(self, state: Array, time: int) -> Place:
        """Take the state of a time [ns]. Returns the nearest place that the arm can be at."""
        time = max(time, self._time)
        step, elapsed = (time - self._time) / NANOSECONDS, (time - self._sent) / NANOSECONDS
        until = self.reached + _CATCHING_UP * step + _EARLY_SECONDS
        place, self._time = self._tube.nearest(state, self.passed, until, self._doubt), time
        self.passed = max(self.passed, place.earliest)
        # Where the position does not tell, the controller's clock is no faster than ours.
        self.reached = max(self.passed, min(place.latest, self.reached + step, elapsed))
        self.furthest = max(self.furthest, place.time)
        if place.distance > self.deviation:
            anywhere = self._tube.nearest(state)
            self.deviation = max(self.deviation, anywhere.distance)
        if self.furthest < self._end:
            self.delay = max(self.delay, elapsed - self.furthest)
        return place

    def frontier(self, now: int) -> float:
        """[s] How far the arm may have come by a time [ns], unseen since its last state."""
        return self.reached + max(now - self._time, 0) / NANOSECONDS
