"""Table I of arXiv 2104.08896, with our figures beside the published ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from jte_ros.model.numbers import Array
from jte_ros.report.formats import rounded_down, rounded_up, table
from jte_ros.solve.results import Result


class Published(NamedTuple):
    """One column of that table, in seconds, metres and radians. It reports no violations."""

    seconds: float
    least_clearance: float
    tolerance: float


class Experiment(NamedTuple):
    """One of the paper's cases, and the `clearances` [m] of samples in its proved box."""

    case: str
    published: Published
    sos: Result
    bernstein: Result
    clearances: Array


def as_text(experiments: Sequence[Experiment]) -> str:
    """The paper's table, and a second one that holds its tolerances against real collisions."""
    measured = [("case", "time [s]", "violations", "least clearance [m]", "tolerance [rad]")]
    checked = [("case", "iterations", "sos", "bernstein", "collides at", "paper", "")]
    for case, published, sos, bernstein, clearances in experiments:
        measured.append(
            (
                case,
                f"{sos.seconds:.4f} ({published.seconds:.2f})",
                f"{(clearances < 0).sum()} (0)",
                f"{clearances.min():.4f} ({published.least_clearance:.4f})",
                f"{rounded_down(sos.tolerance)} ({published.tolerance:.4f})",
            )
        )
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
    samples = len(experiments[0].clearances)
    return "\n".join(
        [
            f"Table I of arXiv 2104.08896, with {samples:,} samples (the paper's values)",
            *table(measured),
            "",
            "The tolerances [rad] beside the nearest collision, which samples seldom find",
            *table(checked),
        ]
    )
