"""Algorithm 1 for any lower bound: find a start, solve the program, and check the Gram matrices."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, Protocol, TypeVar

import numpy as np

from jte_ros.model.nlp import NlpReport
from jte_ros.model.numbers import Array
from jte_ros.proof.deadline import Deadline
from jte_ros.sos import minors
from jte_ros.sos.gram import gram_matrices, proves, will_pass
from jte_ros.sos.minors import Candidate
from jte_ros.sos.multipliers import slack, starting_multipliers

B = TypeVar("B", bound="Bound")

_ACCURACY = 1e-2
"""The share of the precision that the solver may give away."""

_START = 0.9
"""The solver starts from this share of an estimate of λ."""

_REACH = 2.0
"""One run may multiply λ by this much. Far from its start, it could cross a pole of the pivots."""

_MOST_HALVINGS = 60
_MOST_RUNS = 6
_MOST_VERTICES = 12
"""Halvings of a start, runs for one vertex, and vertices that get runs of their own."""


class Bound(Protocol):
    """Quadratics g(y) that lie below a constraint over a box or ball of any size λ.

    A shape has one for each of its vertices, and all of them must be positive.
    """

    @property
    def is_ball(self) -> bool:
        """Whether y ranges over the unit ball, and not over [-1, 1]ⁿ."""

    def quadratics(self, size: float, vertex: int | None = None) -> Array:
        """The matrices in the basis (y, 1), of all vertices or of one."""

    def fitted(self: B, size: float, vertex: int) -> B:
        """The bound that is tightest for one vertex at about this size; itself, if it is that."""


@dataclass(frozen=True, eq=False)
class Solution(Generic[B]):
    """A proved λ: with these multipliers, each of the bound's Gram matrices is positive definite.

    Attributes:
        bound: The quadratics.
        size: λ.
        multipliers: One row for each vertex.
        vertex: The one that limits.
        start: The λ at which the solver began.
    """

    bound: B
    size: float
    multipliers: Array
    vertex: int
    start: float


@dataclass
class Programs:
    """Solves the programs of one answer, and counts the work.

    Attributes:
        precision: The answer's. A program gives away a small part of it.
        deadline: After it, no further run begins.
    """

    precision: float
    deadline: Deadline
    runs: int = 0
    iterations: int = 0

    def maximise(self, bound: B, limit: float, start: float | None = None) -> Solution[B] | None:
        """The largest λ up to `limit` that can be proved; None if there is none, or no time.

        The program is solved for the worst vertex. The others mostly pass with their starting
        multipliers, and any that does not gets a program of its own. The solver begins below an
        estimate of λ, unless a feasible `start` is known.
        """
        guess = start or estimate(bound, limit)
        if not guess > 0:
            return None
        vertex = int(slack(bound.quadratics(min(guess, limit))).argmin())
        bound, start = bound.fitted(min(guess, limit), vertex), start or _START * guess
        solved: dict[int, Array] = {}
        for attempt in range(_MOST_VERTICES):
            first = _feasible(bound, vertex, min(start, limit))
            if first is None or self.deadline.has_passed():
                return None
            bound, (size, solved[vertex]) = self._climb(bound, vertex, first, limit, not attempt)
            quadratics = bound.quadratics(size)
            multipliers = _multipliers(quadratics, bound.is_ball, solved)
            if proves(quadratics, multipliers):
                return Solution(bound, size, multipliers, vertex, first.size)
            failing = ~will_pass(quadratics, multipliers)
            vertex = int(np.where(failing, slack(quadratics), np.inf).argmin())
            # Giving up a little more each time lets the vertices pass that all but tie.
            start, limit = _START * size, size * (1 - _ACCURACY * self.precision * 2**attempt)
        return None

    def report(self, solution: Solution, names: Sequence[str], coverage: float) -> NlpReport:
        """The work so far, with the numbers of the program that set the tolerance."""
        multipliers = solution.multipliers[solution.vertex]
        (quadratic,) = solution.bound.quadratics(solution.size, solution.vertex)
        return NlpReport(
            runs=self.runs,
            iterations=self.iterations,
            start=solution.start,
            multipliers=dict(zip(names, multipliers.tolist())),
            least_minor=float(minors.eliminate(gram_matrices(quadratic, multipliers))[0].min()),
            coverage=coverage,
        )

    def _climb(
        self, bound: B, vertex: int, start: Candidate, limit: float, may_refit: bool
    ) -> tuple[B, Candidate]:
        """Run the solver for one vertex: again if it ends at its reach, or the bound fits badly."""
        best, accuracy = (bound, start), _ACCURACY * self.precision
        for _ in range(_MOST_RUNS):
            if start.size >= limit:
                return bound, start
            reach = min(_REACH * start.size, limit)
            found, iterations = minors.solve(_quadratic(bound, vertex), start, reach, accuracy)
            self.runs, self.iterations = self.runs + 1, self.iterations + iterations
            if found.size <= best[1].size * (1 + accuracy):
                break
            best = bound, found
            is_at_reach = found.size >= reach * (1 - accuracy)
            if (is_at_reach and reach == limit) or self.deadline.has_passed():
                break
            refitted = bound.fitted(found.size, vertex) if may_refit else bound
            if refitted is bound and not is_at_reach:
                break
            restart = _feasible(refitted, vertex, _START * found.size)
            if restart is None:
                break
            bound, start = refitted, restart
        return best


def estimate(bound: Bound, limit: float) -> float:
    """A guess at λ, from the value, slopes and curvatures in the middle of the box.

    It is where they would use up the value, if all were as bad as can be. It is 0 if the middle
    itself is not safe, and may be infinite.
    """
    probe = 1e-3 * limit
    middle = bound.quadratics(0.0)
    values, change = middle[:, -1, -1], bound.quadratics(probe) - middle
    if not values.min() > 0:
        return 0.0
    slopes = 2 * np.linalg.norm(change[:, -1, :-1], 2 if bound.is_ball else 1, axis=1)
    block = change[:, :-1, :-1]
    upward = np.maximum(np.diagonal(block, axis1=1, axis2=2), 0.0)
    bends = np.abs(block).sum(axis=2) - upward
    bend = bends.max(axis=1) if bound.is_ball else bends.sum(axis=1)
    rest = np.cbrt(np.abs(change[:, -1, -1]) / values)  # The terms of higher order.
    rate = np.maximum((slopes + np.sqrt(slopes**2 + 4 * bend * values)) / (2 * values), rest).max()
    return probe / float(rate) if rate else np.inf


def _quadratic(bound: Bound, vertex: int) -> minors.Quadratic:
    return lru_cache(4)(lambda size: bound.quadratics(size, vertex)[0])


def _feasible(bound: Bound, vertex: int, size: float) -> Candidate | None:
    """A start for the solver: `size`, halved until the starting multipliers prove it."""
    for _ in range(_MOST_HALVINGS):
        quadratics = bound.quadratics(size, vertex)
        multipliers = starting_multipliers(quadratics, bound.is_ball)
        if will_pass(quadratics, multipliers)[0]:
            return Candidate(size, multipliers[0])
        size /= 2
    return None


def _multipliers(quadratics: Array, is_ball: bool, solved: dict[int, Array]) -> Array:
    """The solver's multipliers for the vertices where they still pass; otherwise starting ones."""
    kept = {vertex: row for vertex, row in solved.items() if will_pass(quadratics[vertex], row)}
    multipliers = np.empty((len(quadratics), 1 if is_ball else quadratics.shape[1] - 1))
    others = np.ones(len(quadratics), dtype=bool)
    for vertex, row in kept.items():
        multipliers[vertex], others[vertex] = row, False
    if others.any():
        multipliers[others] = starting_multipliers(quadratics[others], is_ball)
    return multipliers
