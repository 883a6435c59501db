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
from jte_ros.report.formats import printable
from jte_ros.report.picture import Picture, Role, Solid
from jte_ros.report.surfaces import plane_patch, triangles_of
from jte_ros.solve.results import Answer, TrajectoryResult, question_of
from jte_ros.writers.staging import staged

ARM, WITNESS = "tab:blue", "tab:red"
_LIGHT = np.array([0.3, -0.5, 0.81])
_STYLES = {
    Role.ARM: (ARM, 1.0, 5_000),
    Role.WITNESS: (WITNESS, 0.5, 5_000),
    Role.OBSTACLE: ("silver", 0.2, 20_000),
    Role.LIMITING: ("tab:orange", 0.55, 20_000),
}
"""Each role's colour and opacity, and the most triangles of one mesh."""


def draw_cell(axes: Any, picture: Picture, answer: Answer, in_view: Sequence[Array] = ()) -> None:
    """Draw an answer's solids and half planes, and a legend. Points [m] can be kept `in_view`."""
    solids = [item for item in picture.items if isinstance(item, Solid) and item.role in _STYLES]
    surfaces = [
        (role, triangles_of(part, pose, _STYLES[role][2]))
        for role, part, pose in solids
        if part.normal is None
    ]
    arm = [triangles[:, 0] for role, triangles in surfaces if role is Role.ARM]
    extent = np.vstack([picture.joints, *arm, *in_view])
    centre = (extent.min(axis=0) + extent.max(axis=0)) / 2
    half = max(0.6 * np.ptp(extent, axis=0).max(), 0.1)
    for role, part, _ in (solid for solid in solids if solid.part.normal is not None):
        corners = plane_patch(part, picture.focus, half / 2)
        surfaces.append((role, corners[[(0, 1, 2), (0, 2, 3)], :]))
    _draw_surfaces(axes, surfaces)
    if answer.limiting:
        label = literal(answer.limiting.obstacle)
        axes.plot([], [], [], "s", color=_STYLES[Role.LIMITING][0], label=label)
    for name, middle in zip("xyz", centre):
        axes.set(**{f"{name}lim": (middle - half, middle + half), f"{name}label": f"{name} [m]"})
    axes.locator_params(nbins=5)
    axes.set_box_aspect((1, 1, 1))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 1.05), ncol=2)


def _draw_surfaces(axes: Any, surfaces: Sequence[tuple[Role, Array]]) -> None:
    """Draw all triangles as one collection, so that they are sorted by depth together."""
    colours = []
    for role, triangles in surfaces:
        colour, alpha, _ = _STYLES[role]
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        light = np.abs(normals @ _LIGHT) / (np.linalg.norm(normals, axis=1) + 1e-30)
        colours.append(np.insert(np.outer(0.55 + 0.44 * light, to_rgb(colour)), 3, alpha, axis=1))
    if surfaces:
        triangles = np.concatenate([surface[1] for surface in surfaces])
        axes.add_collection3d(Poly3DCollection(triangles, facecolors=np.concatenate(colours)))


def segment_ends(result: TrajectoryResult) -> Array:
    """[s] When a path's segments begin and end. A lone waypoint counts as a segment."""
    times = np.array(question_of(result).times, dtype=float)
    return times if len(times) > 1 else times[0] + np.arange(2)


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
