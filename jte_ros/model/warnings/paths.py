"""Warnings about a trajectory that can be proved, but may not be what was meant."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from jte_ros.errors import listed
from jte_ros.model.robot import Robot
from jte_ros.model.spline import Spline
from jte_ros.model.trajectory import Trajectory, rates_of, spline_of

_HALF_TURN = math.pi + 1e-3
"""[rad] A little over π, which may be typed as 3.142."""

_SLIPS = {
    180 / math.pi: "they may be in degrees, and have been read as radians",
    math.pi / 180: "they may be in radians, and have been read as degrees",
    1e3: "the times may be in milliseconds, or the {rates} in millimetres",
    1e6: "the times may be in microseconds",
    1e-3: "they may be in metres, or per millisecond",
}
"""Rates that are about so many times too large have one of these causes."""

_ABOUT = 1.5
_TOO_FAST = 4
"""Velocities that are so many times too large swing the curve wide, whatever the cause."""

_LEAST_MOTION = 0.01
"""[rad, m or the same per second] Less may be the noise of a joint that stands still."""


def path_warnings(robot: Robot, path: Trajectory, spline: Spline | None = None) -> tuple[str, ...]:
    """What the path's reader had to say, and what looks amiss in its numbers."""
    read, spline = path._origin.warnings if path._origin else (), spline or spline_of(path)
    return (*read, *_long_ways(robot, path, spline), *_rate_warnings(path, spline))


def _long_ways(robot: Robot, path: Trajectory, spline: Spline) -> Iterator[str]:
    """Each continuous joint that goes the long way round.

    From 3.1 to −3.1 rad, a planner that wraps angles means 0.08 rad, while the proof is for the
    6.2 rad between the numbers.
    """
    all_starts, all_ends = spline.controls[:, 0].T, spline.controls[:, -1].T
    for name, starts, ends in zip(path.joint_names, all_starts, all_ends):
        if robot.joints[name].kind != "continuous":
            continue
        long = np.flatnonzero(np.abs(ends - starts) > _HALF_TURN)
        if len(long):
            first, more = long[0], f" (and in {len(long) - 1} more)" * (len(long) > 1)
            yield (
                f"continuous joint {name} goes the long way round in segment {first}{more}, from "
                f"{starts[first]:.4g} to {ends[first]:.4g} rad, and the proof is for that "
                "way; if the controller takes the short one, unwrap the angles"
            )


def _rate_warnings(path: Trajectory, spline: Spline) -> Iterator[str]:
    """Velocities that disagree with the positions, or else accelerations with the velocities.

    Over a segment, a value changes by about the mean of its ends' rates times the duration.
    """
    changes = spline.controls[:, -1] - spline.controls[:, 0]
    for degree, rates, values in (3, "velocities", "positions"), (5, "accelerations", "velocities"):
        if spline.durations is None or not (is_used := spline.degrees >= degree).any():
            return
        table = rates_of(getattr(path, rates), len(path.joint_names))[0]
        stated = np.abs(table[:-1] + table[1:]) * (is_used * spline.durations / 2)[:, None]
        shown = np.where(stated > 0, np.abs(changes), 0).sum(axis=0)
        odd: dict[str, dict[str, float]] = {}
        for name, steps, total in zip(path.joint_names, stated.T, shown):
            ratio = steps.sum() / total if total > _LEAST_MOTION else 1.0
            slips = [text for slip, text in _SLIPS.items() if 1 / _ABOUT < ratio / slip < _ABOUT]
            if slips or (degree == 3 and ratio > _TOO_FAST and steps.max() > _LEAST_MOTION):
                odd.setdefault(slips[0] if slips else "check their units", {})[name] = ratio
        for cause, ratios in odd.items():
            yield (
                f"the {rates} of {listed(list(ratios))} are about {_rough(ratios.values())} times "
                f"what the {values} and times show, and the proof is for the curve that this "
                f"gives; {cause.format(rates=rates)}"
            )
        if odd:
            return
        changes = np.diff(table, axis=0)


def _rough(ratios: Iterable[float]) -> str:
    return f"{float(f'{np.median(list(ratios)):.2g}'):,.10g}"
