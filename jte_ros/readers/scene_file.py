"""MoveIt's `.scene` files, in the old format and in the new one with object poses."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose_from_quaternion
from jte_ros.model.robot import Source
from jte_ros.model.scene_object import SceneObject
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Mesh, Shape, Sphere
from jte_ros.model.totals import Totals
from jte_ros.readers.kinds import TEXT_SCENE, telling_kind
from jte_ros.readers.syntax.text import decode, parse_count, parse_number, read_bytes

_PRIMITIVES: dict[str, tuple[int, Callable[..., Shape]]] = {
    "box": (3, lambda *size: Box(size)),
    "sphere": (1, Sphere),
    "cylinder": (2, Cylinder),
    "cone": (2, Cone),
    "plane": (4, HalfPlane),
}


def read_scene(path: Path, totals: Totals | None = None) -> tuple[list[SceneObject], Source]:
    """Read every object, in the model frame, and add it to the `totals` of the other shapes."""
    with about(path):
        data, source = read_bytes(path, limits.TEXT_BYTES)
        with telling_kind(data, "a .scene file", TEXT_SCENE):
            return parse_scene(decode(data), totals or Totals()), source


def parse_scene(text: str, totals: Totals) -> list[SceneObject]:
    """As `read_scene`, for the text of a file."""
    first, *rest = text.split("\n")
    lines = [line.strip() for line in (rest if first[:2] != "* " else [first, *rest])]
    lines = [line for line in lines if line]
    if lines[-1:] != ["."]:
        raise InvalidInputError("it is cut off: the last line must be a full stop")
    starts = [number for number, line in enumerate(lines) if line.startswith("*")]
    limits.require_at_most(len(starts), limits.SHAPES, "objects")
    if [*starts, len(lines) - 1][0] != 0:
        raise InvalidInputError(f"expected `* name`, but found {brief(lines[0])}")
    objects = []
    for start, stop in zip(starts, [*starts[1:], len(lines) - 1]):
        name = lines[start][1:].strip()
        with about(f"object {name!r}"):
            has_pose = len(lines[start + 1].split()) > 1
            objects.append(_object(name, _Words(lines[start + 1 : stop]), has_pose))
            for shape, _ in objects[-1].shapes:
                totals.add(shape)
    return objects


class _Words:
    """The words of one object, taken in order."""

    def __init__(self, lines: list[str]) -> None:
        self.remaining = " ".join(lines).split()[::-1]

    def word(self) -> str:
        if not self.remaining:
            raise InvalidInputError("it ends too early")
        return self.remaining.pop()

    def numbers(self, count: int) -> list[float]:
        return [parse_number(self.word(), "a value") for _ in range(count)]

    def count(self, limit: int, what: str) -> int:
        count = parse_count(self.word(), f"the number of {what}")
        limits.require_at_most(count, limit, what)
        return count

    def pose(self) -> Array:
        return pose_from_quaternion(self.numbers(3), self.numbers(4))


def _object(name: str, words: _Words, has_pose: bool) -> SceneObject:
    pose, shapes, subframes = words.pose() if has_pose else IDENTITY, [], {}
    for _ in range(words.count(limits.SHAPES, "shapes")):
        shapes.append((_shape(words), words.pose()))
        words.numbers(4)  # Its colour.
    if has_pose:
        for _ in range(words.count(limits.SHAPES, "subframes")):
            subframe = words.word()
            subframes[subframe] = words.pose()
    if words.remaining:
        raise InvalidInputError(f"unexpected {brief(words.word())} after its last shape")
    return SceneObject(name, pose, tuple(shapes), subframes)


def _shape(words: _Words) -> Shape:
    kind = words.word()
    if kind in _PRIMITIVES:
        count, build = _PRIMITIVES[kind]
        return build(*words.numbers(count))
    if kind != "mesh":
        raise UnknownNameError("shape", kind, (*_PRIMITIVES, "mesh"))
    vertices = words.count(3 * limits.TRIANGLES, "vertices")
    triangles = words.count(limits.TRIANGLES, "triangles")
    coordinates = np.reshape(words.numbers(3 * vertices), (-1, 3))
    indices = [words.count(3 * limits.TRIANGLES, "vertices") for _ in range(3 * triangles)]
    return Mesh(coordinates, np.reshape(indices, (-1, 3)))
