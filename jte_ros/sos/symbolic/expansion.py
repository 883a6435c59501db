"""From a SymPy expression to a sum of terms Re(c uᵃ exp(i k·u)), in exact arithmetic.

Each symbol is replaced by its reference plus its weight times an offset u. SymPy then multiplies
the expression out, as a polynomial in the offsets and in the sine and cosine of each angle. Last,
each product of sines and cosines is written as a sum of waves.
"""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.polys.domains import QQ, QQ_I
from sympy.polys.rings import PolyElement, PolyRing

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.proof.deadline import Deadline
from jte_ros.sos.symbolic.series import Series

_DIGITS = 50
"""To which a constant such as π or √2 is taken."""

_LARGEST = 1e100
_HIGHEST_POWER = 32
_MOST_ANGLES = 100
_MOST_PRINTED = 200

_MOST_WORK = 1_500_000
_WAVE_COST = 5
"""In products of two terms. The most takes some seconds, and a complex product costs several."""

_RULE = (
    "a constraint must be a polynomial in its symbols, and in sines and cosines of linear forms "
    "of them"
)
_HINTS = {
    sp.Abs: "write one constraint for each sign",
    sp.Min: "pass its arguments as separate constraints",
    sp.acos: "compare cosines instead of angles",
    sp.asin: "compare sines instead of angles",
}


class Variable(NamedTuple):
    """A symbol's value at the reference, and how far it moves for each unit of the tolerance."""

    reference: float
    weight: float


def distinct_nodes(expression: sp.Expr) -> Iterator[sp.Basic]:
    """Each subexpression once. SymPy's own walks would visit a shared one for each of its uses."""
    seen, pending = {expression}, [expression]
    while pending:
        node = pending.pop()
        yield node
        fresh = [item for item in dict.fromkeys(node.args) if item not in seen]
        seen.update(fresh)
        pending += fresh


def expand(
    expression: sp.Expr, variables: Mapping[sp.Symbol, Variable], deadline: Deadline
) -> Series:
    """Expand an expression whose symbols are all among the `variables`.

    Raises:
        InvalidInputError: It has a term that cannot be bounded, or is too large.
        TimeoutError: The deadline has passed.
    """
    expander = _Expander(expression, variables, deadline)
    try:
        polynomial = expander.polynomial(expression)
        forms = [expander.linear_form(wave) for wave in expander.angles.values()]
    except RecursionError:
        raise InvalidInputError("the expression is nested too deeply") from None
    return _series(expander.as_waves(polynomial), len(variables), forms)


class _Expander:
    """A ring whose generators are the offsets, and then the sine and cosine of each angle.

    Attributes:
        angles: For each angle in the expression, a sine or cosine of it.
    """

    def __init__(
        self, expression: sp.Expr, variables: Mapping[sp.Symbol, Variable], deadline: Deadline
    ) -> None:
        nodes = distinct_nodes(expression)
        waves = [n for n in nodes if isinstance(n, (sp.sin, sp.cos)) and not n.is_number]
        self.angles = {wave.args[0]: wave for wave in waves}
        limits.require_at_most(len(self.angles), _MOST_ANGLES, "different angles")
        self._count, self._work, self._deadline = len(variables), 0, deadline
        self._ring = PolyRing([sp.Dummy() for _ in range(self._count + 2 * len(self.angles))], QQ)
        self._known: dict[sp.Basic, PolyElement] = {}
        for offset, (symbol, (value, weight)) in zip(self._ring.gens, variables.items()):
            self._known[symbol] = offset * _fraction(weight) + _fraction(value)
        place = {angle: self._count + 2 * index for index, angle in enumerate(self.angles)}
        for wave in waves:
            self._known[wave] = self._ring.gens[place[wave.args[0]] + isinstance(wave, sp.cos)]

    def polynomial(self, node: sp.Basic) -> PolyElement:
        """Multiply out. A subexpression is worked out only once."""
        if node not in self._known:
            self._known[node] = self._worked_out(node)
        return self._known[node]

    def linear_form(self, wave: sp.Basic) -> list[float]:
        """The angle of a sine or cosine: its slope in each offset, and then its value."""
        form = [0.0] * (self._count + 1)
        for powers, coefficient in self.polynomial(wave.args[0]).items():
            if sum(powers) > 1 or any(powers[self._count :]):
                raise _unbounded(wave, "this angle is not linear")
            form[powers.index(1) if any(powers) else -1] = _rounded(coefficient)
        return form

    def as_waves(self, polynomial: PolyElement) -> dict[tuple[int, ...], Any]:
        """Complex coefficients, by the powers of the offsets and the multiple of each angle."""
        terms = {powers: QQ_I(coefficient) for powers, coefficient in polynomial.items()}
        for at in range(self._count, self._count + len(self.angles)):
            merged: dict[tuple[int, ...], Any] = defaultdict(lambda: QQ_I.zero)
            for key, coefficient in terms.items():
                waves = _waves_of(*key[at : at + 2])
                self._spend(_WAVE_COST * len(waves))
                for multiple, factor in waves.items():
                    merged[(*key[:at], multiple, *key[at + 2 :])] += coefficient * factor
            terms = {key: value for key, value in merged.items() if value.x or value.y}
        return terms

    def _worked_out(self, node: sp.Basic) -> PolyElement:
        if node.is_number:
            return self._ring(_constant(node))
        if node.is_Add:
            return sum(map(self.polynomial, node.args), self._ring.zero)
        if node.is_Mul:
            return reduce(self._product, map(self.polynomial, node.args))
        if node.is_Pow and node.exp.is_Number and _constant(node.exp).denominator == 1:
            if not 0 <= node.exp <= _HIGHEST_POWER:
                raise _unbounded(node, f"a power must be from 0 to {_HIGHEST_POWER}")
            factors = [self.polynomial(node.base)] * int(node.exp)
            return reduce(self._product, factors, self._ring.one)
        is_root = node.is_Pow and node.exp == sp.S.Half
        raise _unbounded(node, "compare squares instead" if is_root else _HINTS.get(node.func, ""))

    def _product(self, first: PolyElement, second: PolyElement) -> PolyElement:
        self._spend(len(first) * len(second))
        product = first * second
        if any(max(powers, default=0) > _HIGHEST_POWER for powers in product):
            raise InvalidInputError(f"multiplied out, it has a power above {_HIGHEST_POWER}")
        return product

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise InvalidInputError("it is too large to multiply out")
        if self._deadline.has_passed():
            raise TimeoutError


