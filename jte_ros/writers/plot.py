"""Figures: a pose beside its sampled clearances, and a path's tolerance against time."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from jte_ros.model.problem import Problem
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.writers.drawing import ARM, WITNESS, arm_surfaces, draw_cell, literal, save
from jte_ros.writers.report import rounded_down, summary
from jte_ros.writers.samples import EndEffector, Sample, samples
from jte_ros.writers.surfaces import triangles_of


def plot_pose(problem: Problem, result: Result, path: Path) -> None:
    """Draw the arm, obstacles and witness, and the clearances of samples in the proved box."""
    layout = Layout(problem)
    figure = Figure(figsize=(12, 5.5), constrained_layout=True)
    figure.suptitle(literal(summary(result)), wrap=True)
    measured = []
    if result.certified and result.pairs:
        measured = list(samples(result._proof, 2_000, Deadline.after(20)))
    grid = figure.add_gridspec(1, 2 if measured else 1, wspace=0.15)
    _draw_pose(figure.add_subplot(grid[0], projection="3d"), layout, result, measured)
    if measured:
        _draw_clearances(figure.add_subplot(grid[1]), measured, problem.margin)
    save(figure, path)


def plot_path(trajectory: Trajectory, result: TrajectoryResult, path: Path) -> None:
    """Draw each segment's tolerance over its time, coloured by the obstacle that limits it."""
    figure = Figure(figsize=(10, 4.5), constrained_layout=True)
    axes = figure.add_subplot()
    times = list(trajectory.times or range(len(trajectory.positions)))
    times = times if len(times) > 1 else [times[0], times[0] + 1]
    groups: dict[str, list[int]] = {}
    for index, segment in enumerate(result.segments):
        cause = f"limited by {segment.limiting.obstacle}" if segment.limiting else "max_tolerance"
        label = cause if segment.certified else f"{segment.status.value.replace('_', ' ')}, {cause}"
        groups.setdefault(label, []).append(index)
    top = 1.15 * (max(segment.tolerance for segment in result.segments) or 1.0)
    colours = [f"C{index}" for index in range(10) if index != 3]  # Red is for the unproved.
    for number, (label, indices) in enumerate(groups.items()):
        proved = result.segments[indices[0]].certified
        style = {"color": colours[number % 9]} if proved else {"color": WITNESS, "hatch": "//"}
        axes.bar(
            [times[i] for i in indices],
            [result.segments[i].tolerance or top for i in indices],
            [times[i + 1] - times[i] for i in indices],
            align="edge",
            alpha=0.85 if proved else 0.35,
            label=literal(label),
            **style,
        )
    if result.certified:
        label = f"whole path: {rounded_down(result.tolerance)} rad"
        axes.axhline(result.tolerance, color="black", linestyle="--", linewidth=1, label=label)
    if result.time is not None and result.upper_bound is not None:
        axes.plot(
            result.time, result.upper_bound, "v", color=WITNESS, clip_on=False, label="witness"
        )
    axes.set(xlabel="time [s]" if trajectory.times else "waypoint", ylabel="proved tolerance [rad]")
    axes.set(xlim=(times[0], times[-1]), ylim=(0, top))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.suptitle(literal(summary(result)), wrap=True)
    save(figure, path)


def _draw_pose(axes: Any, layout: Layout, result: Result, measured: list[Sample]) -> None:
    kinematics, values, tip = layout.kinematics, layout.reference()[0], EndEffector(layout)
    body, obstacle = result.limiting or ("", "")
    frames = kinematics.frames(values)
    surfaces = arm_surfaces(layout, frames, ARM)
    extent = np.vstack([frames[:, :3, 3], tip.position(values), *(s[0][:, 0] for s in surfaces)])

    focus = tip.position(values)
    poses = [(values, ARM, "reference")]
    if result.witness:
        witness = layout.configuration(result.witness)[0]
        poses.append((witness, WITNESS, "witness"))
        for part in (part for part in layout.parts if part.name == body):
            surfaces.append((triangles_of(part, kinematics.frames(witness), 5_000), WITNESS, 0.5))
            focus = surfaces[-1][0].mean(axis=(0, 1))

    for configuration, colour, label in poses:
        origins = kinematics.frames(configuration)[kinematics.lineage(tip.frame), :3, 3]
        line = np.vstack([origins, tip.position(configuration)])
        axes.plot(*line.T, ".-", color=colour, linewidth=1.2, label=label, zorder=10)
    if measured:
        cloud = np.array([tip.position(sample.values) for sample in measured])
        axes.plot(*cloud.T, ".", ms=1, color="tab:green", label="end effector in the box", zorder=9)
    draw_cell(axes, layout, frames, surfaces, extent, focus, obstacle)
    axes.view_init(18, np.degrees(np.arctan2(focus[1], focus[0])) - 70)


def _draw_clearances(axes: Any, measured: list[Sample], margin: float) -> None:
    millimetres = 1e3 * np.array([sample.clearance for sample in measured])
    corners = sum(sample.is_corner for sample in measured)
    order = np.random.default_rng(0).permutation(len(millimetres))
    axes.plot(order[corners:], millimetres[corners:], ".", color="tab:green", ms=2, label="uniform")
    axes.plot(order[:corners], millimetres[:corners], "x", color="black", ms=4, label="corners")
    axes.axhline(1e3 * margin, color=WITNESS, label="margin")
    axes.set(xlabel="sample in the proved box", ylabel="clearance [mm]")
    axes.set_title(f"least of {len(millimetres):,}: {millimetres.min():.3f} mm")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
