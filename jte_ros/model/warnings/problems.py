"""Warnings about a problem as a whole, and about what it leaves unchecked."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from jte_ros.errors import listed
from jte_ros.model.kinematics import MULTI_AXIS_KINDS
from jte_ros.model.problem import Problem, checks_between_links
from jte_ros.model.selection import name_warnings
from jte_ros.model.warnings.sizes import Structure, size_warnings, structure_of

_BASE_SHARE = 0.6
"""An arm's own base ends within this share of its reach. Those of common arms end within 0.4."""


def problem_warnings(problem: Problem) -> tuple[str, ...]:
    """The warnings that hold for every reference and path."""
    robot, structure = problem.robot, structure_of(problem.robot)
    return (
        *problem._provenance.warnings,
        *robot.warnings,
        *_shapeless_links(problem, structure),
        *(
            f"link {link.name!r} is not checked, and could not be: {link.fault}"
            for link in robot.links.values()
            if link.fault
        ),
        *(
            f"{joint.kind} joint {joint.name!r} is held at its origin"
            for joint in robot.joints.values()
            if joint.kind in MULTI_AXIS_KINDS
        ),
        *_unchecked_without_srdf(problem, structure),
        *name_warnings(problem),
        *size_warnings(problem, structure),
    )


def allowed_warnings(
    problem: Problem, bodies: Sequence[str], checked: Iterable[tuple[str, str]]
) -> Iterator[str]:
    """The pairs that go unchecked on the user's word. Those of an SRDF are too many to name."""
    if not (problem.allowed or problem.collision_matrix):
        return
    links, checked = problem.robot.links, set(checked)
    obstacles = dict.fromkeys(obstacle.id for obstacle in problem.obstacles)
    pairs = [pair for pair in product(bodies, obstacles) if pair not in checked]
    carried = {item.id for item in problem.attached}
    for pair in problem.allowed:
        is_on_robot = all(name in links or name in carried for name in pair)
        if is_on_robot and (checks_between_links(problem) or carried.intersection(pair)):
            pairs += [] if {pair, pair[::-1]} & checked else [pair]  # `margins` may name it.
    if pairs:
        names = listed([" against ".join(pair) for pair in pairs])
        yield f"not checked, being allowed to touch: {names}"


def _shapeless_links(problem: Problem, structure: Structure) -> Iterator[str]:
    """Links that RViz shows, which are neither checked nor checked against."""
    if problem.links is not None and not problem.links:
        return
    everything = problem.links is None or checks_between_links(problem)
    unseen = [
        link.name
        for link in problem.robot.links.values()
        if link.has_visual and not link.collisions and not link.fault
        if everything or link.name in structure.fixed
    ]
    if unseen:
        yield f"not checked, having visual but no collision geometry: {', '.join(unseen)}"


def _unchecked_without_srdf(problem: Problem, structure: Structure) -> Iterator[str]:
    """What the URDF holds beside one arm and its own base. For a plain arm, that is nothing."""
    if checks_between_links(problem) or not structure.arms:
        return
    bases = {arm.base for arm in structure.arms if arm.base_reach <= _BASE_SHARE * arm.reach}
    others = [name for name in structure.fixed if problem.robot.links[name].collisions]
    others = [name for name in others if name not in bases]
    cause = "links are not checked against each other without an SRDF"
    if others:
        yield f"{cause}, so the arm may hit these fixed links of the URDF: {listed(others)}"
    if any({*pair} <= problem.robot.links.keys() for pair in problem.allowed):
        yield f"{cause}, so allowing a pair of them changes nothing"
    if len(structure.arms) > 1:
        joints = listed([arm.joint for arm in structure.arms])
        yield f"{cause}, so the chains that start at these joints may hit each other: {joints}"
