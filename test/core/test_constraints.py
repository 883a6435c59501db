"""`compute_constraint`, against closed forms and a global optimiser."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import optimize

from jte_ros import InvalidInputError, Status, compute_constraint
from jte_ros.proof.deadline import Deadline
from jte_ros.sos.polynomial import monomials
from jte_ros.sos.symbolic.expansion import Variable, expand
from support.constraints import inner_minimum, least_value, narrow_dip, waves

x, y = sp.symbols("x y")
ORIGIN = {x: 0, y: 0}
LINKS = sp.symbols("q1:21")
PAPER = math.pi / 4 - math.acos(1.456 / 2 / math.cos(math.pi / 12))
PATIENT = {"time_budget": 600}


def check_witness(f, reference, result, norm=math.inf):
    offsets = [result.witness[symbol] - float(value) for symbol, value in reference.items()]
    assert f.evalf(30, subs=result.witness) < 0
    assert np.linalg.norm(offsets, norm) == pytest.approx(result.upper_bound)


@pytest.mark.parametrize(
    "f, reference, norm, true",
    [
        (1.456 - sp.cos(x) - sp.cos(y), {x: sp.pi / 3, y: sp.pi / 6}, math.inf, PAPER),
        (0.09 - (x + y) ** 2, {x: 0.1, y: 0}, math.inf, 0.1),
        (0.09 - (x + y) ** 2, {x: 0.1, y: 0}, 2, 0.2 / math.sqrt(2)),
        (0.5 - sp.sin(3 * x + 4 * y), ORIGIN, 2, math.pi / 30),
        (sp.cos(40 * x) + 0.91, {x: 0}, math.inf, math.acos(-0.91) / 40),
        (1 - x**2 - 4 * y**2, ORIGIN, 2, 0.5),
        ((x - 0.3) ** 2 + (y - 0.4) ** 2 - 0.01, ORIGIN, 2, 0.4),
        ((x - 0.1) ** 2 + (y - 0.4) ** 2 - 0.01, ORIGIN, math.inf, 0.3),
        (1 - (x - 1000) ** 8, {x: 1000}, math.inf, 1),
        (1e-30 - x, {x: 0}, math.inf, 1e-30),
        (1 - 1e80 * x**8, {x: 0}, 2, 1e-10),
        (sp.pi - 10 * sp.sqrt(2) * x, {x: 0}, math.inf, math.pi / math.sqrt(200)),
        (
            20 * math.sqrt(0.5) + 0.09 - sum(map(sp.cos, LINKS)),
            dict.fromkeys(LINKS, math.pi / 4),
            math.inf,
            math.pi / 4 - math.acos(math.sqrt(0.5) + 0.09 / 20),
        ),
    ],
    ids=lambda value: str(value)[:30] if isinstance(value, sp.Expr) else "",
)
def test_closed_forms(f, reference, norm, true):
    result = compute_constraint(f, reference, norm, **PATIENT)
    assert (result.certified, result.message, result.limiting) == (True, "", 0)
    assert 0.999 * true <= result.tolerance <= true * (1 + 1e-7) <= result.upper_bound * (1 + 2e-7)
    assert result.nlp.iterations > 0 < result.nlp.least_minor
    check_witness(f, reference, result, norm)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("norm", [math.inf, 2])
@pytest.mark.parametrize("draw", [waves, narrow_dip, inner_minimum])
def test_never_above_the_truth_and_within_the_precision_of_it(draw, norm, seed):
    f, reference = draw(np.random.default_rng(seed), 1 + seed % (2 if norm == 2 else 3))
    result = compute_constraint(f, reference, norm, **PATIENT)
    assert least_value(f, reference, result.tolerance, norm) > 0
    if result.witness is None:
        assert result.tolerance == math.pi
    else:
        check_witness(f, reference, result, norm)
        assert result.tolerance >= 0.99899 * result.upper_bound
        # So the optimiser would have caught a tolerance that is a little too large.
        assert least_value(f, reference, 1.003 * result.tolerance, norm) < 0


@pytest.mark.parametrize("seed", range(8))
def test_the_taylor_polynomial_stays_within_its_remainder(seed):
    rng = np.random.default_rng(seed)
    f, reference = waves(rng, 3)
    f *= 1 + sp.prod(reference) ** (seed % 3)
    variables = {symbol: Variable(value, 1.0) for symbol, value in reference.items()}
    series, function = expand(f, variables, Deadline()), sp.lambdify(list(reference), f)
    count, order = len(series.variables), 2 + seed % 4
    middle, radii = rng.uniform(-1, 1, count), rng.uniform(0.01, 0.2, count)
    offsets = np.vstack([rng.choice([-1, 1], (50, count)), rng.uniform(-1, 1, (50, count))]) * radii
    points = np.tile(list(reference.values()), (100, 1))
    points[:, series.variables] += middle + offsets
    powers = (offsets[:, None] ** monomials(count, order).exponents).prod(axis=2)
    missed = np.abs(function(*points.T) - powers @ series.taylor(middle, order)).max()
    np.testing.assert_allclose(series.values(middle + offsets), function(*points.T), atol=1e-12)
    assert missed < series.remainder(middle, radii, order) < 1000 * missed


def test_a_ball_is_not_taken_for_the_box_around_it():
    """The violation lies in a corner of a box that was proved only within its ball."""
    f = (x - 0.5) ** 2 + (y - 0.5) ** 2 - 1e-4
    result = compute_constraint([f, 0.9 - x], ORIGIN, 2, **PATIENT)
    assert 0.998 < result.tolerance / (math.sqrt(0.5) - 0.01) < 1


def test_the_tightest_of_several_constraints_limits():
    result = compute_constraint([x <= 1, y > -0.25, sp.Integer(3), 0, 2 - x * y], ORIGIN)
    assert (result.limiting, result.witness[y] < -0.25) == (1, True)
    assert 0.2497 < result.tolerance < 0.25
    assert compute_constraint(sp.Matrix([1 - x, 0.3 + y]), ORIGIN).limiting == 1


def test_weights_scale_and_hold_symbols_and_the_witness_has_the_references_keys():
    real = sp.Symbol("r", real=True)
    reference = {"x": 0.5, real: 0, "unused": 7}
    result = compute_constraint(0.6 - x - real, reference, weights={x: 0, "r": 0.1})
    assert 0.999 < result.tolerance < 1
    assert result.witness == {"x": 0.5, real: pytest.approx(0.1), "unused": 7}
    assert list(result.nlp.multipliers) == ["r"]


def test_a_reference_that_breaks_a_constraint_or_lies_on_it_has_no_tolerance():
    broken = compute_constraint([x, 1 - y, y - 1], ORIGIN)
    assert (broken.status, broken.limiting, broken.witness) == (Status.IN_COLLISION, 2, ORIGIN)
    touching = compute_constraint(sp.sin(x), ORIGIN)
    assert (touching.status, touching.tolerance, touching.nlp) == (Status.UNDECIDED, 0, None)


def test_a_constraint_that_only_touches_zero_is_proved_up_to_there():
    result = compute_constraint((x - 0.1) ** 2, ORIGIN, **PATIENT)
    assert (0.099 < result.tolerance < 0.1, result.witness) == (True, None)
    assert "could not be proved further" in result.message


@pytest.mark.parametrize("f", [2 + sp.sin(9 * x) * sp.cos(y), sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1])
def test_the_search_stops_at_max_tolerance(f):
    result = compute_constraint(f, ORIGIN, max_tolerance=0.7, **PATIENT)
    assert (result.tolerance, result.witness, "max_tolerance" in result.message) == (
        0.7,
        None,
        True,
    )


def test_a_budget_that_ends_at_any_step_gives_no_more_than_was_proved(monkeypatch):
    true, found = math.acos(-0.91) / 40, set()
    for steps in range(0, 200, 3):
        clock = itertools.count()
        monkeypatch.setattr(Deadline, "has_passed", lambda _, c=clock, s=steps: next(c) >= s)
        result = compute_constraint(sp.cos(40 * x) + 0.91, ORIGIN)
        assert result.tolerance < true
        assert result.certified == (result.tolerance > 0)
        if not result.timed_out:
            break
        assert "time budget" in result.message
        found.add(result.certified)
    assert (found, result.tolerance > 0.999 * true) == ({False, True}, True)


@pytest.mark.parametrize("factor", [30.0, -1.0, np.nan])
def test_a_lying_solver_cannot_spoil_the_proof(monkeypatch, factor):
    lie = lambda _, start, **__: SimpleNamespace(x=start * factor, success=True, nit=1)  # noqa: E731
    monkeypatch.setattr(optimize, "minimize", lie)
    f = 0.5 - sp.sin(3 * x)
    result = compute_constraint(f, ORIGIN, **PATIENT)
    assert 0.99 * math.pi / 18 < result.tolerance < math.pi / 18
    check_witness(f, ORIGIN, result)


@pytest.mark.parametrize(
    "term",
    [
        *(sp.Abs(x), sp.exp(x), sp.tan(x), sp.acos(x), sp.Min(x, y), sp.Function("g")(x)),
        *(1 / (x + 2), sp.sqrt(x + 2), 2**x, x**100, sp.sin(x * y), sp.cos(sp.sin(x))),
    ],
    ids=str,
)
def test_a_term_that_cannot_be_bounded_is_named(term):
    with pytest.raises(InvalidInputError) as error:
        compute_constraint([1 - x, 5 + y * term], ORIGIN)
    assert str(error.value).startswith(f"constraint 1: cannot bound the term {term}:")


@pytest.mark.parametrize(
    "arguments, keywords, cause",
    [
        ((1 - x - y, {x: 0}), {}, "no value for y"),
        ((1 - x, [0]), {}, "must map symbols"),
        ((1 - x, {x: math.nan}), {}, "'x' must be finite"),
        ((1 - x, {x: 0, "x": 1}), {}, "two entries for 'x'"),
        ((1 - x, {x + 1: 0}), {}, "no symbol or name"),
        ((x - sp.Symbol("x", real=True), ORIGIN), {}, "two different symbols"),
        ((1 - x, ORIGIN, 1), {}, "norm must be"),
        (([], ORIGIN), {}, "no constraint"),
        ((sp.Eq(x, 1), ORIGIN), {}, "expression or inequality"),
        ((1 + sp.I * x, ORIGIN), {}, "not a real number"),
        ((x + sp.oo, ORIGIN), {}, "not a real number"),
        ((2 + sp.sin(1e90 * x), ORIGIN), {}, "too large within max_tolerance"),
        (((sum(LINKS) ** 4 + 1) ** 2, dict.fromkeys(LINKS, 0)), {}, "too large to multiply out"),
        ((1 - x, ORIGIN), {"weights": {"z": 1}}, "unknown symbol in weights"),
        ((1 - x, ORIGIN), {"weights": {x: -1}}, "must not be negative"),
        ((1 - x, ORIGIN), {"max_tolerance": 0}, "max_tolerance must be"),
        ((1 - x, ORIGIN), {"precision": 0}, "precision must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arguments_are_refused(arguments, keywords, cause):
    with pytest.raises(InvalidInputError, match=cause):
        compute_constraint(*arguments, **PATIENT | keywords)


def test_text_is_never_evaluated(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    for f, reference in [(code, ORIGIN), ([1 - x, code], ORIGIN), (1 - x, {x: code})]:
        with pytest.raises(InvalidInputError):
            compute_constraint(f, reference)
    named = sp.Symbol(code)
    assert compute_constraint(1 - named, {code: 0}).witness == {code: pytest.approx(1)}
    assert not (tmp_path / "ran").exists()
