"""The array type, and the checks that every number passes on its way in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from jte_ros import limits
from jte_ros.errors import InvalidInputError, brief

Array = NDArray[Any]


def finite_array(values: Any, shape: tuple[int, ...], what: str) -> Array:
    """Copy `values` into a read-only float array of `shape`, where -1 stands for any length."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InvalidInputError(f"{what} must be numeric, not {brief(values)}") from None
    if array.ndim != len(shape) or any(n not in (-1, m) for n, m in zip(shape, array.shape)):
        wanted = " x ".join("n" if n < 0 else str(n) for n in shape)
        wanted = f"{wanted} numbers" if shape else "one number"
        raise InvalidInputError(f"{what} must be {wanted}, not {brief(values)}")
    if not np.abs(array).max(initial=0.0) <= limits.MAGNITUDE:
        cause = f"within ±{limits.MAGNITUDE:g}" if np.isfinite(array).all() else "finite"
        worst = array.flat[np.abs(array).argmax()]
        shown = "NaN" if np.isnan(worst) else worst
        raise InvalidInputError(f"{what} must be {cause}, not {shown}")
    array.flags.writeable = False
    return array


def finite(value: Any, what: str) -> float:
    """Check one number."""
    if isinstance(value, float) and abs(value) <= limits.MAGNITUDE:
        return float(value)
    return float(finite_array(value, (), what))


def non_negative(value: Any, what: str) -> float:
    """Check one number that may not be below zero."""
    number = finite(value, what)
    if number < 0:
        raise InvalidInputError(f"{what} must not be negative, but is {number:g}")
    return number


def store(instance: object, **fields: object) -> None:
    """Replace fields of a frozen dataclass by their checked values, from its __post_init__."""
    vars(instance).update(fields)
