"""What is near the samples of a path, to first order.

A pair with the room d [m] and its gradient g leaves the tolerance d / Σ wᵢ|gᵢ|, also below zero.
"""

from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.repair.joints import PathJoints
from jte_ros.repair.waypoints import Waypoints

_STILL = 1e-9
"""[m/rad] Nothing can help a pair whose distance changes more slowly."""


class Samples(NamedTuple):
    """`places` on a path, each looked at from an offset, which has a value for every variable."""

    places: Array
    offsets: Array


class Contacts(NamedTuple):
    """One entry for each near pair at each sample.

    Attributes:
        sample: The index of the sample.
        tolerances: [rad] What the pair leaves there.
        gradients: Of that, for each of the path's joints. They point across the path: a sample
            that slid along it would only leave its trouble to the next.
    """

    sample: Array
    tolerances: Array
    gradients: Array


def near_contacts(
    layout: Layout,
    joints: PathJoints,
    path: Waypoints,
    samples: Samples,
    reaches: Array,
    deadline: Deadline,
) -> Contacts | None:
    """The pairs that leave a sample less than its reach [rad]; or None if time runs out."""
    tangents = path.tangents(samples.places)
    table = layout.scene.approaches(
        joints.values(path.at(samples.places)) + samples.offsets,
        joints.changes(tangents),
        layout.weights,
        reaches.tolist(),
        deadline.seconds_left(),
    )
    if table is None:
        return None
    rates = np.abs(table[:, 3:]) @ layout.weights
    table, rates = table[rates > _STILL], rates[rates > _STILL]
    sample, room, gradients = table[:, 0].astype(int), table[:, 2], table[:, 3:]
    room = room - (gradients * samples.offsets[sample]).sum(axis=1)

    gradients, tangents = gradients[:, joints.variables], tangents[sample]
    along = (gradients * tangents).sum(axis=1) / np.maximum((tangents**2).sum(axis=1), 1)
    across = gradients - along[:, None] * tangents
    return Contacts(sample, room / rates, across / rates[:, None])
