"""Poses, contacts and joint values, from the small messages within a planning scene."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.numbers import Array
from jte_ros.model.poses import IDENTITY, pose_from_quaternion
from jte_ros.model.robot import Contacts


def pose_of(message: Any) -> Array:
    """A geometry_msgs Pose or Transform."""
    if hasattr(message, "position"):
        p, q = message.position, message.orientation
    else:
        p, q = message.translation, message.rotation
    return _pose((p.x, p.y, p.z), (q.x, q.y, q.z, q.w))


@lru_cache(maxsize=4 * limits.SHAPES)  # Most poses come again with each whole scene.
def _pose(xyz: tuple[float, ...], xyzw: tuple[float, ...]) -> Array:
    pose = pose_from_quaternion(xyz, xyzw) + 0.0  # As a key, -0.0 is 0.0; so let it be here too.
    pose.setflags(write=False)
    return pose


def is_identity(pose: Array) -> bool:
    """Whether a pose is exactly the identity, which MoveIt takes for "not set"."""
    return bool((pose == IDENTITY).all())


def contacts_of(message: Any) -> Contacts | None:
    """An AllowedCollisionMatrix, of which only the upper triangle counts; None if it is empty."""
    names, rows = message.entry_names, [row.enabled for row in message.entry_values]
    square = len(rows) == len(names) and all(len(row) == len(names) for row in rows)
    if not square or len(message.default_entry_names) != len(message.default_entry_values):
        raise InvalidInputError("its names and values differ in number")
    defaults = Contacts({}, dict(zip(message.default_entry_names, message.default_entry_values)))
    pairs = {
        frozenset((a, b)): bool(rows[i][j])
        for (i, a), (j, b) in combinations(enumerate(names), 2)
        if rows[i][j] or a in defaults.defaults or b in defaults.defaults
    }
    return Contacts(pairs, defaults.defaults) if names or defaults.defaults else None


def named_positions(message: Any) -> dict[str, float]:
    """A sensor_msgs/JointState."""
    if len(message.name) != len(message.position):
        counts = f"{len(message.name)} names and {len(message.position)} positions"
        raise InvalidInputError(f"a joint state has the wrong length: {counts}")
    return unique(list(zip(message.name, message.position)))


def unique(items: Sequence[tuple[str, float]]) -> dict[str, float]:
    """Values by joint name, none of which may be lost to a repeated name."""
    named: dict[str, float] = {}
    for name, value in items:
        if name in named:
            raise InvalidInputError(f"joint {name!r} is named twice")
        named[name] = value
    return named
