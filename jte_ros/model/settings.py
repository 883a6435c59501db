"""Fields of settings that users give by name, each with its default, meaning and check."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from jte_ros.errors import InvalidInputError, UnknownNameError, brief

SECONDS, ANGLE, SOME_ANGLE = (1e-6, 3600.0), (0.0, math.pi), (1e-6, math.pi)
"""The usual bounds."""


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    """A `convert` that refuses any other word."""

    def check(value: str) -> str:
        if value not in choices:
            raise UnknownNameError("value", value, choices)
        return value

    return check


@dataclass(frozen=True)
class Spec:
    """One parameter. A list's items are strings, unless `numeric`."""

    default: Any
    description: str
    bounds: tuple[float, float] | None = None
    convert: Callable[[Any], Any] = lambda value: value
    numeric: bool = False
    read_only: bool = False

    def check(self, value: Any) -> Any:
        """The value as the node uses it. Integers may stand for real numbers."""
        if isinstance(self.default, list):
            if isinstance(value, str | int | float):
                raise InvalidInputError(f"must be a list, not {brief(value)}")
            kind = float if self.numeric else str
            return self.convert(tuple(_typed(item, kind) for item in value or ()))
        value = _typed(value, type(self.default))
        if self.bounds and not self.bounds[0] <= value <= self.bounds[1]:
            raise InvalidInputError(
                "must be from {:g} to {:g}, not {:g}".format(*self.bounds, value)
            )
        return self.convert(value)


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InvalidInputError(f"must be of type {kind.__name__}, not {brief(value)}")
    return kind(value)


def setting(*arguments: Any, **options: Any) -> Any:
    """A field that the parameter of the same name sets. The arguments are those of `Spec`."""
    spec = Spec(*arguments, **options)
    return field(default_factory=lambda: spec.check(spec.default), metadata={"spec": spec})
