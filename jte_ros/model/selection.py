"""Checking the names in a problem against its robot: what is checked, and what may deviate."""

from collections.abc import Iterator

from jte_ros import limits
from jte_ros.errors import InvalidInputError, UnknownNameError, about, listed
from jte_ros.model.kinematics import MULTI_AXIS_KINDS
from jte_ros.model.numbers import non_negative
from jte_ros.model.problem import Attachment, Obstacle, Problem
from jte_ros.model.shapes import Mesh, Voxels
from jte_ros.model.totals import Totals

PRISMATIC_WEIGHT = 0.1
"""[m/rad]"""


def select(problem: Problem) -> tuple[list[str], list[float]]:
    """The links whose shapes are checked, and each variable's weight, where 0 holds it.

    Refuses a problem that has an unknown name, or that is empty or too large.
    """
    weights, links = _weights(problem), _links(problem)
    bodies = sum(len(problem.robot.parts(link)) for link in links)
    bodies += len(problem.attached) + len(problem.points)
    if not bodies:
        raise InvalidInputError("nothing to check: no link with collision shapes, no point")
    limits.require_at_most(bodies, limits.SHAPES, "checked bodies")
    limits.require_at_most(len(problem.obstacles), limits.SHAPES, "obstacles")
    limits.require_at_most(bodies * len(problem.obstacles), limits.PAIRS, "pairs of shapes")
    _check_totals([*problem.obstacles, *problem.attached])
    _check_names(problem)
    return links, weights


def name_warnings(problem: Problem) -> Iterator[str]:
    """Warnings about names that do less, or more, than they seem to."""
    links, obstacles = problem.robot.links, {item.id for item in problem.obstacles}
    unknown = sorted({n for item in problem.attached for n in item.touch_links if n not in links})
    if unknown:
        yield f"touch_links names links that the robot does not have: {listed(unknown)}"
    if twins := [item.id for item in problem.attached if item.id in links or item.id in obstacles]:
        yield (
            "these attached objects share their name with a link or an obstacle, "
            f"and so the pairs that it is allowed: {listed(twins)}"
        )
    semantics = problem.robot.semantics
    if obstacles and semantics and semantics.contacts.defaults and not problem.collision_matrix:
        checked = _links(problem)
        freed = [n for n in semantics.contacts.defaults if n in checked and links[n].collisions]
        if freed:
            yield (
                "in MoveIt, disable_default_collisions also lets these links touch obstacles, but "
                f"here they keep clear of all that are not listed in `allowed`: {listed(freed)}"
            )


def _check_totals(items: list[Obstacle | Attachment]) -> None:
    totals = Totals()
    for item in items:
        if isinstance(item.shape, Mesh | Voxels):
            with about(repr(item.id)):
                totals.add(item.shape)


def _links(problem: Problem) -> list[str]:
    robot = problem.robot
    if problem.links is None:
        return [link for link, (frame, _) in robot.kinematics.mounts.items() if frame]
    for link in problem.links:
        if not robot.parts(link):
            raise InvalidInputError(f"link {link!r} has no collision shapes; check a point on it")
    return list(dict.fromkeys(problem.links))


def _weights(problem: Problem) -> list[float]:
    robot = problem.robot
    for joint in robot.joints.values():
        is_free = problem.joints is None or joint.name in problem.joints
        if joint.kind in MULTI_AXIS_KINDS and is_free:
            raise InvalidInputError(
                f"joint {joint.name!r} is {joint.kind} and must be held: "
                "list the joints that may deviate in `joints`"
            )
    kinds = [robot.joints[name].kind for name in robot.joint_names]
    weights = [PRISMATIC_WEIGHT if kind == "prismatic" else 1.0 for kind in kinds]
    if problem.accuracy:
        with about("accuracy"):
            weights = _weights_from_accuracy(problem)
    for name, weight in problem.weights.items():
        weights[robot.variable(name)] = non_negative(weight, f"the weight of {name!r}")
    if problem.joints is not None:
        free = {robot.variable(name) for name in problem.joints}
        weights = [weight if variable in free else 0.0 for variable, weight in enumerate(weights)]
    if not any(weights):
        raise InvalidInputError("no joint may deviate")
    return weights


def _weights_from_accuracy(problem: Problem) -> list[float]:
    """In proportion to the accuracies, so that the proved box is the stated one, scaled."""
    robot, accuracy = problem.robot, problem.accuracy
    free = robot.joint_names if problem.joints is None else problem.joints
    for name in (*accuracy, *free):
        robot.variable(name)
    if missing := [name for name in free if name not in accuracy]:
        raise InvalidInputError(
            f"none is stated for {listed(missing)}; give one, or 0 for a joint that is exact"
        )
    stated = {name: accuracy[name] for name in free}
    turning = [stated[name] for name in free if robot.joints[name].kind != "prismatic"]
    unit = max(turning, default=0) or max(stated.values(), default=0) / PRISMATIC_WEIGHT or 1.0
    return [
        non_negative(stated.get(name, 0.0) / unit, f"the weight that follows for {name!r}")
        for name in robot.joint_names
    ]


def known_names(problem: Problem) -> list[str]:
    """The names that a pair can have: those of links, points, obstacles and attached objects."""
    names = [*problem.robot.links, *(point.name for point in problem.points)]
    names += [item.id for item in problem.obstacles] + [item.id for item in problem.attached]
    return list(dict.fromkeys(names))


def _check_names(problem: Problem) -> None:
    robot = problem.robot
    for item in problem.attached:
        with about(f"attached object {item.id!r}"):
            robot.require_link(item.link)
    for link in (*problem.link_padding, *problem.link_scale):
        robot.require_link(link)
    named = {"allowed": problem.allowed, "margins": [entry.between for entry in problem.margins]}
    for key, entries in named.items():
        if names := {name for entry in entries for name in entry}:
            known = known_names(problem)
            for name in sorted(names.difference(known)):
                raise UnknownNameError(f"link or object in `{key}`:", name, known)
