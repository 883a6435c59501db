"""Where the camera stands: before the whole cell, or near the tightest place.

It tries a ring of directions, and takes one from which few triangles are in the way.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.report.page.meshes import Bounds

_SPREAD = math.tan(math.pi / 8)
"""plotly's camera sees this far up and down, for each unit ahead."""

_ASPECTS = (1.1, 1.8)
"""Width over height, of a narrow picture and of a wide one."""

_TURNS = np.linspace(-math.pi, math.pi, 37)[1:]


class View(NamedTuple):
    """[m] What the camera looks at, and its place for a narrow and for a wide picture."""

    target: Array
    eyes: Sequence[Array]


class Sight(NamedTuple):
    """[m] The triangles that are drawn, and the way from the arm's base to where it works."""

    arm: Array
    obstacles: Array
    outward: Array


def whole_view(sight: Sight, points: Array, places: Array) -> View:
    """Just far enough to see all the `points`, with the `places` apart and little hidden."""
    bounds = Bounds.around(points)
    ways, costs = _ways(sight, tilts=[0.45])
    rays = ways * np.linalg.norm(bounds.high - bounds.low)
    for place in places:  # Some lie within the arm, which therefore counts for little.
        in_way = _crossings(sight.obstacles, place, rays) + _crossings(sight.arm, place, rays) / 4
        costs += _blurred(in_way, 1) / len(places)
    widths = np.array([np.ptp(places @ _camera_axes(way)[0]) for way in ways])
    back = ways[(costs - 2 * widths / (widths.max() or 1.0)).argmin()]
    axes = _camera_axes(back)
    right, up, ahead = axes @ (points - bounds.centre).T
    # Perspective makes near things larger, so the picture's middle is not the cell's.
    lift = ((up - _SPREAD * ahead).max() + (up + _SPREAD * ahead).min()) / 2
    target = bounds.centre + lift * axes[1]
    halves = (1.04 * np.maximum(np.abs(up - lift), np.abs(right) / aspect) for aspect in _ASPECTS)
    return View(target, [target + back * (half / _SPREAD - ahead).max() for half in halves])


def close_view(sight: Sight, target: Array, gap: Array, half: float) -> View:
    """With `half` [m] in sight above and below the target, and across a `gap` to show its width."""
    ways, costs = _ways(sight, tilts=[0.3, 0.12, 0.7])
    rays = ways * half / _SPREAD
    on_arm, others = (_crossings(t, target, rays) for t in (sight.arm, sight.obstacles))
    drawn = np.concatenate([sight.arm, sight.obstacles])
    # One cannot see through the arm, and what is near the camera fills the picture.
    by_camera = on_arm + others - _crossings(drawn, target, rays / 2)
    costs += _blurred(on_arm + others / 2, 1) + _blurred(by_camera, 3) + 6 * (ways @ unit(gap)) ** 2
    return View(target, [target + rays[costs.argmin()]] * len(_ASPECTS))


def is_hidden(view: View, triangles: Array) -> bool:
    """Whether any of some triangles stands before the target."""
    return bool(_crossings(triangles, view.target, np.array(view.eyes) - view.target).any())


def on_screen(view: View, offset: Array) -> list[float]:
    """How far to the right and up an offset points, as a unit vector; straight up if neither."""
    seen = unit((_camera_axes(unit(view.eyes[0] - view.target)) @ offset)[:2])
    return seen.tolist() if seen.any() else [0.0, 1.0]


def unit(vector: Array) -> Array:
    """Its direction; zero for one so short that this may be noise."""
    length = np.linalg.norm(vector)
    return vector / length if length > 1e-7 else 0 * vector


def _ways(sight: Sight, tilts: Sequence[float]) -> tuple[Array, Array]:
    """Directions in which a camera may stand, a ring for each tilt [rad], and their small costs.

    The first tilt is best, and so is a look at the arm's side, a little from the front.
    """
    tilt, turn = np.array([*product(tilts, _TURNS)]).T
    azimuth = math.atan2(sight.outward[1], sight.outward[0]) + turn
    ways = np.column_stack([np.cos(azimuth), np.sin(azimuth), np.tan(tilt)]) * np.cos(tilt)[:, None]
    return ways, 0.3 * np.abs(np.abs(turn) - 1.1) + 0.01 * turn + 0.5 * np.abs(tilt - tilts[0])


def _blurred(counts: Array, reach: int) -> Array:
    """Half of each ray's own count, and half the mean of its neighbours in the ring."""
    rings = counts.clip(0, 4).reshape(-1, len(_TURNS))
    near = np.mean([np.roll(rings, shift, axis=1) for shift in range(-reach, reach + 1)], axis=0)
    return ((rings + near) / 2).ravel()


def _crossings(triangles: Array, start: Array, rays: Array) -> Array:
    """How many triangles each ray from `start` crosses before its end."""
    a, b, c = (triangles - start).transpose(1, 0, 2)
    sides = np.array([np.cross(b, c), np.cross(c, a), np.cross(a, b)])
    volumes = (a * sides[0]).sum(axis=1)
    # A ray is the sum of a, b and c, each times its weight over the volume.
    weights = (sides * np.sign(volumes)[:, None]) @ rays.T
    return ((weights > 0).all(axis=0) & (weights.sum(axis=0) > np.abs(volumes)[:, None])).sum(
        axis=0
    )


def _camera_axes(back: Array) -> Array:
    """Right, up and ahead, for a camera that stands in the direction `back`."""
    right = unit(np.array([-back[1], back[0], 0.0]))
    return np.array([right, np.cross(back, right), -back])
