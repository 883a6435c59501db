"""`jte pairs`: its arguments, and what it does."""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

from jte_ros.cli.batch import progress_bar
from jte_ros.errors import JteError, about
from jte_ros.model.problem import Problem
from jte_ros.readers.problem_file import load_problem
from jte_ros.report.formats import printable
from jte_ros.solve.settings import FOR_PATHS, positive_budget
from jte_ros.writers.staging import check_outputs

if TYPE_CHECKING:
    from jte_ros.pairs.results import PairsResult

_LOG_SECONDS = 5.0
"""A log gets a line of progress at most this often."""


def add_arguments(sub: ArgumentParser) -> None:
    """Those of `jte pairs`."""
    sub.add_argument("problem", type=Path, metavar="PROBLEM", help="only its robot is needed")
    sub.add_argument(
        "--output", type=Path, metavar="SRDF", help="write the SRDF with its pairs put right"
    )
    sub.add_argument("--json", action="store_true", help="print one line of JSON")
    sub.add_argument(
        "--time-budget",
        type=float,
        default=FOR_PATHS.time_budget,
        metavar="SECONDS",
        help="then the pairs that are left are undecided (default: %(default)s)",
    )


def run(options: Namespace) -> int:
    """Returns 0 if every "Never" of the SRDF is proved, 1 if not, and 2 for invalid input."""
    from jte_ros.pairs.save import problem_files, save_srdf  # Other commands need not wait.
    from jte_ros.report.pairs import pairs_as_json, pairs_as_text

    file = {"file": str(options.problem)}
    try:
        budget, problem = positive_budget(options.time_budget), load_problem(options.problem)
        check_outputs([options.output], problem_files(problem))
        with about(options.problem):
            result = _decided(problem, budget)
        changes = save_srdf(result, options.output) if options.output else []
    except JteError as error:
        line = json.dumps(file | {"status": "invalid", "message": str(error)})
        print(line if options.json else printable(f"invalid: {error}"))
        return 2
    if options.json:
        print(json.dumps(file | pairs_as_json(result) | {"changes": changes}))
    else:
        written = [f"wrote {options.output}:", *(f"  {line}" for line in changes)] * bool(changes)
        print(pairs_as_text(result), *map(printable, written), sep="\n")
    return int(not result.confirmed)


def _decided(problem: Problem, budget: float) -> "PairsResult":
    """A terminal shows a bar meanwhile. A log gets a line now and then."""
    from jte_ros.pairs.compute import compute_pairs, link_pairs

    total, done, logged = len(link_pairs(problem.robot)), 0, perf_counter()
    with progress_bar(total, "pair") as bar:

        def show() -> None:
            nonlocal done, logged
            bar.update()
            done += 1
            if not sys.stderr.isatty() and perf_counter() - logged > _LOG_SECONDS:
                print(f"{done} of {total} pairs are done", file=sys.stderr, flush=True)
                logged = perf_counter()

        return compute_pairs(problem, time_budget=budget, progress=show)
