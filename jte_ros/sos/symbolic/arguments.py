"""Checking the arguments of `compute_constraint`."""

import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import sympy as sp

from jte_ros.errors import InvalidInputError, UnknownNameError, brief
from jte_ros.model.numbers import finite, non_negative
from jte_ros.sos.symbolic.expansion import Variable, distinct_nodes

_INEQUALITIES = (sp.GreaterThan, sp.StrictGreaterThan, sp.LessThan, sp.StrictLessThan)


class Arguments(NamedTuple):
    """Constraints, and the box or ball around a reference.

    Attributes:
        constraints: Each is safe where it is at least 0.
        variables: For each symbol that they have.
        reference: As it was given, with its own keys, and any symbols that no constraint has.
        keys: The key in `reference` of each of the `variables`.
        norm: 2 or infinity.
        cap: Where the search stops.
    """

    constraints: list[sp.Expr]
    variables: dict[sp.Symbol, Variable]
    reference: dict[Any, float]
    keys: list[Any]
    norm: float
    cap: float


def check_arguments(f: Any, reference: Any, norm: Any, weights: Any, cap: Any) -> Arguments:
    """Check what the user gave.

    Raises:
        InvalidInputError: Some of it cannot be used.
    """
    if not isinstance(norm, Real | sp.Number) or float(norm) not in (2, math.inf):
        raise InvalidInputError(f"norm must be math.inf or 2, not {brief(norm)}")
    if not finite(cap, "max_tolerance") > 0:
        raise InvalidInputError(f"max_tolerance must be above 0, not {brief(cap)}")
    is_several = isinstance(f, Iterable | sp.MatrixBase) and not isinstance(f, str | bytes)
    constraints = [_expression(item) for item in (f if is_several else [f])]
    if not constraints:
        raise InvalidInputError("there is no constraint")

    keys = _keys_by_name(reference, "reference")
    values = {key: finite(reference[key], f"the value of {name!r}") for name, key in keys.items()}
    scales = dict.fromkeys(keys, 1.0)
    for name, key in _keys_by_name({} if weights is None else weights, "weights").items():
        if name not in keys:
            raise UnknownNameError("symbol in weights:", name, keys)
        scales[name] = non_negative(weights[key], f"the weight of {name!r}")

    symbols = _symbols_by_name(constraints)
    if missing := sorted(symbols.keys() - keys.keys()):
        raise InvalidInputError(f"the reference has no value for {', '.join(missing)}")
    names = [name for name in keys if name in symbols]
    variables = {symbols[name]: Variable(values[keys[name]], scales[name]) for name in names}
    used = [keys[name] for name in names]
    return Arguments(constraints, variables, values, used, float(norm), float(cap))


def _expression(item: Any) -> sp.Expr:
    """Nothing here may call `sympify`, which runs text as code."""
    if isinstance(item, _INEQUALITIES):
        return item.gts - item.lts
    if isinstance(item, sp.Expr):
        return item
    if isinstance(item, Real) and not isinstance(item, bool):
        return sp.Float(float(item))
    cause = "; text is never evaluated" * isinstance(item, str | bytes)
    raise InvalidInputError(
        f"a constraint must be a SymPy expression or inequality, not {brief(item)}{cause}"
    )


def _keys_by_name(mapping: Any, what: str) -> dict[str, Any]:
    if not isinstance(mapping, Mapping):
        raise InvalidInputError(f"{what} must map symbols to numbers, not be {brief(mapping)}")
    keys: dict[str, Any] = {}
    for key in mapping:
        if not isinstance(key, str | sp.Symbol):
            raise InvalidInputError(f"{what} has the key {brief(key)}, which is no symbol or name")
        name = key if isinstance(key, str) else key.name
        if keys.setdefault(name, key) is not key:
            raise InvalidInputError(f"{what} has two entries for {name!r}")
    return keys


def _symbols_by_name(constraints: list[sp.Expr]) -> dict[str, sp.Symbol]:
    symbols: dict[str, sp.Symbol] = {}
    for constraint in constraints:
        for node in distinct_nodes(constraint):
            if isinstance(node, sp.Symbol) and symbols.setdefault(node.name, node) != node:
                raise InvalidInputError(
                    f"two different symbols are named {node.name!r}; do their assumptions differ?"
                )
    return symbols
