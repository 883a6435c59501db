"""From a question about constraints to its answer."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about
from jte_ros.model.nlp import NlpReport
from jte_ros.proof.deadline import Deadline
from jte_ros.solve.results import AT_THE_CAP, ConstraintResult, Status
from jte_ros.sos.polynomial import HIGHEST_ORDER, MOST_VARIABLES
from jte_ros.sos.program import Programs
from jte_ros.sos.symbolic.arguments import Arguments
from jte_ros.sos.symbolic.bounds import CellBound
from jte_ros.sos.symbolic.expansion import expand
from jte_ros.sos.symbolic.search import Search
from jte_ros.sos.symbolic.series import Series

_LARGEST = 1e140
"""Its square is still a double."""


def answer(given: Arguments, precision: float, time_budget: float) -> ConstraintResult:
    """Expand the constraints, and search for their tolerance.

    Raises:
        InvalidInputError: A constraint cannot be bounded.
    """
    started = perf_counter()
    programs = Programs(precision, Deadline(started + time_budget))
    try:
        count = len(given.constraints)
        expanded = [_expanded(given, index, programs.deadline) for index in range(count)]
    except TimeoutError:
        message = "nothing could be proved: the time budget ran out while multiplying out"
        result = ConstraintResult(status=Status.UNDECIDED, message=message, timed_out=True)
    else:
        result = _unsafe_reference(given, expanded) or _searched(given, expanded, programs)
    return replace(result, seconds=perf_counter() - started)


def _expanded(given: Arguments, index: int, deadline: Deadline) -> Series:
    with about(_name(given, index)):
        series = expand(given.constraints[index], given.variables, deadline)
        limits.require_at_most(len(series.variables), MOST_VARIABLES, "symbols")
        cap = np.full(len(series.variables), given.cap)
        with np.errstate(all="ignore"):
            if not series.remainder(cap, cap, HIGHEST_ORDER) < _LARGEST:
                raise InvalidInputError("it or its derivatives grow too large within max_tolerance")
    return series


def _unsafe_reference(given: Arguments, expanded: list[Series]) -> ConstraintResult | None:
    """The answer, unless the reference is clearly safe."""
    undecided = None
    for index, series in enumerate(expanded):
        origin = np.zeros(len(series.variables))
        value, allowance = series.values(origin[None])[0], series.allowance(origin)
        if value < -allowance:
            return ConstraintResult(
                status=Status.IN_COLLISION,
                message=f"the reference breaks {_name(given, index)}, at {value:.6g}",
                upper_bound=0.0,
                witness=given.reference,
                limiting=index,
            )
        if value <= allowance and (allowance or len(origin)):  # A plain 0 holds everywhere.
            message = f"{_name(given, index)} is 0 at the reference, or all but"
            undecided = ConstraintResult(status=Status.UNDECIDED, message=message, limiting=index)
    return undecided


def _searched(given: Arguments, expanded: list[Series], programs: Programs) -> ConstraintResult:
    varying = [series for series in expanded if len(series.variables)]
    search = Search(varying, given.norm, given.cap, programs)
    is_finished = search.run()
    found = search.witness
    limiting = search.undecided or (found.series if found else None)
    index = None if limiting is None else expanded.index(limiting)

    if not search.proved:
        cause = "a constraint is all but 0" if is_finished else "the time budget ran out"
        message = f"nothing could be proved: {cause}"
    elif not is_finished:
        message = "the time budget ended the search: this is the best proved so far"
    elif index is not None and search.undecided:
        message = f"{_name(given, index)} could not be proved further: it all but reaches 0"
    else:
        message = "" if found else AT_THE_CAP

    witness = None
    if found:
        witness, variables = dict(given.reference), list(given.variables.values())
        for variable, offset in zip(found.series.variables, found.offsets.tolist()):
            witness[given.keys[variable]] += variables[variable].weight * offset
    return ConstraintResult(
        status=Status.CERTIFIED if search.proved else Status.UNDECIDED,
        message=message,
        tolerance=search.proved,
        upper_bound=found.distance if found else None,
        witness=witness,
        limiting=index,
        nlp=_report(given, search, programs),
        timed_out=not is_finished,
    )


def _report(given: Arguments, search: Search, programs: Programs) -> NlpReport | None:
    if search.solution is None:
        return None
    bound, size, symbols = search.solution.bound, search.solution.size, list(given.variables)
    names = ["ball"] if bound.is_ball else [symbols[v].name for v in bound.series.variables]
    coverage = (bound.box(size)[1] / size).prod() if isinstance(bound, CellBound) else 1.0
    return programs.report(search.solution, names, min(float(coverage), 1.0))


def _name(given: Arguments, index: int) -> str:
    return f"constraint {index}" if len(given.constraints) > 1 else "the constraint"
