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

_FIRST_TURN = 0.5
"""[s] Each pair gets this long at first, so that a hard one cannot starve the others."""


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

    hard = []
    for links in sorted(pairs, key=lambda links: _urgency(pairs[links])):
        is_open = deadline.has_passed()
        if not is_open:
            turn = min(deadline, Deadline.after(_FIRST_TURN))
            pairs[links], is_open = judge.decide(links, turn)
        if is_open:
            hard.append(links)
        else:
            done()

    timed_out = False
    for index, links in enumerate(hard):
        turn, is_open = deadline.share(1 / (len(hard) - index)), True
        if turn.seconds_left() > _FIRST_TURN:
            verdict, is_open = judge.decide(links, turn)
            if verdict.status != UNDECIDED or pairs[links].status == UNDECIDED:
                pairs[links] = verdict
        timed_out |= is_open
        done()

    warnings = (*_robot_warnings(problem.robot), *judge.ranges.warnings())
    return PairsResult(
        tuple(pairs.values()), warnings, perf_counter() - started, timed_out, problem
    )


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


def _robot_warnings(robot: Robot) -> Iterator[str]:
    yield from robot.warnings
    unseen = [link.name for link in robot.links.values() if link.has_visual and not link.collisions]
    if unseen:
        yield f"in no pair, having visual but no collision geometry: {listed(unseen)}"
