"""Recordings of an arm that follows a plan, with known delays, offsets and noise."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from jte_ros.model.recording import Recording


def curve_of(plan):
    """The plan's positions at any times: cubic if it has velocities, and else linear."""
    times, positions = np.array(plan.times), np.array(plan.positions)
    if len(plan.velocities[0]):
        spline = CubicHermiteSpline(times, positions, np.array(plan.velocities))
        return lambda at: spline(np.clip(at, times[0], times[-1]))
    return lambda at: np.column_stack([np.interp(at, times, column) for column in positions.T])


def recorded(names, times, positions, measured=None):
    times, positions = np.array(times, float), np.array(positions, float).reshape(len(times), -1)
    return Recording(tuple(names), times, 1.7e9, positions, measured=measured)


def run_of(plan, *, idle=1.0, after=1.0, rate=100, clock=None, lags=0.0, error=None, noise=0.0):
    """The plan starts after some `idle` seconds.

    `clock` maps the seconds since then to the plan's time, and `error` to offsets of the joints.
    Each joint is late by its own of the `lags`.
    """
    times = np.arange(0, idle + plan.times[-1] + after, 1 / rate)
    curve, count = curve_of(plan), len(plan.joint_names)
    planned = clock(times - idle) if clock else times - idle
    lags = np.broadcast_to(lags, count)
    positions = np.column_stack([curve(planned - lag)[:, j] for j, lag in enumerate(lags)])
    positions += np.random.default_rng(0).normal(0, noise, positions.shape)
    return recorded(plan.joint_names, times, positions + (error(times - idle) if error else 0))


def without(recording, start, end):
    """With a gap between two times."""
    kept = (recording.times <= start) | (recording.times >= end)
    return recorded(recording.joint_names, recording.times[kept], recording.positions[kept])


def as_table(recording, file, time_digits=4, digits=6):
    rows = np.column_stack([recording.times, recording.positions])
    formats = [f"%.{time_digits}f", *[f"%.{digits}f"] * len(recording.joint_names)]
    np.savetxt(
        file, rows, formats, ",", header=",".join(["time", *recording.joint_names]), comments=""
    )
    return file