def _fraction(value: float) -> Any:
    return QQ(*value.as_integer_ratio())


def _constant(node: sp.Basic) -> Any:
    """A fraction, which is exact for a rational or a floating-point number."""
    value = node if node.is_Rational or node.is_Float else node.evalf(_DIGITS)
    is_real = value.is_Rational or value.is_Float
    if not (is_real and (value.is_zero or 0 < abs(float(value)) < _LARGEST)):
        raise InvalidInputError(f"{_shown(node)} is not a real number of a usable size")
    return QQ.from_sympy(sp.Rational(value))


@cache
def _waves_of(sines: int, cosines: int) -> dict[int, Any]:
    """The coefficient of each exp(i n θ) in a power of sin θ times a power of cos θ."""
    (z,) = PolyRing([sp.Dummy()], QQ_I).gens  # This is exp(i θ), and each factor is times z.
    sine, cosine = (z**2 - 1) * QQ_I(0, QQ(-1, 2)), (z**2 + 1) * QQ_I(QQ(1, 2))
    product = sine**sines * cosine**cosines
    return {power - sines - cosines: value for (power,), value in product.items()}


def _series(terms: dict[tuple[int, ...], Any], count: int, forms: list[list[float]]) -> Series:
    """Round to doubles. The sum is real, so of two conjugate waves one is kept, and doubled."""
    width = count + len(forms)
    kept = {key: value for key, value in terms.items() if _leading(key[count:]) >= 0}
    keys = np.array(list(kept), dtype=int).reshape(len(kept), width)
    values = np.array([complex(_rounded(c.x), _rounded(c.y)) for c in kept.values()])
    values = values * (1 + keys[:, count:].any(axis=1))
    return Series(values, keys[:, :count], keys[:, count:], np.reshape(forms, (-1, count + 1)))


def _leading(multiples: tuple[int, ...]) -> int:
    return next(filter(None, multiples), 0)


def _rounded(fraction: Any) -> float:
    numerator, denominator = int(fraction.numerator), int(fraction.denominator)
    if abs(numerator) > int(_LARGEST) * denominator:
        raise InvalidInputError(f"multiplied out, it has a coefficient above {_LARGEST:g}")
    if 0 < abs(numerator) * int(_LARGEST) ** 2 < denominator:
        raise InvalidInputError(f"multiplied out, it has a coefficient below {_LARGEST**-2:g}")
    return numerator / denominator


def _unbounded(term: sp.Basic, hint: str) -> InvalidInputError:
    return InvalidInputError(
        f"cannot bound the term {_shown(term)}: {_RULE}" + f"; {hint}" * bool(hint)
    )


def _shown(term: sp.Basic) -> str:
    """A term on one short line. Printing a large one whole could take minutes."""
    if len(list(islice(sp.preorder_traversal(term), _MOST_PRINTED + 1))) > _MOST_PRINTED:
        long = {item: sp.Symbol("...") for item in term.args if not item.is_Atom}
        term = term.func(*(long.get(item, item) for item in term.args[:3]), evaluate=False)
    return textwrap.shorten(str(term), 100, placeholder=" ...")
