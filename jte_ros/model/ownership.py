"""Copies of a caller's collections, so that using or changing them later alters nothing of ours."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError, brief


def own_items(values: Any, what: str, kind: type = object) -> Any:
    """A copy of an iterable whose items are of one `kind`: a tuple for a tuple, else a list."""
    is_scalar = isinstance(values, np.ndarray) and not values.ndim
    if is_scalar or isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InvalidInputError(f"{what} must be a list, not {brief(values)}")
    items = values if type(values) is tuple else list(values)
    for item in items:
        if not isinstance(item, kind):
            raise InvalidInputError(f"each of {what} must be {kind.__name__}, not {brief(item)}")
    return items


def own_names(names: Any, what: str) -> Any:
    """A copy of some names. A bare string is one name, not a name for each of its letters."""
    return own_items([names] if isinstance(names, str) else names, what, str)


def own_numbers_by_name(values: Any, what: str) -> dict[str, Any]:
    """A copy of a mapping to numbers."""
    if not hasattr(values, "items"):
        raise InvalidInputError(f"{what} must map names to numbers, not {brief(values)}")
    return {name: _detached(value) for name, value in values.items()}


def own_numbers(values: Any, what: str) -> Any:
    """A copy of numbers that are given by name or in order. An array stays an array."""
    if isinstance(values, Mapping):
        return own_numbers_by_name(values, what)
    if isinstance(values, np.ndarray) and values.ndim:
        return values.copy()
    items = own_items(values, what)
    return type(items)(map(_detached, items))


def _detached(number: Any) -> Any:
    """An array without axes passes for a number, yet can be changed in place."""
    return number.tolist() if isinstance(number, np.ndarray) else number
