"""The current joint state, and whether it can be used."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from jte_ros import limits
from jte_ros.readers.paths.points import NANOSECONDS


class Reading(NamedTuple):
    """A joint's position.

    Attributes:
        position: [rad or m]
        stamp: [ns] the ROS time that its message bears.
        received: [ns] the ROS time of its arrival.
        steady: [s, monotonic] its arrival, on a clock that neither stops nor jumps.
    """

    position: float
    stamp: int
    received: int
    steady: float


@dataclass(frozen=True)
class JointStates:
    """The latest reading of each joint, as of a time.

    Attributes:
        now: [ns] the ROS time.
        steady: [s, monotonic] the same instant.
        timeout: [s] the age past which a reading is stale; 0 for never.
    """

    readings: Mapping[str, Reading] = field(default_factory=dict)
    now: int = 0
    steady: float = 0.0
    timeout: float = 0.0

    def reading(self, position: float) -> Reading:
        """A position that is learnt now."""
        return Reading(position, self.now, self.now, self.steady)

    def problem_with(self, reading: Reading | None) -> str:
        """Why a reading cannot be used, or nothing if it can."""
        if reading is None:
            return "missing"
        position, stamp, received, steady = reading
        if not abs(position) <= limits.MAGNITUDE:
            return "NaN, out of range or in a malformed message"
        if not self.timeout:
            return ""
        ros_age = max(self.now - stamp, abs(self.now - received)) / NANOSECONDS
        if max(ros_age, self.steady - steady) > self.timeout:
            return f"stale (older than {self.timeout:g} s)"
        if (stamp - received) / NANOSECONDS > self.timeout:
            hint = "" if self.now else "; use_sim_time is set, and no /clock has arrived"
            return f"stamped more than {self.timeout:g} s ahead of the node's clock{hint}"
        return ""

    def complaint(self, names: Iterable[str]) -> str:
        """What is wrong with the state of some joints, or nothing."""
        causes = {name: self.problem_with(self.readings.get(name)) for name in names}
        first = next(filter(None, causes.values()), "")
        joints = ", ".join(name for name, cause in causes.items() if cause == first)
        return first and f"the joint state of {joints} is {first}"

    def positions(self, names: Iterable[str]) -> dict[str, float]:
        """Those of some joints' positions that can be used."""
        usable = (name for name in names if not self.problem_with(self.readings.get(name)))
        return {name: self.readings[name].position for name in usable}

    def stamp(self, names: Iterable[str]) -> int:
        """[ns] The time of the oldest usable reading of some joints, or else `now`."""
        stamps = (self.readings[name].stamp for name in self.positions(names))
        return min(stamps, default=0) or self.now
