"""The pictures of all rows, as the data that the page's scripts draw."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from jte_ros.errors import listed
from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.report.formats import millimetres, printable
from jte_ros.report.page.contents import Contents, Row
from jte_ros.report.page.meshes import Bounds, fair_share
from jte_ros.report.page.stock import Cut, Stock, flat
from jte_ros.report.page.timeline import place_words, timeline_of
from jte_ros.report.page.views import (
    Sight,
    View,
    close_view,
    is_hidden,
    on_screen,
    unit,
    whole_view,
)
from jte_ros.report.picture import Motion, Picture, Points, Role, Solid, picture_of
from jte_ros.report.surfaces import plane_patch
from jte_ros.solve.results import Status, TrajectoryResult, question_of, tightest_values
from jte_ros.solve.tool import EndEffector

_ARM_TRIANGLES, _CELL_TRIANGLES = 8_000, 20_000
"""plotly.js prepares all triangles again whenever one moves, so these keep the slider quick."""

_CUT_OUT_TRIANGLES, _LEAST_CUT_OUT = 60_000, 500
"""Of the obstacles in all close-ups together, and the fewest that are of use to one."""

_SAMPLES = 12_000
"""Of all paths together."""

_LINES = {Role.TRACK: "track", Role.TRACK_BEFORE: "before"}
_WORLD = (Role.OBSTACLE, Role.LIMITING)

_Roles = dict[str, list[int]]
"""The numbers of some solids, by the roles that assets/cell.js knows."""


class Scene:
    """The shapes, motions and views of a page.

    Attributes:
        data: What the scripts read.
        notes: Where the pictures show less than was checked.
    """

    def __init__(self, contents: Contents) -> None:
        rows, self._stock = contents.rows, Stock()
        self._lines = _LINES | ({Role.TRACK_BEFORE: "plan"} if contents.motions else {})
        pictures = [_picture(row, _SAMPLES // len(rows)) for row in rows]
        if contents.motions:
            pictures = _with_motions(pictures, rows[0], contents.motions)
        self._bounds = {
            part: self._stock.model(part).bounds.moved(part.pose)
            for part in dict.fromkeys(part for p in pictures for part in _parts(p, *_WORLD))
        }
        self._room, corners = self._room_for(rows, pictures)

        # All rows get the same shares of triangles, and so the same meshes.
        self._in_full = cache(self._stock.cut)
        self._in_room = cache(partial(self._stock.cut, view=self._room))
        arms = ([*map(self._in_full, _parts(p, Role.ARM))] for p in pictures)
        cells = ([*map(self._in_room, _parts(p, *_WORLD))] for p in pictures)
        self._arm_share = min(_share(cuts, _ARM_TRIANGLES) for cuts in arms)
        self._cell_share = min(_share(cuts, _CELL_TRIANGLES) for cuts in cells)
        self._cut_out_total = min(_CUT_OUT_TRIANGLES // len(rows), _CELL_TRIANGLES)

        row, picture = rows[contents.decisive], pictures[contents.decisive]
        places = np.vstack(
            [
                *(p.focus for p in pictures[:: len(rows) // 8 + 1]),
                *picture.joints[[0, len(picture.joints) // 2]],
            ]
        )
        whole = whole_view(self._sight(row, picture, self._solids(row, picture)), corners, places)
        self.data = {
            "isProgram": contents.kind == "Program",
            "decisive": contents.decisive,
            "joints": _joints(rows[0]),
            "room": np.array(self._room).tolist(),
            "camera": _camera(whole),
            "rows": [self._row(row, picture) for row, picture in zip(rows, pictures)],
        } | self._stock.data()
        self.notes = list(self._notes(pictures))

    def _room_for(self, rows: Sequence[Row], pictures: list[Picture]) -> tuple[Bounds, Array]:
        """The box outside which nothing is drawn, and the corners of what is in it."""
        corners = [points for pair in zip(rows, pictures) for points in self._swept(*pair)]
        swept, size = Bounds.around(np.vstack(corners)), max(p.size for p in pictures)
        planes = {solid.part for picture in pictures for solid in _planes(picture)}
        nearest = [Bounds.around(plane_patch(part, swept.centre, 0)) for part in planes]
        reach = swept.grown(0.8 * size)
        for box in filter(reach.meets, [*self._bounds.values(), *nearest]):
            corners.append(box.corners().clip(*reach))
        points = np.vstack(corners)
        return Bounds.around(points).grown(0.1 * size), points

    def _swept(self, row: Row, picture: Picture) -> Iterator[Array]:
        """Points around each part of the arm at some samples of its motion, and its lines."""
        values = [tightest_values(row.answer)]
        if picture.motion:
            samples = picture.motion.values
            values += [*samples[:: len(samples) // 24 + 1], samples[-1]]
        frames = np.array([*map(question_of(row.answer).layout.kinematics.frames, values)])
        for part in _parts(picture, Role.ARM):
            corners = np.insert(self._stock.model(part).bounds.corners(), 3, 1, axis=1)
            poses = frames[:, part.frame, :3] @ part.pose_in_frame
            yield np.einsum("sij,cj->sci", poses, corners).reshape(-1, 3)
        for item in picture.items:
            if isinstance(item, Points) and item.role in (*_LINES, Role.BOX):
                yield item.points

    def _row(self, row: Row, picture: Picture) -> dict[str, Any]:
        answer = row.answer
        lines = (item for item in picture.items if isinstance(item, Points) and item.role in _LINES)
        data: dict[str, Any] = {
            "title": printable(row.title),
            "name": printable(row.name),
            "step": row.step,
            "tolerance": answer.tolerance,
            "required": row.needed,
            "limiting": answer.limiting and [*map(printable, answer.limiting)],
            "solids": self._solids(row, picture),
            "lines": {self._lines[line.role]: line.points.round(5).tolist() for line in lines},
            "place": self._place(row, picture),
        }
        if isinstance(answer, TrajectoryResult) and picture.motion:
            data |= timeline_of(row, answer, picture.motion)
        return data

    def _place(self, row: Row, picture: Picture) -> dict[str, Any]:
        """The tightest place, and its close-up."""
        place, points, gap = row.answer.tightest_place, [], ""
        if place and place.body_point and place.obstacle_point and place.clearance is not None:
            points, gap = [place.body_point, place.obstacle_point], millimetres(place.clearance)
        ends = np.array(points) if points else np.array([picture.focus] * 2)
        width = float(np.linalg.norm(ends[0] - ends[1]))
        half = max(1.3 * width, self._framing(row, picture))
        solids = self._solids(row, picture, Bounds.around(ends).grown(2 * half))
        # Where the two touch, the body's middle tells on which side it is.
        to_body = (ends[0] if place and (place.clearance or 0) > 1e-5 else picture.focus) - ends[1]
        target = ends.mean(axis=0) + max(half / 100 - width, 0) * unit(to_body)
        view = close_view(self._sight(row, picture, solids), target, ends[0] - ends[1], half)
        other = self._triangles(row, solids, "other")
        is_apart = row.answer.certified or (row.moment and place and (place.clearance or 0) > 0)
        return {
            "words": printable(place_words(row)),
            "time": row.moment[0] if row.moment else place and place.time,
            "distance": (place and place.clearance) or 0.0,
            "values": [*tightest_values(row.answer)],
            "points": points,
            "gap": gap,
            "towardBody": on_screen(view, to_body),
            "camera": _camera(view),
            "needsSeeThrough": is_hidden(view, other) or not is_apart,
            "solids": solids,
        }

    def _framing(self, row: Row, picture: Picture) -> float:
        """[m] How much a close-up shows above the place: more beside a larger body."""
        body = row.answer.limiting and row.answer.limiting.body
        boxes = [self._stock.model(p).bounds for p in _parts(picture, Role.ARM) if p.name == body]
        if not boxes:
            return picture.size / 3
        largest = max(np.linalg.norm(box.high - box.low) for box in boxes)
        return float(np.clip(largest, picture.size / 14, picture.size / 7))

    def _sight(self, row: Row, picture: Picture, solids: _Roles) -> Sight:
        arm = self._triangles(row, solids, "arm", "load", "body")
        others = self._triangles(row, solids, "other", "obstacle", "plane", "limitingPlane")
        return Sight(arm, others, picture.focus - picture.joints[0])

    def _triangles(self, row: Row, solids: _Roles, *roles: str) -> Array:
        """Of some roles, at the row's tightest place."""
        frames = question_of(row.answer).layout.kinematics.frames(tightest_values(row.answer))
        return self._stock.triangles((n for role in roles for n in solids.get(role, ())), frames)

    def _solids(self, row: Row, picture: Picture, window: Bounds | None = None) -> _Roles:
        """What a row shows. Its close-up has a `window`."""
        stock, roles = self._stock, defaultdict(list)
        body, other = row.answer.limiting or (None, None)
        links = question_of(row.answer).layout.robot.links

        pair = [self._in_full(p) for p in _parts(picture, Role.ARM) if p.name in (body, other)]
        pair_share = _share(pair, 2 * _ARM_TRIANGLES) if window else self._arm_share
        for part in _parts(picture, Role.ARM):
            own = "arm" if part.name in links else "load"
            role = {other: "other", body: "body"}.get(part.name, own)
            most = self._arm_share if role == own else pair_share
            roles[role].append(stock.solid(self._in_full(part), most))
        if row.answer.status is not Status.IN_COLLISION:  # There the arm itself is the witness.
            for _, part, pose in _solids(picture, Role.WITNESS, Role.WITNESS_OBSTACLE):
                roles["witness"].append(stock.solid(self._in_full(part), pair_share, pose))
            for _, part, pose in _set_apart(picture):
                roles["witnessArm"].append(stock.solid(self._in_full(part), self._arm_share, pose))

        for cut, most in self._obstacles(picture, window):
            roles["other" if cut.part.name == other else "obstacle"].append(stock.solid(cut, most))
        for kind, part, _ in _planes(picture):
            half = float(np.linalg.norm(self._room.high - self._room.centre))
            patch = plane_patch(part, self._room.centre, half)[[(0, 1, 2), (0, 2, 3)], :]
            role = "limitingPlane" if kind is Role.LIMITING else "plane"
            roles[role].append(stock.surface(part.name, patch))
        for item in () if window else picture.items:
            if isinstance(item, Points) and item.role is Role.BOX:
                roles["box"].append(stock.surface("the tool", Bounds(*item.points).triangles()))
        return roles

    def _obstacles(self, picture: Picture, window: Bounds | None) -> list[tuple[Cut, int]]:
        """Each with its share. Of those that are simplified, a close-up has only its cut-out."""
        cuts, most = [*map(self._in_room, _parts(picture, *_WORLD))], self._cell_share
        if not window or self._cut_out_total < _LEAST_CUT_OUT:
            return [(cut, most) for cut in cuts if cut.size]
        near = [self._stock.cut(cut.part, window) for cut in cuts if cut.size > most]
        share = _share(near, self._cut_out_total)
        whole = [(cut, most) for cut in cuts if 0 < cut.size <= most]
        return whole + [(cut, share) for cut in near if cut.size]

    def _notes(self, pictures: list[Picture]) -> Iterator[str]:
        if self._stock.simplified:
            yield (
                f"Simplified for drawing only: {listed(self._stock.simplified)}. "
                "The proof used every detail."
            )
        if large := [p.name for p in self._bounds if self._in_room(p).size > self._cell_share]:
            yield f"Of {listed(large)}, a close-up may show only what is near."
        if beyond := [p.name for p, box in self._bounds.items() if not self._room.holds(box)]:
            yield f"The picture ends near the arm, and leaves out some or all of {listed(beyond)}."
        if any(picture.motion and len(picture.motion.runs[0]) > 1 for picture in pictures):
            yield (
                "Neighbouring segments are drawn as one, with the least of their tolerances. "
                "The proof covered each."
            )


