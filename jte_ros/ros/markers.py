"""Replies as RViz markers, in the robot's root frame."""

import colorsys
import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from jte_ros.model.numbers import Array
from jte_ros.model.parts import Part
from jte_ros.model.poses import quaternion_of
from jte_ros.model.shapes import Box, Cylinder, Faceted, Shape, Sphere
from jte_ros.model.solids import CUBE
from jte_ros.model.trajectory import Trajectory
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import path_question
from jte_ros.proof.region import Curve, Values, point_on
from jte_ros.report.samples import EndEffector, Sample
from jte_ros.report.surfaces import plane_patch, triangles_of
from jte_ros.report.text import printable, rounded_down
from jte_ros.ros.answers import Reply
from jte_ros.solve.results import Answer, TrajectoryResult

Colour = tuple[float, float, float, float]

_BOX: Colour = (0.2, 0.8, 1.0, 0.1)
_ARM: Colour = (0.25, 0.4, 0.9, 0.9)
_WITNESS: Colour = (1.0, 0.15, 0.15, 0.5)
_OBSTACLE: Colour = (0.75, 0.75, 0.75, 0.3)
_LIMITING: Colour = (1.0, 0.6, 0.1, 0.45)
_BEFORE: Colour = (0.8, 0.4, 1.0, 1.0)
_TEXT: Colour = (1.0, 1.0, 1.0, 1.0)
_MOST_TRIANGLES = 1_000
_MOST_PATH_POINTS = 2_000


