"""A random cell around a robot: a problem file, and the pairs that the manual says it means."""

import itertools
import json
from typing import Any

import coal
import numpy as np
import pinocchio as pin

from benchmark.campaign import extremes, margins, padding
from benchmark.campaign.bumps import add_bumps
from benchmark.campaign.kinds import CARRIED_KINDS, OBSTACLE_KINDS, random_kind, random_solid
from benchmark.campaign.motions import Motion, point_on
from benchmark.campaign.oracle import Oracle, Pair, Part, centre_of
from benchmark.campaign.robots import Robot, placement
from benchmark.campaign.solids import Concave, Convex
from support.oracle import Arm

_PRISMATIC_WEIGHT = 0.1
"""[m/rad] The default that the manual states."""

_COLLIDING_SHARE = 0.08
"""Of cells that keep the pairs which collide. The others allow those pairs, or drop them."""

_ROOM_FOR_REPAIR = 0.03
"""[m] Pairs with less may touch, so that a repair has somewhere to go."""

_BURIED_SHARE = 0.5
"""Of the others, that still keep the pairs in which one part lies wholly within the other."""


class Cell:
    """Draws a cell, and writes its files beside the robot's.

    Attributes:
        file: The problem file.
        oracle: Its distances.
        allowed: For a repair, the same for the pairs that may touch but must not be pressed.
        weights: For each joint of the motion.
        fields: Those of the problem that no file can set.
        features: What it has, for the summary.
    """

    def __init__(
        self, rng: np.random.Generator, robot: Robot, motion: Motion, is_repair: bool
    ) -> None:
        self._rng, self._robot, self._arm = rng, robot, Arm(robot.skeleton)
        self._motion, self._is_repair = motion, is_repair
        self._spec: dict[str, Any] = {"robot": robot.urdf.name, "reference": robot.pose}
        self.file, self.features = robot.urdf.with_name("problem.json"), set(robot.features)
        self.fields: dict[str, dict[str, float]] = {}
        self._draw_settings()
        self.weights = self._draw_weights()

        self._entries = margins.Entries()
        pairs = self._draw_pairs()
        if self._has("margins by pair", 0.35):
            pairs = self._draw_margins(pairs)
        self.oracle = Oracle(self._arm, motion.names, pairs)
        if (is_repair or rng.random() > _COLLIDING_SHARE) and (hits := self._hits()):
            self.oracle = Oracle(self._arm, motion.names, self._without(pairs, hits))
        self.allowed = Oracle(self._arm, motion.names, [])
        if is_repair:
            self._prepare_repair(pairs)
        if self._entries:
            self._write_margins()
        if self._has("extreme: far from the origin", 0.03):
            extremes.move_far_away(rng, self._spec, robot.urdf, robot.links[0])
        if self._has("extreme: tiny numbers for zeros", 0.05):
            extremes.replace_zeros(rng, self._spec, robot.urdf)
        self.file.write_text(json.dumps(self._spec, default=np.ndarray.tolist))

    def _hits(self) -> list[Pair]:
        """The pairs that collide on the motion; for a repair, also those that come near."""
        motion, oracle = self._motion, self.oracle
        segments = map(motion.segment, range(max(len(motion.times) - 1, 1)))
        shares = [0] if motion.kind == "pose" else np.linspace(0, 1, 7 if self._is_repair else 3)
        places = [point_on(segment, share) for segment in segments for share in shares]
        keeps_buried = not self._is_repair and self._rng.random() < _BURIED_SHARE
        rooms = np.min(list(map(oracle.rooms if keeps_buried else oracle.solid_rooms, places)), 0)
        near = _ROOM_FOR_REPAIR * self._is_repair
        return [
            pair for pair, room in zip(oracle.pairs, rooms) if room <= near * (pair.margin >= 0)
        ]

    def _prepare_repair(self, pairs: list[Pair]) -> None:
        """Give it something to mend. `pairs` has all that were drawn, checked or not."""
        self._spec["joint_limits"] = "joint_limits.yaml"
        allowed = [
            pair._replace(margin=0.0)
            for pair in pairs
            if sorted((pair.body.name, pair.other.name)) in self._spec.get("allowed", ())
        ]
        bump, rest = add_bumps(self._rng, self._arm, self._motion, self._bodies, self._spec)
        self.oracle = Oracle(self._arm, self._motion.names, [*self.oracle.pairs, *bump])
        self.allowed = Oracle(self._arm, self._motion.names, allowed + rest, depths=True)

    def _has(self, feature: str, share: float) -> bool:
        """Draw whether the cell has a feature."""
        if has := self._rng.random() < share:
            self.features.add(feature)
        return has

    def _draw_settings(self) -> None:
        rng, spec = self._rng, self._spec
        spec["margin"] = rng.uniform(0, 0.03) if self._has("margin", 0.4) else 0.0
        if self._has("self_margin", 0.2):
            spec["self_margin"] = rng.uniform(0, 0.03)
        spec["link_meshes"] = "exact" if self._has("exact link meshes", 0.35) else "hull"
        spec["max_tolerance"] = rng.choice([0.1, 0.5, 1.5, 3.0], p=[0.05, 0.6, 0.25, 0.1])
        if self._has("self-collision", 0.4):
            spec["srdf"] = "robot.srdf"
            self._write_srdf([])

    def _draw_weights(self) -> np.ndarray:
        names, sliding = list(self._robot.pose), self._robot.sliding
        weights = np.array([_PRISMATIC_WEIGHT if name in sliding else 1.0 for name in names])
        if self._has("weights", 0.4):
            weights *= self._rng.choice([0, 0.05, 0.5, 1, 3], len(names))
            weights[0] = weights[0] or 1
            if not self._is_repair and self._has("extreme: weight", 0.1):
                weights[-1] = self._rng.choice([extremes.tiny(self._rng), 1e-6, 1e4])
            self._spec["weights"] = dict(zip(names, weights))
        return weights

    def _draw_pairs(self) -> list[Pair]:
        rng, spec = self._rng, self._spec
        links = self._robot.parts
        carried = [self._attach(n) for n in range(2) if self._has("attached object", 0.15)]
        points = [self._point()] if self._has("point", 0.15) else []
        bodies = self._padded([part for part in links if self._joint_of(part)] + carried)
        bodies, links, carried = (list(map(self._as_checked, p)) for p in (bodies, links, carried))
        self._bodies = bodies = bodies + points
        world = [
            self._obstacle(n, bodies) for n in range(rng.integers(2, 4 if self._is_repair else 9))
        ]
        world += [self._plane(bodies)] if self._has("obstacle: half plane", 0.25) else []

        # Coal measures a mesh against a half plane badly, and the hull is just as near.
        pairs = [
            Pair(_hull(body) if _is_half_plane(other) else body, other, spec["margin"])
            for body, other in itertools.product(bodies, world)
        ]
        inner = [*itertools.product(carried, links), *itertools.combinations(carried, 2)]
        inner += itertools.combinations(links, 2) if "srdf" in spec else []
        margin = spec.get("self_margin", spec["margin"])
        return pairs + [
            Pair(a, b, margin) for a, b in inner if self._joint_of(a) != self._joint_of(b)
        ]

    def _draw_margins(self, pairs: list[Pair]) -> list[Pair]:
        """Also seat an obstacle against a body that may overlap it, as in a pick or a place."""
        rng, obstacles = self._rng, {entry["id"]: entry for entry in self._spec["obstacles"]}
        names = [*obstacles, *(() if self._is_repair else self._robot.links)]
        self._entries = margins.random_entries(rng, pairs, names)
        pairs = [margins.with_margin(pair, self._entries) for pair in pairs]
        seats = [pair for pair in pairs if pair.margin < 0 and pair.other.name in obstacles]
        if not seats or not self._has("depth: in contact", 0.7):
            return pairs
        seat = seats[rng.integers(len(seats))]
        moved, shift = margins.seated(rng, self._arm, self._robot.pose, seat)
        obstacles[moved.name]["xyz"] += shift
        return [p._replace(other=moved) if p.other is seat.other else p for p in pairs]

    def _write_margins(self) -> None:
        """A pair that has an entry is checked, even if it is also allowed to touch."""
        pairs = self.oracle.pairs
        kept = {margins.names_of(pair) for pair in pairs}
        entries = {key: m for key, m in self._entries.items() if len(key) == 1 or key in kept}
        self._spec["margins"] = written = margins.as_written(entries)
        if self._has("margins: for allowed pairs", 0.3):
            named = [entry["between"] for entry in written if len(entry["between"]) == 2]
            self._spec["allowed"] = [*self._spec.get("allowed", ()), *named]
        depths = [pair for pair in pairs if pair.margin < 0]
        self.features |= {"depth: convex" if p.has_depth else "depth: concave" for p in depths}

    def _padded(self, bodies: list[Part]) -> list[Part]:
        """As the obstacles see them."""
        if self._is_repair or not self._has("padding", 0.15):
            return bodies
        rng, paddings, scales = self._rng, {}, {}
        for link in self._robot.links:
            paddings[link] = rng.uniform(0, 0.03) * (rng.random() < 0.7)
            can_scale = all(padding.can_scale(part) for part in bodies if part.link == link)
            scales[link] = rng.uniform(0.7, 1.5) if can_scale and rng.random() < 0.5 else 1.0
        self.fields = {"link_padding": paddings, "link_scale": scales}
        return [padding.padded(part, scales[part.link], paddings[part.link]) for part in bodies]

    def _joint_of(self, part: Part) -> int:
        return self._arm.model.frames[self._arm.frame(part.link)].parentJoint

    def _as_checked(self, part: Part) -> Part:
        return part if self._spec["link_meshes"] == "exact" else _hull(part)

    def _add(
        self, name: str, size: float, near: np.ndarray, xyz: np.ndarray, link: str | None
    ) -> Part:
        """An attached object or an obstacle at `xyz`, with the robot `near` [m] it."""
        rng, role = self._rng, "attached" if link else "obstacle"
        kind = random_kind(rng, CARRIED_KINDS if link else OBSTACLE_KINDS)
        rpy = rng.uniform(-3, 3, 3) * ("singular pose" not in self.features)  # Parallel is hard.
        pose = placement(xyz, rpy)
        solid = random_solid(rng, kind, size, self.file.with_name(name), pose.actInv(near))
        entry = {"id": name, "xyz": pose.act(-solid.origin), "rpy": rpy, **solid.entry}
        entries = self._spec.setdefault("attached" if link else "obstacles", [])
        entries.append(entry | ({"link": link} if link else {}))
        self.features.add(f"{role}: {kind}")
        return Part(name, link, pose, solid)

    def _attach(self, number: int) -> Part:
        link, xyz = self._rng.choice(self._robot.links[1:]), self._rng.uniform(-0.2, 0.2, 3)
        return self._add(f"load{number}", 0.2, np.zeros(3), xyz, str(link))

    def _point(self) -> Part:
        link, xyz = self._robot.links[-1], self._rng.uniform(-0.3, 0.3, 3)
        radius = self._rng.choice([0, 0.02])
        self._spec["points"] = [{"link": link, "xyz": xyz, "radius": radius}]
        return Part("point", link, placement(xyz, np.zeros(3)), Convex({}, coal.Sphere(radius)))

    def _centre(self, part: Part) -> np.ndarray:
        return centre_of(part, self._arm, self._robot.pose)

    def _obstacle(self, number: int, bodies: list[Part]) -> Part:
        rng = self._rng
        size, near = rng.choice([0.03, 0.3, 0.8]), self._centre(bodies[rng.integers(len(bodies))])
        xyz = near + _direction(rng) * rng.uniform(0.3, 1) * (size + 0.2)
        return self._add(f"thing{number}", size, near, xyz, None)

    def _plane(self, bodies: list[Part]) -> Part:
        normal = _direction(self._rng)
        offset = min(normal @ self._centre(body) for body in bodies) - self._rng.uniform(0.05, 0.4)
        self._spec["half_planes"] = [[*normal, -offset]]
        return Part("plane", None, pin.SE3.Identity(), Convex({}, coal.Halfspace(normal, offset)))

    def _without(self, pairs: list[Pair], hits: list[Pair]) -> list[Pair]:
        """Drop the point or plane if it collides, and let the other `hits` touch."""
        names = {frozenset((body.name, other.name)) for body, other, _ in hits}
        dropped = {"point", "plane"} & set().union(*names)
        for name in dropped:
            del self._spec["points" if name == "point" else "half_planes"]
        self._bodies = [body for body in self._bodies if body.name not in dropped]
        allowed = sorted(sorted(pair) for pair in names if not pair & dropped)
        of_links = [pair for pair in allowed if set(pair) <= set(self._robot.links)]
        self._write_srdf(of_links)
        if others := [pair for pair in allowed if pair not in of_links]:
            self._spec["allowed"] = others
            self.features.add("allowed pair")
        return [
            pair
            for pair in pairs
            if (own := frozenset((pair.body.name, pair.other.name))) not in names
            and not own & dropped
        ]

    def _write_srdf(self, disabled: list[list[str]]) -> None:
        tags = "".join(f'<disable_collisions link1="{a}" link2="{b}"/>' for a, b in disabled)
        self.file.with_name("robot.srdf").write_text(f'<robot name="test">{tags}</robot>')


def _hull(part: Part) -> Part:
    return part._replace(solid=part.solid.hull) if isinstance(part.solid, Concave) else part


def _is_half_plane(part: Part) -> bool:
    return isinstance(part.solid, Convex) and isinstance(part.solid.shape, coal.Halfspace)


def _direction(rng: np.random.Generator) -> np.ndarray:
    vector = rng.normal(size=3)
    return vector / np.linalg.norm(vector)
