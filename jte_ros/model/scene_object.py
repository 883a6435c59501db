"""An object of a MoveIt scene, from a message or a `.scene` file, and the obstacles it makes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from jte_ros.model.numbers import Array
from jte_ros.model.poses import apply, inverse
from jte_ros.model.problem import Attachment, Obstacle
from jte_ros.model.robot import Robot
from jte_ros.model.shapes import HalfPlane, Shape

PLANE_SIGN_WARNING = (
    "a scene plane with d ≠ 0 is read as ax + by + cz + d = 0, as shape_msgs/Plane says; "
    "MoveIt reads it as ax + by + cz = d. Set moveit_plane_sign to follow MoveIt"
)


@dataclass(frozen=True, eq=False)
class SceneObject:
    """Shapes and subframes, each with a pose in the object, which has a `pose` of its own.

    That pose is in the world's frame, or in a link's while the object is attached to it.
    """

    id: str
    pose: Array
    shapes: tuple[tuple[Shape, Array], ...]
    subframes: Mapping[str, Array] = field(default_factory=dict)

    @property
    def has_offset_plane(self) -> bool:
        """Whether the sign convention for planes matters to it."""
        return any(_is_offset_plane(shape) for shape, _ in self.shapes)

    def offset_planes(self) -> "SceneObject":
        """The object with only those shapes to which that convention matters."""
        return replace(self, shapes=tuple(s for s in self.shapes if _is_offset_plane(s[0])))

    def attached(self, link_in_world: Array) -> "SceneObject":
        """The object as a link picks it up: it stays in place, and its pose is now in the link."""
        return replace(self, pose=inverse(link_in_world) @ self.pose)

    def detached(self, link_in_world: Array) -> "SceneObject":
        """The object as a link lets go of it: it stays in place, and its pose is in the world."""
        return replace(self, pose=link_in_world @ self.pose)

    def attachments(self, link: str, touch_links: Collection[str]) -> list[Attachment]:
        """Its shapes on the link to which it is attached."""
        return [
            Attachment(self.id, link, shape, self.pose @ shape_in_object, touch_links)
            for shape, shape_in_object in self.shapes
        ]

    def obstacles(
        self, model_in_root: Array, robot: Robot, moveit_sign: bool, warn: Callable[[str], None]
    ) -> list[Obstacle]:
        """Its shapes in the robot's root frame.

        A plane has no inside, so its safe side is the one that holds the first moving joint.
        Where the normal points away from that side, `warn` is told.
        """
        steps, obstacles = robot.kinematics.steps, []
        for shape, shape_in_object in self.shapes:
            pose = model_in_root @ self.pose @ shape_in_object
            if isinstance(shape, HalfPlane):
                plane = [shape.a, shape.b, shape.c, -shape.d if moveit_sign else shape.d]
                anchor = apply(inverse(pose), steps[0].origin[:3, 3] if steps else pose[:3, 3] * 0)
                side = -1 if anchor.dot(plane[:3]) + plane[3] < -1e-9 else 1
                shape = HalfPlane(*(side * coefficient for coefficient in plane))
                if side < 0:
                    warn(
                        f"scene object {self.id!r} has a plane whose safe side is taken to be the "
                        "one behind its normal, since the robot's first moving joint is there"
                    )
            obstacles.append(Obstacle(self.id, shape, pose))
        return obstacles


def _is_offset_plane(shape: Shape) -> bool:
    return isinstance(shape, HalfPlane) and shape.d != 0
