"""Pictures as RViz markers."""

import colorsys
from collections import Counter
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from jte_ros.model.numbers import Array
from jte_ros.model.poses import quaternion_of
from jte_ros.model.shapes import Box, Cylinder, Sphere
from jte_ros.model.solids import CUBE
from jte_ros.report.picture import Label, Picture, Points, Role, Solid
from jte_ros.report.surfaces import plane_patch, triangles_of

_RED, _WHITE = (1.0, 0.15, 0.15), (1.0, 1.0, 1.0)
_STYLES = {
    Role.ARM: ("arm", (0.25, 0.4, 0.9), 0.9),
    Role.WITNESS: ("witness", _RED, 0.5),
    Role.WITNESS_OBSTACLE: ("witness", _RED, 0.5),
    Role.OBSTACLE: ("obstacles", (0.75, 0.75, 0.75), 0.3),
    Role.LIMITING: ("obstacles", (1.0, 0.6, 0.1), 0.45),
    Role.BOX: ("tolerance_box", (0.2, 0.8, 1.0), 0.1),
    Role.SAMPLES: ("samples", _WHITE, 1.0),
    Role.TRACK: ("path", _WHITE, 1.0),
    Role.TRACK_BEFORE: ("path_before", (0.8, 0.4, 1.0), 1.0),
    Role.LABEL: ("label", _WHITE, 1.0),
    Role.ALARM: ("label", _RED, 1.0),
}
"""Each role's namespace, colour and opacity."""

_FINENESS = {Role.WITNESS: 250, Role.SAMPLES: 160, Role.TRACK: 100, Role.TRACK_BEFORE: 200}
"""The arm's size over the width of a line or a point."""

_MOST_TRIANGLES = 1_000


class Drawing:
    """A MarkerArray that begins by clearing the last one."""

    def __init__(self, frame: str) -> None:
        self._frame, self._counts = frame, Counter[str]()
        self.array = MarkerArray()
        # rviz2 would confine a DELETEALL that has a namespace to that namespace.
        self._add(Role.LABEL, Marker.CUBE, namespace="").action = Marker.DELETEALL

    def draw(self, picture: Picture) -> None:
        """Add a picture's markers."""
        for item in picture.items:
            match item:
                case Solid(_, part) if part.normal is not None:
                    self._plane(item, picture)
                case Solid():
                    self._solid(item)
                case Points(Role.BOX, corners):
                    self._box(corners, picture.size)
                case Points(role) if role in _FINENESS:
                    self._points(item, picture.size / _FINENESS[role])
                case Label(role, text, position, height):
                    label = self._add(role, Marker.TEXT_VIEW_FACING, (0.0, 0.0, height))
                    label.text, label.pose.position = text, _point(position)

    def _solid(self, solid: Solid) -> None:
        match solid.part.shape:
            case Box(size=size):
                kind, sides = Marker.CUBE, np.array(size)
            case Sphere(radius=radius):
                kind, sides = Marker.SPHERE, np.full(3, 2 * radius)
            case Cylinder(radius=radius, length=length):
                kind, sides = Marker.CYLINDER, np.array([2 * radius, 2 * radius, length])
            case _:
                corners = triangles_of(solid.part, solid.pose, _MOST_TRIANGLES).reshape(-1, 3)
                self._add(solid.role, Marker.TRIANGLE_LIST).points = [*map(_point, corners)]
                return
        pose = self._add(solid.role, kind, sides if sides.all() else np.maximum(sides, 0.03)).pose
        pose.position, turn = _point(solid.pose[:3, 3]), pose.orientation
        turn.x, turn.y, turn.z, turn.w = quaternion_of(solid.pose)

    def _plane(self, plane: Solid, picture: Picture) -> None:
        corners = plane_patch(plane.part, picture.focus, picture.size / 4)
        patch = self._add(plane.role, Marker.TRIANGLE_LIST, namespace="half_planes")
        patch.points = [_point(corners[i]) for i in (0, 1, 2, 0, 2, 3, 2, 1, 0, 3, 2, 0)]
        self._outline(plane.role, "half_planes", corners[[0, 1, 1, 2, 2, 3, 3, 0]], picture.size)

    def _box(self, corners: Array, size: float) -> None:
        low, high = corners
        box = self._add(Role.BOX, Marker.CUBE, np.maximum(high - low, 1e-4))
        box.pose.position = _point((low + high) / 2)
        edges = [(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit]
        self._outline(Role.BOX, "box_edges", np.where(CUBE > 0, high, low)[np.ravel(edges)], size)

    def _outline(self, role: Role, namespace: str, ends: Array, size: float) -> None:
        lines = self._add(role, Marker.LINE_LIST, size / 500, namespace)
        lines.points, lines.color.a = [*map(_point, ends)], 0.9

    def _points(self, item: Points, width: float) -> None:
        kind = Marker.SPHERE_LIST if item.role is Role.SAMPLES else Marker.LINE_STRIP
        marker = self._add(item.role, kind, width)
        marker.points, marker.color.a = [*map(_point, item.points)], 1.0
        if item.grades is not None:  # From red at 0, through yellow, to green at 1.
            hues = (np.maximum(item.grades, 0) / 3).tolist()
            marker.colors = [_colour(*colorsys.hsv_to_rgb(hue, 0.9, 1.0), 1.0) for hue in hues]

    def _add(self, role: Role, kind: int, scale: Any = 1.0, namespace: str | None = None) -> Marker:
        own, colour, opacity = _STYLES[role]
        name = own if namespace is None else namespace
        x, y, z = np.broadcast_to(scale, 3).astype(float).tolist()
        marker = Marker(ns=name, id=self._counts[name], type=kind, color=_colour(*colour, opacity))
        marker.header.frame_id, marker.scale = self._frame, Vector3(x=x, y=y, z=z)
        self._counts[name] += 1
        self.array.markers.append(marker)
        return marker


def _point(xyz: Array) -> Point:
    return Point(x=float(xyz[0]), y=float(xyz[1]), z=float(xyz[2]))


def _colour(r: float, g: float, b: float, a: float) -> ColorRGBA:
    return ColorRGBA(r=r, g=g, b=b, a=a)
