"""Arrays of intervals.

IEEE 754 rounds +, −, ×, ÷ and √ to the nearest double, so one step outward from each result
encloses the true value. A product of matrices steps outward once, by a bound on all its roundings.
Sines and cosines come from mpmath's interval arithmetic. An operation
without a valid result gives NaN, which fails every comparison.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

UNIT_ROUNDOFF = 2.0**-53

_TINY = 1e-100
"""Added to each radius in a product of matrices. It is far more than underflow can lose."""


class Interval:
    """All values from `lo` to `hi`, element by element. Plain numbers count as exact."""

    __array_ufunc__ = None
    __slots__ = ("_centred", "hi", "lo")

    def __init__(self, lo: Any, hi: Any = None) -> None:
        self.lo = np.asarray(lo, dtype=float)
        self.hi = self.lo if hi is None else np.asarray(hi, dtype=float)
        self._centred: tuple[Any, Any] | None = None

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.lo[index], None if self.hi is self.lo else self.hi[index])

    def __neg__(self) -> "Interval":
        return Interval(-self.hi, -self.lo)

    def __abs__(self) -> "Interval":
        return Interval(np.maximum(np.maximum(self.lo, -self.hi), 0), np.maximum(-self.lo, self.hi))

    def __add__(self, other: Any) -> "Interval":
        other = _lift(other)
        return _outward(self.lo + other.lo, self.hi + other.hi)

    def __sub__(self, other: Any) -> "Interval":
        other = _lift(other)
        return _outward(self.lo - other.hi, self.hi - other.lo)

    def __mul__(self, other: Any) -> "Interval":
        other = _lift(other)
        if other.lo is other.hi:  # An exact factor makes two of the four products the same.
            a, b = self.lo * other.lo, self.hi * other.lo
            return _outward(np.minimum(a, b), np.maximum(a, b))
        a, b, c, d = self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi
        least = np.minimum(np.minimum(a, b), np.minimum(c, d))
        return _outward(least, np.maximum(np.maximum(a, b), np.maximum(c, d)))

    def __truediv__(self, other: Any) -> "Interval":
        """Divide by something positive."""
        other = _lift(other)
        return self * _outward(1 / other.hi, 1 / np.where(other.lo > 0, other.lo, np.nan))

    def __pow__(self, exponent: int) -> "Interval":
        if exponent < 2:
            return self if exponent else Interval(np.ones_like(self.lo))
        return self * self ** (exponent - 1)

    def __matmul__(self, other: "Interval") -> "Interval":
        """The product of matrices, from their middles a, b and their radii r, s.

        Every true product is within |a| s + r (|b| + s) of ab. In whatever order a sum of k
        products is taken, rounding moves it by less than (k + 1) u |a| |b|, where u is the unit
        roundoff; adding the radius moves it by one more. The radius is made of positive terms and
        is rounded fewer than k + 16 times, each time by a share of at most u.
        """
        (a, r), (b, s), k = self._middle_and_radius(), other._middle_and_radius(), self.lo.shape[-1]
        size = np.abs(b)
        radius = np.abs(a) @ (s + size * ((k + 2) * UNIT_ROUNDOFF)) + r @ (size + s)
        radius *= 1 + 2 * (k + 16) * UNIT_ROUNDOFF
        middle = a @ b
        return Interval(middle - radius, middle + radius)

    def _middle_and_radius(self) -> tuple[Any, Any]:
        if self._centred is None:
            middle = (self.lo + self.hi) / 2
            self._centred = middle, np.maximum(self.hi - middle, middle - self.lo) + _TINY
        return self._centred

    def arranged(self, arrange: Callable[[Any], Any]) -> "Interval":
        """Apply a function that only moves elements around, such as a transposition."""
        return Interval(arrange(self.lo), arrange(self.hi))

    def sum(self) -> "Interval":
        """Sum over the last axis."""
        count = self.lo.shape[-1]
        if count < 2:
            return self[..., 0] if count else Interval(np.zeros(self.lo.shape[:-1]))
        half = count // 2
        total = (self[..., :half] + self[..., half : 2 * half]).sum()
        return total + self[..., -1] if count % 2 else total

    def norm(self) -> "Interval":
        """The Euclidean length over the last axis."""
        size = abs(self)
        square = _outward(size.lo * size.lo, size.hi * size.hi).sum()
        return _outward(np.sqrt(np.maximum(square.lo, 0)), np.sqrt(square.hi))

    def most(self) -> "Interval":
        """An exact number that no element exceeds."""
        return Interval(self.hi.max())


def stack(items: Sequence[Any]) -> Interval:
    """Join intervals of one shape along a new first axis."""
    lifted = [_lift(item) for item in items]
    return Interval(np.array([x.lo for x in lifted]), np.array([x.hi for x in lifted]))


def cos_sin(angle: Interval) -> tuple[Interval, Interval]:
    """The cosine and the sine of one angle."""
    return _cos_sin(float(angle.lo), float(angle.hi))


@lru_cache(maxsize=4096)
def _cos_sin(lo: float, hi: float) -> tuple[Interval, Interval]:
    from mpmath import iv  # It is slow to import.

    cos, sin = (function(iv.mpf([lo, hi])) for function in (iv.cos, iv.sin))
    return _outward(float(cos.a), float(cos.b)), _outward(float(sin.a), float(sin.b))


def _lift(value: Any) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)


def _outward(lo: Any, hi: Any) -> Interval:
    return Interval(np.nextafter(lo, -np.inf), np.nextafter(hi, np.inf))


PI = _outward(np.pi, np.pi)
