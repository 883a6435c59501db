"""The units that a file may declare, and signs that its angles are in another unit."""

import math
from collections.abc import Sequence

from jte_ros.errors import InvalidInputError, UnknownNameError

DEGREE = math.pi / 180
ANGLES = {"radians": 1.0, "rad": 1.0, "degrees": DEGREE, "deg": DEGREE, "°": DEGREE}
LENGTHS = {"m": 1.0, "mm": 1e-3}
TIMES = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}

_FULL_TURN = 6.3
"""[rad] A full turn, rounded up. No `rpy` needs more."""

_LEAST_WHOLE_DEGREES = 4
"""A whole number this large cannot be a rounded π/2 or π."""

_NEAR = 0.005
"""1.57 and 3.14 are this near to what they stand for."""


def factor(name: str, units: dict[str, float]) -> float:
    """The factor that takes a unit to radians, metres or seconds."""
    if name.lower() not in units:
        raise UnknownNameError("unit", name, units)
    return units[name.lower()]


def angle_unit(name: str) -> float:
    """The factor that takes a unit of angle to radians."""
    return factor(name, ANGLES)


def require_radians(name: str | None) -> None:
    """Refuse another unit of angles for what came from ROS, rather than ignore the wish."""
    if name is not None and angle_unit(name) != 1:
        raise InvalidInputError(f"ROS gives angles in radians, so the unit cannot be {name}")


def look_like_degrees(rpy: Sequence[float]) -> bool:
    """Whether angles that are to be radians were probably meant as degrees."""
    sizes = [abs(angle) for angle in rpy]
    is_whole = any(size >= _LEAST_WHOLE_DEGREES and size % 1 == 0 for size in sizes)
    return is_whole or any(size > _FULL_TURN for size in sizes)


def look_like_radians(rpy: Sequence[float]) -> bool:
    """Whether angles that are to be degrees were probably meant as radians."""
    return any(abs(abs(angle) - turn) < _NEAR for angle in rpy for turn in (math.pi / 2, math.pi))
