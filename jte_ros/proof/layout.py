"""From a problem to the pairs of shapes that must stay apart."""

from collections.abc import Iterator
from copy import copy
from functools import cache, cached_property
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

        inner = list(self._self_pairs(rigid, carried))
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
        chains = [self.kinematics.chain(0, frame) for frame in {p.frame for p in self.parts}]
        self.needed = sorted({step.variable for chain in chains for step in chain.steps})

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
        hulls = self.robot.parts(link)  # This refuses a link that could not be read.
        if self.problem.link_meshes == "hull":
            return hulls
        if link not in self._link_parts:
            placed = self.robot.links[link].collisions
            self._link_parts[link] = [self.mount(link, link, *item) for item in placed]
        return self._link_parts[link]

    def _padded(self, part: Part, shape: ConvexShape) -> Part:
        link = part.link or ""
        scale = self.problem.link_scale.get(link, 1.0)
        padding = self.problem.link_padding.get(link, 0.0)
        if scale == 1 and padding == 0:
            return part
        return self.mount(part.name, link, padded(shape, scale, padding), part.pose)

    def _world_pairs(self, bodies: list[Part], world: list[Part], are_points: bool) -> list[Pair]:
        margin_of = cache(self._rules.to_obstacle)  # Many shapes may share a name.
        return [
            Pair(body, other, margin)
            for body in bodies
            for other in world
            if (margin := margin_of(body.name, other.name, are_points)) is not None
        ]

    def _self_pairs(self, rigid: list[Part], carried: list[Part]) -> Iterator[Pair]:
        """Checked links and attachments against all other links, the base included."""
        problem, margin_of = self.problem, cache(self._rules.on_robot)
        if not checks_between_links(problem):
            rigid = [part for part in rigid if part.name in self._rules.named]
        touch = {part: item.touch_links for part, item in zip(carried, problem.attached)}
        links = self.robot.links
        solid = {
            link: frame
            for link, (frame, _) in self.kinematics.mounts.items()
            if links[link].collisions or links[link].fault
        }
        seen: set[Part] = set()
        for body in (*carried, *rigid):
            seen.add(body)
            is_carried, touch_links = body in touch, touch.get(body, ())
            others = [
                (part, margin)
                for link, frame in solid.items()
                if frame != body.frame
                and (margin := margin_of(body.name, link, is_carried, link in touch_links))
                is not None
                for part in self.parts_of(link)
            ]
            if is_carried:
                others += [
                    (part, margin)
                    for part in carried
                    if part.frame != body.frame
                    and (margin := margin_of(body.name, part.name, True, False)) is not None
                ]
            for other, own in others:
                if other not in seen:
                    later, earlier = (body, other) if body.frame > other.frame else (other, body)
                    yield Pair(later, earlier, own)
