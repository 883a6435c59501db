"""The current joint state, merged from partial messages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jte_ros import limits

NANOSECONDS = 10**9


class Reading(NamedTuple):
    """A joint's position, with the ROS times [ns] of its message's stamp and of its arrival."""

    position: float
    stamp: int
    received: int


@dataclass(frozen=True)
class JointStates:
    """The latest reading of each joint."""

    readings: Mapping[str, Reading] = field(default_factory=dict)

    def merged(self, message: Any, now: int) -> "JointStates":
        """Add a sensor_msgs/JointState. One that is malformed spoils the joints that it names."""
        if not message.position:
            return self
        stamp = nanoseconds(message.header.stamp) or now
        whole = len(message.position) == len(set(message.name)) == len(message.name)
        positions = message.position if whole else [math.nan] * len(message.name)
        news = {name: Reading(value, stamp, now) for name, value in zip(message.name, positions)}
        kept = self.readings if len(self.readings) < 10 * limits.LINKS else {}
        return JointStates({**kept, **news})

    def positions(self) -> dict[str, float]:
        """Every position, however old."""
        return {name: reading.position for name, reading in self.readings.items()}

    def problem_with(self, name: str, now: int, timeout: float) -> str:
        """Why a joint's reading cannot be used, or nothing if it can."""
        if name not in self.readings:
            return "missing"
        position, stamp, received = self.readings[name]
        if not abs(position) <= limits.MAGNITUDE:
            return "NaN, out of range or in a malformed message"
        age = max(now - stamp, abs(now - received)) / NANOSECONDS
        return f"stale (older than {timeout:g} s)" if timeout and age > timeout else ""

    def stamp(self, names: Sequence[str]) -> int:
        """[ns] The time of the oldest of some readings."""
        return min((self.readings[name].stamp for name in names), default=0)


def nanoseconds(time: Any) -> int:
    """A builtin_interfaces Time or Duration as one number."""
    return time.sec * NANOSECONDS + time.nanosec
