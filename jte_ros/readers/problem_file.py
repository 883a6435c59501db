"""Problem files, in YAML or JSON. docs/files.md lists the keys."""

from collections.abc import Callable, Collection
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.joint_limits import GivenLimits
from jte_ros.model.numbers import Array
from jte_ros.model.poses import inverse
from jte_ros.model.problem import Attachment, Obstacle, Point, Problem, Provenance
from jte_ros.model.robot import Robot
from jte_ros.model.scene_object import PLANE_SIGN_WARNING
from jte_ros.model.shapes import HalfPlane, Shape
from jte_ros.model.totals import Totals
from jte_ros.readers import shape_entries
from jte_ros.readers.kinds import PROBLEM, PROGRAM, telling_kind
from jte_ros.readers.margin_entries import read_margins
from jte_ros.readers.notes import Notes
from jte_ros.readers.packages import Packages, locate
from jte_ros.readers.robots.joint_limits import read_joint_limits
from jte_ros.readers.robots.load import BUNDLED, read_robot
from jte_ros.readers.scenes.frames import Frames
from jte_ros.readers.scenes.saved import SavedScene, read_saved_scene
from jte_ros.readers.syntax.documents import parse_document
from jte_ros.readers.syntax.text import decode, files_read, is_number, read_bytes
from jte_ros.readers.syntax.values import (
    as_dict,
    as_fields,
    as_flag,
    as_list,
    as_number,
    as_numbers,
    as_numbers_by_name,
    as_text,
    as_texts,
    as_word,
)
from jte_ros.readers.units import DEGREE, angle_unit

_KEYS = (
    *("robot", "srdf", "xacro_args", "package_paths", "reference", "angle_unit"),
    *("joints", "group", "weights", "links", "points", "half_planes", "obstacles"),
    *("scene", "moveit_plane_sign", "margin", "max_tolerance"),
    *("link_meshes", "self_margin", "attached", "allowed", "joint_limits", "margins", "accuracy"),
)


def load_problem(path: str | PathLike[str]) -> Problem:
    """Load a problem file, with the robot, meshes and scene that it names.

    Raises:
        InvalidInputError: One of the files is missing or cannot be used.
    """
    with about(path), files_read() as files:
        return _Reader(Path(path)).problem(files)


