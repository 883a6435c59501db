"""The figure of a repair: the tool's two tracks in the cell, and both tolerances over time."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from jte_ros.model.numbers import Array
from jte_ros.report.picture import Points, Role, picture_of
from jte_ros.report.plots.axes import WITNESS, draw_cell, literal, segment_ends
from jte_ros.report.text import summary, tolerance_or_status
from jte_ros.solve.repair import SURVEYED
from jte_ros.solve.results import RepairResult, TrajectoryResult, question_of

_OLD, _NEW = WITNESS, "tab:green"
_POINTS_PER_SEGMENT = 100


def repair_figure(result: RepairResult) -> Figure:
    """Draw the old path beside the new one."""
    figure = Figure(figsize=(12, 5.5), constrained_layout=True)
    figure.suptitle(literal(summary(result)), wrap=True)
    grid = figure.add_gridspec(1, 2, wspace=0.1)
    _draw_tracks(figure.add_subplot(grid[0], projection="3d"), result)
    _draw_tolerances(figure.add_subplot(grid[1]), result)
    return figure


def _draw_tracks(axes: Any, result: RepairResult) -> None:
    """The arm stands on the old path, where that is tightest, and the witness is left out."""
    old = replace(result.before, witness=None)
    before, after = (picture_of(a, points_per_segment=_POINTS_PER_SEGMENT) for a in (old, result))
    items = (*before.items, *after.items)
    tracks = [item.points for item in items if isinstance(item, Points) and item.role is Role.TRACK]
    # The old track is wider, so that both show where they coincide.
    axes.plot(*tracks[0].T, color=_OLD, linewidth=2.8, label="tool, before", zorder=10)
    axes.plot(*tracks[1].T, color=_NEW, linewidth=1.6, label="tool, after", zorder=10)
    draw_cell(axes, before, old, tracks)
    axes.view_init(12, np.degrees(np.arctan2(before.focus[1], before.focus[0])) - 30)


def _draw_tolerances(axes: Any, result: RepairResult) -> None:
    is_timed = question_of(result.before).trajectory.times
    top = SURVEYED * result.wanted
    if result.before.tolerance >= top:  # Then every segment was proved in full.
        top = 1.1 * max(segment.tolerance for segment in result.segments)
    for answer, colour, name in ((result.before, _OLD, "before"), (result, _NEW, "after")):
        edges = segment_ends(answer) if is_timed else _shares(answer)
        values = [min(segment.tolerance, top) for segment in answer.segments]
        steps = (edges, [*values, values[-1]])
        if answer is result:
            axes.fill_between(*steps, step="post", color=colour, alpha=0.1, linewidth=0)
        label = f"{name}: {tolerance_or_status(answer)}"
        axes.step(*steps, where="post", color=colour, label=label, clip_on=False, zorder=3)
    label = f"wanted: {result.wanted:g} rad"
    axes.axhline(result.wanted, color="black", linestyle="--", linewidth=1, label=label)
    axes.set(xlabel="time [s]" if is_timed else "share of the path's length", ylim=(0, top))
    axes.set(ylabel=f"proved tolerance [rad], shown up to {top:.3g}")
    axes.margins(x=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=3, frameon=False, fontsize=9)


def _shares(result: TrajectoryResult) -> Array:
    """How far along a path its waypoints are, since two paths need not have equally many."""
    steps = np.diff(np.array(question_of(result).trajectory.positions), axis=0)
    lengths = np.cumsum([0, *np.linalg.norm(steps, axis=1)])
    return lengths / lengths[-1] if lengths[-1] else np.linspace(0, 1, len(result.segments) + 1)
