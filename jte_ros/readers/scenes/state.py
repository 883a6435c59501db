"""A planning scene, changed by messages as MoveIt changes its own.

Where MoveIt would drop or misplace something, a `Fault` takes its place. It stands until that
thing is replaced or removed, and no tolerance is certified meanwhile.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array, finite
from jte_ros.model.poses import IDENTITY
from jte_ros.model.robot import Contacts
from jte_ros.model.scene_object import SceneObject
from jte_ros.model.shapes import Mesh
from jte_ros.model.totals import Totals
from jte_ros.readers.scenes import values as read
from jte_ros.readers.scenes.frames import Frames
from jte_ros.readers.scenes.objects import OCTOMAP, has_shapes, object_of, octomap_of

ADD, REMOVE, APPEND, MOVE = (bytes([code]) for code in range(4))
OVERFLOW = "<too many objects>"
_ROBOT = "its robot"


class Fault(NamedTuple):
    """Why something in the scene cannot be used."""

    cause: str


Entry = SceneObject | Fault

_UNREAD = Fault("it has not been read yet")


class Attached(NamedTuple):
    """An object whose pose is in the frame of `link`."""

    link: str
    entry: Entry
    touch_links: frozenset[str]


class SceneState:
    """The state of a planning scene. Poses are in the model frame.

    Attributes:
        world: The objects in the world, and the octomap, by id.
        attached: The objects on the robot, by id.
        faults: Faults of things other than objects, by what they concern.
        stored: The ids under which something was stored since the caller emptied this set.
    """

    def __init__(self, frames: Frames, warn: Callable[[str], None]) -> None:
        self.robot, self.frames, self._warn = frames.robot, frames, warn
        self.world: dict[str, Entry] = {}
        self.attached: dict[str, Attached] = {}
        self.contacts: Contacts | None = None
        self.padding: dict[str, float] = {}
        self.scale: dict[str, float] = {}
        self.faults: dict[str, Fault] = {}
        self.stored: set[str] = set()
        self._unread_map: tuple[Any, ...] = ()

    def apply_scene(self, message: Any) -> None:
        """Apply a PlanningScene, full or diff."""
        state, matrix = message.robot_state, message.allowed_collision_matrix
        if not message.is_diff:
            self.faults.pop(OVERFLOW, None)
            self.faults.pop(_ROBOT, None)
        if (name := message.robot_model_name) not in ("", self.robot.name):
            self.faults[_ROBOT] = Fault(f"it is {name!r}, and the URDF's is {self.robot.name!r}")
        if state.multi_dof_joint_state.joint_names:  # First, as it may name the model frame.
            mobile = state.multi_dof_joint_state
            self._guard("the multi-DOF joint state", self.frames.set_mobile_joints, mobile)
        for transform in message.fixed_frame_transforms:
            _attempt(self.frames.set_fixed, transform)
        self._apply_state(state)
        if matrix.entry_names or not message.is_diff:
            self._guard("the allowed collision matrix", self._set_contacts, matrix)
        for item in message.link_padding:
            self._guard(f"the padding of {item.link_name!r}", self._set_padding, item)
        for item in message.link_scale:
            self._guard(f"the scale of {item.link_name!r}", self._set_scale, item)
        if not message.is_diff:
            self.world.clear()
        self._apply_objects(message.world)

    def apply_world(self, message: Any) -> None:
        """Apply a PlanningSceneWorld, which replaces the world."""
        self.world.clear()
        self.faults.pop(OVERFLOW, None)
        self._apply_objects(message)

    def apply_object(self, message: Any) -> None:
        """Apply a CollisionObject."""
        name, operation = message.id, message.operation
        if operation == REMOVE:
            self._remove([name] if name else [*(self.world.keys() - {OCTOMAP}), OVERFLOW])
        elif name == OCTOMAP:
            self.world[name] = Fault("a collision object has taken this reserved id")
        elif operation == MOVE and name not in self.world:
            self._warn(f"ignoring a MOVE of {name!r}, which is not in the scene")
        elif operation in (ADD, APPEND) and not has_shapes(message):
            self._warn(f"ignoring {name!r}, which has no shapes")
        elif operation == ADD or not isinstance(self.world.get(name), Fault):
            entry = _attempt(self._changed_object, message)
            if self._has_room(name, entry):
                self.world[name] = entry

    def apply_attachment(self, message: Any) -> None:
        """Apply an AttachedCollisionObject."""
        name, operation = message.object.id, message.object.operation
        old, touch_links = self.attached.get(name), frozenset(message.touch_links)
        if operation == REMOVE:
            self._detach(name, message.link_name)
        elif operation == MOVE:
            self._warn(f"ignoring a MOVE of the attached {name!r}, as MoveIt does")
        elif old and not has_shapes(message.object) and name not in self.world:
            self._warn(f"ignoring a change without shapes to the attached {name!r}")
        else:
            entry = _attempt(self._attached_object, message)
            if old and operation == APPEND:
                touch_links |= old.touch_links
            if self._has_room(name, entry):
                self.world.pop(name, None)
                self.attached[name] = Attached(message.link_name, entry, touch_links)

    def read_octomap(self) -> None:
        """Parse the newest map. Each replaces the last whole, so a backlog needs just this one."""
        arguments, self._unread_map = self._unread_map, ()
        if self.world.get(OCTOMAP) is _UNREAD and arguments:
            self.world[OCTOMAP] = _attempt(octomap_of, *arguments)

    def _apply_objects(self, world: Any) -> None:
        for item in world.collision_objects:
            self.apply_object(item)
        octomap = world.octomap.octomap
        if octomap.id or octomap.data:
            self.world.pop(OCTOMAP, None)
        if octomap.data:
            frame = _attempt(self._frame, world.octomap.header.frame_id or self.frames.model_frame)
            self.world[OCTOMAP] = frame if isinstance(frame, Fault) else _UNREAD
            self._unread_map = (world.octomap, frame)
            self.stored.add(OCTOMAP)

    def _apply_state(self, state: Any) -> None:
        positions = _attempt(read.named_positions, state.joint_state)
        if isinstance(positions, Fault):
            positions = dict.fromkeys(state.joint_state.name, np.nan)
        self.frames.set_joints(positions)
        lists_joints = state.joint_state.name or state.multi_dof_joint_state.joint_names
        if lists_joints and not state.is_diff:
            self.attached.clear()
        for item in state.attached_collision_objects:
            if state.is_diff or item.object.operation == ADD:
                self.apply_attachment(item)
            elif item.object.operation == APPEND:
                fault = Fault("a robot state that is no diff can only ADD")
                self.attached[item.object.id] = Attached(item.link_name, fault, frozenset())

    def _changed_object(self, message: Any) -> Entry:
        if message.operation not in (ADD, APPEND, MOVE):
            raise InvalidInputError(f"unknown operation {message.operation[0]}")
        frame, old = self._frame(message.header.frame_id), self.world.get(message.id)
        if message.operation == ADD or not isinstance(old, SceneObject):
            return object_of(message, frame)
        if message.operation == APPEND:
            new = object_of(message, frame)
            return replace(old, shapes=old.shapes + new.shapes, subframes=new.subframes)
        poses = [*message.primitive_poses, *message.mesh_poses, *message.plane_poses]
        if poses and len(poses) != len(old.shapes):
            raise InvalidInputError(f"a MOVE has {len(poses)} poses for {len(old.shapes)} shapes")
        shapes = tuple((shape, read.pose_of(pose)) for (shape, _), pose in zip(old.shapes, poses))
        return replace(old, pose=frame @ read.pose_of(message.pose), shapes=shapes or old.shapes)

    def _attached_object(self, message: Any) -> Entry:
        item, link = message.object, message.link_name
        self.robot.require_link(link)
        if item.operation not in (ADD, APPEND):
            raise InvalidInputError(f"unknown operation {item.operation[0]}")
        if not has_shapes(item):
            taken = self.world.get(item.id, Fault("it has no shapes, and is not in the world"))
            if isinstance(taken, Fault):
                return taken
            return taken.attached(self.frames.poses(link, None)[0])
        new = object_of(item, self._frame(item.header.frame_id, link))
        if item.operation == ADD or item.id not in self.attached:
            return new
        old = self.attached[item.id].entry
        if isinstance(old, Fault):
            return old
        pose = old.pose if read.is_identity(read.pose_of(item.pose)) else new.pose
        subframes = {**old.subframes, **new.subframes}
        return SceneObject(item.id, pose, new.shapes + old.shapes, subframes)

    def _detach(self, name: str, link: str) -> None:
        for found, (carrier, entry, _) in list(self.attached.items()):
            if name in ("", found) and link in ("", carrier):
                del self.attached[found]
                if found in self.world:  # MoveIt would lose one of the two.
                    entry = Fault("it was detached onto a world object of the same id")
                self.world[found] = _attempt(self._released, carrier, entry)
                self.stored.add(found)

    def _released(self, link: str, entry: Entry) -> Entry:
        if isinstance(entry, Fault):
            return entry
        return entry.detached(self.frames.poses(None, link)[1])

    def _remove(self, names: list[str]) -> None:
        gone = {name for name in names if self.world.pop(name, None)}
        if OVERFLOW in names:
            self.faults.pop(OVERFLOW, None)
        if self.contacts and gone:
            pairs = {pair: value for pair, value in self.contacts.pairs.items() if not pair & gone}
            defaults = {n: value for n, value in self.contacts.defaults.items() if n not in gone}
            self.contacts = Contacts(pairs, defaults)

    def _has_room(self, name: str, entry: Entry) -> bool:
        """Keep memory bounded. What does not fit leaves a fault until the world is replaced."""
        try:
            if name not in self.world and name not in self.attached:
                count = len(self.world) + len(self.attached) + 1
                limits.require_at_most(count, limits.SHAPES, "objects")
            if isinstance(entry, SceneObject):
                limits.require_at_most(len(entry.shapes), limits.SHAPES, "shapes")
            if meshes := _meshes(entry):
                carried = ((n, item.entry) for n, item in self.attached.items())
                others = [other for n, other in (*self.world.items(), *carried) if n != name]
                totals = Totals()
                for mesh in chain(*map(_meshes, others), meshes):
                    totals.add(mesh)
        except InvalidInputError as error:
            self.faults[OVERFLOW] = Fault(f"no room for {name!r}: {error}")
            return False
        self.stored.add(name)
        return True

    def _guard(self, subject: str, change: Callable[[Any], None], message: Any) -> None:
        self.faults.pop(subject, None)
        if fault := _attempt(change, message):
            self.faults[subject] = fault

    def _set_contacts(self, message: Any) -> None:
        self.contacts = read.contacts_of(message)

    def _set_padding(self, message: Any) -> None:
        if message.link_name in self.robot.links:
            self.padding[message.link_name] = max(finite(message.padding, "it"), 0.0)

    def _set_scale(self, message: Any) -> None:
        if message.link_name in self.robot.links:
            if finite(message.scale, "it") <= 0:
                raise InvalidInputError("it must be above 0")
            self.scale[message.link_name] = message.scale

    def _frame(self, name: str, link: str | None = None) -> Array:
        """The pose of a named frame in a link, or in the model frame."""
        if name.lstrip("/") == self.frames.model_frame:
            return self.frames.seen_from(link, (None, IDENTITY))
        attached = {n: (a.link, a.entry) for n, a in self.attached.items() if _is_object(a.entry)}
        world = {n: (None, entry) for n, entry in self.world.items() if _is_object(entry)}
        return self.frames.seen_from(link, self.frames.locate(name, attached, world))


def _is_object(entry: Entry) -> TypeGuard[SceneObject]:
    return isinstance(entry, SceneObject)


def _attempt(build: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return build(*arguments)
    except InvalidInputError as error:
        return Fault(str(error))


def _meshes(entry: Entry) -> list[Mesh]:
    shapes = entry.shapes if isinstance(entry, SceneObject) else ()
    return [shape for shape, _ in shapes if isinstance(shape, Mesh)]
