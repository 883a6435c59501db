"""A constraint as a sum of waves: its values, its Taylor polynomial, and what that leaves out."""

import math
from functools import lru_cache

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.sos.polynomial import monomials

_ROUNDING = 1e-10
"""Of the sum of the terms' sizes, for each radian of angle. The kernel allows the same."""

_NEGLIGIBLE = 1e-14
"""Of the largest term. Smaller waves are what rounding left of terms that cancel."""

_UPWARD = 1 + 1e-6


class Series:
    """The function f(u) = Σ Re(c uᵃ exp(i k·u)) of the offsets u from the reference.

    Attributes:
        variables: The indices of the offsets that it depends on. Its methods take only those.
    """

    def __init__(self, values: Array, powers: Array, multiples: Array, angles: Array) -> None:
        """Take each term's coefficient, its powers of u, and its multiple of each angle.

        A row of `angles` has that angle's slope in each offset, and then its value at u = 0.
        """
        sizes = np.abs(values)
        is_wave = ~powers.any(axis=1)
        is_tiny = is_wave & (sizes < _NEGLIGIBLE * sizes[is_wave].max(initial=0.0))
        self._dropped = float(sizes[is_tiny].sum())
        values, powers, multiples = values[~is_tiny], powers[~is_tiny], multiples[~is_tiny]
        rates = np.abs(multiples).max(axis=0, initial=0).dot(np.abs(angles))
        self.variables = np.flatnonzero(powers.any(axis=0) | (rates[:-1] > 0))
        self._rates, self._angle = rates[self.variables], float(rates[-1])
        self._coefficients = values * np.exp(1j * multiples.dot(angles[:, -1]))
        self._powers = powers[:, self.variables]
        self._frequencies = multiples.dot(angles[:, self.variables])

    def values(self, points: Array) -> Array:
        """The function at each row of `points`, but for rounding."""
        waves = np.exp(1j * points.dot(self._frequencies.T))
        if self._powers.any():
            waves *= (points[:, None] ** self._powers).prod(axis=2)
        return waves.dot(self._coefficients).real

    def gradient(self, point: Array) -> Array:
        """The slope in each variable."""
        return self.taylor(point, 2)[1 : len(point) + 1]

    def allowance(self, extent: Array) -> float:
        """More than rounding can add to a value, where each |uᵢ| is at most its `extent`."""
        angles = 1 + self._angle + self._rates.dot(extent)
        return float(_ROUNDING * angles * self._sizes(extent).sum()) + self._dropped * _UPWARD

    def taylor(self, middle: Array, order: int) -> Array:
        """The coefficients of the Taylor polynomial about `middle`, in the order of `monomials`.

        A term is a product of one factor for each variable, and so is each of its coefficients.
        The sum over all terms is a product of two matrices, with half of the variables each.
        """
        factors, halves = self._factors(middle, order), []
        for variables, exponents, _ in _halves(len(middle), order):
            product = np.ones((len(factors), len(exponents)), dtype=complex)
            for variable, column in zip(variables, exponents.T):
                product *= factors[:, variable, column]
            halves.append(product)
        table = ((halves[0].T * self._coefficients) @ halves[1]).real
        (*_, first), (*_, second) = _halves(len(middle), order)
        return table[first, second]

    def remainder(self, middle: Array, radii: Array, order: int, norm: float = 1) -> float:
        """Lagrange's bound on what that polynomial misses within `radii`, and the allowance.

        Along a line from the middle, a term's wave turns at a rate of at most ρ = Σ |kᵢ| rᵢ; within
        an ellipsoid the 2-`norm` takes the place of that sum. Its power uᵃ is at most B = Π eᵢ^aᵢ,
        where e = |middle| + r, and has a j-th derivative of at most B σʲ, where σ = Σ aᵢ rᵢ / eᵢ,
        or of 0 past its degree. Leibniz's rule joins the two.
        """
        extent = np.abs(middle) + radii
        turning = (np.abs(self._frequencies * radii) ** norm).sum(axis=1) ** (1 / norm)
        growth, degrees = self._powers.dot(_shares(radii, extent)), self._powers.sum(axis=1)
        tail = sum(
            (degrees >= j) * growth**j * turning ** (order + 1 - j) * math.comb(order + 1, j)
            for j in range(min(order + 1, degrees.max(initial=0)) + 1)
        )
        bound = self._sizes(extent).dot(tail) / math.factorial(order + 1)
        return float(bound) * _UPWARD + self.allowance(extent)

    def blame(self, middle: Array, radii: Array) -> Array:
        """For each variable, about how much it adds to the terms past the second order."""
        extent = np.abs(middle) + radii
        rates = np.abs(self._frequencies) * radii + self._powers * _shares(radii, extent)
        return (self._sizes(extent) * rates.sum(axis=1) ** 2).dot(rates) / 6

    def _sizes(self, extent: Array) -> Array:
        return np.abs(self._coefficients) * (extent**self._powers).prod(axis=1)

    def _factors(self, middle: Array, order: int) -> Array:
        """By term and variable, the Taylor coefficients of uᵃ exp(i k u) about the middle."""
        steps = np.arange(order + 1)
        ratios = 1j * self._frequencies[..., None] / np.maximum(steps, 1)
        ratios[..., 0] = np.exp(1j * self._frequencies * middle)
        waves, choices = ratios.cumprod(axis=2), np.ones(self._powers.shape)
        factors = np.zeros_like(waves)
        for j in range(min(order, self._powers.max()) + 1):
            power = choices * middle ** np.maximum(self._powers - j, 0)
            factors[..., j:] += power[..., None] * waves[..., : order + 1 - j]
            choices *= (self._powers - j) / (j + 1)  # The binomial coefficient for the next j.
        return factors


def _shares(radii: Array, extent: Array) -> Array:
    return radii / np.where(extent > 0, extent, 1.0)


@lru_cache(maxsize=64)
def _halves(count: int, order: int) -> list[tuple[Array, Array, Array]]:
    """For each half of the variables: those, their distinct exponents, and each monomial's row."""
    halves = []
    for variables in np.array_split(np.arange(count), 2):
        rows = list(map(tuple, monomials(count, order).exponents[:, variables].tolist()))
        index = {row: number for number, row in enumerate(dict.fromkeys(rows))}
        halves.append(
            (variables, np.array(list(index), dtype=int), np.array([index[r] for r in rows]))
        )
    return halves
