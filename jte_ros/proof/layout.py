"""From a problem to the pairs of shapes that must stay apart."""

from collections.abc import Collection, Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

from jte_ros import _kernel, limits
from jte_ros.model.numbers import Array
from jte_ros.model.pair_rules import Exemption, PairRules
from jte_ros.model.parts import Part
from jte_ros.model.problem import Problem, checks_between_links, point_part
from jte_ros.model.reference import Configuration, Reference, configuration, named_reference
from jte_ros.model.selection import select
from jte_ros.model.shapes import ConvexShape, convex_shape, exact_shape, padded
from jte_ros.model.solids import Prepared
from jte_ros.proof.depths import check_depth


class Pair(NamedTuple):
    """A `body` on the robot that keeps `margin` [m] from the `other` part; negative for a depth."""

    body: Part
    other: Part
    margin: float


class Layout(Prepared):
    """A problem, ready for the proof. It does not depend on the reference.

    Attributes:
        parts: Every shape that is in play.
        pairs: The pairs to keep apart.
        outer_count: How many parts, at the front, are checked against the obstacles.
        bodies: The names of those parts.
        links: The links whose shapes are checked.
        carried: The shapes of the attached objects, without padding.
        weights: For each variable; 0 holds it.
        needed: The variables that move a checked body, or a link that one is checked against.
    """

    def __init__(self, problem: Problem) -> None:
        self.links, self.weights = select(problem)
        robot = problem.robot
        self.problem, self.robot, self.kinematics = problem, robot, robot.kinematics
        self._rules = PairRules(problem)
        self.margin, self.self_margin = problem.margin, self._rules.self_margin

        self._link_parts: dict[str, list[Part]] = {}
        rigid = [part for link in self.links for part in self.parts_of(link)]
        self.carried = carried = [
            self.mount(a.id, a.link, convex_shape(a.shape), a.pose) for a in problem.attached
        ]
        shapes = [shape for link in self.links for shape, _ in robot.links[link].collisions]
        shapes += [convex_shape(item.shape) for item in problem.attached]
        outer = [self._padded(part, shape) for part, shape in zip(rigid + carried, shapes)]
        points = [point_part(robot, point) for point in problem.points]
        world = [obstacle.part for obstacle in problem.obstacles]

        inner = [*self._carried_pairs(), *self._link_pairs()]
        self.pairs = [
            *inner,
            *self._world_pairs(outer, world, are_points=False),
            *self._world_pairs(points, world, are_points=True),
        ]
        limits.require_at_most(len(self.pairs), limits.PAIRS, "pairs of shapes")
        for body, other, margin in self.pairs if problem.margins else ():
            if margin < 0:
                check_depth(body, other, -margin)
        outer += points
        self.parts = list(dict.fromkeys([*outer, *world, *(p for pair in inner for p in pair[:2])]))
        self.outer_count = len(outer)
        self.bodies = tuple(dict.fromkeys(part.name for part in outer))
        self.needed = sorted(self.kinematics.variables_moving(part.frame for part in self.parts))

    @cached_property
    def indices(self) -> list[tuple[int, int]]:
        """For each pair, the indices of its body and its other part."""
        index = {part: number for number, part in enumerate(self.parts)}
        return [(index[body], index[other]) for body, other, _ in self.pairs]

    @cached_property
    def scene(self) -> _kernel.Scene:
        """The kernel's form of it."""
        index = {part: number for number, part in enumerate(self.parts)}
        pairs = [(index[body], index[other], margin) for body, other, margin in self.pairs]
        return _kernel.Scene(self.kinematics.compiled, [p.compiled for p in self.parts], pairs)

    def exemptions(self) -> list[Exemption]:
        """The pairs of names that go unchecked although they can move, each with its cause."""
        return list(dict.fromkeys(self._rules.exemptions(self.links)))

    def configuration(self, reference: Reference) -> Configuration:
        """Check joint values, which must place every part."""
        return configuration(self.robot, named_reference(self.robot, reference), self.needed)

    def with_pairs(self, pairs: list[Pair]) -> "Layout":
        """A copy for searching or measuring other pairs. It compiles a scene of its own."""
        other = copy(self)
        other.pairs = pairs
        other.parts = list(dict.fromkeys(part for pair in pairs for part in pair[:2]))
        return other

    def mount(self, name: str, link: str, shape: ConvexShape, pose: Array) -> Part:
        """Put a shape on a link, as its hull or its triangles, whichever the problem checks."""
        is_exact = self.problem.link_meshes == "exact"
        mount = self.kinematics.mounts[link]
        return Part.place(name, link, exact_shape(shape) if is_exact else shape, pose, mount)

    def parts_of(self, link: str) -> list[Part]:
        """A link's collision shapes, likewise."""
        if link not in self._link_parts:
            parts = self.robot.parts(link)  # This refuses a link that could not be read.
            if self.problem.link_meshes == "exact":
                placed = self.robot.links[link].collisions
                parts = [self.mount(link, link, *item) for item in placed]
            self._link_parts[link] = parts
        return self._link_parts[link]

    def _padded(self, part: Part, shape: ConvexShape) -> Part:
        link = part.link or ""
        scale = self.problem.link_scale.get(link, 1.0)
        padding = self.problem.link_padding.get(link, 0.0)
        if scale == 1 and padding == 0:
            return part
        return self.mount(part.name, link, padded(shape, scale, padding), part.pose)

    def _world_pairs(self, bodies: list[Part], world: list[Part], are_points: bool) -> list[Pair]:
        obstacles = [other.name for other in world]
        margins = {  # Many shapes may share a name.
            name: self._rules.to_obstacles(name, obstacles, are_points)
            for name in {body.name for body in bodies}
        }
        return [
            Pair(body, other, margin)
            for body in bodies
            for other, margin in zip(world, margins[body.name])
            if margin is not None
        ]

    def _carried_pairs(self) -> Iterator[Pair]:
        """Attached objects against all links, the base included, and against each other."""
        links = self._solid_links()
        for number, (body, item) in enumerate(zip(self.carried, self.problem.attached)):
            others = self._others(body, links, True, item.touch_links)
            others += [
                (part, margin)
                for part in self.carried[number + 1 :]
                if part.frame != body.frame
                and (margin := self._rules.on_robot(body.name, part.name, True, False)) is not None
            ]
            yield from _later_first(body, others)

    def _link_pairs(self) -> Iterator[Pair]:
        """Checked links against all other links, the base included."""
        unpaired, checks_all = self._solid_links(), checks_between_links(self.problem)
        for link in self.links:
            if link in unpaired and (checks_all or link in self._rules.named):
                del unpaired[link]
                bodies = self.parts_of(link)
                others = self._others(bodies[0], unpaired)
                for body in bodies:
                    yield from _later_first(body, others)

    def _solid_links(self) -> dict[str, int]:
        """The frame of each link that has shapes, whether or not they could be read."""
        links = self.robot.links
        return {
            link: frame
            for link, (frame, _) in self.kinematics.mounts.items()
            if links[link].collisions or links[link].fault
        }

    def _others(
        self,
        body: Part,
        links: dict[str, int],
        is_carried: bool = False,
        touch_links: Collection[str] = (),
    ) -> list[tuple[Part, float]]:
        """The shapes of some `links` that a body must keep clear of, each with its margin."""
        return [
            (part, margin)
            for link, frame in links.items()
            if frame != body.frame
            and (margin := self._rules.on_robot(body.name, link, is_carried, link in touch_links))
            is not None
            for part in self.parts_of(link)
        ]


def _later_first(body: Part, others: list[tuple[Part, float]]) -> list[Pair]:
    """Pairs on the robot, whose body is the part in the later frame."""
    return [
        Pair(body, other, margin) if body.frame > other.frame else Pair(other, body, margin)
        for other, margin in others
    ]
