"""Figures: a pose beside its sampled clearances, and a path's tolerance against time."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.writers.report import printable, rounded_down, summary
from jte_ros.writers.samples import EndEffector, Sample, samples
from jte_ros.writers.surfaces import plane_patch, triangles_of

_ARM, _OBSTACLE, _LIMITING, _WITNESS = "tab:blue", "silver", "tab:orange", "tab:red"
_LIGHT = np.array([0.3, -0.5, 0.81])


def plot_pose(problem: Problem, result: Result, path: Path) -> None:
    """Draw the arm, obstacles and witness, and the clearances of samples in the proved box."""
    layout = Layout(problem)
    figure = Figure(figsize=(12, 5.5), constrained_layout=True)
    figure.suptitle(_literal(summary(result)), wrap=True)
    measured = []
    if result.certified and result.pairs:
        measured = list(samples(result._proof, 2_000, Deadline.after(20)))
    grid = figure.add_gridspec(1, 2 if measured else 1, wspace=0.15)
    _draw_cell(figure.add_subplot(grid[0], projection="3d"), layout, result, measured)
    if measured:
        _draw_clearances(figure.add_subplot(grid[1]), measured, problem.margin)
    _save(figure, path)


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
        style = {"color": colours[number % 9]} if proved else {"color": _WITNESS, "hatch": "//"}
        axes.bar(
            [times[i] for i in indices],
            [result.segments[i].tolerance or top for i in indices],
            [times[i + 1] - times[i] for i in indices],
            align="edge",
            alpha=0.85 if proved else 0.35,
            label=_literal(label),
            **style,
        )
    if result.certified:
        label = f"whole path: {rounded_down(result.tolerance)} rad"
        axes.axhline(result.tolerance, color="black", linestyle="--", linewidth=1, label=label)
    if result.time is not None and result.upper_bound is not None:
        axes.plot(
            result.time, result.upper_bound, "v", color=_WITNESS, clip_on=False, label="witness"
        )
    axes.set(xlabel="time [s]" if trajectory.times else "waypoint", ylabel="proved tolerance [rad]")
    axes.set(xlim=(times[0], times[-1]), ylim=(0, top))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    figure.suptitle(_literal(summary(result)), wrap=True)
    _save(figure, path)


def _draw_cell(axes: Any, layout: Layout, result: Result, measured: list[Sample]) -> None:
    robot, kinematics = layout.robot, layout.kinematics
    values = layout.reference()[0]
    frames, tip = kinematics.frames(values), EndEffector(layout)
    body, obstacle = result.limiting or ("", "")
    arm = [
        part for link in robot.links.values() if not link.fault for part in robot.parts(link.name)
    ]
    surfaces = [(triangles_of(part, frames, 5_000), _ARM, 1.0) for part in arm]
    extent = np.vstack([frames[:, :3, 3], tip.position(values), *(s[0][:, 0] for s in surfaces)])
    centre, half = (extent.min(axis=0) + extent.max(axis=0)) / 2, 0.6 * np.ptp(extent, axis=0).max()
    half = max(half, 0.1)

    focus = tip.position(values)
    poses = [(values, _ARM, "reference")]
    if result.witness:
        witness = layout.configuration(result.witness)[0]
        poses.append((witness, _WITNESS, "witness"))
        for part in (part for part in layout.parts if part.name == body):
            surfaces.append((triangles_of(part, kinematics.frames(witness), 5_000), _WITNESS, 0.5))
            focus = surfaces[-1][0].mean(axis=(0, 1))
    for part in (item.part for item in layout.problem.obstacles):
        colour = _LIMITING if part.name == obstacle else _OBSTACLE
        if part.normal is not None:
            triangles = plane_patch(part, focus, half / 2)[[(0, 1, 2), (0, 2, 3)], :]
        else:
            triangles = triangles_of(part, frames, 20_000)
        surfaces.append((triangles, colour, 0.55 if part.name == obstacle else 0.2))
    _draw_surfaces(axes, surfaces)

    for configuration, colour, label in poses:
        origins = kinematics.frames(configuration)[kinematics.lineage(tip.frame), :3, 3]
        line = np.vstack([origins, tip.position(configuration)])
        axes.plot(*line.T, ".-", color=colour, linewidth=1.2, label=label, zorder=10)
    if measured:
        cloud = np.array([tip.position(sample.values) for sample in measured])
        axes.plot(*cloud.T, ".", ms=1, color="tab:green", label="end effector in the box", zorder=9)
    if obstacle:
        axes.plot([], [], [], "s", color=_LIMITING, label=_literal(obstacle))
    for name, middle in zip("xyz", centre):
        axes.set(**{f"{name}lim": (middle - half, middle + half), f"{name}label": f"{name} [m]"})
    axes.locator_params(nbins=5)
    axes.set_box_aspect((1, 1, 1))
    axes.view_init(18, np.degrees(np.arctan2(focus[1], focus[0])) - 70)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 1.05), ncol=2)


def _draw_surfaces(axes: Any, surfaces: Sequence[tuple[Array, str, float]]) -> None:
    """Draw all triangles as one collection, so that they are sorted by depth together."""
    colours = []
    for triangles, colour, alpha in surfaces:
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        light = np.abs(normals @ _LIGHT) / (np.linalg.norm(normals, axis=1) + 1e-30)
        colours.append(np.insert(np.outer(0.55 + 0.44 * light, to_rgb(colour)), 3, alpha, axis=1))
    if surfaces:
        triangles = np.concatenate([surface[0] for surface in surfaces])
        axes.add_collection3d(Poly3DCollection(triangles, facecolors=np.concatenate(colours)))


def _draw_clearances(axes: Any, measured: list[Sample], margin: float) -> None:
    millimetres = 1e3 * np.array([sample.clearance for sample in measured])
    corners = sum(sample.is_corner for sample in measured)
    order = np.random.default_rng(0).permutation(len(millimetres))
    axes.plot(order[corners:], millimetres[corners:], ".", color="tab:green", ms=2, label="uniform")
    axes.plot(order[:corners], millimetres[:corners], "x", color="black", ms=4, label="corners")
    axes.axhline(1e3 * margin, color=_WITNESS, label="margin")
    axes.set(xlabel="sample in the proved box", ylabel="clearance [mm]")
    axes.set_title(f"least of {len(millimetres):,}: {millimetres.min():.3f} mm")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _literal(text: str) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it for its underscore."""
    return " " * text.startswith("_") + printable(text).replace("$", r"\$")


def _save(figure: Figure, path: Path) -> None:
    try:
        figure.savefig(path, dpi=110)
    except (OSError, ValueError) as error:
        raise InvalidInputError(f"{path}: cannot be written: {error}") from None
