"""Choosing planes and cuts for `proof.cover`."""

import math

import numpy as np

from jte_ros.proof.bernstein import APEX, HIGH, LOW, Gap
from jte_ros.proof.cover import PIECES, Cell, Cut
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import TIME, Place, point_on
from jte_ros.search.contact import Contact, Pose
from jte_ros.search.deadline import Deadline

_LONG_CHAIN = 8
_FINEST = 1e-9


class CollisionError(Exception):
    """The region cannot be covered: `place` breaks the margin."""

    def __init__(self, place: Place) -> None:
        self.place = place


class GaveUpError(Exception):
    """The cover needs more cells than allowed. The pair came nearest at `place`."""

    def __init__(self, place: Place) -> None:
        self.place = place


class PlaneGuide:
    """Tries the tangent plane where the last plane did worst, and cuts where that helps most."""

    def __init__(self, pair: Pair, cells: float, deadline: Deadline) -> None:
        """Give up once more than `cells` cells were cut along a joint or the time."""
        self._pair, self._cells, self._deadline = pair, cells, deadline
        self._nearest: tuple[float, Place] | None = None

    def __call__(self, cell: Cell, plane: Plane) -> Cut:
        """Attempt planes until one clears the cell, and otherwise choose a cut."""
        self._deadline.check()
        gap = cell.attempt(plane)
        if cell.proof:
            return Cut(0, plane)
        pair, region = self._pair, cell.region
        corners = _corners(gap)
        pose, place = self._pose(cell, corners)
        contact = pose.contact_with(cell.span, cell.other, pose.normal_of(plane), 1e-3)
        several = cell.span[1] - cell.span[0] > 1
        if pose.breaks(contact) or contact.normal is None:
            if several:
                return Cut(PIECES, plane)
            raise CollisionError(place)
        if not several and (self._nearest is None or contact.distance < self._nearest[0]):
            self._nearest = contact.distance, place

        attempts = [(gap, plane)]
        for frame in sorted(frames_for(pair), key=lambda frame: frame != plane.frame):
            plane = pose.plane(frame, contact.normal)
            attempts.append((cell.attempt(plane), plane))
            if cell.proof:
                return Cut(0, plane)
        gap, plane = max(attempts, key=lambda attempt: attempt[0].distance)
        scores, travel = _scores(cell, pose, contact, corners, gap, plane)
        if several and cell.other.spread > travel / 2:
            return Cut(PIECES, plane)
        self._cells -= 1
        variable = max(scores, key=scores.__getitem__)
        low, high = (
            region.times if variable == TIME else (region.lower[variable], region.upper[variable])
        )
        if self._cells < 0 or high - low < _FINEST:
            raise GaveUpError(self._nearest[1] if self._nearest else place)
        return Cut(variable, plane)

    def _pose(self, cell: Cell, corners: dict[int, int]) -> tuple[Pose, Place]:
        """The pair at the corners of a cell, with an apex standing for the middle."""
        region = cell.region
        offset = (region.lower + region.upper) / 2
        for variable, corner in corners.items():
            if variable != TIME and corner != APEX:
                offset[variable] = (region.lower, region.upper)[corner][variable]
        end = int(corners.get(TIME, LOW) == HIGH)
        frames = self._pair.kinematics.frames(point_on(region.curve, end) + offset)
        return Pose(self._pair, frames), Place(region.times[end], offset)


def frames_for(pair: Pair) -> list[int]:
    """The frames in which to fix planes.

    A plane does best in the frame of the part whose face it lies on. Along a long chain, a plane
    halfway leaves two short ones.
    """
    if pair.other.normal is not None:
        return []
    frames = [pair.other.frame, pair.body.frame]
    joints = pair.kinematics.chain(*frames).joints
    if len(joints) > _LONG_CHAIN:
        joint, sense = joints[len(joints) // 2]
        frames.insert(0, pair.kinematics.parents[joint] if sense > 0 else joint + 1)
    return frames


def _corners(gap: Gap) -> dict[int, int]:
    """The corner of each variable at which a gap is attained."""
    corners: dict[int, int] = {}
    for sweep, lowest in ((gap.end.body, gap.body), (gap.end.other, gap.other)):
        corners.update(zip((step.variable for step in sweep.chain.steps), lowest.corners))
    return corners | gap.end.corners


def _scores(
    cell: Cell, pose: Pose, contact: Contact, tried: dict[int, int], gap: Gap, plane: Plane
) -> tuple[dict[int, float], float]:
    """[m] What halving each variable may gain, and how far the body travels within the cell.

    A plane that is tangent at the corners `tried` loses where a joint's other end does worse,
    where an apex stands out from its arc, and by the sag of a shared variable.
    """
    pair, region = cell.pair, cell.region
    on_body = plane.frame != pair.body.frame
    frame, lowest = (pair.body.frame, gap.body) if on_body else (pair.other.frame, gap.other)
    slopes, speeds = pose.slopes(pose.point_of(frame, lowest.point), pose.normal_of(plane))
    radii = (region.upper - region.lower) / 2
    losses = dict(enumerate((np.abs(slopes) * radii).tolist()))
    travels = dict(enumerate((speeds * radii).tolist()))
    if len(region.curve) > 1:
        spans = np.ptp(region.curve, axis=0) / 2
        losses[TIME] = abs(float(slopes.dot(region.curve[-1] - region.curve[0]))) / 2
        travels[TIME] = float(speeds.dot(spans))
    scores = {variable: travel / 100 for variable, travel in travels.items()}
    for variable, corner in _corners(gap).items():
        if corner != tried.get(variable):
            scores[variable] += losses[variable]
        if corner == APEX:
            scores[variable] += travels[variable] * radii[variable] / 2
    for variable, sag in cell.separation(plane.frame).sags.items():
        scores[variable] += sag
    for sweep in (gap.end.body, gap.end.other):
        if sweep.wide is not None:
            scores[sweep.wide] = math.inf
    return scores, sum(travels.values())
