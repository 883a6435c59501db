"""The linearised constraints that nearby pairs put on the samples of a path.

A pair that is d [m] beyond its margin, with the gradient g, leaves the tolerance d / Σ wᵢ|gᵢ|. In
a collision, that is negative.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.path import PiecewisePath

_STILL = 1e-9
"""[m/rad] Nothing can help a pair whose distance changes more slowly."""


class Samples(NamedTuple):
    """`places` on a path, each looked at from an offset, which has a value for every variable."""

    places: Array
    offsets: Array


class Constraints(NamedTuple):
    """One constraint for each near pair at each sample.

    Attributes:
        sample: The index of the sample.
        values: [rad] The present value of what is constrained.
        gradients: The gradient of that value, with an entry for each of the path's joints.
    """

    sample: Array
    values: Array
    gradients: Array


def linearise(
    layout: Layout,
    joints: PathJoints,
    path: PiecewisePath,
    samples: Samples,
    reaches: Array,
    deadline: Deadline,
) -> Constraints | None:
    """The tolerances of the pairs that leave a sample less than its reach; None if out of time.

    The gradients point across the path. Sliding along it would only pass the problem on.
    """
    positions, tangents = path.with_tangents(samples.places)
    table = layout.scene.approaches(
        joints.values(positions) + samples.offsets,
        joints.changes(tangents),
        layout.weights,
        reaches.tolist(),
        deadline.seconds_left(),
    )
    if table is None:
        return None
    rates = np.abs(table[:, 3:]) @ layout.weights
    can_move = rates > _STILL
    table, rates = table[can_move], rates[can_move]
    sample, slack, gradients = table[:, 0].astype(int), table[:, 2], table[:, 3:]
    slack = slack - (gradients * samples.offsets[sample]).sum(axis=1)

    gradients, tangents = gradients[:, joints.variables], tangents[sample]
    along = (gradients * tangents).sum(axis=1) / np.maximum((tangents**2).sum(axis=1), 1)
    across = gradients - along[:, None] * tangents
    return Constraints(sample, slack / rates, across / rates[:, None])
