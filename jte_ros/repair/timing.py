"""Slows a displaced path where it would pass its limits.

This is a time scaling: the old path's time passes at a rate of at most 1. With x its square, a
velocity v becomes v √x, and an acceleration a becomes a x + v x′/2. The limits are linear in x.
"""

from dataclasses import replace

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Trajectory
from jte_ros.repair.banded import BandedRows, band_times
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.penalties import PenaltyProblem
from jte_ros.repair.speeds import Motion, MotionSamples, Peaks, permitted, unlimited
from jte_ros.repair.splines import SplineBasis, quadrature

_SHARES = np.linspace(0, 1, 7)
"""The shares of each segment at which the limits are imposed."""

_AIM = 0.997
"""The time scaling aims at this share of the limits, as it sees only samples."""

_MOST_PASSES, _NEAR_ENOUGH = 4, 1.005
"""Lines and cubics follow a time scaling only roughly, so it is repeated while they are too fast
by more than this factor."""

_MOST_STEPS = 30
_SLOWEST = 1e-4
_SOFTNESS = 1e-4
"""The cost of slowing, against that of passing a limit by its own size."""

_USUAL_SPEED = 1.0
"""[rad/s] For a path that shows no speed of its own."""

_NOTICEABLY_SLOWER = 0.99


class Retimer:
    """Keeps displacements of an `old` path, divided as the `baseline` is, within their limits."""

    def __init__(self, old: PiecewisePath, baseline: PiecewisePath, joints: PathJoints) -> None:
        self._joints, self._shown = joints, Motion(baseline).peaks
        self._most = permitted(old, self._shown, joints)
        self._is_moving = baseline.moving_ends()

    def retimed(self, motion: Motion, knot_places: Array) -> Motion:
        """Slow a path smoothly, just where it must be."""
        for number in range(_MOST_PASSES):
            if self._excess(motion) <= (_NEAR_ENOUGH if number else 1):
                break
            motion = Motion(self._retimed_once(motion, knot_places))
        return motion

    def within_limits(self, motion: Motion) -> tuple[PiecewisePath, list[str]]:
        """Slow a whole path evenly, by whatever is still needed. Its shape stays the same.

        Also returns warnings about accelerations and jerks that no limit has kept down.
        """
        path, factor = motion.path, self._excess(motion)
        assert path.times is not None
        speed, *accelerations = motion.peaks
        peaks = Peaks(speed / factor, *(each / factor**2 for each in accelerations))
        if factor > 1:
            times = path.times[0] + factor * (path.times - path.times[0])
            states = path.states / factor ** np.arange(3)[:, None, None]
            path = replace(path, states=states, times=times)
        return path, list(unlimited(peaks, self._shown, self._joints))

    def _retimed_once(self, motion: Motion, knot_places: Array) -> PiecewisePath:
        path = motion.path
        assert path.times is not None
        splines = SplineBasis(np.unique(path.between(path.times, knot_places)))
        squares = self._squared_rate(motion, splines)

        def at(times: Array, order: int = 0) -> Array:
            return splines.rows(times.ravel(), order).times(squares).reshape(times.shape)

        moments, weights = quadrature(path.times)
        delays = (weights * (at(moments) ** -0.5 - 1)).sum(axis=1)
        times = path.times + np.concatenate([[0], delays.cumsum()])
        square, slope = at(path.times)[:, None], at(path.times, 1)[:, None]
        positions, velocities, accelerations = path.states
        is_given = (path.orders == 2)[:, None]
        accelerations = is_given * (accelerations * square + velocities * slope / 2)
        states = np.array([positions, velocities * np.sqrt(square), accelerations])
        return replace(path, states=states, times=times)

    def _excess(self, motion: Motion) -> float:
        """By what factor a path is too fast."""
        speed, *accelerations = (np.array(motion.peaks) / self._most).max(axis=1)
        factor = float(max(speed, max(accelerations) ** 0.5))
        return factor if factor > 1 + 1e-9 else 1.0

    def _squared_rate(self, motion: Motion, splines: SplineBasis) -> Array:
        """The coefficients of x."""
        most = self._most
        rows = _loads(motion.at_waypoints, splines, most.speed, most.at_waypoints).followed_by(
            _loads(motion.within_segments(_SHARES), splines, most.speed, most.between)
        )
        span = (splines.knots[-1] - splines.knots[0]) / len(splines.knots)
        band = _SOFTNESS / span * splines.roughness(span / 2)
        lower, upper = np.full(splines.size, _SLOWEST), np.ones(splines.size)
        lower[[0, -1]] = np.where(self._is_moving, 1, _SLOWEST)
        # Drawn toward more than it may have, x stays at exactly 1 wherever it can.
        linear, ones = band_times(band, 2 * upper), np.ones((1, len(rows.firsts)))
        problem = PenaltyProblem(band, linear, rows, ones, -_AIM * ones, lower, upper)
        return problem.minimise(upper, _MOST_STEPS)


def _loads(
    samples: MotionSamples, splines: SplineBasis, speeds: Array, accelerations: Array
) -> BandedRows:
    """Rows that take the coefficients of x to the shares of some limits that are used, negated.

    Those that stay within the aim for any x are left out.
    """
    square, slope = (splines.rows(samples.times, order) for order in range(2))
    x, dx = square.values.T[:, :, None], slope.values.T[:, :, None]
    fastest = np.abs(samples.velocities / speeds).max(axis=1, keepdims=True)
    bends = (samples.accelerations * x + samples.velocities / 2 * dx) / accelerations
    loads = np.concatenate([fastest**2 * x, bends, -bends], axis=2)  # By column, sample and limit.
    sample, limit = (np.maximum(loads, 0).sum(axis=0) > _AIM).nonzero()
    return BandedRows(square.firsts[sample], -loads[:, sample, limit].T)


def with_time_to_move(path: Trajectory) -> Trajectory:
    """Give each step whose time was repeated in its file the time to go at the path's top speed.

    The reader gives them the least time that a double can hold. To bring that within the velocity
    limits, the repair would slow the whole path to a standstill.
    """
    if path.times is None:
        return path
    times = np.array(path.times)
    steps, durations = np.abs(np.diff(np.array(path.positions), axis=0)).max(axis=1), np.diff(times)
    is_instant = times[1:] <= np.nextafter(times[:-1], np.inf)
    if not steps[is_instant].any():
        return path
    speed = (steps[~is_instant] / durations[~is_instant]).max(initial=0) or _USUAL_SPEED
    delays = np.cumsum([0, *(is_instant * steps / speed)])
    return replace(path, times=(times + delays).tolist())


def has_slower_ends(new: PiecewisePath, old: PiecewisePath) -> bool:
    """Whether an end that is in motion has lost some of its velocity."""
    now, then = (np.abs(path.states[1, [0, -1]]).max(axis=1) for path in (new, old))
    return bool((old.moving_ends() & (now < _NOTICEABLY_SLOWER * then)).any())