class _Reader:
    def __init__(self, path: Path) -> None:
        data, source = read_bytes(path, limits.TEXT_BYTES)
        with telling_kind(data, "a problem", PROBLEM, PROGRAM):
            document = parse_document(decode(data))
            if isinstance(document, dict) and {"problem", "steps"} <= document.keys():
                raise InvalidInputError(
                    "this is a program, for `jte program`; a problem has a robot"
                )
            self._fields = as_fields(document, _KEYS, required=["robot"])
        self._folder, self._notes = path.parent, Notes()
        self._notes.cite(source)
        self._empty: set[str] = set()  # The names of maps and clouds with nothing in them.
        self._totals = Totals()
        self._root_pose: Array | None = None  # In the frame of the scene, if a named state sets it.
        self._radians = self._get("angle_unit", lambda value: angle_unit(as_text(value)), 1.0)
        folders = self._get("package_paths", as_texts, [])
        packages = Packages([locate(name, path.parent, []) for name in folders])
        self._packages = packages.asked_by(path)

    def problem(self, files: Collection[Path]) -> Problem:
        """Read the problem. `files` grows as further files are read."""
        robot = read_robot(
            self._get("robot", self._description),
            self._get("srdf", self._description),
            self._packages,
            self._get("xacro_args", _arguments, {}),
        )
        if {"group", "joints"} <= self._fields.keys():
            raise InvalidInputError("give 'group' or 'joints', not both")
        group = self._get("group", as_text)
        joints = self._get("group", lambda _: robot.group(group)) or self._get("joints", as_texts)
        reference = self._get("reference", lambda v: self._reference(v, robot, group), {})
        obstacles = [
            *self._each("half_planes", _half_plane),
            *filter(None, self._each("obstacles", self._obstacle)),
        ]
        scene = self._get("scene", lambda v: self._scene(v, robot, reference), SavedScene())
        with about("scene"):
            obstacles += self._scene_obstacles(scene, robot)
        attached = self._each("attached", self._attachment)
        for name in {item.id for item in attached} & {item.id for item in scene.attachments}:
            raise InvalidInputError(f"{name!r} is attached both by the problem and by its scene")
        attached += scene.attachments
        absent = self._empty.difference(robot.links, (i.id for i in (*obstacles, *attached)))
        margins = self._get("margins", read_margins, [])
        accuracy = self._get("accuracy", as_numbers_by_name, {})
        return Problem(
            robot=robot,
            reference=reference,
            obstacles=obstacles,
            points=self._each("points", _point),
            links=self._get("links", as_texts),
            joints=joints,
            weights=self._get("weights", as_numbers_by_name, {}),
            accuracy=self._in_radians(accuracy, robot),
            margin=self._get("margin", as_number, 0.0),
            self_margin=self._get("self_margin", as_number),
            margins=[entry for entry in margins if absent.isdisjoint(entry.between)],
            link_meshes=self._get("link_meshes", lambda value: as_text(value).lower(), "hull"),
            attached=attached,
            allowed=[pair for pair in self._each("allowed", _pair) if absent.isdisjoint(pair)],
            collision_matrix=scene.contacts,
            link_padding=scene.padding,
            link_scale=scene.scale,
            max_tolerance=self._get("max_tolerance", lambda v: as_number(v) * self._radians, 0.5),
            joint_limits=self._get("joint_limits", self._joint_limits, {}),
            _provenance=Provenance(
                self._notes.sources, self._notes.warnings, self._radians == DEGREE, files=files
            ),
        )

    def _get(self, key: str, read: Callable[[Any], Any], default: Any = None) -> Any:
        with about(key):
            return read(self._fields[key]) if key in self._fields else default

    def _each(self, key: str, read: Callable[[Any, str], Any]) -> list[Any]:
        values, results = self._get(key, as_list, []), []
        limits.require_at_most(len(values), limits.SHAPES, key)
        for index, value in enumerate(values):
            with about(f"{key}[{index}]"):
                results.append(read(value, f"{key}[{index}]"))
        return results

    def _file(self, value: Any) -> Path:
        return self._packages.locate(as_text(value), self._folder)

    def _description(self, value: Any) -> str | Path:
        return BUNDLED if as_text(value).lower() == BUNDLED else self._file(value)

    def _joint_limits(self, value: Any) -> GivenLimits:
        return read_joint_limits(self._file(value), self._notes)

    def _reference(
        self, value: Any, robot: Robot, group: str | None
    ) -> dict[str, float] | list[float]:
        """One part, or a list of parts of which the later ones win.

        A part is a state's name, values by joint, or values in order.
        """
        if _is_positions(value) and (group is None or len(value) == len(robot.joint_names)):
            numbers = as_numbers(value)  # The solver refuses a wrong length.
            in_radians = self._in_radians(dict(zip(robot.joint_names, numbers)), robot)
            return [*in_radians.values(), *numbers[len(in_radians) :]]
        reference: dict[str, float] = {}
        for part in value if isinstance(value, list) and not _is_positions(value) else [value]:
            if isinstance(part, str):
                reference |= robot.named_state(part.strip(), group)
                if (root_pose := robot.root_pose_in(part.strip(), group)) is not None:
                    self._root_pose = root_pose
            elif isinstance(part, dict):
                reference |= self._in_radians(as_numbers_by_name(part), robot)
            elif part != []:
                reference |= self._in_radians(robot.name_positions(as_numbers(part), group), robot)
        return reference

    def _in_radians(self, values: dict[str, float], robot: Robot) -> dict[str, float]:
        slides = {name for name, joint in robot.joints.items() if joint.kind == "prismatic"}
        return {name: v if name in slides else v * self._radians for name, v in values.items()}

    def _obstacle(self, value: Any, label: str) -> Obstacle | None:
        fields = as_fields(value, shape_entries.KEYS)
        name, shape, placement = self._entry(fields, label, "obstacle")
        if shape is None:
            self._empty.add(name)
            return None
        return Obstacle(name, shape, placement)

    def _attachment(self, value: Any, label: str) -> Attachment:
        fields = as_fields(value, (*shape_entries.KEYS, "link", "touch_links"), required=["link"])
        name, shape, placement = self._entry(fields, label, "attached object")
        with about(repr(name)):
            if shape is None:
                raise InvalidInputError("it is empty")
            link, touch_links = as_text(fields["link"]), as_texts(fields.get("touch_links", []))
        return Attachment(name, link, shape, placement, touch_links)

    def _entry(
        self, fields: dict[str, Any], label: str, kind: str
    ) -> tuple[str, Shape | None, Array]:
        """The name, shape and pose of an obstacle or an attached object."""
        name, notes = as_text(fields.get("id", label)), Notes()
        with about(repr(name)):
            placement = shape_entries.read_pose(fields, self._radians, notes)
            shape = shape_entries.read_shape(fields, self._file, notes)
            self._totals.add(shape)
        self._notes.include(notes, f"{kind} {name!r}")
        return name, shape, placement

    def _scene(
        self, value: Any, robot: Robot, reference: dict[str, float] | list[float]
    ) -> SavedScene:
        named = reference if isinstance(reference, dict) else zip(robot.joint_names, reference)
        frames = Frames(robot)
        frames.set_joints(dict(named))
        if self._root_pose is not None:
            frames.root_pose = self._root_pose
        return read_saved_scene(self._file(value), frames, self._totals, self._notes)

    def _scene_obstacles(self, scene: SavedScene, robot: Robot) -> list[Obstacle]:
        objects = scene.objects
        moveit_sign = self._get("moveit_plane_sign", as_flag) if objects else None
        if moveit_sign is None and any(item.has_offset_plane for item in objects):
            self._notes.warn(PLANE_SIGN_WARNING)
        root_pose = scene.root_pose if self._root_pose is None else self._root_pose
        placing = inverse(root_pose), robot, bool(moveit_sign), self._notes.warn
        return [obstacle for item in objects for obstacle in item.obstacles(*placing)]


def _is_positions(value: Any) -> bool:
    """Whether a reference is a list of numbers, perhaps with typos, rather than of parts."""
    return isinstance(value, list) and (
        not value or any(isinstance(item, str) and is_number(item) for item in value)
    )


def _half_plane(value: Any, label: str) -> Obstacle:
    if not isinstance(value, list) or len(value) != 4:
        raise InvalidInputError(f"a half plane must be 4 numbers [a, b, c, d], not {brief(value)}")
    return Obstacle(label, HalfPlane(*as_numbers(value)))


def _pair(value: Any, _: str) -> tuple[str, str]:
    if not isinstance(value, list) or len(value) != 2:
        raise InvalidInputError(
            f"expected two names, as in `allowed: [[part, table]]`, but found {brief(value)}"
        )
    return as_text(value[0]), as_text(value[1])


def _point(value: Any, _: str) -> Point:
    fields = as_fields(value, ("link", "xyz", "radius"), required=["link"])
    xyz, radius = as_numbers(fields.get("xyz", ["0"] * 3)), as_number(fields.get("radius", "0"))
    return Point(as_text(fields["link"]), xyz, radius)


def _arguments(value: Any) -> dict[str, str]:
    return {name: as_word(item) for name, item in as_dict(value).items()}
