"""What the camera sees: the whole cell, or the tightest place from near."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.report.page.meshes import Bounds
from jte_ros.report.picture import Picture
from jte_ros.solve.results import TightestPlace

_UP = np.array([0.0, 0.0, 1.0])


class View(NamedTuple):
    """A box outside which nothing is drawn, and the way from its middle to the camera.

    That way is measured in diagonals of the box.
    """

    bounds: Bounds
    eye: Array


def whole_view(swept: Bounds, surroundings: Iterable[Bounds], picture: Picture) -> View:
    """All that the arm has `swept`, and those of its `surroundings` that are not far from that."""
    near = swept.grown(0.6 * picture.size)
    corners = [np.clip(np.array(item), *near) for item in surroundings if near.meets(item)]
    bounds = Bounds.around(np.vstack([*swept, *corners])).grown(0.02 * picture.size)
    return View(bounds, 1.05 * _raised(_beside(picture, 0.25), 0.42))


def close_view(place: TightestPlace | None, picture: Picture) -> View:
    """Across the gap between the limiting pair, so that its width shows."""
    ends = np.array(nearest_points(place) or [picture.focus] * 2)
    gap, direction = ends[1] - ends[0], _beside(picture, 0.35)
    width = float(np.linalg.norm(gap))
    tilt = 0.15
    if np.linalg.norm(across := np.cross(gap, _UP)) > 0.5 * width:  # The gap is not upright.
        direction, tilt = across if across @ direction > 0 else -across, 0.4
    bounds = Bounds.around(ends.mean(axis=0)[None]).grown(max(1.3 * width, picture.size / 9))
    return View(bounds, 0.85 * _raised(direction, tilt))


def nearest_points(place: TightestPlace | None) -> Sequence[Sequence[float]]:
    """[m] The body's and the obstacle's, or none."""
    body, obstacle = (place.body_point, place.obstacle_point) if place else (None, None)
    return [body, obstacle] if body and obstacle else []


def _beside(picture: Picture, ahead: float) -> Array:
    """A level direction in which the arm is seen from the side, and `ahead` [rad] of that."""
    x, y, _ = picture.focus - picture.joints[0]
    angle = np.arctan2(y, x) - np.pi / 2 + ahead
    return np.array([np.cos(angle), np.sin(angle), 0.0])


def _raised(level: Array, angle: float) -> Array:
    return np.cos(angle) * level / np.linalg.norm(level) + np.sin(angle) * _UP
