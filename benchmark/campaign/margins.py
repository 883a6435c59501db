"""Margins by name and by pair, and depths, as docs/files.md describes them."""

import itertools
from typing import Any

import coal
import numpy as np
import pinocchio as pin

from benchmark.campaign.oracle import Oracle, Pair, Part, centre_of
from benchmark.campaign.solids import Concave, Convex
from support.oracle import Arm

_WIDEST = 0.03
"""[m] Of margins and of depths."""

_SHALLOWEST = 1e-4
"""[m] Coal is not precise enough to judge less."""

_CENTRED = coal.Box, coal.Sphere, coal.Cylinder, coal.Capsule

Entries = dict[frozenset[str], float]


def names_of(pair: Pair) -> frozenset[str]:
    """The key of its entry."""
    return frozenset((pair.body.name, pair.other.name))


def random_entries(rng: np.random.Generator, pairs: list[Pair], names: list[str]) -> Entries:
    """Margins for some of the `names`, and for some pairs. Most of the latter are depths."""
    entries = {frozenset([name]): rng.uniform(0, _WIDEST) for name in names if rng.random() < 0.3}
    deepest: Entries = {}
    for pair in pairs:
        deepest[names_of(pair)] = min(deepest.get(names_of(pair), _WIDEST), _deepest(pair))
    for key, most in deepest.items():
        if "point" in key:
            continue
        if most > _SHALLOWEST and rng.random() < 0.85:
            entries[key] = -most * rng.uniform(0.05, 0.95)
        elif rng.random() < 0.3:
            entries[key] = rng.uniform(0, _WIDEST)
    return entries


def with_margin(pair: Pair, entries: Entries) -> Pair:
    """Two names beat one, and of two single names the larger margin holds."""
    keys = [frozenset([name]) for name in names_of(pair)]
    single = max((entries[key] for key in keys if key in entries), default=pair.margin)
    return pair._replace(margin=entries.get(names_of(pair), single))


def as_written(entries: Entries) -> list[dict[str, Any]]:
    """For a problem file."""
    return [
        {"between": [name.replace("plane", "half_planes[0]") for name in sorted(key)], "margin": m}
        for key, m in entries.items()
    ]


def seated(
    rng: np.random.Generator, arm: Arm, pose: dict[str, float], pair: Pair
) -> tuple[Part, np.ndarray]:
    """Slide a pair's obstacle toward its body, until part of its depth is used up.

    Returns:
        The obstacle, and its shift [m].
    """
    body, other, margin = pair
    way = centre_of(body, arm, pose) - other.pose.translation

    def shifted(share: float) -> Part:
        return other._replace(pose=pin.SE3(np.eye(3), share * way) * other.pose)

    wanted, clear, deep = -margin * rng.uniform(0.1, 1), 0.0, 1.0
    for _ in range(14):
        share = (clear + deep) / 2
        oracle = Oracle(arm, list(pose), [Pair(body, shifted(share), margin)])
        has_room = oracle.solid_rooms(np.array(list(pose.values())))[0] > wanted
        clear, deep = (share, deep) if has_room else (clear, share)
    return shifted(clear), clear * way


def _deepest(pair: Pair) -> float:
    """[m] A depth that means something, and that the oracle can judge; or else 0."""
    solids = pair.body.solid, pair.other.solid
    if any(isinstance(solid, Convex) and solid.origin.any() for solid in solids):
        return 0.0  # The oracle has a half plane in place of the ground.
    for mesh, convex in itertools.permutations(solids):
        if isinstance(mesh, Concave):
            return (
                _core(convex.shape) if mesh.pieces and isinstance(convex.shape, _CENTRED) else 0.0
            )
    for ball, other in itertools.permutations(solid.shape for solid in solids):
        if isinstance(ball, coal.Sphere) and isinstance(other, coal.Cylinder):
            return ball.radius  # Once the centre is inside, Coal overlooks the cylinder's caps.
    return sum(_core(solid.shape) for solid in solids)


def _core(shape: Any) -> float:
    """[m] The radius of a ball within a convex shape. Of a hull, none is known."""
    if isinstance(shape, coal.Box):
        return shape.halfSide.min()
    if isinstance(shape, coal.Sphere | coal.Capsule):
        return shape.radius
    if isinstance(shape, coal.Cylinder | coal.Cone):
        return min(shape.radius, shape.halfLength) / (2 if isinstance(shape, coal.Cone) else 1)
    return np.inf if isinstance(shape, coal.Halfspace) else 0.0
