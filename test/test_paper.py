"""`jte paper`, and the worked example of docs/sos.md."""

import re

import numpy as np
import pytest
import sympy as sp
from matplotlib.image import imread

import jte_ros
from jte_ros.cli import main
from support.manual import blocks, sessions
from support.places import PAPER, ROOT

PAGE = ROOT / "docs/sos.md"

TRUE = [0.068247, 0.037288, 0.119902, 0.038784, 0.029352, 0.032791, 0.028428]
"""[rad] The seven cases' tolerances, by Pinocchio and Coal."""


def decimals(text):
    found = re.findall(r"(− )?(\d+\.\d+)", text)
    return [-float(digits) if minus else float(digits) for minus, digits in found]


def test_the_table_is_the_manuals_and_the_figure_is_drawn(tmp_path, capsys):
    assert main(["paper", "--plot", str(tmp_path / "figure.png")]) == 0
    printed, ((_, shown),) = capsys.readouterr().out.splitlines(), sessions(PAGE)
    assert [line.split()[:1] for line in printed] == [line.split()[:1] for line in shown]
    for line, manual, true in zip(printed[2:9], shown[2:9], TRUE, strict=True):
        _, *figures, tolerance, _ = decimals(line)
        assert " 0 (0) " in line
        assert 0.9997 * true < tolerance <= true
        assert figures == pytest.approx(decimals(manual)[1:-2], abs=2e-4)
        assert decimals(line)[-2:] == pytest.approx(decimals(manual)[-2:], rel=2e-4)
    assert all(int(line.split()[1]) > 0 for line in printed[-7:])
    assert [line.split()[0] for line in printed if "box collides" in line] == ["3d-z", "3d-general"]
    assert imread(tmp_path / "figure.png").shape == imread(ROOT / "docs/images/paper.png").shape


def test_a_plot_that_cannot_be_written_is_refused_before_the_work(tmp_path, capsys):
    assert main(["paper", "--plot", str(tmp_path / "absent" / "figure.png")]) == 2
    assert capsys.readouterr().out == ""


def test_the_worked_examples_numbers_follow_from_each_other():
    """Each step is derived here as the page tells it, and only its last is compared with ours."""
    polynomial, quadratic, program = map(decimals, blocks(PAGE, "text"))
    start, size, *multipliers = program[:4]
    gram, pivots = np.reshape(program[4:13], (3, 3)), program[13:]

    t, reference = sp.Symbol("t"), (sp.pi / 3, sp.pi / 6)
    series = [sp.series(-sp.cos(x + t), t, 0, 5).removeO() for x in reference]
    terms = np.array([[float(s.coeff(t, k)) for k in range(5)] for s in series])
    constant = 1.456 + terms[:, 0].sum()
    assert polynomial == pytest.approx([constant, *terms[:, 1:].ravel()], abs=1e-6)

    # With z = −y, the cubic terms rise and the quartic ones fall.
    _, linear, square, cubic, quartic = (terms * size ** np.arange(5)).T
    constant += (cubic + quartic).sum() - 2 * size**5 / 120
    linear, square = linear + cubic, square - cubic
    assert quadratic == pytest.approx([constant, *np.ravel([linear, square], "F")], abs=1e-6)

    derived = np.diag([*(square + multipliers), constant - sum(multipliers)])
    derived[2, :2] = derived[:2, 2] = linear / 2
    np.testing.assert_allclose(gram, derived, atol=1.5e-6)
    leading = np.array([np.linalg.det(derived[:k, :k]) for k in range(4)])
    np.testing.assert_allclose(pivots, leading[1:] / leading[:-1], atol=1.5e-6)
    assert leading.min() > 0

    x1, x2 = sp.symbols("x1 x2")
    typed = jte_ros.compute_constraint(
        1.456 - sp.cos(x1) - sp.cos(x2), dict(zip((x1, x2), reference))
    )
    for result in (typed, jte_ros.compute(jte_ros.load_problem(PAPER / "2d-x.yaml"))):
        assert (result.nlp.start, result.tolerance) == pytest.approx((start, size), abs=1e-6)
        assert [*result.nlp.multipliers.values()] == pytest.approx(multipliers, abs=1e-4)
        assert result.nlp.least_minor == pytest.approx(pivots[-1], abs=5e-7)
    assert f"{typed.upper_bound:.6f} rad" in PAGE.read_text("utf-8")
