"""Doubts about the unit of an `rpy`."""

import math
from collections.abc import Sequence

_FULL_TURN = 6.3
"""[rad] with room for rounding. Nobody needs more to turn a frame."""

_LEAST_WHOLE_DEGREES = 4
"""A whole number from here on is no rounded π/2 or π."""

_NEAR = 0.005
"""1.57 and 3.14 are this near to what they stand for."""


def look_like_degrees(rpy: Sequence[float]) -> bool:
    """Whether angles that are to be radians were probably meant as degrees."""
    sizes = [abs(angle) for angle in rpy]
    return any(
        size > _FULL_TURN or (size >= _LEAST_WHOLE_DEGREES and size % 1 == 0) for size in sizes
    )


def look_like_radians(rpy: Sequence[float]) -> bool:
    """Whether angles that are to be degrees were probably meant as radians."""
    return any(abs(abs(angle) - turn) < _NEAR for angle in rpy for turn in (math.pi / 2, math.pi))
