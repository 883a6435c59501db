"""The entries of a problem file that have a shape and a pose."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite_array, non_negative
from jte_ros.model.poses import pose
from jte_ros.model.shapes import Box, Cone, Cylinder, Hull, Prism, Shape, Sphere
from jte_ros.readers.meshes import read_mesh
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.values import as_fields, as_list, as_number, as_numbers, as_text
from jte_ros.readers.units import look_like_degrees, look_like_radians

SHAPES = ("box", "sphere", "cylinder", "cone", "capsule", "prism", "mesh", "octomap", "cloud")
KEYS = ("id", "xyz", "rpy", "scale", "voxel", *SHAPES)


def capsule(radius: float, length: float) -> Hull:
    """All within `radius` of a line of `length` along z. The caps add to that length."""
    half = non_negative(length, "length") / 2
    ends = np.array([[0, 0, -half], [0, 0, half]])
    return Hull(ends, np.zeros(3), non_negative(radius, "radius"))


_ROUND: dict[str, Callable[[float, float], Shape]] = {
    "cylinder": Cylinder,
    "cone": Cone,
    "capsule": capsule,
}


def read_pose(fields: dict[str, Any], radians: float, notes: Notes) -> Array:
    """An entry's `xyz` and `rpy`, where one unit of angle is so many `radians`."""
    xyz, rpy = (as_numbers(fields.get(key, ["0"] * 3)) for key in ("xyz", "rpy"))
    shown = f"rpy [{', '.join(f'{angle:g}' for angle in rpy)}]"
    if radians == 1 and look_like_degrees(rpy):
        notes.warn(f"{shown} is read as radians; if it is in degrees, set angle_unit: degrees")
    if radians != 1 and look_like_radians(rpy):
        notes.warn(f"{shown} looks like radians, but angle_unit makes it degrees")
    return pose(xyz, [angle * radians for angle in rpy])


def read_shape(fields: dict[str, Any], locate: Callable[[str], Path], notes: Notes) -> Shape | None:
    """An entry's one shape, or None for a map or a cloud with nothing in it."""
    kinds = [kind for kind in SHAPES if kind in fields]
    if len(kinds) != 1:
        raise InvalidInputError(f"it needs exactly one of {', '.join(SHAPES)}")
    kind, value = kinds[0], fields[kinds[0]]
    if "scale" in fields and kind not in ("mesh", "cloud"):
        raise InvalidInputError("only a mesh or a cloud takes a scale")
    if ("voxel" in fields) != (kind == "cloud"):
        raise InvalidInputError("a cloud, and nothing else, needs a voxel: the side of its cubes")
    if kind == "box":
        return Box(as_numbers(value))
    if kind == "sphere":
        return Sphere(as_number(value))
    if kind in _ROUND:
        sizes = as_fields(value, ("radius", "length"), required=("radius", "length"))
        return _ROUND[kind](as_number(sizes["radius"]), as_number(sizes["length"]))
    if kind == "prism":
        sizes = as_fields(value, ("polygon", "length"), required=("polygon", "length"))
        return Prism(list(map(as_numbers, as_list(sizes["polygon"]))), as_number(sizes["length"]))
    return _from_file(kind, locate(as_text(value)), fields, notes)


def _from_file(kind: str, path: Path, fields: dict[str, Any], notes: Notes) -> Shape | None:
    given = fields.get("scale", "1")
    factors = as_numbers(given if isinstance(given, list) else [given] * 3)
    scale = finite_array(factors, (3,), "scale")
    shape: Shape | None
    if kind == "mesh":
        shape, own = read_mesh(path, scale)
    elif kind == "cloud":  # Few problems have scans, so their readers are imported late.
        from jte_ros.readers.scans.clouds import read_cloud

        shape, own = read_cloud(path, as_number(fields["voxel"]), scale)
    else:
        from jte_ros.readers.scans.octomap import read_octomap_file

        shape, own = read_octomap_file(path)
    if shape is None:
        own.warn("it is empty")
    notes.include(own, path.name)
    return shape
