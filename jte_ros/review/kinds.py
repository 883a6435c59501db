"""A problem's pairs in two kinds: those with an obstacle, and those within the robot.

Two links of a wrist may always be a few millimetres apart, and would hide how near the cell came.
Each kind is a problem in which all pairs have one margin. Pairs that may overlap are in neither.
"""

from dataclasses import replace
from itertools import combinations

from jte_ros.model.margins import Margin, in_force
from jte_ros.model.pair_rules import PairRules
from jte_ros.model.problem import Problem
from jte_ros.model.selection import known_names


def against_obstacles(problem: Problem) -> Problem:
    """The pairs of a body and an obstacle."""
    obstacles = {item.id for item in problem.obstacles}
    links = [name for name, link in problem.robot.links.items() if link.collisions or link.fault]
    parts = [*links, *(item.id for item in problem.attached)]
    own = list(combinations([name for name in dict.fromkeys(parts) if name not in obstacles], 2))
    problem = _without_depths(problem)
    margins = [entry for entry in problem.margins if not obstacles.isdisjoint(entry.between)]
    return replace(problem, allowed=[*problem.allowed, *own], margins=margins)


def within_the_robot(problem: Problem) -> Problem:
    """The pairs of links and attached objects."""
    problem = replace(_without_depths(problem), obstacles=())
    known = set(known_names(problem))
    return replace(
        problem,
        allowed=[pair for pair in problem.allowed if known.issuperset(pair)],
        margins=[entry for entry in problem.margins if known.issuperset(entry.between)],
    )


def with_margin(kind: Problem, margin: float) -> Problem:
    """The same pairs, each with this `margin` [m]."""
    entries = [Margin(entry.between, margin) for entry in kind.margins]
    return replace(kind, margin=margin, self_margin=margin, margins=entries)


def _without_depths(problem: Problem) -> Problem:
    """Entries with two names stay, since they may ask for a pair that is otherwise exempt."""
    rules, entries = PairRules(problem), in_force(problem.margins)
    points = {point.name for point in problem.points}
    pressing = {name for entry in entries if entry.margin < 0 for name in entry.between}
    overlapping = [
        (name, other)
        for name in sorted(pressing)
        for other in known_names(problem)
        if (rules.to_obstacle(name, other, not points.isdisjoint((name, other))) or 0) < 0
    ]
    margins = [entry for entry in entries if len(entry.between) == 2 and entry.margin >= 0]
    return with_margin(
        replace(problem, allowed=[*problem.allowed, *overlapping], margins=margins), 0
    )
