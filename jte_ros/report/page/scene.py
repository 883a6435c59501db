"""The pictures of all rows, as the data that the page's scripts draw."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from jte_ros.errors import listed
from jte_ros.model.parts import Part
from jte_ros.report.formats import millimetres, printable
from jte_ros.report.page.contents import Contents, Row
from jte_ros.report.page.meshes import Bounds, fair_share
from jte_ros.report.page.stock import Cut, Stock, flat
from jte_ros.report.page.timeline import place_words, tightest_time, timeline_of
from jte_ros.report.page.views import View, close_view, nearest_points, whole_view
from jte_ros.report.picture import Picture, Points, Role, Solid, picture_of
from jte_ros.report.surfaces import plane_patch
from jte_ros.solve.results import TrajectoryResult, question_of, tightest_values

_ARM_TRIANGLES, _CELL_TRIANGLES = 8_000, 20_000
"""plotly.js prepares all triangles again whenever one moves, so these keep the slider quick."""

_CUT_OUT_TRIANGLES = 60_000
"""Of the obstacles in all close-ups together."""

_SAMPLES = 12_000
"""Of all paths together."""

_LINES = {Role.TRACK: "track", Role.TRACK_BEFORE: "before"}
_WORLD = (Role.OBSTACLE, Role.LIMITING)


class Scene:
    """The shapes, motions and views of a page.

    Attributes:
        data: What the scripts read.
        notes: Where the pictures show less than was checked.
    """

    def __init__(self, contents: Contents) -> None:
        rows, self._stock = contents.rows, Stock()
        pictures = [_picture(row, _SAMPLES // len(rows)) for row in rows]
        obstacles = list(dict.fromkeys(part for p in pictures for part in _parts(p, *_WORLD)))
        self._whole = whole = self._whole_view(contents, pictures, obstacles)

        # All rows get the same shares of triangles, and so the same meshes.
        self._in_full = cache(self._stock.cut)
        self._in_cell = cache(partial(self._stock.cut, view=whole.bounds))
        arms = ([*map(self._in_full, _parts(p, Role.ARM))] for p in pictures)
        cells = ([*map(self._in_cell, _parts(p, *_WORLD))] for p in pictures)
        self._arm_share = min(_share(cuts, _ARM_TRIANGLES) for cuts in arms)
        self._cell_share = min(_share(cuts, _CELL_TRIANGLES) for cuts in cells)
        self._cut_out_total = min(_CUT_OUT_TRIANGLES // len(rows), _CELL_TRIANGLES)

        self.data = {
            "isProgram": contents.kind == "Program",
            "decisive": contents.decisive,
            "joints": _joints(rows[0]),
            "whole": _camera(whole),
            "rows": [self._row(row, picture) for row, picture in zip(rows, pictures)],
        } | self._stock.data()
        self.notes = list(self._notes(pictures, obstacles))

    def _whole_view(
        self, contents: Contents, pictures: list[Picture], obstacles: list[Part]
    ) -> View:
        corners = [c for pair in zip(contents.rows, pictures) for c in self._swept(*pair)]
        swept = Bounds.around(np.vstack(corners))
        around = [self._bounds(part) for part in obstacles]
        for part in {s.part for p in pictures for s in _planes(p)}:
            around.append(Bounds.around(plane_patch(part, swept.centre, 0)))
        return whole_view(swept, around, pictures[contents.decisive])

    def _swept(self, row: Row, picture: Picture) -> Iterator[Bounds]:
        """Around each part of the arm at some samples of its motion, and around its lines."""
        values = [tightest_values(row.answer)]
        if picture.motion:
            values += [*picture.motion.values[:: len(picture.motion.values) // 40 + 1]]
            values.append(picture.motion.values[-1])
        frames = np.array([*map(question_of(row.answer).layout.kinematics.frames, values)])
        for part in _parts(picture, Role.ARM):
            yield self._stock.model(part).bounds.moved(frames[:, part.frame] @ part.pose_in_frame)
        for item in picture.items:
            if isinstance(item, Points) and item.role in (*_LINES, Role.BOX):
                yield Bounds.around(item.points)

    def _bounds(self, obstacle: Part) -> Bounds:
        return self._stock.model(obstacle).bounds.moved(obstacle.pose)

    def _row(self, row: Row, picture: Picture) -> dict[str, Any]:
        answer, place = row.answer, row.answer.tightest_place
        close, clearance = close_view(place, picture), place and place.clearance
        lines = (item for item in picture.items if isinstance(item, Points) and item.role in _LINES)
        data = {
            "title": printable(row.title),
            "tick": str(row.step or row.name),
            "tolerance": answer.tolerance,
            "required": row.needed,
            "limiting": answer.limiting and [*map(printable, answer.limiting)],
            "solids": self._solids(row, picture, self._whole),
            "closeUp": _camera(close) | {"solids": self._solids(row, picture, close)},
            "lines": {_LINES[line.role]: line.points.round(5).tolist() for line in lines},
        }
        data["place"] = spot = {
            "words": printable(place_words(row)),
            "values": [*tightest_values(answer)],
            "points": nearest_points(place),
            "gap": "" if clearance is None else millimetres(clearance),
        }
        if isinstance(answer, TrajectoryResult) and picture.motion:
            spot["time"] = tightest_time(answer)
            data |= timeline_of(row, answer, picture.motion)
        return data

    def _solids(self, row: Row, picture: Picture, view: View) -> dict[str, list[int]]:
        """The numbers of the solids that a view shows, by the page's roles."""
        stock, roles, is_close = self._stock, defaultdict(list), view is not self._whole
        body, other = row.answer.limiting or (None, None)
        links = question_of(row.answer).layout.robot.links

        pair = [self._in_full(p) for p in _parts(picture, Role.ARM) if p.name in (body, other)]
        pair_share = _share(pair, 2 * _ARM_TRIANGLES) if is_close else self._arm_share
        for part in _parts(picture, Role.ARM):
            own = "arm" if part.name in links else "load"
            role = {other: "other", body: "body"}.get(part.name, own)
            most = self._arm_share if role == own else pair_share
            roles[role].append(stock.solid(self._in_full(part), most))
        for _, part, pose in _solids(picture, Role.WITNESS, Role.WITNESS_OBSTACLE):
            roles["witness"].append(stock.solid(self._in_full(part), pair_share, pose))

        for cut, most in self._obstacles(picture, view):
            roles["other" if cut.part.name == other else "obstacle"].append(stock.solid(cut, most))
        for role, part, _ in _planes(picture):
            half = float(np.linalg.norm(view.bounds.high - view.bounds.centre))
            patch = plane_patch(part, view.bounds.centre, half)[[(0, 1, 2), (0, 2, 3)], :]
            key = "limitingPlane" if role is Role.LIMITING else "plane"
            roles[key].append(stock.surface(part.name, patch))
        for item in () if is_close else picture.items:
            if isinstance(item, Points) and item.role is Role.BOX:
                roles["box"].append(stock.surface("the tool", Bounds(*item.points).triangles()))
        return roles

    def _obstacles(self, picture: Picture, view: View) -> list[tuple[Cut, int]]:
        """Each with its share. If there is room, a close-up cuts out anew what is large."""
        cuts = [*map(self._in_cell, _parts(picture, *_WORLD))]
        small, large = [cut for cut in cuts if cut.size], []
        if view is not self._whole:
            near = [cut for cut in cuts if view.bounds.meets(self._bounds(cut.part))]
            small = [cut for cut in near if cut.size]
            if self._cut_out_total >= 500:
                small = [cut for cut in small if cut.size <= self._cell_share]
                large = [cut.part for cut in near if not 0 < cut.size <= self._cell_share]
        own = [cut for part in large if (cut := self._stock.cut(part, view.bounds)).size]
        share = _share(own, self._cut_out_total)
        return [(cut, self._cell_share) for cut in small] + [(cut, share) for cut in own]

    def _notes(self, pictures: list[Picture], obstacles: list[Part]) -> Iterator[str]:
        if self._stock.simplified:
            yield (
                f"Simplified for drawing only: {listed(self._stock.simplified)}. "
                "A close-up has more of their detail, and the proof used all of it."
            )
        if beyond := [p.name for p in obstacles if not self._whole.bounds.holds(self._bounds(p))]:
            yield f"The picture ends near the arm, and leaves out some or all of {listed(beyond)}."
        if any(picture.motion and len(picture.motion.runs[0]) > 1 for picture in pictures):
            yield (
                "Neighbouring segments are drawn as one, with the least of their tolerances. "
                "The proof covered each."
            )


