"""Waypoints as a file gave them, and the steps from there to a `Trajectory`."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite_array
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Origin, Trajectory, mistimed
from jte_ros.readers.paths.joints import implied_warnings

_SAME_PLACE = 1e-6
"""[rad or m] Waypoints no further apart than this differ only by a planner's rounding."""


@dataclass
class Waypoints:
    """A path in radians, metres and seconds.

    Attributes:
        names: The joints, in the order of each row. Mimic and fixed ones may be among them.
        positions: One row for each waypoint.
        velocities: Likewise; a row may be empty.
        accelerations: Likewise.
        times: When each is reached, if the file says.
        is_recording: Whether these are samples of a motion, whose stamps may repeat.
        warnings: What the reader has to say.
        standing: Those of the joints that only a message's start state gives.
    """

    names: list[str]
    positions: Array
    velocities: list[Array]
    accelerations: list[Array]
    times: list[float] | None
    is_recording: bool = False
    warnings: list[str] = field(default_factory=list)
    standing: list[str] = field(default_factory=list)

    def trajectory(self, problem: Problem, curve: str, origin: Origin) -> Trajectory:
        """The path of the robot's own variables, in chain order."""
        finite_array(self.positions, (-1, -1), "the positions")
        for name in self.names:
            if self.names.count(name) > 1:
                raise InvalidInputError(f"the joint {name!r} is named twice")
        lags = implied_warnings(self.names, self.positions, problem, self.is_recording)
        names = [name for name in problem.robot.joint_names if name in self.names]
        kept = [self.names.index(name) for name in names]
        speeds, bends = self.velocities, self.accelerations
        if names != self.names:
            speeds, bends = ([r[kept] if len(r) else r for r in rows] for rows in (speeds, bends))
        times = self._usable_times(curve)
        if times is None and curve != "linear" and any(map(len, speeds)):
            if any(row.any() for row in (*speeds, *bends)):
                raise InvalidInputError(
                    "velocities need times, and there are none or all are the same; "
                    "for straight segments, ask for the curve linear"
                )
            curve = "linear"  # From rest to rest, every curve runs along the straight line.
        origin = replace(origin, warnings=(*self.warnings, *lags))
        return Trajectory(names, list(self.positions[:, kept]), times, speeds, bends, curve, origin)

    def _usable_times(self, curve: str) -> list[float] | None:
        """The times, or none if all are the same, as in a plan that has not been timed.

        Where a time repeats and the segment is straight anyway, it lasts the least that it can.
        """
        if self.times is None or (len(self.times) > 1 and len(set(self.times)) == 1):
            return None
        times = list(self.times)
        if not all(map(math.isfinite, times)):
            raise InvalidInputError("a time is NaN or infinite")
        hasty = set(mistimed(np.array(times), self.positions))
        for index in sorted(hasty):
            if times[index] < times[index - 1] or not self._is_straight(index, curve):
                raise InvalidInputError(f"the time of waypoint {index} does not increase")
        moves = np.count_nonzero(np.diff(self.positions, axis=0), axis=1)
        for index in range(min(hasty, default=len(times)), len(times)):
            least = (
                math.nextafter(times[index - 1], math.inf) if moves[index - 1] else times[index - 1]
            )
            times[index] = max(times[index], least)
        return times

    def _is_straight(self, index: int, curve: str) -> bool:
        """Whether the way to a waypoint is known without its duration."""
        if curve == "linear" or self.is_recording:
            return True
        ends = slice(index - 1, index + 1)
        rates = [*self.velocities[ends], *self.accelerations[ends]]
        return (
            not all(map(len, self.velocities[ends]))
            or not any(row.any() for row in rates)
            or np.ptp(self.positions[ends], axis=0).max() <= _SAME_PLACE
        )


def require_few(count: int, limit: int, what: str) -> None:
    """Refuse a path that is too long, and say what can be done about a recording."""
    try:
        limits.require_at_most(count, limit, what)
    except InvalidInputError as error:
        hint = "choose a span of a recording with --from and --to, or use `jte review`"
        raise InvalidInputError(f"{error}; {hint}") from None
