"""A shape in its place: on a link of the robot, or in the world."""

from dataclasses import dataclass
from functools import cached_property

from jte_ros import _kernel
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY
from jte_ros.model.shapes import Faceted, HalfPlane, Shape, solid_of
from jte_ros.model.solids import Convex, Pieces, Prepared


@dataclass(frozen=True, eq=False)
class Part(Prepared):
    """One shape that takes part in collision checks.

    Attributes:
        name: The link, point, attached object or obstacle that it belongs to.
        link: The link that carries it, or None in the world.
        shape: The shape, as given.
        pose: The shape's pose in that link, or in the root frame.
        frame: The kinematic frame that carries it; 0 is the root.
        pose_in_frame: The shape's pose in that frame.
        solid: The shape, as the proof sees it.
        normal: For a half plane, its unit normal in the root frame.
    """

    name: str
    link: str | None
    shape: Shape | Faceted
    pose: Array
    frame: int
    pose_in_frame: Array
    solid: Convex | Pieces
    normal: Array | None

    @staticmethod
    def place(
        name: str,
        link: str | None,
        shape: Shape | Faceted,
        pose: Array,
        mount: tuple[int, Array] = (0, IDENTITY),
    ) -> "Part":
        """Put a shape at `pose` on a link, whose frame and pose in that frame are `mount`."""
        frame, link_in_frame = mount
        normal = None
        if isinstance(shape, HalfPlane):
            normal = pose[:3, :3].dot((shape.a, shape.b, shape.c))
        return Part(name, link, shape, pose, frame, link_in_frame @ pose, solid_of(shape), normal)

    @cached_property
    def compiled(self) -> _kernel.Part:
        """The kernel's form of it. For a large mesh or map, this is where the time goes."""
        solid, normal = self.solid, None if self.normal is None else self.normal.tolist()
        return _kernel.Part(solid.compiled, self.frame, self.pose_in_frame, solid.radius, normal)
