"""Warnings about entries of `margins` that promise less than they seem to."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from jte_ros.errors import listed
from jte_ros.model.margins import in_force
from jte_ros.model.parts import Part
from jte_ros.model.problem import Problem
from jte_ros.model.solids import Pieces


def margin_warnings(problem: Problem, pairs: Sequence[tuple[Part, Part, float]]) -> Iterator[str]:
    """The `pairs` are those that are checked, each with its margin."""
    if not problem.margins:
        return
    checked: set[tuple[str, ...]] = {(body.name, other.name) for body, other, _ in pairs}
    checked |= {(name,) for pair in checked for name in pair}
    idle = [
        " against ".join(entry.between)
        for entry in in_force(problem.margins)
        if checked.isdisjoint(permutations(entry.between))
        if not _is_at_rest(problem, entry.between)
    ]
    if idle:
        yield f"these margins hold for nothing, as no such pair is checked: {listed(idle)}"
    piecewise = [
        f"{body.name} against {other.name}"
        for body, other, margin in pairs
        if margin < 0 and other.normal is None
        if isinstance(body.solid, Pieces) or isinstance(other.solid, Pieces)
    ]
    if piecewise:
        yield (
            "a depth holds for each triangle or piece of a concave shape by itself, so a sharp "
            f"corner may go deeper between them: {listed(piecewise)}"
        )


def _is_at_rest(problem: Problem, names: Sequence[str]) -> bool:
    """Whether two names are fixed together as a part is: on its table, or else in its gripper."""
    if len(names) == 1:
        return False
    if {*names} <= {obstacle.id for obstacle in problem.obstacles}:
        return True
    frames = {link: frame for link, (frame, _) in problem.robot.kinematics.mounts.items()}
    carried = {item.id: frames[item.link] for item in problem.attached}
    first, second = ((frames | carried).get(name) for name in names)
    return first == second and not carried.keys().isdisjoint(names)
