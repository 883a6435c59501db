"""From the printed fields of a planning scene to a message with attributes, as ROS has it.

A field that is left out gets its default. An unknown one may be a misspelt pose, and is refused.
"""

from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.readers.paths import fields
from jte_ros.readers.syntax.text import parse_count
from jte_ros.readers.syntax.values import as_flag, as_text

Layout = Callable[[Any], Any]
"""Reads one field, which is None if it was left out."""

_PRIMITIVES = ("box", "sphere", "cylinder", "cone", "prism")
_OPERATIONS = ("add", "remove", "append", "move")
_IN_BASE64 = ("aa==", "aq==", "ag==", "aw==")


def _message(*unread: str, **layouts: Layout) -> Layout:
    known = [*layouts, *unread]

    def read(value: Any) -> SimpleNamespace:
        given, message = fields.mapping(value, known), SimpleNamespace()
        for key, layout in layouts.items():
            try:
                setattr(message, key, layout(given.get(key)))
            except InvalidInputError:  # Quicker than entering `about` for each field of a mesh.
                with about(key):
                    raise
        return message

    return read


def _many(layout: Layout) -> Layout:
    def read(array: Any) -> list[Any]:
        values = fields.items({"it": array}, "it")
        items: list[Any] = []
        try:
            for value in values:
                if value is None:
                    raise InvalidInputError("it is empty")
                items.append(layout(value))
        except InvalidInputError:
            with about(f"item {len(items)}"):
                raise
        return items

    return read


def _or_list(layout: Layout, keys: Sequence[str]) -> Layout:
    """Robowflex and MotionBenchMaker write small messages as lists."""

    def read(value: Any) -> Any:
        if isinstance(value, list) and len(keys) == 1:
            value = {keys[0]: value}
        elif isinstance(value, list) and len(value) == len(keys):
            value = dict(zip(keys, value))
        return layout(value)

    return read


def _sized(layout: Layout, size: int) -> Layout:
    read_all = _many(layout)

    def read(array: Any) -> Array:
        if len(values := read_all(array)) != size:
            raise InvalidInputError(f"it must be {size} numbers, not {brief(values)}")
        return np.array(values)

    return read


def _text(value: Any) -> str:
    return "" if value is None else as_text(value)


def _flag(value: Any) -> bool:
    return value is not None and as_flag({"0": "false", "1": "true"}.get(str(value), value))


def _number(value: Any) -> float:
    return 0.0 if value is None else fields.number(value, "it")


def _one(value: Any) -> float:
    return 1.0 if value is None else _number(value)


def _index(value: Any) -> int:
    return parse_count(_text(value), "it")


def _byte(value: Any) -> int:
    word = _text(value)
    if (size := parse_count(word.removeprefix("-"), "it")) > 255:
        raise InvalidInputError(f"{word} is no byte")
    return -size % 256 if word[0] == "-" else size


def _primitive_type(value: Any) -> int:
    word = _text(value).lower()
    if word.isdigit():
        return _index(word)
    if word not in _PRIMITIVES:
        raise UnknownNameError("primitive", word, _PRIMITIVES)
    return _PRIMITIVES.index(word) + 1


def _operation(value: Any) -> bytes:
    """ROS 2 prints this byte as a character, ROS 1 as a number, and others by name or in base64."""
    word = _text(value).lower() or "add"
    for spellings in (_OPERATIONS, _IN_BASE64, tuple("0123"), tuple("\0\1\2\3")):
        if word in spellings:
            return bytes([spellings.index(word)])
    raise UnknownNameError("operation", word, _OPERATIONS)


_TEXTS, _NUMBERS, _FLAGS = _many(_text), _many(_number), _many(_flag)
_HEADER = _message("stamp", "seq", frame_id=_text)
_POINT = _or_list(_message(x=_number, y=_number, z=_number), "xyz")
_ROTATION = _or_list(_message(x=_number, y=_number, z=_number, w=_one), "xyzw")
_POSE = _message(position=_POINT, orientation=_ROTATION)
_TRANSFORM = _message(translation=_POINT, rotation=_ROTATION)
_PRIMITIVE = _message(
    type=_primitive_type, dimensions=_NUMBERS, polygon=_message(points=_many(_POINT))
)
_TRIANGLE = _or_list(_message(vertex_indices=_sized(_index, 3)), ["vertex_indices"])

OBJECT = _message(
    "type",
    "color",
    header=_HEADER,
    pose=_POSE,
    id=_text,
    primitives=_many(_PRIMITIVE),
    primitive_poses=_many(_POSE),
    meshes=_many(_message(triangles=_many(_TRIANGLE), vertices=_many(_POINT))),
    mesh_poses=_many(_POSE),
    planes=_many(_message(coef=_sized(_number, 4))),
    plane_poses=_many(_POSE),
    subframe_names=_TEXTS,
    subframe_poses=_many(_POSE),
    operation=_operation,
)
_TREE = _message("header", binary=_flag, id=_text, resolution=_number, data=_many(_byte))
WORLD = _message(
    collision_objects=_many(OBJECT), octomap=_message(header=_HEADER, origin=_POSE, octomap=_TREE)
)
ATTACHMENT = _message(
    "detach_posture", "weight", link_name=_text, object=OBJECT, touch_links=_TEXTS
)
_ROBOT_STATE = _message(
    joint_state=_message("header", "velocity", "effort", name=_TEXTS, position=_NUMBERS),
    multi_dof_joint_state=_message(
        "twist", "wrench", header=_HEADER, joint_names=_TEXTS, transforms=_many(_TRANSFORM)
    ),
    attached_collision_objects=_many(ATTACHMENT),
    is_diff=_flag,
)
SCENE = _message(
    "name",
    "object_colors",
    robot_state=_ROBOT_STATE,
    robot_model_name=_text,
    fixed_frame_transforms=_many(
        _message(header=_HEADER, child_frame_id=_text, transform=_TRANSFORM)
    ),
    allowed_collision_matrix=_message(
        entry_names=_TEXTS,
        entry_values=_many(_or_list(_message(enabled=_FLAGS), ["enabled"])),
        default_entry_names=_TEXTS,
        default_entry_values=_FLAGS,
    ),
    link_padding=_many(_message(link_name=_text, padding=_number)),
    link_scale=_many(_message(link_name=_text, scale=_number)),
    world=WORLD,
    is_diff=_flag,
)
