"""The one plane that separates a pair over the largest box."""

from collections.abc import Callable

from jte_ros.proof.cover import Cell
from jte_ros.proof.evidence import Plane
from jte_ros.search.deadline import Deadline
from jte_ros.search.hull import separate


def widest_plane(
    cell: Callable[[float], Cell], limit: float, guesses: list[Plane], deadline: Deadline
) -> Plane:
    """Turn each guess, bisecting on the tolerance whose `cell` it must clear, and take the best."""
    whole = cell(limit)
    for guess in guesses:
        separate(whole, guess)
        if whole.proof:
            return whole.proof
    best, reached = guesses[0], 0.0
    for guess in guesses:
        failed = limit
        while failed - reached > limit / 200:
            deadline.check()
            tolerance = reached + 0.7 * (failed - reached)
            trial = cell(tolerance)
            separate(trial, guess)
            if trial.proof:
                best = guess = trial.proof
                reached = tolerance
            else:
                failed = tolerance
    return best
