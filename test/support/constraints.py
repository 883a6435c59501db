"""Random constraints, and their least value by a global optimiser that knows nothing of ours."""

import numpy as np
import sympy as sp
from scipy import optimize

X = sp.symbols("x1:7")


def waves(rng, count):
    """Products of symbols, sines and cosines."""
    symbols = X[:count]

    def factor():
        if rng.random() < 0.3:
            return symbols[rng.integers(count)]
        slopes = rng.normal(0, 1.5, count) * (rng.random(count) < 0.7)
        angle = sum(float(k) * x for k, x in zip(slopes, symbols)) + rng.uniform(-3, 3)
        return (sp.sin, sp.cos)[rng.integers(2)](angle)

    terms = [rng.normal() * sp.prod([factor() for _ in range(rng.integers(1, 4))]) for _ in "abc"]
    f, reference = sum(terms), {x: rng.uniform(-1, 1) for x in symbols}
    return f - float(f.subs(reference)) + 10 ** rng.uniform(-2, -0.3), reference


def narrow_dip(rng, count):
    """A gentle slope toward one side, and a trench that barely gets below 0 on another."""
    symbols, frequency = X[:count], rng.uniform(5, 40)
    direction = rng.normal(size=count)
    angle = sum(
        float(k) * x for k, x in zip(frequency * direction / np.abs(direction).sum(), symbols)
    )
    trench = sp.sin(angle / 2 + rng.uniform(-0.5, 0.5)) ** 8
    slope = sum(rng.normal(0, 1e-3) * x for x in symbols)
    return 1 + slope - (1 + 10 ** rng.uniform(-2.5, -1)) * trench, dict.fromkeys(symbols, 0.0)


def inner_minimum(rng, count):
    """A small hollow, which the box first meets in the middle of a face, and soon holds whole."""
    symbols, centre = X[:count], rng.uniform(-0.5, 0.5, count)
    centre[0] = rng.choice([-0.6, 0.6])
    bowl = sum(rng.uniform(0.5, 4) * (1 - sp.cos(x - float(c))) for x, c in zip(symbols, centre))
    return bowl - 10 ** rng.uniform(-5, -2), dict.fromkeys(symbols, 0.0)


def least_value(f, reference, size, norm):
    """Over the box or ball: from a grid with its corners, differential evolution, and descent."""
    function, middle = sp.lambdify(list(reference), f), np.array([*reference.values()])

    def value(y):
        y = np.transpose(y)
        if norm == 2:
            y = y / np.maximum(np.linalg.norm(y, axis=0), 1)
        return function(*(start + size * offset for start, offset in zip(middle, y)))

    ticks = np.linspace(-1, 1, round(20_000 ** (1 / len(middle))))
    grid = np.stack(np.meshgrid(*[ticks] * len(middle)), axis=-1).reshape(-1, len(middle))
    best, bounds = grid[np.argsort(value(grid) + 0 * grid[:, 0])[:5]], [(-1, 1)] * len(middle)
    found = [optimize.minimize(value, start, bounds=bounds, tol=1e-14).fun for start in best]
    found.append(optimize.differential_evolution(value, bounds, maxiter=15, seed=0).fun)
    return min(found)
