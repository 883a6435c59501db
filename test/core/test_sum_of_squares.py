"""The SOS certificate, against a symbolic derivation."""

import functools
import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

import jte_ros
from jte_ros.proof.claims import Plane
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import pose_question
from jte_ros.proof.region import Cell, Region
from jte_ros.solve import pose
from jte_ros.sos import minors
from jte_ros.sos.chain_series import expand
from jte_ros.sos.gram import gram_matrices, proves
from jte_ros.sos.lower_bound import LowerBound
from jte_ros.sos.polynomial import monomials
from jte_ros.sos.quadratic import exact_at_corner, exact_at_point
from support.cells import chain_cell
from support.oracle import Oracle
from support.places import PAPER, ROOT
from support.problems import load


def lower_bound(problem):
    layout = Layout(problem)
    region = Region.around([pose_question(layout).start], layout.weights, 0.0)
    plane = Plane(0, layout.pairs[0].other.normal)
    return LowerBound(layout, Cell(0, (0, 1), (0, 1), *region), plane, accuracy=0)


def leaf_of(result):
    return result._claims[0].squares[0]


def quadratics_of(result, size):
    """The matrices that a result's leaf is about, built again for a box of some size."""
    bound, leaf = lower_bound(result._question.layout.problem), leaf_of(result)
    bound._expand(leaf.order)
    bound.corner = leaf.corner
    return bound.quadratics(size)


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
    """Derive g from the trigonometric distance as docs/sos.md does, and compare."""
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "2d-general.yaml"))
    leaf = leaf_of(result)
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

    gram = sp.Matrix(gram_matrices(quadratics_of(result, result.tolerance)[0], alphas))
    basis = sp.Matrix([*y, 1])
    certificate = (basis.T * gram * basis)[0] + sum(a * (1 - v**2) for a, v in zip(alphas, y))
    difference = sp.Poly(sp.expand(g - certificate).evalf(), *y)
    remainder = difference.coeff_monomial(1)
    assert 0 < remainder < 1e-5
    assert all(abs(c) < 1e-12 for c in (difference - remainder).coeffs())
    exact = gram.applyfunc(sp.Rational)
    assert all(exact[:size, :size].det() > 0 for size in (1, 2, 3))


@pytest.mark.parametrize("size", [0.05, 0.3, 1.0, 3.0])
@pytest.mark.parametrize("seed", range(8))
def test_quadratic_lies_below_the_distance_everywhere(tmp_path, seed, size):
    rng = np.random.default_rng(seed)
    spec = chain_cell(rng, tmp_path, 4, planes=1, point=True)
    bound, oracle = lower_bound(load(spec, tmp_path)).fitted(size, 0), Oracle(spec)
    names, middle = list(spec["reference"]), np.array(list(spec["reference"].values()))
    bound.corner = rng.choice([-1.0, 1.0], len(bound.variables))
    (matrix,), radii = bound.quadratics(size), bound.radii(size)
    for unit in itertools.product((-1, -0.4, 0, 0.7, 1), repeat=len(names)):
        basis = np.array([*unit, 1])
        assert basis @ matrix @ basis <= oracle.room(dict(zip(names, middle + radii * basis[:-1])))


@pytest.mark.parametrize("seed", range(6))
def test_quadratic_lies_below_a_polynomial_and_meets_it_at_the_chosen_point(seed):
    rng, table = np.random.default_rng(seed), monomials(3, 3 + seed)
    terms = rng.normal(size=(1, len(table.exponents)))
    grid = np.array(list(itertools.product(np.linspace(-1, 1, 9), repeat=3)))
    for below, point in [
        (exact_at_corner, rng.choice([-1.0, 1.0], 3)),
        (exact_at_point, rng.uniform(-1, 1, 3)),
        (exact_at_point, np.array([0.0, 1.0, -0.3])),
    ]:
        y = np.vstack([point, grid])
        basis, (matrix,) = np.column_stack([y, np.ones(len(y))]), below(terms, table, point)
        values = (y[:, None] ** table.exponents).prod(axis=2) @ terms[0]
        gaps = values - np.einsum("pi,ij,pj->p", basis, matrix, basis)
        assert gaps.min() > 0
        assert gaps[0] < 1e-8


def test_check_rejects_what_is_not_a_proof():
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "3d-x.yaml"))
    quadratics, found = quadratics_of(result, result.tolerance), leaf_of(result).multipliers
    assert proves(quadratics, found)
    assert not proves(quadratics_of(result, result.tolerance * 1.0002), found)
    for multipliers in (0 * found, -found, np.nan * found):
        assert not proves(quadratics, multipliers)


@pytest.mark.parametrize("file", sorted(PAPER.glob("*.yaml")), ids=lambda file: file.stem)
def test_the_program_finds_the_papers_tolerances_whatever_the_kernel_says(monkeypatch, file):
    problem = jte_ros.load_problem(file)
    result = jte_ros.compute(problem)
    nlp = result.nlp
    assert (result.method, nlp.coverage, nlp.runs > 0) == ("sos", 1, True)
    assert nlp.start < 0.91 * result.tolerance
    assert 0.9995 * result.upper_bound < result.tolerance < result.upper_bound

    def halved(*arguments, search=pose.search, **keywords):
        finding = search(*arguments, **keywords)
        witness = finding.witness._replace(distance=0.1, offset=[0.1] * len(problem.reference))
        return finding._replace(tolerance=finding.tolerance / 2, witness=witness)

    monkeypatch.setattr(pose, "search", halved)
    misled = jte_ros.compute(problem)
    assert (misled.tolerance, misled.nlp) == (result.tolerance, nlp)


