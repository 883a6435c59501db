"""Choosing planes and cuts for `proof.cover`."""

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.proof.bernstein import APEX, HIGH, LOW, Gap
from jte_ros.proof.cover import PIECES, Cell, Cut
from jte_ros.proof.evidence import Plane
from jte_ros.proof.layout import Pair
from jte_ros.proof.region import TIME, Place, Region, point_on
from jte_ros.search.contact import Pose
from jte_ros.search.deadline import Deadline
from jte_ros.search.hull import Obstruction, separate

_LONG_CHAIN = 8
_DEEPEST = 150
_OTHER_FRAMES_EVERY = 4
"""The frame that suits a pair seldom changes, so others are tried at only some of the cuts."""

_SIGNS = {LOW: -1.0, HIGH: 1.0, APEX: 0.0}


class UncoveredError(Exception):
    """A cover was given up: `place` `collides`, or is where the pair came nearest."""

    def __init__(self, place: Place, collides: bool) -> None:
        self.place, self.collides = place, collides


class PlaneGuide:
    """Looks for a plane on the swept hull, and cuts where the hull differs most from the shapes."""

    def __init__(self, most_cuts: int, deadline: Deadline) -> None:
        """Give up after `most_cuts` cuts along a joint or the time."""
        self._most_cuts, self._deadline = most_cuts, deadline
        self._cuts = 0
        self._nearest: tuple[float, Place] | None = None

    def __call__(self, cell: Cell, plane: Plane) -> Cut | None:
        """Attempt planes until one clears the cell, and otherwise choose a cut."""
        self._deadline.check()
        obstruction = separate(cell, plane)
        if obstruction is None:
            return None
        mixed = sum(share * _signs(gap, cell.region) for share, gap in obstruction.mixture)
        pose, place = _pose_at(cell, np.asarray(mixed))
        contact = pose.contact_with(cell.span, cell.other, pose.normal_of(obstruction.plane), 1e-3)
        several = cell.span[1] - cell.span[0] > 1
        if pose.breaks(contact) or contact.normal is None:
            if several:
                return Cut(PIECES, plane)
            raise UncoveredError(place, collides=True)
        if not several and (self._nearest is None or contact.distance < self._nearest[0]):
            self._nearest = contact.distance, place
        if not (self._most_cuts or several):
            raise UncoveredError(place, collides=False)

        options = [_scores(cell, pose, obstruction)]
        if self._cuts % _OTHER_FRAMES_EVERY == 0:
            for frame in _other_frames(cell.pair, plane.frame):
                if not (obstruction := separate(cell, pose.plane(frame, contact.normal))):
                    return None
                options.append(_scores(cell, pose, obstruction))
        scores, travel, plane = min(options, key=lambda option: option[0].sum())
        if several and cell.other.spread > travel / 2:
            return Cut(PIECES, plane)
        self._cuts += 1
        if self._cuts > self._most_cuts or cell.depth > _DEEPEST:
            raise UncoveredError(self._nearest[1] if self._nearest else place, collides=False)
        variable = int(scores.argmax())
        return Cut(TIME if variable == len(scores) - 1 else variable, plane)


def _other_frames(pair: Pair, tried: int) -> list[int]:
    """Other frames in which to fix planes.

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
    return [frame for frame in frames if frame != tried]


def _corners(gap: Gap) -> dict[int, int]:
    """The corner of each variable at which a gap is attained."""
    corners: dict[int, int] = {}
    for sweep, lowest in ((gap.end.body, gap.body), (gap.end.other, gap.other)):
        corners.update(zip((step.variable for step in sweep.chain.steps), lowest.corners))
    return corners | gap.end.corners


def _signs(gap: Gap, region: Region) -> Array:
    """Those corners as -1, 1, or 0 for an apex; the time comes last."""
    signs = np.zeros(len(region.lower) + 1)
    for variable, corner in _corners(gap).items():
        signs[variable] = _SIGNS[corner]
    return signs


def _pose_at(cell: Cell, signs: Array) -> tuple[Pose, Place]:
    """The pair somewhere in a cell, whose sides are at -1 and 1."""
    region, shares = cell.region, np.minimum(np.maximum((signs + 1) / 2, 0.0), 1.0)
    offset = region.lower + shares[:-1] * (region.upper - region.lower)
    (start, end), along = region.times, float(shares[-1])
    frames = cell.pair.kinematics.frames(point_on(region.curve, along) + offset)
    return Pose(cell.pair, frames), Place(start + along * (end - start), offset)


def _scores(cell: Cell, pose: Pose, obstruction: Obstruction) -> tuple[Array, float, Plane]:
    """[m] What halving each variable may gain, how far the shapes travel, and the plane.

    The hull comes nearer than the shapes do for three reasons: a variable's slope differs among
    the corners that are mixed, an apex stands out from its arc, or a shared variable sags.
    """
    region, mixture = cell.region, obstruction.mixture
    shares = np.array([share for share, _ in mixture])
    signs = np.array([_signs(gap, region) for _, gap in mixture])
    poses = [pose] if len(mixture) == 1 else [_pose_at(cell, row)[0] for row in signs]
    slopes, travels, bulges = np.array(
        [_motion(cell, at, obstruction.plane, gap) for at, (_, gap) in zip(poses, mixture)]
    ).transpose(1, 0, 2)
    scores = np.abs(shares.dot((signs - shares.dot(signs)) * slopes))
    scores += shares.dot(bulges * (signs == 0) + 1e-5 * travels)
    for variable, sag in cell.separation(obstruction.plane.frame).sags.items():
        scores[variable] += sag
    for sweep in (mixture[0][1].end.body, mixture[0][1].end.other):
        if sweep.wide is not None:
            scores[sweep.wide] += 1e3
    return scores, float(shares.dot(travels).sum()), obstruction.plane


def _motion(cell: Cell, pose: Pose, plane: Plane, gap: Gap) -> Array:
    """[m] Over half of each variable's range: a gap's change, its points' travel, its bulge."""
    region, normal = cell.region, pose.normal_of(plane)
    rates = np.zeros((3, len(region.lower)))
    for sign, part, sweep, lowest in (
        (1, cell.pair.body, gap.end.body, gap.body),
        (-1, cell.pair.other, gap.end.other, gap.other),
    ):
        if part.frame != plane.frame:
            slopes, speeds, bends = pose.slopes(
                pose.point_of(part.frame, lowest.point), normal, sweep.chain
            )
            rates += (sign * slopes, speeds, np.abs(bends))
    radii, motion = (region.upper - region.lower) / 2, np.zeros((3, len(region.lower) + 1))
    motion[:, :-1] = rates * radii
    motion[2, :-1] *= radii / 2
    if len(region.curve) > 1:
        motion[0, TIME] = rates[0].dot(region.curve[-1] - region.curve[0]) / 2
        motion[1, TIME] = rates[1].dot(np.ptp(region.curve, axis=0)) / 2
    return motion
