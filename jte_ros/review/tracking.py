"""How each joint followed its plan: how far it was from the path, and how late."""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.review.locate import Run
from jte_ros.review.route import Route
from jte_ros.review.samples import peaks

_DOUBT = 1e-3
"""[rad] Beyond twice its distance from the path, the arm's place may be off by this much."""

_LASTING = 0.25
"""[s]"""

_SPEED_SECONDS = 0.01
"""The plan's speed is taken over so long, to either side."""

_WINDOW, _BRISK = 0.1, 0.25
"""A joint's delay is taken over so long [s], where it has this share of its top speed."""


class Tracking(NamedTuple):
    """A run, sample by sample. Joint values are weighted, as the route's are.

    Attributes:
        start: [s] When the plan's time 0 was. The arm is never ahead of that timing.
        lead: [s] How much earlier that is than the arm's first motion shows.
        driven: How many samples it was under way for. The rest is braking after a cancel.
        times: [s] Of the samples.
        places: [s] For each, the plan's time at the point of the path that fits best.
        offsets: [rad] From that point, by joint.
        distances: [rad] From the path, in the joint that is furthest off, as the gate has it.
        behind: [s] How late the arm is, until it has arrived or brakes.
        errors: [rad] From where the plan was at the same instant, by joint, until the arm brakes.
        delays: [s] The most that each joint was behind, if it has moved enough to tell.
        top_speeds: [rad/s] Each joint's, in the plan.
    """

    start: float
    lead: float
    driven: int
    times: Array
    places: Array
    offsets: Array
    distances: Array
    behind: Array
    errors: Array
    delays: list[float | None]
    top_speeds: Array


def track(route: Route, run: Run, times: Array, points: Array, motion: float) -> Tracking:
    """For the run's own samples. A change of less than `motion` [rad] may be noise."""
    after = np.clip(np.searchsorted(run.times, times), 1, len(run.times) - 1)
    guess = np.interp(times, run.times, run.arcs)
    doubt = 2 * np.abs(points - route.at(guess)).max(axis=1) + _DOUBT
    bounds = run.arcs[after - 1] - doubt, run.arcs[after] + doubt
    distances = np.abs(points - route.at(route.nearest(points, *bounds, np.inf))).max(axis=1)
    # The gate's nearest point would share one joint's error evenly with all that move.
    arcs = route.nearest(points, *bounds, 2)
    offsets = points - route.at(arcs)
    distances = np.minimum(distances, np.abs(offsets).max(axis=1))
    start = run.start if run.is_lost else _start(route, run, times, arcs - 2 * distances - motion)

    # In a dwell, the arm is taken to be on time for as long as it can be.
    latest = np.interp(arcs, route.arcs, route.times)
    places = np.clip(times - start, route.earliest_time(arcs), latest)
    driven = len(times) if run.reached_goal else _before_braking(times, places)
    elapsed = times[:driven] - start
    errors = points[:driven] - route.at_times(elapsed)
    is_there = np.maximum.accumulate(arcs) >= arcs.max() - _DOUBT
    behind = np.where(is_there[:driven], 0.0, np.maximum(elapsed - places[:driven], 0.0))
    durations = np.maximum(np.diff(route.times), np.finfo(float).eps)[:, None]
    top_speeds = (np.abs(np.diff(route.points, axis=0)) / durations).max(axis=0)
    delays = _delays(route, elapsed, places[:driven], offsets[:driven], motion)
    lines = times, places, offsets, distances, behind, errors
    return Tracking(start, run.start - start, driven, *lines, delays, top_speeds)


def _start(route: Route, run: Run, times: Array, arcs: Array) -> float:
    """[s] Early enough for an arm that has surely passed some `arcs` at some `times`.

    Where a path turns back, a few samples may be taken for later ones. So a lead must last.
    """
    starts = np.where(arcs > max(arcs[0], 0) + _DOUBT, times - route.earliest_time(arcs), np.inf)
    lasting = starts[peaks(starts, np.floor((times - times[-1]) / _LASTING - 1e-9))]
    return float(lasting.min(initial=run.start))


def _before_braking(times: Array, places: Array) -> int:
    """How many samples there are until the arm last moves on at half of its usual pace."""
    furthest = np.maximum.accumulate(places)
    after, before = (np.interp(times + side * _WINDOW / 2, times, furthest) for side in (1, -1))
    gains = np.minimum(after - before, _WINDOW)  # A dwell is passed in one leap.
    return int(np.flatnonzero(gains * gains.sum() >= (gains @ gains) / 2)[-1]) + 1


def _delays(
    route: Route, elapsed: Array, places: Array, offsets: Array, motion: float
) -> list[float | None]:
    """[s] The most that each joint is behind, in short windows over which noise evens out."""
    after, before = (route.at_times(places + sign * _SPEED_SECONDS) for sign in (1, -1))
    firsts = np.flatnonzero(np.diff(np.floor(elapsed / _WINDOW), prepend=-np.inf))
    counts, delays = np.diff(firsts, append=len(elapsed)), []
    for speeds, own in zip(((after - before) / (2 * _SPEED_SECONDS)).T, offsets.T):
        # To first order, an offset against a joint's motion is that much more lag of its own.
        lags = np.add.reduceat(speeds**2 * (elapsed - places) - speeds * own, firsts)
        weights = np.add.reduceat(speeds**2, firsts)
        is_brisk = weights > counts * max(_BRISK * np.abs(speeds).max(), motion / _WINDOW) ** 2
        most = (lags[is_brisk] / weights[is_brisk]).max(initial=0.0)
        delays.append(float(most) if is_brisk.any() else None)
    return delays
