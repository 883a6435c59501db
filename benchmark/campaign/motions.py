"""A random pose or path, and its curve, worked out apart from jte_ros."""

from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder, polyval

from support.problems import words

CURVES = ("linear", "cubic", "quintic")

_SAMPLES = 600
"""Of a path, unless its segments are very many."""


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

    @property
    def start(self) -> dict[str, float]:
        """The first waypoint, by name."""
        return dict(zip(self.names, self.states[0, 0].tolist()))

    def segment(self, index: int) -> np.ndarray:
        """The coefficients of a segment's polynomial over [0, 1], with the constant's row first."""
        if len(self.times) == 1:
            return self.states[0, :1]
        orders, duration = self.states.shape[1], self.times[index + 1] - self.times[index]
        ends = self.states[index : index + 2] * duration ** np.arange(orders)[:, None]
        ends[:, 0] -= self.states[index, 0]  # A joint that has made many turns keeps its digits.
        rows = np.linalg.solve(_conditions(orders), np.concatenate(ends))
        rows[0] += self.states[index, 0]
        return rows

    @cached_property
    def samples(self) -> list[np.ndarray]:
        """The usual number of them."""
        return self.sampled(_SAMPLES)

    def sampled(self, count: int) -> list[np.ndarray]:
        """The positions, velocities and accelerations along a path, in about `count` rows each."""
        durations = np.diff(self.times)
        shares = np.linspace(0, 1, max(count // len(durations), 9))
        segments = list(map(self.segment, range(len(durations))))
        return [
            np.vstack(
                [
                    polyval(shares, polyder(segment, order)).T / duration**order
                    for segment, duration in zip(segments, durations)
                ]
            )
            for order in range(3)
        ]

    def dwells(self) -> list[tuple[np.ndarray, float]]:
        """The position and the duration [s] of each segment that stands still."""
        return [
            (self.states[index, 0], duration)
            for index, duration in enumerate(np.diff(self.times))
            if np.abs(self.segment(index)[1:]).max() < 1e-6
        ]

    def save(self, file: Path) -> None:
        """Write a path file."""
        suffixes = ("", "_vel", "_acc")[: self.states.shape[1]]
        header = " ".join(["time", *(name + suffix for suffix in suffixes for name in self.names)])
        rows = [words([time, *state.ravel()]) for time, state in zip(self.times, self.states)]
        file.write_text("\n".join([header, *rows, ""]).replace(" ", ","))


@cache
def _conditions(orders: int) -> np.ndarray:
    """From a polynomial's coefficients to its first so many derivatives, at 0 and then at 1."""
    powers = [Polynomial.basis(power) for power in range(2 * orders)]
    rows = [(end, order) for end in (0, 1) for order in range(orders)]
    return np.array([[power.deriv(order)(end) for power in powers] for end, order in rows])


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


def random_plan(rng: np.random.Generator, start: dict[str, float]) -> Motion:
    """A path from rest to rest, to be repaired. It may dwell, and may leave a joint alone."""
    count, orders = rng.integers(3, 6), rng.integers(1, 4)
    stride = rng.uniform(0.4, 1.2) / len(start) ** 0.5
    states = rng.normal(0, stride, (count, orders, len(start)))
    states[:, 1:] /= 2
    if len(start) > 1 and rng.random() < 0.3:
        states[..., rng.integers(len(start))] = 0
    if count > 3 and rng.random() < 0.4:
        states[2], states[1, 1:] = 0, 0
    states[[0, -1], 1:], states[0, 0] = 0, list(start.values())
    states[:, 0] = states[:, 0].cumsum(axis=0)
    return Motion(list(start), rng.uniform(0.5, 1.5, count).cumsum(), states)
