"""Where a robot's joints were, as they were sampled."""

from dataclasses import dataclass

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.trajectory import Origin


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples of a motion. No row is made up, so a silence shows as a long step in the times.

    Where several publishers each give some joints, there is a row for each stamp of any of them.
    A joint's value in another publisher's row lies on the straight line between its own samples,
    or is its first or last one. So one joint may be silent while the rows go on: look for gaps in
    `sample_times`, not in `times`.

    Attributes:
        joint_names: Those of the robot's variables that were recorded, in chain order.
        times: [s] from the first sample. They increase strictly.
        start: [s] the first sample's stamp.
        positions: [rad or m] a row for each time, and a column for each joint.
        warnings: They name whatever was left out.
        origin: The file.
        measured: For each of `positions`, whether it is a sample. None if all are.
    """

    joint_names: tuple[str, ...]
    times: Array
    start: float
    positions: Array
    warnings: tuple[str, ...] = ()
    origin: Origin | None = None
    measured: Array | None = None

    def sample_times(self, joint: str) -> Array:
        """[s] When one joint was really sampled."""
        if self.measured is None:
            return self.times
        return self.times[np.flatnonzero(self.measured[:, self.joint_names.index(joint)])]
