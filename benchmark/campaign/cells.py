"""A random cell around a robot: a problem file, and the pairs that the manual says it means."""

import itertools
import json
from typing import Any

import coal
import numpy as np
import pinocchio as pin

from benchmark.campaign.motions import Motion, point_on
from benchmark.campaign.oracle import Oracle, Pair, Part
from benchmark.campaign.robots import Robot, placement
from benchmark.campaign.solids import KINDS, Concave, Convex, random_solid
from support.oracle import Arm

_PRISMATIC_WEIGHT = 0.1
"""[m/rad] The default that the manual states."""

_COLLIDING_SHARE = 0.08
"""Of cells that keep the pairs which collide. The others allow those pairs, or drop them."""


class Cell:
    """Draws a cell, and writes its files beside the robot's.

    Attributes:
        file: The problem file.
        oracle: Its distances.
        weights: For each joint of the motion.
        features: What it has, for the summary.
    """

    def __init__(self, rng: np.random.Generator, robot: Robot, motion: Motion) -> None:
        self._rng, self._robot, self._arm = rng, robot, Arm(robot.skeleton)
        self._spec: dict[str, Any] = {"robot": robot.urdf.name, "reference": robot.pose}
        self.file, self.features = robot.urdf.with_name("problem.json"), set(robot.features)
        self._draw_settings()
        self.weights = self._draw_weights()

        pairs = self._draw_pairs()
        oracle = Oracle(self._arm, motion.names, pairs)
        if rng.random() > _COLLIDING_SHARE:
            segments = map(motion.segment, range(max(len(motion.times) - 1, 1)))
            shares = [0] if motion.kind == "pose" else [0, 0.5, 1]
            rooms = [oracle.solid_rooms(point_on(s, t)) for s in segments for t in shares]
            hits = [pair for pair, room in zip(pairs, np.min(rooms, axis=0)) if room <= 0]
            if hits:
                oracle = Oracle(self._arm, motion.names, self._without(pairs, hits))
        self.oracle = oracle
        self.file.write_text(json.dumps(self._spec, default=np.ndarray.tolist))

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
            self._spec["weights"] = dict(zip(names, weights))
        return weights

    def _draw_pairs(self) -> list[Pair]:
        rng, spec = self._rng, self._spec
        links = [self._as_checked(part) for part in self._robot.parts]
        carried = [self._attach(n) for n in range(2) if self._has("attached object", 0.15)]
        points = [self._point()] if self._has("point", 0.15) else []
        bodies = [part for part in links if self._joint_of(part)] + carried + points
        world = [self._obstacle(n, bodies) for n in range(rng.integers(2, 9))]
        world += [self._plane(bodies)] if self._has("obstacle: half plane", 0.25) else []

        # Coal measures a mesh against a half plane badly, and the hull is just as near.
        pairs = [
            Pair(_hull(body) if other.name == "plane" else body, other, spec["margin"])
            for body, other in itertools.product(bodies, world)
        ]
        inner = [*itertools.product(carried, links), *itertools.combinations(carried, 2)]
        inner += itertools.combinations(links, 2) if "srdf" in spec else []
        margin = spec.get("self_margin", spec["margin"])
        return pairs + [
            Pair(a, b, margin) for a, b in inner if self._joint_of(a) != self._joint_of(b)
        ]

    def _joint_of(self, part: Part) -> int:
        return self._arm.model.frames[self._arm.frame(part.link)].parentJoint

    def _as_checked(self, part: Part) -> Part:
        return part if self._spec["link_meshes"] == "exact" else _hull(part)

    def _add(self, key: str, name: str, size: float, xyz: np.ndarray, link: str | None) -> Part:
        kind, rpy = self._rng.choice(KINDS), self._rng.uniform(-3, 3, 3)
        rpy *= "singular pose" not in self.features  # Parallel faces are the hard case.
        solid = random_solid(self._rng, kind, size, self.file.with_name(name))
        entry = {"id": name, "xyz": xyz, "rpy": rpy, **solid.entry}
        self._spec.setdefault(key, []).append(entry | ({"link": link} if link else {}))
        self.features.add(f"{'attached' if link else 'obstacle'}: {kind}")
        return Part(name, link, placement(xyz, rpy), solid)

    def _attach(self, number: int) -> Part:
        link, xyz = self._rng.choice(self._robot.links[1:]), self._rng.uniform(-0.2, 0.2, 3)
        return self._as_checked(self._add("attached", f"load{number}", 0.2, xyz, str(link)))

    def _point(self) -> Part:
        link, xyz = self._robot.links[-1], self._rng.uniform(-0.3, 0.3, 3)
        radius = self._rng.choice([0, 0.02])
        self._spec["points"] = [{"link": link, "xyz": xyz, "radius": radius}]
        return Part("point", link, placement(xyz, np.zeros(3)), Convex({}, coal.Sphere(radius)))

    def _centre(self, part: Part) -> np.ndarray:
        return pin.SE3(self._arm.pose(part.link, self._robot.pose)).act(part.pose.translation)

    def _obstacle(self, number: int, bodies: list[Part]) -> Part:
        size, near = self._rng.choice([0.03, 0.3, 0.8]), bodies[self._rng.integers(len(bodies))]
        xyz = self._centre(near) + _direction(self._rng) * self._rng.uniform(0.3, 1) * (size + 0.2)
        return self._add("obstacles", f"thing{number}", size, xyz, None)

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


def _direction(rng: np.random.Generator) -> np.ndarray:
    vector = rng.normal(size=3)
    return vector / np.linalg.norm(vector)
