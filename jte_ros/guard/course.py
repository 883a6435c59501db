"""A goal's path in short *pieces*, each of which is proved, and needs its tolerance, by itself."""

from bisect import bisect_left, bisect_right

import numpy as np

from jte_ros.guard.curves import Polyline, divided, even_shares, polyline_of, thinned
from jte_ros.guard.jumps import jumps_of
from jte_ros.guard.settings import GateSettings
from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory

_STRAY, _STRAY_SHARE = 1e-4, 0.01
"""A chord stays this near [rad] to its curve, and within this share of what is required."""

_DENSE = 200
"""A path with more waypoints is replaced by chords, if those are much fewer."""

_LONGEST_PIECE, _MOST_PIECES = 0.1, 256
"""[rad] Unless that takes more pieces for one segment."""

_RISE = 0.2
"""How fast the need rises with the distance from a tight end, as a repair's target does."""

_STEPS_OF_THE_RISE = 6


class Course:
    """What the gate proves and watches in place of a path.

    Attributes:
        outline: The path, or a few chords that stand for a dense one.
        slack: [rad] How far the path may be from the outline.
        pieces: The outline again, with a segment for each piece.
        times: [s] Where the pieces meet, with both ends.
        weights: Of the path's joints.
        stray: [rad] How near to a curve its chords should stay.
        allowances: [rad] For each piece, how far too much speed may take the arm from it.
        top_speeds: [rad/s or m/s] The most that each joint will reach.
    """

    def __init__(
        self, path: Trajectory, weights: Array, speed_limits: Array, settings: GateSettings
    ) -> None:
        self.weights, self.stray = weights, min(_STRAY, _STRAY_SHARE * settings.least_required)
        line = polyline_of(path, weights, self.stray / 2)
        self.outline, self.slack = _outline(path, line, weights, self.stray / 2)

        steps = np.abs(np.diff(line.points, axis=0))
        arcs = _sums(steps.max(axis=1))
        rise = np.linspace(0, settings.required - settings.least_required, _STEPS_OF_THE_RISE + 1)
        near_ends = np.interp([*rise / _RISE, *arcs[-1] - rise / _RISE], arcs, line.times)
        lengths = np.interp(
            self.outline.times or (), line.times, _sums((steps / weights).max(axis=1))
        )
        cuts = [*_even_cuts(self.outline, np.diff(lengths)), *(near_ends if rise[-1] else ())]
        self.pieces = divided(self.outline, np.array(cuts))
        self.times = list(self.pieces.times or ())
        self._arcs = np.interp(self.times, line.times, arcs)

        self.allowances = np.zeros(self.count)
        slight = min(settings.still, settings.least_required)
        for start, end, allowance in jumps_of(line, weights, speed_limits, slight):
            during = self.allowances[self.piece_at(start) : self.pieces_until(end)]
            np.maximum(during, allowance, out=during)
        durations = np.maximum(np.diff(line.times), np.finfo(float).eps)
        self.top_speeds = np.minimum((steps / durations[:, None]).max(axis=0), speed_limits)

    @property
    def count(self) -> int:
        """Of the pieces."""
        return len(self.times) - 1

    def piece_at(self, time: float) -> int:
        """The piece that the path is in, or is just entering, at a time [s]."""
        return min(max(bisect_right(self.times, time) - 1, 0), self.count - 1)

    def pieces_until(self, time: float) -> int:
        """How many pieces it takes to reach a time [s]."""
        return min(max(bisect_left(self.times, time), 1), self.count)

    def required(self, settings: GateSettings, tight_ends: tuple[bool, bool]) -> Array:
        """[rad] What the settings ask of each piece, given whether the start and goal are tight."""
        required = np.full(self.count, settings.required)
        for is_tight, arcs in zip(tight_ends, (self._arcs[:-1], self._arcs[-1] - self._arcs[1:])):
            if is_tight:
                required = np.minimum(required, settings.least_required + _RISE * arcs)
        return required

    def dwell(self, since: float, until: float, speed: float) -> float:
        """[s] How long the pieces between two times are slower than a `speed` [rad/s]."""
        part = slice(self.piece_at(since), self.pieces_until(until) + 1)
        durations = np.diff(self.times[part])
        return float(durations[np.diff(self._arcs[part]) < speed * durations].sum())


def _outline(
    path: Trajectory, line: Polyline, weights: Array, stray: float
) -> tuple[Trajectory, float]:
    if len(path.positions) > _DENSE:
        times, points, strays = thinned(line, weights, stray)
        if 2 * len(times) < len(path.positions):
            return Trajectory(path.joint_names, list(points), times.tolist()), float(strays.max())
    return path, 0.0


def _even_cuts(path: Trajectory, lengths: Array) -> Array:
    """[s] Times that cut each segment into short pieces, given their `lengths` [rad]."""
    counts = np.clip(np.ceil(lengths / _LONGEST_PIECE), 1, _MOST_PIECES).astype(int)
    segments, shares = even_shares(counts)
    times = np.array(path.times)
    return (times[segments] + shares * np.diff(times)[segments])[shares > 0]


def _sums(lengths: Array) -> Array:
    return np.append(0.0, np.cumsum(lengths))
