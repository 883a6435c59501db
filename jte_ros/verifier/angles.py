"""Sines and cosines of intervals, from mpmath's interval arithmetic."""

from functools import cache, lru_cache

import numpy as np

from jte_ros.verifier.interval import UNIT_ROUNDOFF, Interval, outward, stack

PI = outward(np.pi, np.pi)

_STEPS = 16
_REACH = 4
"""The table has this many angles for each radian, out to so many radians on either side."""


def cos_sin(angle: Interval) -> tuple[Interval, Interval]:
    """The cosine and the sine of one angle, or of an array of narrow ones.

    mpmath is too slow for arrays. So each angle, less its whole turns, is written as a + d + e,
    where a is in a table, |d| ≤ 1/32 is exact, and e is what is left of the interval. The Taylor
    polynomials of degree 7 miss cos d and sin d by less than d⁸/8! < u/4, where u is the unit
    roundoff, and evaluating them adds less than 2u. Neither function changes by more than |e|.
    """
    if not angle.lo.ndim:
        return _cos_sin(float(angle.lo), float(angle.hi))
    angle = angle - PI * (2 * np.round(angle.lo / (2 * np.pi)))
    middle = np.fmin(np.fmax(angle.middle().lo, -_REACH), _REACH)
    step = np.round(middle * _STEPS)
    d = middle - step / _STEPS
    square = d * d
    cos_d = 1 - square / 2 * (1 - square / 12 * (1 - square / 30))
    sin_d = d * (1 - square / 6 * (1 - square / 20 * (1 - square / 42)))
    cos_a, sin_a = (column[step.astype(int) + _REACH * _STEPS] for column in _table())
    most = ((angle - middle).size() + 4 * UNIT_ROUNDOFF).hi
    error = Interval(-most, most)
    return cos_a * cos_d - sin_a * sin_d + error, sin_a * cos_d + cos_a * sin_d + error


@cache
def _table() -> tuple[Interval, Interval]:
    angles = [step / _STEPS for step in range(-_REACH * _STEPS, _REACH * _STEPS + 1)]
    cosines, sines = zip(*(_cos_sin(angle, angle) for angle in angles))
    return stack(cosines), stack(sines)


@lru_cache(maxsize=4096)
def _cos_sin(lo: float, hi: float) -> tuple[Interval, Interval]:
    from mpmath import iv  # It is slow to import.

    cos, sin = (function(iv.mpf([lo, hi])) for function in (iv.cos, iv.sin))
    return outward(float(cos.a), float(cos.b)), outward(float(sin.a), float(sin.b))
