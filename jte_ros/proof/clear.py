"""The one question that a given box can be asked: is it clear?"""

from jte_ros import _kernel
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region


def is_clear(layout: Layout, region: Region, deadline: Deadline, most_cuts: int = 1_000) -> bool:
    """Whether every pair keeps its margin all over a region, and no part lies inside another.

    False means only that this was not proved in time, or with so many cuts of one cell.
    """
    try:
        return layout.scene.clears(*region, most_cuts, deadline.seconds_left())
    except _kernel.TooManySharedError:  # No plane can be bounded for some pair.
        return False
