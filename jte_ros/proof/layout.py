"""From a problem to the pairs of shapes that must stay apart, and the joints that may stray."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError
from jte_ros.model.kinematics import MULTI_AXIS_KINDS, Kinematics
from jte_ros.model.numbers import Array, finite, non_negative
from jte_ros.model.parts import Part
from jte_ros.model.poses import IDENTITY
from jte_ros.model.problem import Problem, SceneRules
from jte_ros.model.robot import Contacts, Robot
from jte_ros.model.shapes import Mesh, Sphere, convex_shape, padded

PRISMATIC_WEIGHT = 0.1
"""[m/rad]"""


class MissingValueError(InvalidInputError):
    """The reference lacks `joints` that move a checked body."""

    def __init__(self, joints: list[str]) -> None:
        super().__init__(f"the reference has no value for {', '.join(joints)}")
        self.joints = joints


@dataclass(frozen=True, eq=False)
class Pair:
    """A convex `body` on the robot that must stay `margin` [m] from the `other` part."""

    body: Part
    other: Part
    kinematics: Kinematics
    margin: float

    def admits(self, frame: int, normal: Array) -> bool:
        """Whether a plane may serve: any of unit normal, but for a half plane only its own."""
        if self.other.normal is None:
            return abs(normal.dot(normal) - 1) < 1e-12
        return frame == 0 and normal.tolist() == self.other.normal.tolist()


class Layout:
    """A problem, ready for the proof. It does not depend on the reference.

    Attributes:
        parts: Every shape that is in play.
        pairs: Indices into `parts`, one row of (body, other) for each pair to keep apart.
        outer_count: How many parts, at the front, are checked against the obstacles.
        bodies: The names of those parts.
        links: The links whose shapes are checked.
        weights: For each variable; 0 holds it.
        needed: The variables that move a checked body, or a link that one is checked against.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.robot = problem, problem.robot
        self.kinematics = problem.robot.kinematics
        self.margin = problem.margin
        self.weights = _weights(problem)
        robot, rules = problem.robot, problem._rules
        contacts = rules.contacts or (robot.semantics.contacts if robot.semantics else Contacts())

        self.links = _checked_links(problem)
        rigid = [part for link in self.links for part in robot.parts(link)]
        carried = [robot.mount(a.id, a.link, a.shape, a.pose) for a in rules.attachments]
        points = _point_parts(problem)
        outer = [_pad(part, robot, rules) for part in rigid + carried] + points
        if not outer:
            raise InvalidInputError("nothing to check: no link with collision shapes, no point")
        world = [obstacle.part for obstacle in problem.obstacles]
        _check_size(outer, world)

        inner = list(_self_pairs(problem, contacts, rigid, carried))
        self.parts = list(dict.fromkeys([*outer, *world, *(p for pair in inner for p in pair)]))
        index = {part: number for number, part in enumerate(self.parts)}
        pairs = [(index[body], index[other]) for body, other in inner]
        pairs += [
            (index[body], index[other])
            for body in outer
            for other in world
            if not rules.contacts or body in points or not contacts.allows(body.name, other.name)
        ]
        limits.require_at_most(len(pairs), limits.PAIRS, "pairs of shapes")
        self.pairs = np.array(pairs, dtype=int).reshape(-1, 2)
        self.outer_count = len(outer)
        self.bodies = tuple(dict.fromkeys(part.name for part in outer))
        chains = [self.kinematics.chain(0, frame) for frame in {p.frame for p in self.parts}]
        self.needed = sorted({step.variable for chain in chains for step in chain.steps})

    def pair(self, index: int) -> Pair:
        """One row of `pairs`."""
        body, other = self.pairs[index].tolist()
        return Pair(self.parts[body], self.parts[other], self.kinematics, self.margin)

    def reference(self) -> tuple[Array, list[int]]:
        """The `configuration` of the problem's reference."""
        return self.configuration(named_reference(self.robot, self.problem.reference))

    def configuration(self, named: Mapping[str, float]) -> tuple[Array, list[int]]:
        """The value of each variable, and which variables were given. The rest do not matter."""
        robot = self.robot
        values, given, followers = np.zeros(len(robot.joint_names)), [], {}
        for name, value in named.items():
            number = finite(value, f"the value of {name!r}")
            if self.kinematics.is_mimic(name):
                followers[name] = number
            elif number or name not in robot.joints or name in robot.joint_names:
                given.append(robot.variable(name))
                values[given[-1]] = number
        missing = [robot.joint_names[variable] for variable in self.needed if variable not in given]
        if missing:
            raise MissingValueError(missing)
        for name, number in followers.items():
            step = self.kinematics.steps[self.kinematics.joint_names.index(name)]
            implied = step.multiplier * values[step.variable] + step.offset
            if step.variable in given and abs(number - implied) > 1e-3:
                raise InvalidInputError(f"mimic joint {name!r} must be {implied:g}, not {number:g}")
        return values, sorted(given)


