"""The sum-of-squares leaves in interval arithmetic. docs/sos.md derives each step."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from jte_ros.verifier.angles import PI, cos_sin
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.chains import Side
from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.levers import derivative, levers
from jte_ros.verifier.regions import Region
from jte_ros.verifier.shapes import Convex
from jte_ros.verifier.values import numbers, require

_RIM_SIDES = 64
_HIGHEST_ORDER = 12

_MOST_EXPONENTS = 5_000_000
"""Monomials times variables, which bounds the memory of one leaf."""

_BATCH_TERMS = 200_000
"""Coefficients, or entries of Gram matrices, that are held at once."""


def check_squares(
    leaf: dict[str, Any],
    side: Side,
    normal: Interval,
    slack: Interval,
    region: Region,
    budget: Budget,
) -> None:
    """Check that the solid's height along `normal`, plus `slack`, is positive over the region."""
    count, variables, order = len(region.offsets), leaf["variables"], leaf["order"]
    middle, radii = numbers(leaf["middle"], count), numbers(leaf["radii"], count)
    corner = numbers(leaf["corner"], len(variables)).lo
    require(np.abs(corner) == 1, "a corner is not made of signs")
    require(len(set(variables)) == len(variables), "a variable is listed twice")
    require([type(v) is int and 0 <= v < count for v in variables], "a variable is unknown")
    require(type(order) is int and 2 <= order <= _HIGHEST_ORDER, "a bad order")
    size = math.comb(len(variables) + order, order)
    require(size * len(variables) <= _MOST_EXPONENTS, "a polynomial is too large to check")

    # A variable that the polynomial lacks keeps its whole range, as an interval.
    box = region.hull()
    listed = np.array([variable in variables for variable in range(count)])
    require((abs(box - middle).hi <= radii.lo)[listed], "a polynomial's box does not hold its cell")
    centre = Interval(np.where(listed, middle.lo, box.lo), np.where(listed, middle.lo, box.hi))
    radii = Interval(radii.lo * listed)

    side = replace(side, solid=_polytope(side.solid, numbers(leaf["phase"])))
    arms = levers(side, centre + Interval(-radii.lo, radii.lo), budget)
    remainder = derivative(side, arms, radii, order + 1) / math.factorial(order + 1)
    monomials = [m for d in range(order + 1) for m in combinations_with_replacement(variables, d)]
    rows = _expand(side, normal, centre, radii, monomials, budget).arranged(np.transpose)
    exponents = np.array([[monomial.count(v) for v in variables] for monomial in monomials])
    points = side.solid.points
    multipliers = numbers(leaf["multipliers"], len(points), len(variables))
    require(multipliers.lo >= 0, "a multiplier is negative")
    constant = slack - side.solid.radius - remainder
    step = 1 + _BATCH_TERMS // size
    for batch in (slice(start, start + step) for start in range(0, len(points), step)):
        gram = _gram(points[batch] @ rows, exponents, corner, constant, multipliers[batch])
        for _ in range(len(variables) + 1):  # Each pivot is a ratio of two leading minors.
            budget.check()
            require(gram[:, 0, 0].lo > 0, "a Gram matrix is not positive definite")
            gram = gram[:, 1:, 1:] - gram[:, 1:, :1] * gram[:, :1, 1:] / gram[:, :1, :1]


def _polytope(solid: Convex, phase: Interval) -> Convex:
    """Replace each disc by the regular polygon around it."""
    if not solid.rims.lo.ndim:
        return solid
    angles = [phase + PI * (2 * k) / _RIM_SIDES for k in range(_RIM_SIDES)]
    ring = stack([stack([*cos_sin(angle), 0, 0]) for angle in angles])
    points = solid.points[:, None] + solid.rims[:, None, None] * ring / cos_sin(PI / _RIM_SIDES)[0]
    return Convex(points.arranged(lambda array: array.reshape(-1, 4)), Interval(0), solid.radius)


def _expand(
    side: Side,
    normal: Interval,
    centre: Interval,
    radii: Interval,
    monomials: list[tuple[int, ...]],
    budget: Budget,
) -> Interval:
    """The Taylor coefficients in y of the plane, pulled back to the solid: a row each."""
    index = {tuple(sorted(monomial)): number for number, monomial in enumerate(monomials)}
    rows = stack([normal[0], normal[1], normal[2], 0]) * np.eye(len(monomials), 1)
    for move in side.moves:
        budget.check()
        # The move at y is its matrix at the centre, times the exponential of its generator.
        term = rows = rows @ move.at(move.amount(centre))
        if (move.variable,) not in index:
            continue
        step = move.generator * (move.multiplier * radii[move.variable])
        lower = np.array([index.get(_without(monomial, move.variable), -1) for monomial in index])
        for power in range(1, len(monomials[-1]) + 1):
            term = term[lower] @ (step / power) * (lower >= 0)[:, None]
            rows += term
    return rows @ side.last


def _without(monomial: tuple[int, ...], variable: int) -> tuple[int, ...]:
    """A monomial divided by a variable; if it lacks the variable, something that is no monomial."""
    if variable not in monomial:
        return (-1,)
    position = monomial.index(variable)
    return monomial[:position] + monomial[position + 1 :]


def _gram(
    terms: Interval, exponents: Any, corner: Any, constant: Interval, multipliers: Interval
) -> Interval:
    """The Gram matrix in the basis (y, 1), for each row of coefficients."""
    size = len(corner)
    high = exponents.sum(axis=1) > 2
    # With z = corner · y and any μ ≥ 0, c zᵃ ≥ μ zᵃ − |c − μ|, and zᵃ has a quadratic below it.
    higher = terms[:, high] * np.prod(corner ** exponents[high], axis=1)
    rising = Interval(np.maximum(higher.hi, 0))
    constant += terms[:, 0] + (rising - abs(higher - rising)).sum()
    entries = {}
    for number in np.flatnonzero(~high)[1:]:
        i, j, *_ = *np.repeat(range(size), exponents[number]), size
        entries[i, j] = terms[:, number]
    for i in range(size):
        odd, pairs = exponents[high, i] % 2, exponents[high, i] // 2
        linear, square = rising[:, odd > 0].sum(), (rising[:, pairs > 0] * pairs[pairs > 0]).sum()
        entries[i, size] += linear * corner[i]
        entries[i, i] += square + multipliers[:, i]
        constant -= linear + square + multipliers[:, i]
    entries[size, size] = constant
    span = range(size + 1)
    rows = [[entries[min(i, j), max(i, j)] / (1 + (i != j)) for j in span] for i in span]
    return stack([stack(row) for row in rows]).arranged(lambda array: array.transpose(2, 0, 1))
