"""Table I of arXiv 2104.08896, with our figures beside the published ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jte_ros.model.numbers import Array
from jte_ros.model.problem import Problem
from jte_ros.model.shapes import HalfPlane
from jte_ros.report.formats import rounded_down, rounded_up, table
from jte_ros.solve.results import Result, question_of
from jte_ros.solve.solver import Solver
from jte_ros.solve.tool import EndEffector


class Published(NamedTuple):
    """One column of that table, in seconds, metres and radians. It reports no violations."""

    seconds: float
    least_clearance: float
    tolerance: float


TABLE_I = {
    "2d-x": Published(seconds=0.5953, least_clearance=0.0035, tolerance=0.0670),
    "2d-y": Published(seconds=0.8105, least_clearance=0.0012, tolerance=0.0372),
    "2d-general": Published(seconds=0.5940, least_clearance=0.0021, tolerance=0.1145),
    "3d-x": Published(seconds=6.804, least_clearance=0.0111, tolerance=0.0346),
    "3d-y": Published(seconds=5.028, least_clearance=0.0067, tolerance=0.0265),
    "3d-z": Published(seconds=1.5844, least_clearance=0.0014, tolerance=0.035),
    "3d-general": Published(seconds=3.9198, least_clearance=0.0043, tolerance=0.0302),
}

_SAMPLES = 10_000


class Experiment(NamedTuple):
    """One of the paper's cases, and the `clearances` [m] of samples in its proved box."""

    case: str
    sos: Result
    bernstein: Result
    clearances: Array


def run_experiment(case: str, problem: Problem) -> Experiment:
    """Solve one of the cases by both methods, and sample its box."""
    solver = Solver(problem)
    sos, bernstein = solver.compute(method="sos"), solver.compute(method="bernstein")
    clearances = _sampled_clearances(problem, sos) if sos.certified else np.empty(0)
    return Experiment(case, sos, bernstein, clearances)


def _sampled_clearances(problem: Problem, result: Result) -> Array:
    """[m] The point's height over the half plane, at uniform samples of the proved box."""
    plane, tip = problem.obstacles[0].shape, EndEffector(question_of(result).layout)
    assert isinstance(plane, HalfPlane)
    lower, upper = list(result.lower.values()), list(result.upper.values())
    samples = np.random.default_rng(0).uniform(lower, upper, (_SAMPLES, len(lower)))
    return np.array([tip.position(q) for q in samples]) @ (plane.a, plane.b, plane.c) + plane.d


def experiments_as_text(experiments: Sequence[Experiment]) -> str:
    """The paper's table, and a second one that holds its tolerances against real collisions."""
    measured = [("case", "time [s]", "violations", "least clearance [m]", "tolerance [rad]")]
    checked = [("case", "iterations", "sos", "bernstein", "collides at", "paper", "")]
    for case, sos, bernstein, clearances in experiments:
        published = TABLE_I[case]
        seconds = f"{sos.seconds:.4f} ({published.seconds:.2f})"
        least = f"{clearances.min():.4f} ({published.least_clearance:.4f})"
        tolerance = f"{rounded_down(sos.tolerance)} ({published.tolerance:.4f})"
        measured.append((case, seconds, f"{(clearances < 0).sum()} (0)", least, tolerance))
        collides = sos.upper_bound or math.inf
        checked.append(
            (
                case,
                str(sos.nlp.iterations) if sos.nlp else "no program",
                rounded_down(sos.tolerance),
                rounded_down(bernstein.tolerance),
                rounded_up(collides),
                f"{published.tolerance:.4f}",
                "the paper's box collides" * (published.tolerance > collides),
            )
        )
    return "\n".join(
        [
            f"Table I of arXiv 2104.08896, with {_SAMPLES:,} samples (the paper's values)",
            *table(measured),
            "",
            "The tolerances [rad] beside the nearest collision, which samples seldom find",
            *table(checked),
        ]
    )