def _picture(row: Row, samples: int) -> Picture:
    """Even a single segment gets a smooth track."""
    most = min(max(samples, 8), 2_000)
    segments = len(question_of(row.answer).curves)
    per_segment = max(8, 120 // segments)
    return picture_of(row.answer, points_per_segment=per_segment, most_points=most, as_checked=True)


def _solids(picture: Picture, *roles: Role) -> list[Solid]:
    return [item for item in picture.items if isinstance(item, Solid) and item.role in roles]


def _parts(picture: Picture, *roles: Role) -> list[Part]:
    """Without the half planes."""
    return [solid.part for solid in _solids(picture, *roles) if solid.part.normal is None]


def _planes(picture: Picture) -> list[Solid]:
    return [solid for solid in _solids(picture, *_WORLD) if solid.part.normal is not None]


def _share(cuts: Sequence[Cut], total: int) -> int:
    return fair_share([cut.size for cut in cuts], total)


def _joints(row: Row) -> list[dict[str, Any]]:
    kinematics = question_of(row.answer).layout.kinematics
    return [
        vars(step) | {"parent": parent, "origin": flat(step.origin), "axis": step.axis.tolist()}
        for step, parent in zip(kinematics.steps, kinematics.parents)
    ]


def _camera(view: View) -> dict[str, Any]:
    low, high = view.bounds
    return {"low": low.tolist(), "high": high.tolist(), "eye": view.eye.tolist()}
