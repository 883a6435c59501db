"""The units that a file may declare, as factors to radians, metres and seconds."""

import math

from jte_ros.errors import InvalidInputError, UnknownNameError

DEGREE = math.pi / 180
ANGLES = {"radians": 1.0, "rad": 1.0, "degrees": DEGREE, "deg": DEGREE, "°": DEGREE}
LENGTHS = {"m": 1.0, "mm": 1e-3}
TIMES = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}


def factor(name: str, units: dict[str, float]) -> float:
    """Look a unit up."""
    if name.lower() not in units:
        raise UnknownNameError("unit", name, units)
    return units[name.lower()]


def angle_unit(name: str) -> float:
    """[rad] One of the named unit."""
    return factor(name, ANGLES)


def require_radians(name: str | None) -> None:
    """Refuse another unit of angles for what came from ROS, rather than ignore the wish."""
    if name is not None and angle_unit(name) != 1:
        raise InvalidInputError(f"ROS gives angles in radians, so the unit cannot be {name}")
