"""The fields of a printed message, each checked to be whole."""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from jte_ros.errors import InvalidInputError, UnknownNameError, about, brief
from jte_ros.model.numbers import Array
from jte_ros.readers.syntax.text import parse_number

_CUT = "..."
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789.+-eE")
_YAML_NUMBERS = {".nan": "nan", ".inf": "inf", "-.inf": "-inf"}

_NANOSECOND = Decimal("1e-9")
_SECONDS = {"sec": Decimal(1), "nanosec": _NANOSECOND, "secs": Decimal(1), "nsecs": _NANOSECOND}
"""The fields of a time in ROS 2 and in ROS 1."""


def mapping(value: Any, known: Sequence[str] | None = None) -> dict[str, Any]:
    """A message. A field that is not `known` may be a misspelt one, so it is refused."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise InvalidInputError(f"expected a message's fields, but found {brief(value)}")
    for key in value:
        if known is not None and key not in known:
            raise UnknownNameError("field", key, known)
    return value


def items(message: dict[str, Any], key: str) -> list[Any]:
    """An array. One that is left out is empty, as in ROS."""
    value = message.get(key)
    if value is None:
        return []
    if isinstance(value, str) and value.startswith(("<sequence type", "<array type")):
        raise InvalidInputError(f"{key} is left out; save the message again without --no-arr")
    if not isinstance(value, list):
        raise InvalidInputError(f"{key} must be a list, not {brief(value)}")
    if _CUT in value:
        raise InvalidInputError(
            f"{key} is cut short after {value.index(_CUT)} items; "
            "save the message again with `ros2 topic echo --full-length`"
        )
    return value


def names(message: dict[str, Any], key: str) -> list[str]:
    """An array of names, none of them twice."""
    found = items(message, key)
    if not all(isinstance(name, str) for name in found) or len(set(found)) < len(found):
        raise InvalidInputError(f"{key} must be names, none of them twice, not {brief(found)}")
    return found


def number(value: Any, what: str) -> float:
    """One number, which need not be finite."""
    if not isinstance(value, str):
        raise InvalidInputError(f"{what} must be a number, not {brief(value)}")
    return parse_number(_YAML_NUMBERS.get(value.lower(), value), what)


def row(message: dict[str, Any], key: str, count: int, *, optional: bool = False) -> Array:
    """A number for each of `count` joints; or none at all, if they are `optional`."""
    values = numbers(items(message, key), key)
    if len(values) != count and (values or not optional):
        raise InvalidInputError(f"{key} has {len(values)} values for {count} joints")
    return np.array(values)


def numbers(values: list[Any], what: str) -> list[float]:
    """Several, as `number` reads each."""
    with suppress(TypeError, ValueError):  # The slow way names the value at fault.
        if not "".join(values).translate(_WITHOUT_NUMBERS):
            return list(map(float, values))
    return [number(value, what) for value in values]


def seconds(value: Any, what: str) -> Decimal:
    """[s] A time, exactly: a double cannot hold a stamp's nanoseconds."""
    with about(what):
        parts = {"sec": value} if isinstance(value, str) else mapping(value, list(_SECONDS))
        total = Decimal(0)
        for key, text in parts.items():
            if not math.isfinite(amount := number(text, key)):
                raise InvalidInputError(f"{key} must be finite")
            total += Decimal(text if text.isdigit() else repr(amount)) * _SECONDS[key]
        return total
