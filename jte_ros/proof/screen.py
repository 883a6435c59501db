"""A cheap sound bound for all pairs at once: Taylor's theorem on their bounding boxes."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.solids import CUBE
from jte_ros.proof.layout import Layout
from jte_ros.proof.levers import allowance, derivative_bound, rigid_levers
from jte_ros.proof.region import Region

_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


class Boxes:
    """The bounding boxes of all parts at one configuration, in the root frame.

    Attributes:
        frames: The robot's frames.
        centres: [m] shape (parts, 3).
        axes: Each box's axes as columns, shape (parts, 3, 3).
        half: [m] half sides, shape (parts, 3).
        radii: [m] by how much each box is grown.
    """

    def __init__(self, layout: Layout, values: Array) -> None:
        parts = layout.parts
        self.values = values
        self.frames = layout.kinematics.frames(values)
        self.carriers = np.array([part.frame for part in parts])
        poses = self.frames[self.carriers] @ np.array([part.bound.frame for part in parts])
        self.centres, self.axes = poses[:, :3, 3], poses[:, :3, :3]
        self.half = np.array([part.bound.half for part in parts])
        self.radii = np.array([part.bound.radius for part in parts])


class Screen:
    """Lower bounds on every pair's distance near one configuration.

    Attributes:
        normals: For each pair, a unit direction in the root frame; a half plane's own.
        gaps: [m] each pair's lower bound at the configuration itself.
    """

    def __init__(self, layout: Layout, boxes: Boxes, directions: Array) -> None:
        """Any `directions` are sound. Those from the other part to the body do best."""
        self._layout, self._middle = layout, boxes.values
        kinematics, (bodies, others) = layout.kinematics, layout.pairs.T
        lengths = np.sqrt((directions * directions).sum(axis=1, keepdims=True))
        directions = directions / np.maximum(lengths, 1e-100)  # A longer one would inflate gaps.
        given = np.array([(0.0,) * 3 if p.normal is None else p.normal for p in layout.parts])
        self.normals = np.where(given[others].any(axis=1, keepdims=True), given[others], directions)
        normals = self.normals[:, None]

        # How far each corner of the body's box lies beyond the other's box.
        corners = (CUBE * boxes.half[:, None]) @ boxes.axes.transpose(0, 2, 1)
        corners = (corners + boxes.centres[:, None])[bodies]
        top = np.abs(normals @ boxes.axes[others])[:, 0] * boxes.half[others]
        top = (top + self.normals * boxes.centres[others]).sum(axis=1)
        top += boxes.radii[others] + boxes.radii[bodies]
        self._heights = (corners @ self.normals[:, :, None])[:, :, 0] - top[:, None]
        self._extent = float((np.abs(boxes.centres) + boxes.half + boxes.radii[:, None]).max())
        self.gaps = self._heights.min(axis=1)

        # Pairs with the same body and the same frame on the other side share their chain.
        count = len(boxes.frames)
        keys, self._groups = np.unique(bodies * count + boxes.carriers[others], return_inverse=True)
        self._members = []
        between = np.zeros((len(keys), len(kinematics.steps)))
        for group, key in enumerate(keys.tolist()):
            body = layout.parts[key // count]
            chain = kinematics.chain(key % count, body.frame)
            self._members.append((chain, body.bound))
            between[group, [joint for joint, _ in chain.joints]] = 1.0

        # The slope of a corner c's height in a joint with axis a through o is n·(a × (c − o)).
        axes, turns = kinematics.axes(boxes.frames), [[step.turns] for step in kinematics.steps]
        drift = np.where(turns, _cross(boxes.frames[1:, :3, 3], axes), axes)
        slopes = _cross(corners, normals) @ (axes * turns).T + normals @ drift.T
        self._slopes = np.abs(slopes) * between[self._groups, None]

    def _speeds(self, rates: Array) -> Array:
        """[m] To first order, what each corner's height can lose if variables move by `rates`."""
        steps, given = self._layout.kinematics.steps, rates.tolist()
        return self._slopes @ [abs(step.multiplier) * given[step.variable] for step in steps]

    def estimates(self, base: Array, weights: Array) -> Array:
        """[rad] A first-order guess at each pair's tolerance, beyond the radii `base`."""
        room = self._heights - self._layout.margin - self._speeds(base)
        return (room / (self._speeds(weights) + 1e-9)).min(axis=1)

    def clears(self, region: Region) -> Array:
        """Whether each pair keeps the margin over a region."""
        centre, half = region.bounding_box()
        radii = np.abs(centre - self._middle) + half
        middle, given, losses = self._middle.tolist(), radii.tolist(), []
        for chain, solid in self._members:
            extent, *levers = rigid_levers(chain, solid, middle, given)
            rounding = allowance(chain, extent + self._extent, middle)
            first, second = (derivative_bound(chain, levers, given, order) for order in (1, 2))
            losses.append((first + rounding, second / 2 + rounding))
        travel, bend = np.array(losses)[self._groups].T
        taylor = (self._heights - self._speeds(radii)).min(axis=1) - bend
        return np.maximum(taylor, self.gaps - travel) >= self._layout.margin


def _cross(first: Array, second: Array) -> Array:
    """np.cross, without its overhead."""
    return first[..., _NEXT] * second[..., _LAST] - first[..., _LAST] * second[..., _NEXT]