class Drawing:
    """A MarkerArray that begins by clearing the last one."""

    def __init__(self, frame: str) -> None:
        self._frame, self._counts = frame, Counter[str]()
        self.array = MarkerArray()
        # rviz2 would confine a DELETEALL that has a namespace to that namespace.
        self._add("", Marker.CUBE, _TEXT, 1.0).action = Marker.DELETEALL

    def refusal(self, reply: Reply) -> None:
        """Say why there is nothing to show."""
        self._label(reply, np.array([0.0, 0.0, 1.0]), 0.06)

    def pose(self, reply: Reply, layout: Layout, tip: EndEffector, cloud: Sequence[Sample]) -> None:
        """Draw the answer for a pose."""
        answer = reply.answer
        values = layout.configuration(reply.reference or {}).values
        size = self._surroundings(answer, layout, tip, values)
        top = tip.position(values)
        if answer.certified:
            low, high = tip.bounds(*answer._claims[0].region.bounding_box())
            box = self._add("tolerance_box", Marker.CUBE, _BOX, np.maximum(high - low, 1e-4))
            box.pose.position, top = _point((low + high) / 2), np.array([*top[:2], high[2]])
            corners = np.where(CUBE > 0, high, low)
            edges = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
            self._outline("box_edges", corners[np.ravel(edges)], _BOX, size)
        if cloud:
            room = np.array([sample.room for sample in cloud])
            points = self._add("samples", Marker.SPHERE_LIST, _TEXT, size / 160)
            points.points = [_point(tip.position(sample.values)) for sample in cloud]
            points.colors = _graded(room / max(room.max(), 1e-9) if answer.pairs else room > 0)
        self._label(reply, top + np.array([0, 0, size / 5]), size / 22)

    def path(self, reply: Reply, layout: Layout, tip: EndEffector) -> None:
        """Draw the end effector's path, from red where nothing is proved to green where most is."""
        result = reply.answer
        if reply.trajectory is None or not isinstance(result, TrajectoryResult):
            return
        curves = path_question(layout, reply.trajectory, False, reply.reference).curves
        values = point_on(
            curves[result.tightest_segment], _tightest_share(result, reply.trajectory)
        )
        size = self._surroundings(result, layout, tip, values)
        most = max(segment.tolerance for segment in result.segments) or 1.0
        line = self._add("path", Marker.LINE_STRIP, _TEXT, size / 100)
        line.points, runs = _track(curves, tip), _runs(len(curves))
        each = range(len(line.points) // len(runs))
        least = (min(result.segments[index].tolerance for index in run) for run in runs)
        line.colors = _graded(tolerance / most for tolerance in least for _ in each)
        if reply.original:
            old = path_question(layout, reply.original, False, reply.reference).curves
            self._add("path_before", Marker.LINE_STRIP, _BEFORE, size / 200).points = _track(
                old, tip
            )
        self._label(reply, tip.position(values) + np.array([0, 0, size / 5]), size / 22)

    def _surroundings(
        self, answer: Answer, layout: Layout, tip: EndEffector, values: Values
    ) -> float:
        """Draw the arm, the obstacles and the witness. Returns the size [m] of the arm."""
        kinematics, (body, obstacle) = layout.kinematics, answer.limiting or ("", "")
        frames, robot = kinematics.frames(values), layout.robot
        size = max(
            float(np.linalg.norm(frames[:, :3, 3] - tip.position(values), axis=1).max()), 0.2
        )
        for link in robot.links.values():
            for part in () if link.fault else robot.parts(link.name):
                self._part("arm", part, frames, _ARM)
        focus = tip.position(values)
        if answer.witness:
            witness = layout.configuration(answer.witness).values
            moved = kinematics.frames(witness)
            line = self._add("witness", Marker.LINE_STRIP, (*_WITNESS[:3], 1.0), size / 250)
            joints = moved[kinematics.lineage(tip.frame), :3, 3]
            line.points = [_point(point) for point in (*joints, tip.position(witness))]
            for part in (p for p in layout.parts if p.link and p.name in (body, obstacle)):
                self._part("witness", part, moved, _WITNESS)
                focus = triangles_of(part, moved, _MOST_TRIANGLES).mean(axis=(0, 1))
        for part in (item.part for item in layout.problem.obstacles):
            colour = _LIMITING if part.name == obstacle else _OBSTACLE
            if part.normal is None:
                self._part("obstacles", part, frames, colour)
            else:
                corners = plane_patch(part, focus, size / 4)
                patch = self._add("half_planes", Marker.TRIANGLE_LIST, colour, 1.0)
                patch.points = [_point(corners[i]) for i in (0, 1, 2, 0, 2, 3, 2, 1, 0, 3, 2, 0)]
                self._outline("half_planes", corners[[0, 1, 1, 2, 2, 3, 3, 0]], colour, size)
        return size

    def _outline(self, namespace: str, ends: Array, colour: Colour, size: float) -> None:
        lines = self._add(namespace, Marker.LINE_LIST, (*colour[:3], 0.9), size / 500)
        lines.points = [_point(end) for end in ends]

    def _part(self, namespace: str, part: Part, frames: Array, colour: Colour) -> None:
        kind, sides = _primitive(part.shape)
        if kind is None:
            marker = self._add(namespace, Marker.TRIANGLE_LIST, colour, 1.0)
            triangles = triangles_of(part, frames, _MOST_TRIANGLES)
            marker.points = [_point(point) for point in triangles.reshape(-1, 3)]
            return
        marker = self._add(
            namespace, kind, colour, sides if sides.all() else np.maximum(sides, 0.03)
        )
        pose, turn = frames[part.frame] @ part.pose_in_frame, marker.pose.orientation
        marker.pose.position = _point(pose[:3, 3])
        turn.x, turn.y, turn.z, turn.w = quaternion_of(pose)

    def _label(self, reply: Reply, position: Array, height: float) -> None:
        answer = reply.answer
        text = textwrap.fill(printable((reply.caption or answer.message)[:300]), 44)
        if answer.certified and not reply.caption:  # RViz's font has no Greek letters.
            text = f"lambda = {rounded_down(answer.tolerance)} rad\n{text}".strip()
        colour = _TEXT if answer.certified and not reply.is_alarm else (*_WITNESS[:3], 1.0)
        label = self._add("label", Marker.TEXT_VIEW_FACING, colour, (0.0, 0.0, height))
        label.text, label.pose.position = text, _point(position)

    def _add(self, namespace: str, kind: int, colour: Colour, scale: Any) -> Marker:
        x, y, z = np.broadcast_to(scale, 3).astype(float).tolist()
        marker = Marker(ns=namespace, id=self._counts[namespace], type=kind, color=_colour(*colour))
        marker.header.frame_id, marker.scale = self._frame, Vector3(x=x, y=y, z=z)
        self._counts[namespace] += 1
        self.array.markers.append(marker)
        return marker


def _track(curves: Sequence[Curve], tip: EndEffector) -> list[Point]:
    """The end effector's way, with equally many points for each run of segments."""
    runs = _runs(len(curves))
    times = np.linspace(0, 1, min(_MOST_PATH_POINTS // len(runs), 12))
    places = ((run[-1 if time else 0], time) for run in runs for time in times)
    return [_point(tip.position(point_on(curves[index], time))) for index, time in places]


def _runs(count: int) -> list[range]:
    """Each segment alone, unless there are so many that neighbours must share a straight line."""
    step = math.ceil(2 * count / _MOST_PATH_POINTS)
    return [range(count)[first : first + step] for first in range(0, count, step)]


def _tightest_share(result: TrajectoryResult, path: Trajectory) -> float:
    """Where in its tightest segment a path is tightest, from 0 to 1; the middle if unknown."""
    times = path.times or range(len(path.positions))
    start, end = (times[min(result.tightest_segment + step, len(times) - 1)] for step in (0, 1))
    return 0.5 if result.time is None or end == start else (result.time - start) / (end - start)


def _primitive(shape: Shape | Faceted) -> tuple[int | None, Array]:
    """The kind of marker that shows a shape as it is, if there is one, and its sides [m]."""
    if isinstance(shape, Box):
        return Marker.CUBE, np.array(shape.size)
    if isinstance(shape, Sphere):
        return Marker.SPHERE, np.full(3, 2 * shape.radius)
    if isinstance(shape, Cylinder):
        return Marker.CYLINDER, np.array([2 * shape.radius, 2 * shape.radius, shape.length])
    return None, np.zeros(3)


def _point(xyz: Array) -> Point:
    return Point(x=float(xyz[0]), y=float(xyz[1]), z=float(xyz[2]))


def _colour(r: float, g: float, b: float, a: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=float(r), g=float(g), b=float(b), a=float(a))


def _graded(shares: Iterable[float]) -> list[ColorRGBA]:
    """From red at 0, through yellow, to green at 1."""
    return [_colour(*colorsys.hsv_to_rgb(max(float(share), 0.0) / 3, 0.9, 1.0)) for share in shares]
