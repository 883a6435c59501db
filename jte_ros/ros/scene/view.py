"""An immutable view of a planning scene, in the terms of a problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jte_ros.model.poses import inverse
from jte_ros.model.problem import Attachment, Obstacle
from jte_ros.model.robot import Contacts, Robot
from jte_ros.model.scene_object import PLANE_SIGN_WARNING, SceneObject
from jte_ros.readers.notes import Notes
from jte_ros.readers.scenes.state import Attached, Entry, Fault, SceneState
from jte_ros.ros.config import SceneSettings

_BOTH_SIGNS = (False, True)


@dataclass(frozen=True, eq=False)
class Setup:
    """What the parameters and descriptions add to a scene.

    Attributes:
        robot: The robot, or why there is none.
        extra: The objects of `scene_file`.
    """

    robot: Robot | str
    extra: Sequence[SceneObject]
    settings: SceneSettings


@dataclass(frozen=True, eq=False)
class SceneView:
    """What a request sees of the scene. With any `faults`, it is refused."""

    obstacles: Sequence[Obstacle] = ()
    attachments: Sequence[Attachment] = ()
    contacts: Contacts | None = None
    padding: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Viewer:
    """Makes views. An unchanged object keeps its very obstacles, and an unchanged scene its view.

    So whatever is prepared for either can be kept by its identity. Another robot gets a new view.
    """

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._robot: Robot | None = None
        self._converted: dict[Any, _Converted | Fault] = {}
        self._last = SceneView()

    def view(
        self, scene: SceneState, setup: Setup, beside_moveit: bool, notes: Sequence[str] = ()
    ) -> SceneView:
        """View a scene. The `notes` go among the warnings."""
        same_robot, self._robot = scene.robot is self._robot, scene.robot
        known, self._converted = self._converted if same_robot else {}, {}
        sign = setup.settings.moveit_plane_sign
        own_signs: tuple[bool, ...] = (bool(sign),)
        scene_signs = _BOTH_SIGNS if beside_moveit and sign is None else own_signs
        items: list[tuple[str, Entry | Attached, tuple[bool, ...]]] = [
            *((name, item, scene_signs) for name, item in scene.world.items()),
            *((item.id, item, own_signs) for item in setup.extra),
            *((name, item, ()) for name, item in scene.attached.items()),
        ]
        obstacles: list[Obstacle] = []
        attachments: list[Attachment] = []
        faults = [f"{subject}: {fault.cause}" for subject, fault in scene.faults.items()]
        warnings, root_pose = list(notes), scene.frames.root_pose.tobytes()
        for name, item, signs in items:
            if name in setup.settings.ignore_objects:
                warnings.append(f"scene object {name!r} is left out by ignore_objects")
                continue
            has_sign = isinstance(item, SceneObject) and item.has_offset_plane
            if has_sign and signs == _BOTH_SIGNS:
                warnings.append(_both_signs_warning(name))
            elif has_sign and signs == (False,):
                self._warn(PLANE_SIGN_WARNING)
            key = item if isinstance(item, Attached) else (item, root_pose, has_sign and signs)
            converted = known[key] if key in known else _convert(item, scene, signs)
            self._converted[key] = converted
            if isinstance(converted, Fault):
                faults.append(f"object {name!r}: {converted.cause}")
            else:
                (attachments if isinstance(item, Attached) else obstacles).extend(converted.shapes)
                warnings += converted.warnings
        padding, scale = dict(scene.padding), dict(scene.scale)
        view = SceneView(obstacles, attachments, scene.contacts, padding, scale, faults, warnings)
        if not same_robot or vars(view) != vars(self._last):
            self._last = view
        return self._last


class _Converted(NamedTuple):
    """An item's obstacles or attachments, and what an answer is to say of them."""

    shapes: Sequence[Any]
    warnings: Sequence[str] = ()


def _convert(
    item: Entry | Attached, scene: SceneState, signs: Sequence[bool]
) -> _Converted | Fault:
    entry = item.entry if isinstance(item, Attached) else item
    if isinstance(entry, Fault):
        return entry
    try:
        if isinstance(item, Attached):
            return _Converted(entry.attachments(item.link, item.touch_links))
        model_in_root, robot, notes = inverse(scene.frames.root_pose), scene.robot, Notes()
        obstacles = entry.obstacles(model_in_root, robot, signs[0], notes.warn)
        for sign in signs[1:]:
            obstacles += entry.offset_planes().obstacles(model_in_root, robot, sign, notes.warn)
        for obstacle in obstacles:
            obstacle.part.compiled  # noqa: B018 (built on the scene's thread, not the monitor's)
        return _Converted(obstacles, notes.warnings)
    except Exception as error:  # Whatever the cause, the object must not just vanish.
        return Fault(str(error))


def _both_signs_warning(name: str) -> str:
    return (
        f"scene object {name!r} has a plane with d ≠ 0, which shape_msgs/Plane puts at "
        "ax + by + cz + d = 0 and MoveIt at ax + by + cz = d. The arm is kept clear of both; "
        "set moveit_plane_sign to choose one"
    )
