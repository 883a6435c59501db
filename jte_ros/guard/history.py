"""The latest joint states in the order of their stamps, and what they say of rest and noise.

Motion is judged by positions, since not every driver gives speeds.
"""

import math
import statistics
from collections import deque
from collections.abc import Iterable, Mapping
from itertools import islice

from jte_ros import limits
from jte_ros.guard.settings import GateSettings
from jte_ros.guard.states import Reading
from jte_ros.model.robot import Robot
from jte_ros.model.selection import PRISMATIC_WEIGHT
from jte_ros.readers.paths.points import NANOSECONDS

_MOST_SAMPLES = 2048
"""For each joint. That is a second at two kilohertz."""

_REST = NANOSECONDS // 20
"""A joint is at rest once it has not moved for this long."""

_CREEP = NANOSECONDS // 5
"""A slow joint's speed is measured over this long."""

_NOISE_SAMPLES = 24
_NOISE_RANGE = 5
"""A resting sensor's readings spread over about so many times the median of their roughness."""

Sample = tuple[int, float]
"""A time [ns] and a position."""


class StateHistory:
    """Remembers each joint's latest positions.

    Attributes:
        readings: The newest of each joint, by its stamp.
    """

    def __init__(self) -> None:
        self.readings: dict[str, Reading] = {}
        self._samples: dict[str, deque[Sample]] = {}  # The newest first.

    def add(self, news: Mapping[str, Reading]) -> bool:
        """Take the readings that are not older than those known. Returns whether there was one."""
        has_news = False
        for name, reading in news.items():
            if name not in self._samples:
                if len(self._samples) >= 10 * limits.LINKS:
                    continue
                self._samples[name] = deque(maxlen=_MOST_SAMPLES)
            # One stamp from the future must not hide the true states that follow it.
            samples, time = self._samples[name], min(reading.stamp, reading.received)
            if samples and time < samples[0][0]:
                continue
            if samples and time == samples[0][0]:
                samples.popleft()
            samples.appendleft((time, reading.position))
            self.readings[name], has_news = reading, True
        return has_news

    def time(self, names: Iterable[str]) -> int:
        """[ns] Up to when all of some joints are known; 0 if one is not."""
        samples = self._samples
        return min((samples[name][0][0] if name in samples else 0 for name in names), default=0)

    def samples(self, name: str, since: int) -> list[Sample]:
        """The newest first, back to the last that is not later than a time [ns]."""
        found = []
        for sample in self._samples.get(name, ()):
            found.append(sample)
            if sample[0] <= since:
                break
        return found

    def latest(self, name: str, count: int) -> list[Sample]:
        """So many samples, the newest first."""
        return list(islice(self._samples[name], count))


class Sensors:
    """Reads a history for one robot. Only ask about joints whose newest reading can be used."""

    def __init__(self, history: StateHistory, robot: Robot, settings: GateSettings) -> None:
        self._history, self._robot, self._settings = history, robot, settings

    def still(self, name: str) -> float:
        """[rad or m] `gate.still` for a joint."""
        return self._settings.still * unit(self._robot, name)

    def slight(self, name: str) -> float:
        """[rad or m] An error of a joint that is well within what every goal must have."""
        return max(self._settings.still, self._settings.least_required / 2) * unit(
            self._robot, name
        )

    def is_motion(self, name: str, change: float) -> bool:
        """Whether a change [rad or m] is more than `gate.still` and the sensor's noise explain."""
        still = self.still(name)
        return not (abs(change) <= still or abs(change) <= still + self.noise(name))

    def noise(self, name: str) -> float:
        """[rad or m] The range of a joint's noise, but at most `gate.required`.

        It is judged by how far each reading lies from the parabola through its neighbours, which is
        little for a smooth motion. The median passes over a few steps.
        """
        samples = self._relative(name, self._history.latest(name, _NOISE_SAMPLES))
        roughness = [_roughness(*samples[first : first + 4]) for first in range(len(samples) - 3)]
        if len(roughness) < _NOISE_SAMPLES // 4 or not all(map(math.isfinite, roughness)):
            return 0.0
        most = self._settings.required * unit(self._robot, name)
        return min(_NOISE_RANGE * statistics.median(roughness), most)

    def is_moving(self, name: str) -> bool:
        """Whether a joint has not yet been seen at rest."""
        offsets = [offset for _, offset in self._recent(name, _REST)]
        return len(offsets) < 2 or any(map(math.isnan, offsets)) or self._spreads(name, offsets)

    def velocity(self, name: str) -> float:
        """[rad/s or m/s] 0 unless a joint moves by more than noise, even slowly."""
        samples = self._recent(name, _CREEP)
        if len(samples) < 2 or not self._spreads(name, [offset for _, offset in samples]):
            return 0.0
        (now, _), (then, offset) = samples[0], samples[-1]
        return -offset * NANOSECONDS / (now - then)

    def position(self, name: str) -> float:
        """[rad or m] The newest reading, with its noise averaged out."""
        mean = statistics.fmean(offset for _, offset in self._recent(name, _REST))
        bound = self.noise(name) / 2 if math.isfinite(mean) and mean else 0.0
        return self._history.readings[name].position + (bound and min(max(mean, -bound), bound))

    def _spreads(self, name: str, offsets: list[float]) -> bool:
        return self.is_motion(name, max(offsets) - min(offsets))

    def _recent(self, name: str, span: int) -> list[Sample]:
        return self._relative(name, self._history.samples(name, self._history.time([name]) - span))

    def _relative(self, name: str, samples: list[Sample]) -> list[Sample]:
        """With each position as seen from the newest."""
        return [(time, change(self._robot, name, samples[0][1], q)) for time, q in samples]


def _roughness(first: Sample, second: Sample, third: Sample, fourth: Sample) -> float:
    """How far the second sample lies from the parabola through the others."""
    (t0, q0), (time, position), (t1, q1), (t2, q2) = first, second, third, fourth
    slope = (q1 - q0) / (t1 - t0)
    bend = ((q2 - q1) / (t2 - t1) - slope) / (t2 - t0)
    return abs(position - q0 - (time - t0) * (slope + bend * (time - t1)))


def is_periodic(robot: Robot, name: str) -> bool:
    """Whether a whole turn of a joint leaves the robot as it was. With a mimic, it may not."""
    variable = robot.variable(name)
    driven = sum(step.variable == variable for step in robot.kinematics.steps)
    return robot.joints[name].kind == "continuous" and driven == 1


def unit(robot: Robot, name: str) -> float:
    """How much of a joint's value counts as a radian."""
    return PRISMATIC_WEIGHT if robot.joints[name].kind == "prismatic" else 1.0


def change(robot: Robot, name: str, old: float, new: float) -> float:
    """[rad or m] From one value of a joint to another. A driver may wrap a continuous one."""
    difference = new - old
    if math.pi < abs(difference) < math.inf and is_periodic(robot, name):
        return math.remainder(difference, math.tau)
    return difference if math.isfinite(difference) else math.nan