def named_reference(
    robot: Robot, reference: Mapping[str, float] | Sequence[float]
) -> dict[str, float]:
    """A reference by name, also if it was given in chain order."""
    if isinstance(reference, Mapping):
        return dict(reference)
    if len(reference) != len(robot.joint_names):
        raise InvalidInputError(
            f"the reference has the wrong length: {len(reference)} values for the "
            f"{len(robot.joint_names)} joints {', '.join(robot.joint_names)}"
        )
    return dict(zip(robot.joint_names, reference))


def _checked_links(problem: Problem) -> list[str]:
    """The links whose collision shapes are checked."""
    robot = problem.robot
    if problem.links is None:
        return [link for link, (frame, _) in robot.kinematics.mounts.items() if frame]
    for link in problem.links:
        if not robot.parts(link):
            raise InvalidInputError(f"link {link!r} has no collision shapes; check a point on it")
    return list(dict.fromkeys(problem.links))


def _weights(problem: Problem) -> Array:
    robot = problem.robot
    for joint in robot.joints.values():
        if joint.kind in MULTI_AXIS_KINDS:
            free = problem.joints is None or joint.name in problem.joints
            if free:
                raise InvalidInputError(
                    f"joint {joint.name!r} is {joint.kind} and must be held: "
                    "list the joints that may deviate in `joints`"
                )
    kinds = [robot.joints[name].kind for name in robot.joint_names]
    weights = np.array([PRISMATIC_WEIGHT if kind == "prismatic" else 1.0 for kind in kinds])
    for name, weight in problem.weights.items():
        weights[robot.variable(name)] = non_negative(weight, f"the weight of {name!r}")
    if problem.joints is not None:
        free_variables = {robot.variable(name) for name in problem.joints}
        weights[[v for v in range(len(weights)) if v not in free_variables]] = 0.0
    if not weights.any():
        raise InvalidInputError("no joint may deviate")
    return weights


def _point_parts(problem: Problem) -> list[Part]:
    parts = []
    for point in problem.points:
        pose = IDENTITY.copy()
        pose[:3, 3] = point.xyz
        name = point.link + "@({:g}, {:g}, {:g})".format(*point.xyz) * any(point.xyz)
        parts.append(problem.robot.mount(name, point.link, Sphere(point.radius), pose))
    return parts


def _pad(part: Part, robot: Robot, rules: SceneRules) -> Part:
    link = part.link or ""
    scale, padding = rules.scale.get(link, 1.0), rules.padding.get(link, 0.0)
    if scale == 1 and padding == 0:
        return part
    return robot.mount(part.name, link, padded(convex_shape(part.shape), scale, padding), part.pose)


def _check_size(bodies: list[Part], world: list[Part]) -> None:
    limits.require_at_most(len(bodies), limits.SHAPES, "checked bodies")
    limits.require_at_most(len(world), limits.SHAPES, "obstacles")
    limits.require_at_most(len(bodies) * len(world), limits.PAIRS, "pairs of shapes")
    triangles = sum(len(part.shape.triangles) for part in world if isinstance(part.shape, Mesh))
    limits.require_at_most(triangles, limits.TRIANGLES, "triangles")


def _self_pairs(
    problem: Problem, contacts: Contacts, rigid: list[Part], carried: list[Part]
) -> Iterator[tuple[Part, Part]]:
    """Checked links and attachments against all other links, the base included.

    Links are checked against each other when the robot has an SRDF, or when the scene's matrix
    exempts some pair of links and so must stem from one.
    """
    robot = problem.robot
    link_pairs = (pair for pair, allowed in contacts.pairs.items() if allowed)
    between_links = robot.semantics or any(pair <= robot.links.keys() for pair in link_pairs)
    bodies = [*carried, *(rigid if between_links else ())]
    touch = {part: item.touch_links for part, item in zip(carried, problem._rules.attachments)}
    seen: set[Part] = set()
    for body in bodies:
        seen.add(body)
        others = [
            part
            for link, (frame, _) in robot.kinematics.mounts.items()
            if frame != body.frame
            and link not in touch.get(body, ())
            and not contacts.allows(body.name, link)
            for part in robot.parts(link)
        ]
        if body in touch:
            others += [
                part
                for part in carried
                if part.frame != body.frame and not contacts.allows(body.name, part.name)
            ]
        for other in others:
            if other not in seen:
                yield (body, other) if body.frame > other.frame else (other, body)
