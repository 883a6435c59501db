"""What the figures share: the cell in three dimensions, names as plain text, and saving."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Layout
from jte_ros.report.surfaces import plane_patch, triangles_of
from jte_ros.report.text import printable
from jte_ros.writers.staging import staged

ARM, WITNESS = "tab:blue", "tab:red"
_OBSTACLE, _LIMITING = "silver", "tab:orange"
_LIGHT = np.array([0.3, -0.5, 0.81])

Surface = tuple[Array, str, float]
"""Triangles, their colour and their opacity."""


def arm_surfaces(layout: Layout, frames: Array, colour: str, opacity: float = 1.0) -> list[Surface]:
    """All links that have shapes, whether they are checked or not."""
    robot = layout.robot
    links = [link.name for link in robot.links.values() if not link.fault]
    parts = [part for link in links for part in robot.parts(link)]
    return [(triangles_of(part, frames, 5_000), colour, opacity) for part in parts]


def draw_cell(
    axes: Any,
    layout: Layout,
    frames: Array,
    surfaces: Sequence[Surface],
    extent: Array,
    focus: Array,
    limiting: str,
) -> None:
    """Draw some surfaces among the obstacles, and a legend.

    Args:
        axes: Three-dimensional ones.
        layout: The problem.
        frames: The robot's.
        surfaces: Of the robot.
        extent: [m] Points that must be in view.
        focus: [m] Half planes are shown near this point.
        limiting: The name of an obstacle that stands out, or nothing.
    """
    centre = (extent.min(axis=0) + extent.max(axis=0)) / 2
    half = max(0.6 * np.ptp(extent, axis=0).max(), 0.1)
    obstacles = []
    for part in (item.part for item in layout.problem.obstacles):
        if part.normal is not None:
            triangles = plane_patch(part, focus, half / 2)[[(0, 1, 2), (0, 2, 3)], :]
        else:
            triangles = triangles_of(part, frames, 20_000)
        colour, opacity = (_LIMITING, 0.55) if part.name == limiting else (_OBSTACLE, 0.2)
        obstacles.append((triangles, colour, opacity))
    _draw_surfaces(axes, [*surfaces, *obstacles])
    if limiting:
        axes.plot([], [], [], "s", color=_LIMITING, label=literal(limiting))
    for name, middle in zip("xyz", centre):
        axes.set(**{f"{name}lim": (middle - half, middle + half), f"{name}label": f"{name} [m]"})
    axes.locator_params(nbins=5)
    axes.set_box_aspect((1, 1, 1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 1.05), ncol=2)


def _draw_surfaces(axes: Any, surfaces: Sequence[Surface]) -> None:
    """Draw all triangles as one collection, so that they are sorted by depth together."""
    colours = []
    for triangles, colour, alpha in surfaces:
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        light = np.abs(normals @ _LIGHT) / (np.linalg.norm(normals, axis=1) + 1e-30)
        colours.append(np.insert(np.outer(0.55 + 0.44 * light, to_rgb(colour)), 3, alpha, axis=1))
    if surfaces:
        triangles = np.concatenate([surface[0] for surface in surfaces])
        axes.add_collection3d(Poly3DCollection(triangles, facecolors=np.concatenate(colours)))


def literal(text: str) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it for its underscore."""
    return " " * text.startswith("_") + printable(text).replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    """In the format that the name's ending gives, or as PNG if it has none."""
    with staged(path) as draft:
        try:
            figure.savefig(draft, dpi=110, format=path.suffix[1:].lower() or "png")
        except (RuntimeError, ValueError) as error:  # An unknown format, or one that needs TeX.
            raise InvalidInputError(f"{path}: cannot be written: {error}") from None
