"""Figures: a pose beside its sampled clearances, and a path's tolerance against time."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from jte_ros.model.numbers import Array
from jte_ros.report.formats import rounded_down
from jte_ros.report.picture import Points, Role, picture_of
from jte_ros.report.plots.axes import ARM, WITNESS, draw_cell, literal, save, segment_ends
from jte_ros.report.samples import Sample, samples
from jte_ros.report.text import is_lower_bound, status_words, summary
from jte_ros.solve.results import (
    Answer,
    RepairResult,
    Result,
    SegmentResult,
    Status,
    TrajectoryResult,
    question_of,
)

_SAMPLES, _SAMPLING_SECONDS = 2_000, 10.0
_MOST_WARNINGS, _LONGEST_WARNING = 4, 300
_COLOURS = [f"C{index}" for index in range(10) if index not in (3, 7)]
"""Red is for the unproved, and grey for what may have more."""

_LINES = {
    Role.ARM: {"color": ARM, "label": "reference"},
    Role.WITNESS: {"color": WITNESS, "label": "witness"},
    Role.SAMPLES: {"color": "tab:green", "label": "end effector in the box"},
}


def plot_answer(result: Result | TrajectoryResult, path: Path) -> None:
    """Save the figure of a pose, a path or a repair."""
    if isinstance(result, RepairResult):
        from jte_ros.report.plots.repair import repair_figure  # It brings SciPy, which is slow.

        save(repair_figure(result), path)
    else:
        save(_pose_figure(result) if isinstance(result, Result) else _path_figure(result), path)


def _pose_figure(result: Result) -> Figure:
    """Draw the arm, obstacles and witness, and the clearances of samples in the box."""
    figure, measured = _figure(result, 12, 5.5), []
    if result.certified and result.pairs:
        measured = list(samples(result, _SAMPLES, _SAMPLING_SECONDS, result.limiting))
    grid = figure.add_gridspec(1, 2 if measured else 1, wspace=0.15)
    _draw_pose(figure.add_subplot(grid[0], projection="3d"), result, measured)
    if measured:
        _draw_slack(figure.add_subplot(grid[1]), result, measured)
    return figure


def _path_figure(result: TrajectoryResult) -> Figure:
    """Draw each segment's tolerance over its time, coloured by the obstacle that limits it."""
    figure = _figure(result, 10, 4.5)
    axes = figure.add_subplot()
    times, is_timed = segment_ends(result), question_of(result).trajectory.times
    tolerances = np.array([segment.tolerance for segment in result.segments])
    top = 1.15 * (tolerances.max() or 1.0)
    groups: dict[str, list[int]] = {}
    for index, segment in enumerate(result.segments):
        groups.setdefault(_label(segment), []).append(index)
    colours = cycle(_COLOURS)
    for label, indices in groups.items():
        heights = np.zeros(len(tolerances))
        heights[indices] = np.where(tolerances[indices] > 0, tolerances[indices], top)
        style = _style(result.segments[indices[0]], colours)
        _draw_steps(axes, times, heights, label=literal(label), **style)
    if result.certified:
        label = f"whole path: {rounded_down(result.tolerance)} rad"
        axes.axhline(result.tolerance, color="black", linestyle="--", linewidth=1, label=label)
    if result.time is not None and result.upper_bound is not None:
        axes.plot(
            result.time, result.upper_bound, "v", color=WITNESS, clip_on=False, label="witness"
        )
    axes.set(xlabel="time [s]" if is_timed else "waypoint", ylabel="proved tolerance [rad]")
    axes.set(xlim=(times[0], times[-1]), ylim=(0, top))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _figure(answer: Answer, width: float, height: float) -> Figure:
    """A picture is often passed on alone, so the answer stands above it and its warnings below."""
    notes = [f"warning: {text[:_LONGEST_WARNING]}" for text in answer.warnings[:_MOST_WARNINGS]]
    if more := len(answer.warnings[_MOST_WARNINGS:]):
        notes.append(f"and {more} more")
    lines = [literal(line) for note in notes for line in wrap(note, int(13 * width))]
    figure = Figure(figsize=(width, height + 0.15 * len(lines)), constrained_layout=True)
    figure.suptitle(literal(summary(answer)), wrap=True)
    if lines:
        figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=9, color="darkred")
    return figure


def _label(segment: SegmentResult) -> str:
    if is_lower_bound(segment):
        return "at least this; may have more"
    obstacle = segment.limiting and segment.limiting.obstacle
    if segment.certified:
        return f"limited by {obstacle}" if obstacle else "max_tolerance"
    return status_words(segment) + (f", with {obstacle}" if obstacle else "")


def _style(segment: SegmentResult, colours: Iterator[str]) -> dict[str, Any]:
    if segment.status is Status.IN_COLLISION:
        return {"color": WITNESS, "hatch": "//", "alpha": 0.35}
    if not segment.certified:
        return {"color": WITNESS, "hatch": "..", "alpha": 0.12}
    return {"color": "silver" if is_lower_bound(segment) else next(colours), "alpha": 0.85}


def _draw_steps(axes: Any, times: Array, heights: Array, **style: Any) -> None:
    """A bar between each two times. Equal neighbours are merged, so that long paths draw soon."""
    starts = np.flatnonzero(np.diff(heights, prepend=np.nan) != 0)
    edges, heights = times[[*starts, -1]], heights[starts]
    across = np.column_stack([edges[:-1], edges[:-1], edges[1:], edges[1:]])
    corners = np.stack([across, np.outer(heights, [0, 1, 1, 0])], axis=-1)
    axes.add_collection(PolyCollection(list(corners[heights > 0]), linewidth=0, **style))


def _draw_pose(axes: Any, result: Result, measured: list[Sample]) -> None:
    picture = picture_of(result, cloud=measured)
    for role, points, _ in (item for item in picture.items if isinstance(item, Points)):
        if role is Role.SAMPLES:
            axes.plot(*points.T, ".", ms=1, zorder=9, **_LINES[role])
        elif role in _LINES:
            axes.plot(*points.T, ".-", linewidth=1.2, zorder=10, **_LINES[role])
    draw_cell(axes, picture, result)
    axes.view_init(18, np.degrees(np.arctan2(picture.focus[1], picture.focus[0])) - 70)


def _draw_slack(axes: Any, result: Result, measured: list[Sample]) -> None:
    """Draw the limiting pair's slack, as `measured`, and any other pair's where that is less."""
    slack = 1e3 * np.array([sample.slack for sample in measured])
    corners = sum(sample.is_corner for sample in measured)
    order = np.random.default_rng(0).permutation(len(slack))
    axes.plot(order[corners:], slack[corners:], ".", color="tab:green", ms=2, label="uniform")
    axes.plot(order[:corners], slack[:corners], "x", color="black", ms=4, label="corners")
    if result.limiting:
        all_pairs = list(samples(result, _SAMPLES, _SAMPLING_SECONDS))[: len(slack)]
        least = 1e3 * np.array([sample.slack for sample in all_pairs])
        if len(less := np.flatnonzero(least < 0.99 * slack[: len(least)])):
            label = "another pair,\nif it has less"
            axes.plot(order[less], least[less], ".", color="silver", ms=2, label=label, zorder=1)
    axes.axhline(0, color=WITNESS, label="margin")
    axes.set(xlabel="sample in the proved box", ylabel="clearance beyond the margin [mm]")
    pair = literal(" to ".join(result.limiting)) if result.limiting else "all pairs"
    axes.set_title(f"{pair}, least of {len(slack):,}: {slack.min():.3f} mm", wrap=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
