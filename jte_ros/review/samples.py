"""A recording, as the poses of a problem's robot."""

import math

import numpy as np

from jte_ros.errors import InvalidInputError, about, brief, listed
from jte_ros.guard.history import is_periodic, unit
from jte_ros.model.numbers import Array, finite_array
from jte_ros.model.recording import Recording
from jte_ros.model.reference import named_reference
from jte_ros.solve.solver import Solver

_MISSED_SAMPLES, _SHORTEST_GAP, _LONGEST_STEP = 5, 0.05, 0.5
"""A gap is so many usual steps long, and longer than this [s]. A step past the last always is."""


class Samples:
    """A *place* counts the rows: 1.5 is halfway along the line from the second to the third.

    Attributes:
        recording: As it was read.
        names: The recorded joints.
        times: [s]
        positions: [rad or m] Without the jumps of a continuous joint that its driver wraps.
        units: For each joint, how much of its value counts as a radian.
        unrecorded: [rad or m] The reference's value for each other joint that moves a shape.
        breaks: The rows that a gap of all joints follows. No line is drawn across it.
    """

    def __init__(self, recording: Recording, solver: Solver) -> None:
        if not isinstance(recording, Recording):
            raise InvalidInputError(
                f"recording must come from load_recording, not be {brief(recording)}"
            )
        robot, reference = solver.problem.robot, solver.problem.reference
        self.recording, self.names, self.times = recording, recording.joint_names, recording.times
        with about("the recording"):
            for name in self.names:
                robot.variable(name)
            if len(self.times) < 2 or not (np.diff(self.times) > 0).all():
                raise InvalidInputError("it needs two samples or more, at times that increase")
            shape = len(self.times), len(self.names)
            self.positions = np.array(finite_array(recording.positions, shape, "its positions"))
        for column in np.flatnonzero([is_periodic(robot, name) for name in self.names]):
            self.positions[:, column] = np.unwrap(self.positions[:, column])
        self.units = np.array([unit(robot, name) for name in self.names])

        named = named_reference(robot, reference) if len(reference) else {}
        others = [name for name in solver.needed_joints if name not in self.names]
        if missing := [name for name in others if name not in named]:
            raise InvalidInputError(
                f"neither the recording nor the problem's reference has {listed(missing)}"
            )
        self.unrecorded = {name: float(named[name]) for name in others}
        longest = max(longest_step(recording.sample_times(name)) for name in self.names)
        self.breaks = np.flatnonzero(np.diff(self.times) > longest)

    def time(self, place: float) -> float:
        """[s] When the arm was at a place."""
        return float(_between(self.times, place))

    def pose(self, place: float) -> dict[str, float]:
        """[rad or m] All joint values at a place."""
        return dict(zip(self.names, _between(self.positions, place).tolist())) | self.unrecorded

    def columns(self, names: list[str]) -> list[int]:
        """Of some recorded joints."""
        return [self.names.index(name) for name in names]


def longest_step(times: Array) -> float:
    """[s] That is no gap, for a joint that was sampled at these `times` [s]."""
    usual = np.median(np.diff(times)) if len(times) > 1 else 0.0
    return float(np.clip(_MISSED_SAMPLES * usual, _SHORTEST_GAP, _LONGEST_STEP))


def peaks(values: Array, keys: Array) -> Array:
    """The index of the largest value in each run of equal `keys`, which do not fall."""
    firsts = np.flatnonzero(np.diff(keys, prepend=keys[0] - 1))
    largest = np.repeat(np.maximum.reduceat(values, firsts), np.diff(firsts, append=len(keys)))
    found = np.flatnonzero(values == largest)
    return found[np.searchsorted(found, firsts)]


def _between(rows: Array, place: float) -> Array:
    before, after = rows[math.floor(place)], rows[math.ceil(place)]
    return before + (place % 1) * (after - before)
