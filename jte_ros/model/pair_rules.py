"""Whether a pair of names is checked, and with what margin. docs/files.md has the rules."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from jte_ros.model.problem import Problem, checks_between_links


class Exemption(NamedTuple):
    """Two unchecked names. The `cause` is allowed, touch_links, collision_matrix or SRDF."""

    first: str
    second: str
    cause: str


class PairRules:
    """What a problem's margins and exemptions come to.

    Attributes:
        self_margin: [m] the default between the robot's own parts.
        named: All names that `margins` has.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._links = problem, problem.robot.links
        self._allowed = {(a, b) for pair in problem.allowed for a, b in (pair, pair[::-1])}
        self._entries = {frozenset(entry.between): entry.margin for entry in problem.margins}
        self._checks_links = checks_between_links(problem)
        self.named = frozenset[str]().union(*self._entries)
        self.self_margin = problem.margin if problem.self_margin is None else problem.self_margin

    def to_obstacle(self, body: str, obstacle: str, is_point: bool = False) -> float | None:
        """[m] The margin between a checked body and an obstacle, or None if they are exempt."""
        cause = self._cause_to_obstacle(body, obstacle, is_point)
        return self._margin(body, obstacle, self._problem.margin, cause, has_object=True)

    def to_obstacles(
        self, body: str, obstacles: Sequence[str], is_point: bool
    ) -> list[float | None]:
        """[m] The same for each of some obstacles, whose names may repeat."""
        if not (self._allowed or self._entries or self._problem.collision_matrix):
            return [self._problem.margin] * len(obstacles)
        margins = {name: self.to_obstacle(body, name, is_point) for name in set(obstacles)}
        return [margins[name] for name in obstacles]

    def on_robot(
        self, body: str, other: str, has_object: bool, is_touch_link: bool
    ) -> float | None:
        """[m] Likewise for two links; or, if the pair `has_object`, with an attached object."""
        if not (has_object or self._checks_links):
            return self._of_pair(body, other)
        cause = self._cause_on_robot(body, other, is_touch_link)
        return self._margin(body, other, self.self_margin, cause, has_object)

    def exemptions(self, links: list[str]) -> Iterator[Exemption]:
        """The unchecked pairs that can move against each other, given the checked `links`."""
        problem, mounts = self._problem, self._problem.robot.kinematics.mounts
        solid = [name for name, link in self._links.items() if link.collisions]
        bodies = [(name, False) for name in links if name in solid]
        bodies += [(item.id, False) for item in problem.attached]
        bodies += [(point.name, True) for point in problem.points]
        for (body, is_point), obstacle in product(bodies, problem.obstacles):
            if self.to_obstacle(body, obstacle.id, is_point) is None:
                cause = self._cause_to_obstacle(body, obstacle.id, is_point)
                yield Exemption(body, obstacle.id, cause)
        # Each is two names with their links, whether one is an object, and whether it is held.
        pairs = [
            (item.id, item.link, link, link, True, link in item.touch_links)
            for item, link in product(problem.attached, solid)
        ]
        pairs += [
            (a.id, a.link, b.id, b.link, True, False) for a, b in combinations(problem.attached, 2)
        ]
        if self._checks_links:
            pairs += [
                (a, a, b, b, False, False)
                for a, b in combinations(solid, 2)
                if a in links or b in links
            ]
        for body, link, other, other_link, has_object, is_touch_link in pairs:
            moves = mounts[link][0] != mounts[other_link][0]
            if moves and self.on_robot(body, other, has_object, is_touch_link) is None:
                yield Exemption(body, other, self._cause_on_robot(body, other, is_touch_link))

    def _cause_to_obstacle(self, body: str, obstacle: str, is_point: bool) -> str:
        """The SRDF speaks only of links, and no matrix speaks of points."""
        matrix = self._problem.collision_matrix
        if (body, obstacle) in self._allowed:
            return "allowed"
        return (
            "collision_matrix" if matrix and not is_point and matrix.allows(body, obstacle) else ""
        )

    def _cause_on_robot(self, body: str, other: str, is_touch_link: bool) -> str:
        matrix, semantics = self._problem.collision_matrix, self._problem.robot.semantics
        if is_touch_link:
            return "touch_links"
        if (body, other) in self._allowed:
            return "allowed"
        if matrix:
            return "collision_matrix" if matrix.allows(body, other) else ""
        return "SRDF" if semantics and semantics.contacts.allows(body, other) else ""

    def _of_pair(self, first: str, second: str) -> float | None:
        return None if first == second else self._entries.get(frozenset((first, second)))

    def _margin(
        self, first: str, second: str, default: float, cause: str, has_object: bool
    ) -> float | None:
        """A pair has a `cause` if it is exempt but for `margins`."""
        if first not in self.named and second not in self.named:
            return None if cause else default
        if (margin := self._of_pair(first, second)) is not None:
            return margin
        keys = frozenset([first]), frozenset([second])
        margins = [self._entries[key] for key in keys if key in self._entries]
        if not cause:
            return max(margins, default=default)
        # A matrix that lets an object touch does not say how deep, so a depth adds to it.
        is_bounded = has_object and cause == "collision_matrix"
        return max((margin for margin in margins if is_bounded and margin < 0), default=None)
