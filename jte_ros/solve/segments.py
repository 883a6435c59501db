"""Quick answers about a path's segments, one by one and in their order, for an arm on its way."""

from collections.abc import Sequence

from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.proof.question import Question
from jte_ros.proof.region import Region

_ROUGH = 0.1
"""Beside exact meshes, the last tenth of a large tolerance can take a hundred times as long."""


def count_clear(path: Question, needs: Sequence[float], deadline: Deadline) -> int:
    """How many segments, from the first on, are each proved with their need [rad]. 0 asks none."""
    layout = path.layout
    for index, need in enumerate(needs):
        region = need and Region.around(path.curves[index], layout.weights, need)
        if region and not is_clear(layout, region, deadline):
            return index
    return len(needs)


def rough_tolerances(path: Question, deadline: Deadline) -> list[float]:
    """[rad] What is proved for each segment that the time reaches. The last may be cut short."""
    tolerances = []
    for index in range(len(path.curves)):
        finding = search(path.layout, [path.curves[index]], _ROUGH, deadline)
        tolerances.append(0.0 if finding.collides else finding.tolerance)
        if finding.timed_out or deadline.has_passed():
            break
    return tolerances
