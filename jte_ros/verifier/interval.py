"""Arrays of intervals.

IEEE 754 rounds +, −, ×, ÷ and √ to the nearest double, so one step outward from each result
encloses the true value. A product of matrices steps outward once, by a bound on all its roundings.
An operation without a valid result gives NaN, which fails every comparison.
"""

from collections.abc import Callable, Sequence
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
        return outward(self.lo + other.lo, self.hi + other.hi)

    def __sub__(self, other: Any) -> "Interval":
        other = _lift(other)
        return outward(self.lo - other.hi, self.hi - other.lo)

    def __mul__(self, other: Any) -> "Interval":
        other = _lift(other)
        if other.lo is other.hi:  # An exact factor makes two of the four products the same.
            a, b = self.lo * other.lo, self.hi * other.lo
            return outward(np.minimum(a, b), np.maximum(a, b))
        a, b, c, d = self.lo * other.lo, self.lo * other.hi, self.hi * other.lo, self.hi * other.hi
        least = np.minimum(np.minimum(a, b), np.minimum(c, d))
        return outward(least, np.maximum(np.maximum(a, b), np.maximum(c, d)))

    def __truediv__(self, other: Any) -> "Interval":
        """Divide by something positive."""
        other = _lift(other)
        return self * outward(1 / other.hi, 1 / np.where(other.lo > 0, other.lo, np.nan))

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
        square = outward(size.lo * size.lo, size.hi * size.hi).sum()
        return outward(np.sqrt(np.maximum(square.lo, 0)), np.sqrt(square.hi))

    def length(self) -> "Interval":
        """An exact number that the norm does not exceed, for vectors of up to three elements.

        It is much quicker than `norm`. The factor covers its six roundings at most.
        """
        size = np.maximum(-self.lo, self.hi)
        root = np.sqrt(np.einsum("...i,...i->...", size, size))
        return Interval(root * (1 + 8 * UNIT_ROUNDOFF) + _TINY)

    def size(self) -> "Interval":
        """For each element, an exact number that its absolute value does not exceed."""
        return Interval(np.maximum(-self.lo, self.hi))

    def most(self) -> "Interval":
        """An exact number that no element along the last axis exceeds."""
        return Interval(self.hi.max(axis=-1))

    def middle(self) -> "Interval":
        """An exact number near the middle of each element."""
        return Interval((self.lo + self.hi) / 2)

    def transposed(self) -> "Interval":
        """Exchange the last two axes."""
        return self.arranged(lambda array: array.swapaxes(-1, -2))


def stack(items: Sequence[Any]) -> Interval:
    """Join intervals of one shape along a new first axis."""
    lifted = [_lift(item) for item in items]
    return Interval(np.array([x.lo for x in lifted]), np.array([x.hi for x in lifted]))


def vector(*items: Any) -> Interval:
    """Join intervals along a new last axis. A single number is repeated to fit the others."""
    lifted = [_lift(item) for item in items]
    lo, hi = np.empty((2, *max((item.lo.shape for item in lifted), key=len), len(items)))
    for place, item in enumerate(lifted):
        lo[..., place], hi[..., place] = item.lo, item.hi
    return Interval(lo, hi)


def _lift(value: Any) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)


def outward(lo: Any, hi: Any) -> Interval:
    """Enclose two ends that were each rounded to the nearest double."""
    return Interval(np.nextafter(lo, -np.inf), np.nextafter(hi, np.inf))
