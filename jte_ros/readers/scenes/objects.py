"""From messages to scene objects. What is already in a scene is not built a second time.

move_group resends everything with each answer. Equal content gives the very same Python object
for as long as anything holds it, so the geometry that was prepared for it stays too.
"""

from collections.abc import Callable, Hashable
from functools import partial
from hashlib import sha256
from itertools import chain, zip_longest
from operator import attrgetter
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY
from jte_ros.model.scene_object import SceneObject
from jte_ros.model.shapes import Box, Cone, Cylinder, HalfPlane, Mesh, Prism, Shape, Sphere
from jte_ros.readers.scans.octomap import read_octomap
from jte_ros.readers.scenes.values import is_identity, pose_of

OCTOMAP = "<octomap>"

_BOX, _SPHERE, _CYLINDER, _CONE, _PRISM = range(1, 6)
_DIMENSIONS = {_BOX: 3, _SPHERE: 1, _CYLINDER: 2, _CONE: 2, _PRISM: 1}

_Value = TypeVar("_Value")

# The keys are our own, since `==` on messages is slow, and serialised ones hold stray padding.
_in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


def has_shapes(message: Any) -> bool:
    """Whether a CollisionObject carries geometry."""
    return bool(message.primitives or message.meshes or message.planes)


def object_of(message: Any, header_pose: Array) -> SceneObject:
    """A CollisionObject, whose header frame is at `header_pose`."""
    count = len(message.primitives) + len(message.meshes) + len(message.planes)
    limits.require_at_most(count, limits.SHAPES, "shapes")
    triangles = sum(len(mesh.triangles) for mesh in message.meshes)
    limits.require_at_most(triangles, limits.TRIANGLES, "triangles")
    shapes: list[tuple[Shape, Array]] = []
    for read, given, poses in (
        (_primitive, message.primitives, message.primitive_poses),
        (_mesh, message.meshes, message.mesh_poses),
        (_plane, message.planes, message.plane_poses),
    ):
        if len(poses) > len(given):
            raise InvalidInputError("it has more shape poses than shapes")
        shapes += [(read(s), pose_of(p) if p else IDENTITY) for s, p in zip_longest(given, poses)]
    pose = pose_of(message.pose)
    if len(shapes) == 1 and is_identity(pose):
        pose, shapes = shapes[0][1], [(shapes[0][0], IDENTITY)]
    if len(message.subframe_names) < len(message.subframe_poses):
        raise InvalidInputError("it has more subframe poses than names")
    subframes = dict(zip(message.subframe_names, map(pose_of, message.subframe_poses)))
    return _shared_object(SceneObject(message.id, header_pose @ pose, tuple(shapes), subframes))


def octomap_of(message: Any, header_pose: Array) -> SceneObject:
    """An OctomapWithPose, whose header frame is at `header_pose`."""
    tree = message.octomap
    if tree.id != "OcTree":
        raise InvalidInputError(f"its type is {tree.id!r}, and only OcTree is read")
    data = bytes(tree.data)
    key = ("octomap", sha256(data).digest(), tree.resolution, tree.binary)
    cells = _shared(key, partial(read_octomap, data, tree.resolution, tree.binary))
    shapes = () if cells is None else ((cells, pose_of(message.origin)),)
    return _shared_object(SceneObject(OCTOMAP, header_pose, shapes))


def _shared(key: Hashable, build: Callable[[], _Value]) -> _Value:
    """The value that is in use under `key`, or else a new one."""
    value: Any = _in_use.get(key)
    if value is None and (value := build()) is not None:
        _in_use[key] = value
    return value


def _shared_object(item: SceneObject) -> SceneObject:
    # An object keeps its shapes alive, so their addresses stand for them while it is in use.
    shapes = tuple((id(shape), pose.tobytes()) for shape, pose in item.shapes)
    subframes = tuple((name, pose.tobytes()) for name, pose in item.subframes.items())
    return _shared(("object", item.id, item.pose.tobytes(), shapes, subframes), lambda: item)


def _primitive(message: Any) -> Shape:
    kind, sizes = message.type, tuple(message.dimensions)
    polygon = tuple((point.x, point.y) for point in message.polygon.points)
    return _shared((kind, sizes, polygon), partial(_new_primitive, kind, sizes, polygon))


def _new_primitive(kind: int, sizes: tuple[float, ...], polygon: tuple[Any, ...]) -> Shape:
    if kind not in _DIMENSIONS:
        raise InvalidInputError(f"unknown primitive type {kind}")
    if len(sizes) < _DIMENSIONS[kind]:
        raise InvalidInputError(f"primitive type {kind} needs {_DIMENSIONS[kind]} dimensions")
    if kind == _BOX:
        return Box(sizes)
    if kind == _SPHERE:
        return Sphere(sizes[0])
    if kind == _PRISM:
        return Prism(np.reshape(polygon, (-1, 2)), sizes[0])
    return (Cylinder if kind == _CYLINDER else Cone)(radius=sizes[1], length=sizes[0])


def _mesh(message: Any) -> Shape:
    coordinates = chain.from_iterable(map(attrgetter("x", "y", "z"), message.vertices))
    vertices = np.fromiter(coordinates, float).reshape(-1, 3)
    triangles = np.array([triangle.vertex_indices for triangle in message.triangles])
    key = ("mesh", sha256(vertices.tobytes()).digest(), sha256(triangles.tobytes()).digest())
    return _shared(key, partial(Mesh, vertices, triangles))


def _plane(message: Any) -> Shape:
    coefficients = message.coef.tolist()
    return _shared(("plane", *coefficients), partial(HalfPlane, *coefficients))
