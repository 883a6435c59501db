"""A problem's `scene`: a `.scene` file, or planning scene messages that were saved as text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, listed
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY
from jte_ros.model.problem import Attachment
from jte_ros.model.robot import Contacts
from jte_ros.model.scene_object import SceneObject
from jte_ros.model.totals import Totals
from jte_ros.readers.kinds import PLANNING_SCENE, TEXT_SCENE, telling_kind
from jte_ros.readers.notes import Notes
from jte_ros.readers.paths import fields
from jte_ros.readers.paths.echo import LOST, documents_of
from jte_ros.readers.scene_file import parse_scene
from jte_ros.readers.scenes import layouts
from jte_ros.readers.scenes.frames import Frames
from jte_ros.readers.scenes.state import Entry, Fault, SceneState
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.text import decode, read_bytes

_TELLING_KEY = re.compile(
    r"(^|[{,])[ \t]*[\"']?(world|collision_objects|robot_state|primitives|meshes|planes)[\"']? ?:",
    re.M,
)
_BEFORE_THE_WORLD = {"name", "robot_state", "fixed_frame_transforms", "link_scale", "object_colors"}
"""A whole printed scene has these, then its world, and then `is_diff`."""


@dataclass(frozen=True, eq=False)
class SavedScene:
    """What a scene gives a problem. The `objects` and the `root_pose` are in the model frame."""

    objects: Sequence[SceneObject] = ()
    root_pose: Array = field(default_factory=lambda: IDENTITY)
    attachments: Sequence[Attachment] = ()
    contacts: Contacts | None = None
    padding: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)


def read_saved_scene(path: Path, frames: Frames, totals: Totals, notes: Notes) -> SavedScene:
    """Read a scene of the robot that `frames` places, and add its shapes to the `totals`."""
    with about(path):
        data, source = read_bytes(path, limits.TEXT_BYTES)
        notes.cite(source)
        with telling_kind(data, "a scene", TEXT_SCENE, PLANNING_SCENE):
            text = decode(data)
            if text.rstrip().endswith("\n.") or not _TELLING_KEY.search(text):
                return SavedScene(parse_scene(text, totals))
            state = SceneState(frames, lambda warning: notes.warn(f"scene: {warning}"))
            for warning in _replay(text, state):
                notes.warn(f"scene: {warning}")
        return _whole(state, totals)


def _replay(text: str, state: SceneState) -> list[str]:
    """Apply each message in turn. Returns warnings."""
    if LOST.search(text):
        raise InvalidInputError("`ros2 topic echo` lost messages, so an object may be missing")
    limits.require_at_most(len(documents := documents_of(text)), limits.SHAPES, "messages")
    if len(documents) > 1:  # A lone one may be JSON, which has the limit of any text.
        limits.require_at_most(len(text), limits.SCENE_YAML_BYTES, "characters of YAML")
    values = [parse_document(document, limits.SCENE_YAML_BYTES) for document in documents]
    messages, is_whole = [value for value in values if value is not None], False
    for index, value in enumerate(messages):
        with about(f"message {index}"):
            is_whole |= _apply(fields.mapping(value), state)
    state.read_octomap()
    if not (is_whole or state.world or state.attached or state.faults):
        raise InvalidInputError("it holds only changes to a planning scene; save a whole one")
    warnings = {
        f"it is as the last of its {len(messages)} messages leaves it": len(messages) > 1,
        "it holds only changes, so whatever was there before them is not checked": not is_whole,
        "its world is empty": not state.world,
    }
    return [warning for warning, applies in warnings.items() if applies]


def _apply(value: dict[str, Any], state: SceneState) -> bool:
    """Returns whether the message replaces the world."""
    if value.keys() == {"scene"}:  # The answer of /get_planning_scene.
        value = fields.mapping(value["scene"])
    if "collision_objects" in value:
        state.apply_world(layouts.WORLD(value))
        return True
    if "link_name" in value:
        state.apply_attachment(layouts.ATTACHMENT(value))
        return False
    if "id" in value:
        state.apply_object(layouts.OBJECT(value))
        return False
    if value.keys() >= _BEFORE_THE_WORLD and "is_diff" not in value:
        raise InvalidInputError("the planning scene is cut off: it lacks its last field, is_diff")
    state.apply_scene(message := layouts.SCENE(value))
    return not message.is_diff


def _whole(state: SceneState, totals: Totals) -> SavedScene:
    """The scene, unless any part of it could not be read."""
    if state.faults:
        raise InvalidInputError(listed(f"{n}: {fault.cause}" for n, fault in state.faults.items()))

    def usable(name: str, entry: Entry) -> SceneObject:
        with about(f"object {name!r}"):
            if isinstance(entry, Fault):
                raise InvalidInputError(entry.cause)
            for shape, _ in entry.shapes:
                totals.add(shape)
        return entry

    objects = [usable(name, entry) for name, entry in state.world.items()]
    attachments = [
        attachment
        for name, item in state.attached.items()
        for attachment in usable(name, item.entry).attachments(item.link, item.touch_links)
    ]
    padding = {link: amount for link, amount in state.padding.items() if amount}
    scale = {link: factor for link, factor in state.scale.items() if factor != 1}
    return SavedScene(objects, state.frames.root_pose, attachments, state.contacts, padding, scale)
