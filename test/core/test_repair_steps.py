"""The steps of a repair, each against a slower way to the same answer."""

import numpy as np
import pytest
from scipy.optimize import minimize

import jte_ros
from jte_ros import Trajectory
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import search
from jte_ros.repair import evaluation
from jte_ros.repair.banded import BandedRows, solve_band
from jte_ros.repair.path import PiecewisePath
from jte_ros.repair.penalties import PenaltyProblem
from jte_ros.repair.speeds import Motion
from support.repairs import SLIDES, WANTED, along_x, follow, gantry, kerb, repair, timed

SIZE = 30


def random_rows(random, count, width):
    """Banded rows, and the same as a dense matrix."""
    firsts = np.sort(random.integers(0, SIZE - width + 1, count))
    rows, dense = BandedRows(firsts, random.normal(size=(count, width))), np.zeros((count, SIZE))
    np.put_along_axis(dense, rows.columns, rows.values, axis=1)
    return rows, dense


@pytest.mark.parametrize("count", [0, 1, 50])
@pytest.mark.parametrize("width", [4, 12])
def test_banded_products_are_the_dense_ones(width, count):
    random = np.random.default_rng(0)
    rows, dense = random_rows(random, count, width)
    x, weights = random.normal(size=SIZE), random.uniform(size=count)
    np.testing.assert_allclose(rows.times(x), dense @ x)
    np.testing.assert_allclose(rows.transposed_times(weights, SIZE), weights @ dense)
    gram = dense.T * weights @ dense
    diagonals = [np.pad(np.diag(gram, -k), (0, k)) for k in range(width)]
    np.testing.assert_allclose(rows.gram(weights, SIZE), diagonals, atol=1e-12)


def test_a_matrix_that_is_not_positive_definite_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        solve_band(np.array([[1.0, 1.0], [2.0, 0.0]]), np.ones(2))


@pytest.mark.parametrize("seed", range(5))
def test_the_penalties_have_the_least_point_that_scipy_finds(seed):
    random = np.random.default_rng(seed)
    rows, dense = random_rows(random, 40, 12)
    band, linear = np.zeros((12, SIZE)), random.normal(size=SIZE)
    band[0] = 1
    weights, targets = random.uniform(0, 9, (2, 40)), random.normal(size=(2, 40))
    lower, upper = np.full(SIZE, -99.0), np.full(SIZE, 99.0)
    lower[:3] = upper[:3] = 0.5

    def cost(x):
        missed = np.maximum(targets - dense @ x, 0)
        gradient = x - linear - (weights * missed).sum(axis=0) @ dense
        return x @ x / 2 - linear @ x + (weights * missed**2).sum() / 2, gradient

    best = minimize(cost, 0 * linear, jac=True, bounds=list(zip(lower, upper)), tol=1e-14).x
    problem = PenaltyProblem(band, linear, rows, weights, targets, lower, upper)
    np.testing.assert_allclose(problem.minimise(0 * linear, 50), best, atol=1e-4)


@pytest.mark.parametrize("orders", [1, 2])
def test_the_peaks_of_a_motion_are_those_of_its_samples(orders):
    rows = np.random.default_rng(0).normal(size=(3, 5, 3))
    path = Trajectory(SLIDES, rows[0], [0, 1, 1.5, 3, 4], *rows[1 : orders + 1])
    peaks = Motion(PiecewisePath.of(path)).peaks
    for order, peak in ((1, peaks.speed), (2, peaks.acceleration)):
        sampled = np.abs(follow(path, order, 200_000)).max(axis=0)
        np.testing.assert_allclose(peak, sampled, rtol=1e-3)


def test_only_a_bend_counts_as_an_offset_and_not_other_timing():
    def line(velocity):
        return PiecewisePath.of(Trajectory(SLIDES, [[0, 0, 0], [1, 0, 0]], [0, 1], [velocity] * 2))

    steady = line([1, 0, 0])
    assert np.abs(line([0.8, 0, 0]).offsets_from(steady, 8)).max() < 1e-12
    sideways = line([1, 0.1, 0]).offsets_from(steady, 8)
    assert np.abs(sideways).max() == pytest.approx(0.1 * 3**0.5 / 18, rel=0.02)


@pytest.mark.parametrize("gap", [0.005, -0.02])
@pytest.mark.parametrize("count", [2, 60])
def test_a_segment_that_is_not_searched_has_what_it_is_taken_to_have(monkeypatch, count, gap):
    evaluate, checked = evaluation.Evaluator._evaluate, []

    def checking(self, path, *arguments):
        found = evaluate(self, path, *arguments)
        for controls, tolerance, cap in zip(path.control_points(), found.tolerances, self._caps):
            curve = self._joints.values(controls).tolist()
            finding = search(self._layout, [curve], 1e-4, Deadline.after(60), cap=cap)
            assert 0.98 * finding.tolerance <= tolerance <= 1.001 * finding.tolerance
            checked.append(tolerance)
        return found

    monkeypatch.setattr(evaluation.Evaluator, "_evaluate", checking)
    result = repair(gantry(kerb(gap)), timed(along_x(), 8, count=count))
    assert result.tolerance >= WANTED
    assert checked


def test_segments_that_are_far_from_the_obstacle_are_not_searched_again(monkeypatch):
    searched = []

    def recording(layout, curves, *arguments, **keywords):
        searched.extend(curve[0][0] for curve in curves)
        return search(layout, curves, *arguments, **keywords)

    monkeypatch.setattr(evaluation, "search", recording)
    path = timed(along_x(), 8, count=60)
    result = jte_ros.repair_trajectory(gantry(kerb(0.005)), path, tolerance=WANTED)
    assert result.tolerance >= WANTED
    assert 1 < min(searched) < max(searched) < 3
