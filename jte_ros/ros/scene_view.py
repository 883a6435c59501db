"""An immutable view of a planning scene, in the terms of a problem."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from jte_ros.model.poses import inverse
from jte_ros.model.problem import Attachment, Obstacle, SceneRules
from jte_ros.model.scene_object import PLANE_SIGN_WARNING, SceneObject
from jte_ros.model.shapes import convex_shape
from jte_ros.ros.scene import Attached, Entry, Fault, Scene


@dataclass(frozen=True)
class SceneView:
    """What a request sees of the scene. With any `faults`, it is refused."""

    obstacles: Sequence[Obstacle] = ()
    rules: SceneRules = field(default_factory=SceneRules)
    faults: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Viewer:
    """Makes views, converting only the objects that changed since the last."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._setting: tuple[Any, ...] = ()
        self._converted: dict[Any, Any] = {}

    def view(
        self,
        scene: Scene,
        extra: Sequence[SceneObject],
        ignored: Collection[str],
        moveit_sign: bool,
    ) -> SceneView:
        """View a scene and some `extra` objects, less those whose ids are `ignored`."""
        setting = (scene.robot, scene.frames.root_pose.tobytes(), moveit_sign)
        known = self._converted if setting == self._setting else {}
        self._setting, self._converted = setting, {}
        obstacles: list[Obstacle] = []
        attachments: list[Attachment] = []
        faults = [f"{subject}: {fault.cause}" for subject, fault in scene.faults.items()]
        warnings = []
        items = [
            *scene.world.items(),
            *((item.id, item) for item in extra),
            *scene.attached.items(),
        ]
        for name, item in items:
            if name in ignored:
                warnings.append(f"scene object {name!r} is left out by ignore_objects")
                continue
            converted = known[item] if item in known else self._convert(item, scene, moveit_sign)
            self._converted[item] = converted
            if isinstance(converted, Fault):
                faults.append(f"object {name!r}: {converted.cause}")
            else:
                (attachments if isinstance(item, Attached) else obstacles).extend(converted)
        rules = SceneRules(attachments, scene.contacts, dict(scene.padding), dict(scene.scale))
        return SceneView(obstacles, rules, faults, warnings)

    def _convert(self, item: Entry | Attached, scene: Scene, moveit_sign: bool) -> Any:
        entry = item.entry if isinstance(item, Attached) else item
        if isinstance(entry, Fault):
            return entry
        try:
            if isinstance(item, Attached):
                return [
                    Attachment(
                        entry.id, item.link, convex_shape(s), entry.pose @ p, item.touch_links
                    )
                    for s, p in entry.shapes
                ]
            if entry.has_offset_plane and not moveit_sign:
                self._warn(PLANE_SIGN_WARNING)
            return entry.obstacles(inverse(scene.frames.root_pose), scene.robot, moveit_sign)
        except Exception as error:  # Whatever the cause, the object must not just vanish.
            return Fault(str(error))
