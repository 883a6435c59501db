"""A random pose or path, and its curve, worked out apart from jte_ros."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

from support.problems import words

CURVES = ("linear", "cubic", "quintic")


@dataclass(frozen=True)
class Motion:
    """Waypoints of the joints `names`. A pose has only one.

    Attributes:
        names: The joints that are neither fixed nor mimics.
        times: [s] for each waypoint.
        states: Shape (waypoints, derivatives, joints): positions, then any velocities, then any
            accelerations.
    """

    names: list[str]
    times: np.ndarray
    states: np.ndarray

    @property
    def kind(self) -> str:
        """The word "pose", or the curve's name."""
        return "pose" if len(self.times) == 1 else CURVES[self.states.shape[1] - 1]

    def segment(self, index: int) -> np.ndarray:
        """The coefficients of a segment's polynomial over [0, 1], with the constant's row first."""
        if len(self.times) == 1:
            return self.states[0, :1]
        orders, duration = range(self.states.shape[1]), self.times[index + 1] - self.times[index]
        powers = [Polynomial.basis(power) for power in range(2 * len(orders))]
        conditions = [(end, order) for end in (0, 1) for order in orders]
        return np.linalg.solve(
            [[power.deriv(order)(end) for power in powers] for end, order in conditions],
            [self.states[index + end, order] * duration**order for end, order in conditions],
        )

    def save(self, file: Path) -> None:
        """Write a path file."""
        suffixes = ("", "_vel", "_acc")[: self.states.shape[1]]
        header = " ".join(["time", *(name + suffix for suffix in suffixes for name in self.names)])
        rows = [words([time, *state.ravel()]) for time, state in zip(self.times, self.states)]
        file.write_text("\n".join([header, *rows, ""]).replace(" ", ","))


def point_on(segment: np.ndarray, share: float) -> np.ndarray:
    """The joint values at a `share` of a segment's time."""
    return share ** np.arange(len(segment)) @ segment


def random_motion(rng: np.random.Generator, start: dict[str, float], is_path: bool) -> Motion:
    """The pose `start`, or a path of up to three segments from it."""
    count, orders = (rng.integers(2, 5), rng.integers(1, 4)) if is_path else (1, 1)
    stride = 10 ** rng.uniform(-2, 0) / len(start) ** 0.5
    states = rng.normal(0, stride, (count, orders, len(start)))
    states[0, 0] = list(start.values())
    states[:, 0] = states[:, 0].cumsum(axis=0)
    return Motion(list(start), rng.uniform(0.3, 1.5, count).cumsum(), states)
