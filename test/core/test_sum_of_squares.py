"""The SOS certificate, against a symbolic derivation."""

import functools
import itertools
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

import jte_ros
from jte_ros.proof.claims import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Region
from jte_ros.sos import minors
from jte_ros.sos.gram import gram_matrices, proves
from jte_ros.sos.lower_bound import LowerBound
from jte_ros.sos.polynomial import expand, monomials
from support.cells import chain_cell
from support.oracle import Oracle
from support.places import PAPER, ROOT
from support.problems import load


def lower_bound(problem, size=0.1):
    layout = Layout(problem)
    region = Region.around([layout.reference().values], layout.weights, size)
    plane = Plane(0, layout.pairs[0].other.normal)
    return LowerBound(layout, Cell(0, (0, 1), (0, 1), *region), plane, accuracy=0)


def leaf_of(result):
    return result._proof.claims[0].squares


def bound_of(result):
    bound = LowerBound(result._proof.layout, leaf_of(result).cell, leaf_of(result).plane, 1e-6)
    bound.aim(leaf_of(result).corner)
    assert bound.order == leaf_of(result).order
    return bound


def test_taylor_coefficients_match_sympy_on_the_gp50(gp50):
    """The wrist centre, written out from the maker's dimensions."""
    q, reference = sp.symbols("q1:4"), [0.3, -0.4, 0.9]
    pitch = q[1] - q[2]
    radial = 0.145 + 0.87 * sp.sin(q[1]) + 0.21 * sp.sin(pitch) + 1.025 * sp.cos(pitch)
    z = 0.54 + 0.87 * sp.cos(q[1]) + 0.21 * sp.cos(pitch) - 1.025 * sp.sin(pitch)
    height = 0.48 * radial * sp.cos(q[0]) + 0.6 * radial * sp.sin(q[0]) + 0.64 * z

    @functools.cache
    def derivative(*variables):
        return derivative(*variables[1:]).diff(variables[0]) if variables else height

    middle, normal = np.array([*reference, 0.5, 0.6, 0.7]), np.array([0.48, 0.6, 0.64])
    rows = expand(gp50.kinematics.chain(0, 5), normal, middle, [0, 1, 2], 8)
    point = dict(zip(q, map(sp.Float, reference)))
    for exponents, row in zip(monomials(3, 8).exponents.tolist(), rows):
        value = derivative(*np.repeat(q, exponents)).xreplace(point)
        assert row[3] == pytest.approx(
            float(value / sp.prod(map(sp.factorial, exponents))), abs=1e-13
        )


def test_positivstellensatz_identity_holds_symbolically():
    """Derive g from the trigonometric distance as docs/methods.md does, and compare."""
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "2d-general.yaml"))
    leaf, bound = leaf_of(result), bound_of(result)
    y, (alphas,) = sp.symbols("y1 y2"), leaf.multipliers
    angles = [reference + radius * v for reference, radius, v in zip(leaf.middle, leaf.radii, y)]
    parts = [-(sp.cos(angle) + sp.sin(angle)) / sp.sqrt(2) for angle in angles]
    g = 2.8 / sp.sqrt(2)
    for part, v, sign in zip(parts, y, leaf.corner):
        for power in range(leaf.order + 1):
            c = float(sp.diff(part, v, power).subs(v, 0) / sp.factorial(power)) * sign**power
            z = sign * v
            below = 1 - (power % 2) * (1 - z) - (power // 2) * (1 - z**2) if c > 0 else 1
            g += c * (z**power if power <= 2 else below)

    gram = sp.Matrix(gram_matrices(bound.quadratics(leaf.radii)[0], alphas))
    basis = sp.Matrix([*y, 1])
    certificate = (basis.T * gram * basis)[0] + sum(a * (1 - v**2) for a, v in zip(alphas, y))
    difference = sp.Poly(sp.expand(g - certificate).evalf(), *y)
    remainder = difference.coeff_monomial(1)
    assert 0 < remainder < 1e-6
    assert all(abs(c) < 1e-12 for c in (difference - remainder).coeffs())
    exact = gram.applyfunc(sp.Rational)
    assert all(exact[:size, :size].det() > 0 for size in (1, 2, 3))


@pytest.mark.parametrize("size", [0.05, 0.3, 1.0, 3.0])
@pytest.mark.parametrize("seed", range(8))
def test_quadratic_lies_below_the_distance_everywhere(tmp_path, seed, size):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, tmp_path, 4, planes=1, point=True)
    bound, oracle = lower_bound(load(spec, tmp_path)), Oracle(spec)
    names, middle = list(spec["reference"]), np.array(list(spec["reference"].values()))
    bound.aim(rng.choice([-1.0, 1.0], len(bound.variables)))
    (matrix,) = bound.quadratics(np.full(len(names), size))
    for unit in itertools.product((-1, -0.4, 0, 0.7, 1), repeat=len(names)):
        basis = np.array([*unit, 1])
        assert basis @ matrix @ basis <= oracle.room(dict(zip(names, middle + size * basis[:-1])))


def test_check_rejects_what_is_not_a_proof():
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "3d-x.yaml"))
    leaf, bound = leaf_of(result), bound_of(result)
    assert proves(bound.quadratics(leaf.radii), leaf.multipliers)
    assert not proves(bound.quadratics(leaf.radii * 1.002), leaf.multipliers)
    for multipliers in (0 * leaf.multipliers, -leaf.multipliers, np.nan * leaf.multipliers):
        assert not proves(bound.quadratics(leaf.radii), multipliers)


def test_one_program_proves_a_small_box_whole_and_a_large_one_is_split(swing):
    def share(result):
        (claim,) = result._proof.claims
        return (
            min(np.subtract(claim.squares.cell.upper, claim.squares.cell.lower))
            / 2
            / claim.tolerance
        )

    assert share(jte_ros.compute(jte_ros.load_problem(PAPER / "3d-x.yaml"))) == pytest.approx(1)
    behind = jte_ros.Obstacle("behind", jte_ros.HalfPlane(1, 0, 0, 0.1 - np.cos(2.5)))
    result = jte_ros.compute(
        jte_ros.Problem(robot=swing, reference=[0], obstacles=[behind], max_tolerance=3)
    )
    assert (result.method, share(result) < 0.6, 2.495 < result.tolerance < 2.5) == (
        "sos",
        True,
        True,
    )


def test_pivots_are_the_ratios_of_leading_minors(rng):
    matrix = rng.normal(size=(5, 5))
    matrix += matrix.T
    leading = [np.linalg.det(matrix[:size, :size]) for size in range(1, 6)]
    np.testing.assert_allclose(np.cumprod(minors._eliminate(matrix)[0]), leading)


@pytest.mark.parametrize("factor", [30.0, -1.0, np.nan])
def test_a_lying_solver_cannot_spoil_the_proof(monkeypatch, tmp_path, factor):
    problem, lies = jte_ros.load_problem(ROOT / "examples/cell.yaml"), []
    honest = jte_ros.compute(problem, precision=1e-5)

    def lie(_, start, **__):
        lies.append(start)
        return SimpleNamespace(x=start * factor, success=True)

    monkeypatch.setattr(optimize, "minimize", lie)
    result = jte_ros.compute(problem, precision=1e-5)
    assert lies
    assert result.method == "sos"
    assert 0 < result.tolerance < honest.upper_bound
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance
