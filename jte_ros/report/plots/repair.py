"""The figure of a repair: the tool's two tracks in the cell, and both tolerances over time."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import path_question
from jte_ros.proof.region import Curve
from jte_ros.report.plots.axes import ARM, WITNESS, arm_surfaces, draw_cell, literal, save
from jte_ros.report.samples import EndEffector
from jte_ros.report.text import rounded_down, summary
from jte_ros.solve.repair import SURVEYED
from jte_ros.solve.results import RepairResult, TrajectoryResult

_OLD, _NEW = WITNESS, "tab:green"
_TRACK_POINTS = 400


def plot_repair(problem: Problem, old: Trajectory, result: RepairResult, path: Path) -> None:
    """Draw the `old` path beside the result's."""
    figure = Figure(figsize=(12, 5.5), constrained_layout=True)
    figure.suptitle(literal(summary(result)), wrap=True)
    grid = figure.add_gridspec(1, 2, wspace=0.1)
    _draw_tracks(figure.add_subplot(grid[0], projection="3d"), Layout(problem), old, result)
    _draw_tolerances(figure.add_subplot(grid[1]), old, result)
    save(figure, path)


def _draw_tracks(axes: Any, layout: Layout, old: Trajectory, result: RepairResult) -> None:
    """The arm stands on the old path, where that is tightest."""
    tip, tracks = EndEffector(layout), []
    before, after = (path_question(layout, p).curves for p in (old, result.trajectory))
    for curves, colour, label in [(before, _OLD, "before"), (after, _NEW, "after")]:
        places = np.linspace(0, len(curves), _TRACK_POINTS)
        tracks.append(np.array([tip.position(_values(curves, place)) for place in places]))
        width = 2.8 if curves is before else 1.6  # Both show where they coincide.
        axes.plot(*tracks[-1].T, color=colour, linewidth=width, label=f"tool, {label}", zorder=10)
    times = _times(old)
    values = _values(before, np.interp(result.before.time or 0, times, range(len(times))))
    frames, focus = layout.kinematics.frames(values), tip.position(values)
    arm = arm_surfaces(layout, frames, ARM)
    extent = np.vstack([*tracks, frames[:, :3, 3], *(surface[0][:, 0] for surface in arm)])
    _, obstacle = result.before.limiting or ("", "")
    draw_cell(axes, layout, frames, arm, extent, focus, obstacle)
    axes.view_init(12, np.degrees(np.arctan2(focus[1], focus[0])) - 30)


def _values(curves: Sequence[Curve], place: float) -> Array:
    """The joints at a segment's index plus a share of that segment."""
    index = min(int(place), len(curves) - 1)
    share, degree = place - index, len(curves[index]) - 1
    weights = [
        math.comb(degree, k) * share**k * (1 - share) ** (degree - k) for k in range(degree + 1)
    ]
    return np.array(weights) @ curves[index]


def _draw_tolerances(axes: Any, old: Trajectory, result: RepairResult) -> None:
    top = SURVEYED * result.wanted
    if result.before.tolerance >= top:  # Then every segment was proved in full.
        top = 1.1 * max(segment.tolerance for segment in result.segments)
    for path, answer, colour, name in (
        (old, result.before, _OLD, "before"),
        (result.trajectory, result, _NEW, "after"),
    ):
        edges = _times(path) if old.times else _shares(path)
        values = [min(segment.tolerance, top) for segment in answer.segments]
        steps = (edges, [*values, values[-1]])
        if answer is result:
            axes.fill_between(*steps, step="post", color=colour, alpha=0.1, linewidth=0)
        label = f"{name}: {_verdict(answer)}"
        axes.step(*steps, where="post", color=colour, label=label, clip_on=False, zorder=3)
    label = f"wanted: {result.wanted:g} rad"
    axes.axhline(result.wanted, color="black", linestyle="--", linewidth=1, label=label)
    axes.set(xlabel="time [s]" if old.times else "share of the path's length", ylim=(0, top))
    axes.set(ylabel=f"proved tolerance [rad], shown up to {top:.3g}")
    axes.margins(x=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False, fontsize=9)


def _times(path: Trajectory) -> list[float]:
    """[s] Of the ends of the segments, of which a lone waypoint is one."""
    times = list(path.times or range(len(path.positions)))
    return times if len(times) > 1 else [times[0], times[0] + 1]


def _shares(path: Trajectory) -> list[float]:
    """How far along a path its waypoints are, since two paths need not have equally many."""
    lengths = np.cumsum([0, *np.linalg.norm(np.diff(np.array(path.positions), axis=0), axis=1)])
    return list(lengths / lengths[-1] if lengths[-1] else np.linspace(0, 1, len(_times(path))))


def _verdict(answer: TrajectoryResult) -> str:
    if answer.certified:
        return f"{rounded_down(answer.tolerance)} rad"
    return answer.status.value.replace("_", " ")
