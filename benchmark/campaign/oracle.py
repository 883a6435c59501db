"""A cell's distances by Pinocchio and Coal, and the search for the least. It knows no jte_ros."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import coal
import numpy as np
import pinocchio as pin
from scipy.optimize import minimize

from benchmark.campaign.motions import point_on
from benchmark.campaign.solids import Concave, Solid
from support.oracle import Arm

_RANDOM_CORNERS = 16
_PAIRS_FOLLOWED, _PAIRS_IN_DESCENT = 4, 6
_DESCENT = {"maxfun": 60, "eps": 1e-4}
_PATH_SHARES = np.linspace(0, 1, 5)

_AGREEING = 1e-5
"""[m] Asked for the precise depth of a round shape, Coal now and then gives nonsense, and another
answer if asked again. So a depth past its margin counts only if a rough one agrees with it."""


class Part(NamedTuple):
    """A `solid` at a `pose` in a `link`'s frame, or in the world's; grown by `padding` [m]."""

    name: str
    link: str | None
    pose: pin.SE3
    solid: Solid
    padding: float = 0.0


def centre_of(part: Part, arm: Arm, values: dict[str, float]) -> np.ndarray:
    """[m] Where the origin of a part on the robot is."""
    return pin.SE3(arm.pose(part.link, values)).act(part.pose.translation)


class Pair(NamedTuple):
    """Two parts that must stay `margin` [m] apart. A negative one is a depth."""

    body: Part
    other: Part
    margin: float

    @property
    def has_depth(self) -> bool:
        """Whether Coal can tell how deep the two overlap. Of a mesh, it knows only triangles."""
        return not any(isinstance(part.solid, Concave) for part in (self.body, self.other))


class Oracle:
    """Distances for joint values in the order of `names`. *Room* is distance less margin.

    With `depths`, convex shapes that overlap have a distance below zero. A pair with a negative
    margin always has, and is measured piece by piece.
    """

    def __init__(
        self, arm: Arm, names: list[str], pairs: Sequence[Pair], depths: bool = False
    ) -> None:
        self.arm, self.names, self.pairs = arm, names, pairs
        self.margins = np.array([pair.margin for pair in pairs])
        self._taken = self.margins + [body.padding for body, _, _ in pairs]
        self._nestings = [
            (index, outer, inner)
            for index, pair in enumerate(pairs)
            for outer, inner in (pair[:2], pair[1::-1])
            if isinstance(outer.solid, Concave) and outer.solid.volumes
        ]
        self._geometry, self._indices = pin.GeometryModel(), {}
        owners = []
        for index, (body, other, margin) in enumerate(pairs):
            for shapes in itertools.product(*(self._shapes(p, margin < 0) for p in (body, other))):
                self._geometry.addCollisionPair(pin.CollisionPair(*shapes))
                owners.append(index)
        self._owners = np.array(owners, int)  # For each of Coal's pairs, the index of ours.
        self._state = self._geometry.createData()
        for request, pair in zip(self._state.distanceRequests, (pairs[k] for k in owners)):
            request.gjk_tolerance, request.gjk_max_iterations = 1e-10, 500
            request.epa_tolerance, request.epa_max_iterations = 1e-9, 500
            request.enable_signed_distance = bool(pair.margin < 0 or (depths and pair.has_depth))
        is_signed = [request.enable_signed_distance for request in self._state.distanceRequests]
        self._floors = np.where(is_signed, np.minimum(self.margins[self._owners], 0), -np.inf)
        self._results = list(self._state.distanceResults)

    def _shapes(self, part: Part, in_pieces: bool) -> list[int]:
        whole = self._add(part)
        if not (in_pieces and isinstance(part.solid, Concave)):
            return [whole]
        return [self._add(part, piece) for piece in range(len(part.solid.pieces))]

    def _add(self, part: Part, piece: int | None = None) -> int:
        if (key := (id(part), piece)) not in self._indices:
            shape, xyz = (
                (part.solid.shape, np.zeros(3)) if piece is None else part.solid.pieces[piece]
            )
            frame = self.arm.model.frames[self.arm.frame(part.link) if part.link else 0]
            pose = frame.placement * part.pose * pin.SE3(np.eye(3), xyz)
            item = pin.GeometryObject(f"shape{len(self._indices)}", frame.parentJoint, pose, shape)
            self._indices[key] = self._geometry.addGeometryObject(item)
        return self._indices[key]

    def rooms(self, values: np.ndarray) -> np.ndarray:
        """[m] For each pair, between surfaces."""
        q = self.arm.configuration(dict(zip(self.names, values.tolist())))
        pin.computeDistances(self.arm.model, self.arm.data, self._geometry, self._state, q)
        found = np.array([result.min_distance for result in self._results])
        for index in np.flatnonzero(found < self._floors).tolist():
            if abs((rough := self._roughly(index)) - found[index]) > _AGREEING:
                found[index] = rough
        distances = np.full(len(self.pairs), np.inf)
        np.minimum.at(distances, self._owners, found)
        return distances - self._taken

    def _roughly(self, index: int) -> float:
        """[m] The distance of one of Coal's pairs, at its default precision."""
        pair, placed = self._geometry.collisionPairs[index], []
        for shape in (pair.first, pair.second):
            pose = self._state.oMg[shape]
            placed.append(self._geometry.geometryObjects[shape].geometry)
            placed.append(coal.Transform3s(pose.rotation, pose.translation))
        return coal.distance(*placed, coal.DistanceRequest(), coal.DistanceResult())

    def solid_rooms(self, values: np.ndarray) -> np.ndarray:
        """[m] The same, but a part that lies inside a closed mesh has no distance. It is slower."""
        rooms = self.rooms(values)
        for index, outer, inner in self._nestings:
            if rooms[index] > 0 and self._holds(outer, inner):
                rooms[index] = -abs(self._taken[index])
        return rooms

    def _holds(self, outer: Part, inner: Part) -> bool:
        """As the surfaces do not cross, a point of each connected piece decides.

        With a depth they may cross, but a primitive's point is its centre, which cannot.
        """
        outer_pose, inner_pose = (self._state.oMg[self._add(part)] for part in (outer, inner))
        pose = outer_pose.actInv(inner_pose)
        points = inner.solid.samples @ pose.rotation.T + pose.translation
        is_near = np.linalg.norm(points, axis=1) < outer.solid.radius
        return any(map(outer.solid.holds, points[is_near]))

    @contextmanager
    def _only(self, pairs: np.ndarray) -> Iterator[None]:
        """Meanwhile, the other pairs keep the rooms that they last had."""
        self._state.deactivateAllCollisionPairs()
        for pair in np.flatnonzero(np.isin(self._owners, pairs)).tolist():
            self._state.activateCollisionPair(pair)
        yield
        for pair in range(len(self._owners)):
            self._state.activateCollisionPair(pair)

    def attack(
        self,
        segment: np.ndarray,
        box: tuple[np.ndarray, np.ndarray],
        hint: tuple[float, np.ndarray] | None,
        rng: np.random.Generator,
    ) -> tuple[float, np.ndarray]:
        """The least room [m] found within a `box` of offsets from a segment, and its joint values.

        It tries random corners, the corners that the nearest pairs' slopes point to, and the point
        nearest to a `hint` of a share of the time and offsets. It then descends from the worst.
        """
        low, high = box
        count, is_path = len(low), len(segment) > 1

        def values(place: np.ndarray) -> np.ndarray:
            """A place is a share of the time, then a share of each side of the box."""
            return point_on(segment, place[0]) + low + place[1:] * (high - low)

        def room(place: np.ndarray) -> float:
            return self.rooms(values(place)).min()

        corners = [(rng.random(), *rng.integers(0, 2, count)) for _ in range(_RANDOM_CORNERS)]
        middles = [np.r_[share, [0.5] * count] for share in _PATH_SHARES[: None if is_path else 1]]
        middle = min(middles, key=room)
        rooms = self.rooms(values(middle))
        slopes = [self.rooms(values(middle + step)) - rooms for step in np.eye(count + 1)[1:] / 4]
        forecasts = rooms - 2 * np.abs(slopes).sum(axis=0)
        for pair in np.argsort(forecasts)[:_PAIRS_FOLLOWED][::-1]:
            corners.append((middle[0], *(slope[pair] < 0 for slope in slopes)))
        places = [middle, *np.unique(np.array(corners, float) * [is_path, *[1] * count], axis=0)]
        if hint:
            places.append(
                np.r_[hint[0], (hint[1] - low) / np.maximum(high - low, 1e-300)].clip(0, 1)
            )
        worst, aimed = min(places, key=room), np.array(corners[-1], float)
        with self._only(np.argsort(self.rooms(values(worst)))[:_PAIRS_IN_DESCENT]):
            sides = [(0, 1)] * len(worst)
            descent = minimize(room, worst, method="L-BFGS-B", bounds=sides, options=_DESCENT)
        worst = min(worst, descent.x, key=room)
        # Deep within a solid, the surfaces are far apart again.
        least, worst = min(
            ((self.solid_rooms(values(place)).min(), place) for place in (worst, aimed)),
            key=lambda found: found[0],
        )
        return least, values(worst)
