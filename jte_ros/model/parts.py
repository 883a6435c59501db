"""A shape in its place: on a link of the robot, or in the world."""

from dataclasses import dataclass

from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY
from jte_ros.model.shapes import HalfPlane, Shape, solid_of
from jte_ros.model.solids import Convex, Pieces


@dataclass(frozen=True, eq=False)
class Part:
    """One shape that takes part in collision checks.

    Attributes:
        name: The link, point, attached object or obstacle that it belongs to.
        link: The link that carries it, or None in the world.
        shape: The shape, as given.
        pose: The shape's pose in that link, or in the root frame.
        frame: The kinematic frame that carries it; 0 is the root.
        solid: The shape in that frame.
        bound: A convex solid that holds it.
        normal: For a half plane, its unit normal in the root frame.
    """

    name: str
    link: str | None
    shape: Shape
    pose: Array
    frame: int
    solid: Convex | Pieces
    bound: Convex
    normal: Array | None

    @staticmethod
    def place(
        name: str,
        link: str | None,
        shape: Shape,
        pose: Array,
        mount: tuple[int, Array] = (0, IDENTITY),
    ) -> "Part":
        """Put a shape at `pose` on a link, whose frame and pose in that frame are `mount`."""
        frame, link_in_frame = mount
        solid = solid_of(shape).moved(pose if link_in_frame is IDENTITY else link_in_frame @ pose)
        normal = None
        if isinstance(shape, HalfPlane):
            normal = pose[:3, :3].dot((shape.a, shape.b, shape.c))
        return Part(name, link, shape, pose, frame, solid, solid.hull(solid.whole), normal)
