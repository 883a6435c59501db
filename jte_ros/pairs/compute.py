"""Deciding all pairs of links, within a time budget."""

from collections.abc import Callable, Iterator
from itertools import combinations
from time import perf_counter

from jte_ros import limits
from jte_ros.errors import InvalidInputError, listed
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Robot
from jte_ros.pairs.results import UNDECIDED, LinkPair, PairsResult, says_never
from jte_ros.pairs.verdict import Judge
from jte_ros.proof.deadline import Deadline
from jte_ros.solve.settings import FOR_PATHS, positive_budget

_FIRST_TURN, _GROWTH = 0.1, 5
"""[s] A pair's first turn, and the factor to its next. So hard pairs cannot starve easy ones."""


def compute_pairs(
    problem: Problem,
    *,
    time_budget: float = FOR_PATHS.time_budget,
    progress: Callable[[], object] | None = None,
) -> PairsResult:
    """For each pair of links, prove that it never touches within the joint limits, or find where.

    Every joint ranges over the URDF's limits, also one that the problem holds. Of the problem,
    only the robot, `link_meshes`, the margins and `joint_limits` are used.

    Args:
        problem: Its robot need not have an SRDF.
        time_budget: [s] After about this long, the pairs that are left are undecided.
        progress: Called once for each pair that is done.

    Raises:
        InvalidInputError: A link's shapes could not be read, or there are too many.
    """
    started = perf_counter()
    deadline = Deadline(started + positive_budget(time_budget))
    judge, done = Judge(problem), progress or (lambda: None)
    pairs = {links: judge.open_pair(links) for links in link_pairs(problem.robot)}

    waiting, turn = sorted(pairs, key=lambda links: _urgency(pairs[links])), _FIRST_TURN
    while waiting and not deadline.has_passed():
        still_open = []
        for links in waiting:
            is_open = deadline.has_passed()
            if not is_open:
                verdict, is_open = judge.decide(links, min(deadline, Deadline.after(turn)))
                if not is_open or _knowledge(verdict) > _knowledge(pairs[links]):
                    pairs[links] = verdict
            if is_open:
                still_open.append(links)
            else:
                done()
        waiting, turn = still_open, turn * _GROWTH
    for _ in waiting:
        done()

    warnings = (*_robot_warnings(problem.robot), *judge.ranges.warnings())
    seconds = perf_counter() - started
    return PairsResult(tuple(pairs.values()), warnings, seconds, bool(waiting), problem)


def link_pairs(robot: Robot) -> list[tuple[str, str]]:
    """The pairs of links that have shapes. Refuses a link whose shapes could not all be read."""
    counts = {link: count for link in robot.kinematics.mounts if (count := len(robot.parts(link)))}
    if len(counts) < 2:
        raise InvalidInputError("nothing to check: fewer than two links have collision shapes")
    shape_pairs = (sum(counts.values()) ** 2 - sum(count**2 for count in counts.values())) // 2
    limits.require_at_most(shape_pairs, limits.PAIRS, "pairs of shapes")
    return list(combinations(counts, 2))


def _urgency(pair: LinkPair) -> bool:
    """What the SRDF claims is looked at first."""
    return not says_never(pair.srdf_reason or "")


def _knowledge(pair: LinkPair) -> tuple[bool, bool, bool]:
    """A turn that the deadline cuts short may find less than the one before."""
    return pair.status != UNDECIDED, pair.reason is not None, not pair.hulls_only


def _robot_warnings(robot: Robot) -> Iterator[str]:
    yield from robot.warnings
    unseen = [link.name for link in robot.links.values() if link.has_visual and not link.collisions]
    if unseen:
        yield f"in no pair, having visual but no collision geometry: {listed(unseen)}"