def test_each_point_and_half_plane_gets_a_program_and_the_least_counts(tmp_path):
    cases = [jte_ros.load_problem(PAPER / f"3d-{axis}.yaml") for axis in "xyz"]
    walls = [replace(case.obstacles[0], id=axis) for case, axis in zip(cases, "xyz")]
    result = jte_ros.compute(replace(cases[0], obstacles=walls))
    assert result.tolerance == pytest.approx(jte_ros.compute(cases[1]).tolerance, rel=1e-5)
    assert result.nlp.start == pytest.approx(jte_ros.compute(cases[1]).nlp.start)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert (tmp_path / "proof.json").read_text().count('"squares"') == 3
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_the_report_has_the_numbers_of_the_checked_gram_matrix():
    result = jte_ros.compute(jte_ros.load_problem(PAPER / "2d-x.yaml"))
    multipliers = np.array(list(result.nlp.multipliers.values()))
    gram = gram_matrices(quadratics_of(result, result.tolerance)[0], multipliers)
    leading = np.array([np.linalg.det(gram[:size, :size]) for size in range(4)])
    assert list(result.nlp.multipliers) == ["x1", "x2"]
    assert result.nlp.least_minor == pytest.approx((leading[1:] / leading[:-1]).min(), rel=1e-6)
    assert jte_ros.compute(result._question.layout.problem, method="bernstein").nlp is None


def test_a_whole_arm_takes_its_tolerance_from_the_program(tmp_path, gp50):
    wall = jte_ros.Obstacle("wall", jte_ros.Box([0.1, 2, 2]), jte_ros.pose([1.55, 0, 1.5]))
    problem = jte_ros.Problem(robot=gp50, reference=[0.2, 0, 0, 0.3, 0.4, 0], obstacles=[wall])
    result, kernel = (jte_ros.compute(problem, method=name) for name in ("sos", "bernstein"))
    assert result.nlp.iterations > 0
    assert kernel.tolerance < result.tolerance < result.upper_bound
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_a_second_pair_that_all_but_ties_bounds_what_the_program_finds(monkeypatch, swing):
    """The kernel's witness may belong to a pair that is a little further off than another."""
    walls = [
        jte_ros.Obstacle(name, jte_ros.Box([4, 1, 1]), jte_ros.pose([0, side * (0.6 + gap), 0]))
        for name, side, gap in (("near", 1, 0.2), ("far", -1, 0.2001))
    ]
    problem = jte_ros.Problem(robot=swing, reference=[0], obstacles=walls)

    def by_the_far_wall(*arguments, search=pose.search, **keywords):
        finding = search(*arguments, **keywords)
        far = finding.witness._replace(pair=1, offset=[-np.arcsin(0.2001)])
        return finding._replace(witness=far._replace(distance=np.arcsin(0.2001)))

    monkeypatch.setattr(pose, "search", by_the_far_wall)
    assert 0.998 * np.arcsin(0.2) < jte_ros.compute(problem).tolerance < np.arcsin(0.2)


def test_a_box_that_is_too_large_for_one_program_is_split(swing):
    behind = jte_ros.Obstacle("behind", jte_ros.HalfPlane(1, 0, 0, 0.1 - np.cos(2.5)))
    result = jte_ros.compute(
        jte_ros.Problem(robot=swing, reference=[0], obstacles=[behind], max_tolerance=3)
    )
    cell = leaf_of(result).cell
    assert result.nlp.coverage == pytest.approx((cell.upper[0] - cell.lower[0]) / 5, rel=0.01)
    assert (result.method, result.nlp.coverage < 0.6) == ("sos", True)
    assert 2.497 < result.tolerance < 2.5


@pytest.mark.parametrize("weight", [1e-15, 1e-300])
def test_a_weight_that_is_lost_in_rounding_does_no_harm(tmp_path, gp50, weight):
    wall = jte_ros.Obstacle("wall", jte_ros.HalfPlane(-1, 0, 0, 1))
    problem = jte_ros.Problem(
        robot=gp50,
        reference=[1, 0.3, 0.2, 0.5, 0.6, 0.7],
        obstacles=[wall],
        weights={"joint_2": weight},
    )
    result = jte_ros.compute(problem)
    assert result.method == "sos"
    assert 0.999 * 0.0329075 < result.tolerance < 0.0329076
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_a_joint_that_has_made_a_thousand_turns_gets_a_certificate(tmp_path, swing):
    wall, turns = jte_ros.Obstacle("wall", jte_ros.HalfPlane(0, -1, 0, 0.4)), 2000 * np.pi
    path = jte_ros.Trajectory(
        ["swing"], [[turns], [turns]], [0, 1], [[0.5], [-0.4]], [[0.1], [0.1]]
    )
    problem = jte_ros.Problem(robot=swing, obstacles=[wall])
    result = jte_ros.compute_trajectory(problem, path, method="sos")
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert result.nlp
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance


def test_pivots_are_the_ratios_of_leading_minors(rng):
    matrix = rng.normal(size=(5, 5))
    matrix += matrix.T
    leading = [np.linalg.det(matrix[:size, :size]) for size in range(1, 6)]
    np.testing.assert_allclose(np.cumprod(minors.eliminate(matrix)[0]), leading)


@pytest.mark.parametrize("factor", [30.0, -1.0, np.nan])
def test_a_lying_solver_cannot_spoil_the_proof(monkeypatch, tmp_path, factor):
    problem, lies = jte_ros.load_problem(ROOT / "examples/cell.yaml"), []
    honest = jte_ros.compute(problem, precision=1e-5)

    def lie(_, start, **__):
        lies.append(start)
        return SimpleNamespace(x=start * factor, success=True, nit=1)

    monkeypatch.setattr(optimize, "minimize", lie)
    result = jte_ros.compute(problem, precision=1e-5)
    assert lies
    assert result.method == "sos"
    assert 0 < result.tolerance < honest.upper_bound
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance
