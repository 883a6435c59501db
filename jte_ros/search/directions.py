"""A direction that roughly separates each pair, for the screen."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.layout import Layout
from jte_ros.proof.screen import Boxes, Screen


def screen_at(layout: Layout, values: Array) -> tuple[Screen, Array]:
    """The screen at one configuration, and the robot's frames there."""
    boxes = Boxes(layout, values)
    return Screen(layout, boxes, _directions(layout, boxes)), boxes.frames


def _directions(layout: Layout, boxes: Boxes) -> Array:
    """Project back and forth between the two bounding boxes of every pair."""
    bodies, others = layout.pairs.T
    if all(layout.parts[other].normal is not None for other in set(others.tolist())):
        return np.zeros((len(others), 3))  # Half planes bring their own.
    axes = boxes.axes[others]
    turn = boxes.axes[bodies].transpose(0, 2, 1) @ axes
    shift = (boxes.centres[bodies] - boxes.centres[others])[:, None] @ axes
    body_half, other_half = boxes.half[bodies, None], boxes.half[others, None]

    def away(point: Array) -> Array:
        return point - np.minimum(np.maximum(point, -other_half), other_half)

    point = shift
    for _ in range(3):
        local = (point - away(point) - shift) @ turn.transpose(0, 2, 1)
        point = np.minimum(np.maximum(local, -body_half), body_half) @ turn + shift
    # The second term takes over where the boxes overlap, and the third where they coincide.
    return ((away(point) + 1e-6 * shift + 1e-12) @ axes.transpose(0, 2, 1))[:, 0]