def _picture(row: Row, samples: int) -> Picture:
    """Even a single segment gets a smooth track."""
    most = 2 * min(max(samples // 2, 4), 1_000)
    per_segment = max(8, 120 // len(question_of(row.answer).curves))
    return picture_of(row.answer, points_per_segment=per_segment, most_points=most, in_detail=True)


def _with_motions(pictures: list[Picture], row: Row, motions: Sequence[Motion]) -> list[Picture]:
    """Pictures of poses, as moments of the first motion. Any second one is what was planned."""
    tip, roles = EndEffector(question_of(row.answer).layout), (Role.TRACK, Role.TRACK_BEFORE)
    tracks = [Points(r, np.array([*map(tip.position, m.values)])) for r, m in zip(roles, motions)]
    return [each._replace(items=[*each.items, *tracks], motion=motions[0]) for each in pictures]


def _solids(picture: Picture, *roles: Role) -> list[Solid]:
    return [item for item in picture.items if isinstance(item, Solid) and item.role in roles]


def _parts(picture: Picture, *roles: Role) -> list[Part]:
    """Without the half planes."""
    return [solid.part for solid in _solids(picture, *roles) if solid.part.normal is None]


def _planes(picture: Picture) -> list[Solid]:
    return [solid for solid in _solids(picture, *_WORLD) if solid.part.normal is not None]


def _set_apart(picture: Picture) -> list[Solid]:
    """The rest of the arm at the witness, but for parts that would only tint the arm itself."""
    places = {part: pose[:3, 3] for _, part, pose in _solids(picture, Role.ARM)}
    return [
        solid
        for solid in _solids(picture, Role.WITNESS_ARM)
        if np.linalg.norm(solid.pose[:3, 3] - places[solid.part]) > picture.size / 50
    ]


def _share(cuts: Sequence[Cut], total: int) -> int:
    return fair_share([cut.size for cut in cuts], total)


def _joints(row: Row) -> list[dict[str, Any]]:
    kinematics = question_of(row.answer).layout.kinematics
    return [
        vars(step) | {"parent": parent, "origin": flat(step.origin), "axis": step.axis.tolist()}
        for step, parent in zip(kinematics.steps, kinematics.parents)
    ]


def _camera(view: View) -> dict[str, Any]:
    narrow, wide = view.eyes
    return {"target": view.target.tolist(), "narrow": narrow.tolist(), "wide": wide.tolist()}
