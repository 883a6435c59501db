"""The curves that a controller draws between a trajectory's waypoints."""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import about
from jte_ros.model.numbers import Array, finite_array


class Spline(NamedTuple):
    """A Bezier curve for each segment.

    Attributes:
        controls: The control points, shape (segments, points, joints). A segment that has fewer
            points than others repeats its last one.
        degrees: Of each segment: 1, 3 or 5; or 0 for a lone waypoint.
        durations: [s] Of each segment; None if the path has no times.
    """

    controls: Array
    degrees: Array
    durations: Array | None

    def curve(self, index: int) -> Array:
        """One segment's own control points."""
        return self.controls[index, : self.degrees[index] + 1]

    def by_degree(self) -> Iterator[tuple[Array, Array]]:
        """For each degree that occurs, the indices of its segments and their control points."""
        for degree in np.flatnonzero(np.bincount(self.degrees)):
            indices = np.flatnonzero(self.degrees == degree)
            chosen = indices if len(indices) < len(self.degrees) else slice(None)
            yield indices, self.controls[chosen, : degree + 1]


def hermite_spline(
    positions: Array, velocities: Array, accelerations: Array, degrees: Array, times: Array | None
) -> Spline:
    """Join waypoints by curves of the given degrees, which match the rates that they can."""
    durations = None if times is None else np.diff(times)
    controls = np.repeat(positions[1:, None], degrees.max() + 1, axis=1)
    controls[:, 0] = positions[:-1]
    for degree in (3, 5):
        starts = np.flatnonzero(degrees == degree)
        if durations is None or not len(starts):
            continue
        duration, ends = durations[starts, None], (starts, starts + 1)
        with np.errstate(all="ignore"):  # What overflows is refused below.
            p0, p1 = (positions[i] for i in ends)
            v0, v1 = (velocities[i] * duration for i in ends)
            controls[starts, 1], controls[starts, degree - 1] = p0 + v0 / degree, p1 - v1 / degree
            if degree == 5:
                a0, a1 = (accelerations[i] * duration * duration for i in ends)
                controls[starts, 2] = p0 + 2 * v0 / 5 + a0 / 20
                controls[starts, 3] = p1 - 2 * v1 / 5 + a1 / 20
    if not max(controls.max(), -controls.min()) <= limits.MAGNITUDE:
        for index in np.flatnonzero(~(np.abs(controls) <= limits.MAGNITUDE).all(axis=(1, 2))):
            with about(f"segment {index}"):
                finite_array(controls[index], (-1, -1), "the spline")
    return Spline(controls, degrees, durations)


def bernstein_basis(degree: int, shares: Array) -> Array:
    """One row for each share from 0 to 1, whose product with control points is the curve there."""
    powers, shares = np.arange(degree + 1), shares[:, None]
    return [comb(degree, k) for k in powers] * shares**powers * (1 - shares) ** powers[::-1]
