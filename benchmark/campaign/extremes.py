"""Tiny and huge numbers. Only the files have them; the oracle gets the same cell without.

So Coal's answers keep their precision, and owe nothing to how we round.
"""

import re
from pathlib import Path
from typing import Any

import coal
import numpy as np

from benchmark.campaign.solids import Concave, Convex, save_exactly, star
from support import meshes
from support.problems import joint_xml, link_xml, words

_NOTHING = 1e-10
"""[m] What the oracle has in place of a tiny size."""

_FAR = 4000.0
"""[m] Two of these, and a cell, are within the limit on input."""


def tiny(rng: np.random.Generator) -> float:
    """Down to the denormal numbers. Most are such that their squares or cubes underflow."""
    return 10 ** -float(rng.uniform(100 if rng.random() < 0.7 else 13, 323))


def wire(rng: np.random.Generator, sides: np.ndarray, stem: Path) -> Concave:
    """Triangles with no width along one or two axes. Mostly it is one, which is then a line."""
    count = int(rng.choice([3, 5, 40], p=[0.8, 0.1, 0.1]))
    is_thin = rng.permutation([True, rng.random() < 0.1, False])
    vertices = rng.uniform(-2, 2, (count, 3))
    vertices[1::3] = vertices[: count - 1 : 3]
    vertices[:, is_thin] = (-1.0) ** np.arange(count)[:, None]
    triangles = np.arange(count - 2)[:, None] + np.arange(3)
    entry = save_exactly(stem, vertices * np.where(is_thin, tiny(rng), sides), triangles)
    # Coal takes a triangle with no area at all to touch every sphere.
    vertices *= np.where(is_thin, _NOTHING * rng.random(vertices.shape), sides)
    return Concave(entry, vertices, triangles, [], vertices[:1])


def foil(rng: np.random.Generator, sides: np.ndarray) -> Convex:
    """A box, or a cylinder, of which some sizes are tiny."""
    is_thin = rng.permutation([True, *(rng.random(2) < 0.3)])
    written, known = np.where(is_thin, tiny(rng), sides), np.where(is_thin, _NOTHING, sides)
    if rng.random() < 0.5:
        return Convex({"box": written}, coal.Box(*known))
    entry = {"cylinder": {"radius": written[0], "length": written[1]}}
    return Convex(entry, coal.Cylinder(*known[:2]))


def ground(rng: np.random.Generator, stem: Path) -> Convex:
    """A box or a closed mesh, kilometres wide, that fills all below z = 0 near the origin."""
    size = [_FAR] * 3
    entry = {"box": size} if rng.random() < 0.5 else save_exactly(stem, *meshes.box(size))
    origin = np.array([*rng.uniform(-0.4, 0.4, 2), 0.5]) * _FAR
    return Convex(entry, coal.Halfspace(np.array([0.0, 0, 1]), 0), origin=origin)


def remote(rng: np.random.Generator, sides: np.ndarray, stem: Path) -> Concave:
    """A closed mesh that lies kilometres from its file's origin."""
    (vertices, triangles), origin = star(rng, 6), rng.uniform(-0.5, 0.5, 3) * _FAR
    vertices = vertices * sides
    entry = save_exactly(stem, vertices + origin, triangles)
    return Concave(entry, vertices, triangles, [triangles], vertices[:1], origin)


def move_far_away(rng: np.random.Generator, spec: dict[str, Any], urdf: Path, root: str) -> None:
    """Put the robot and all around it kilometres from the root frame's origin."""
    shift = rng.uniform(-1, 1, 3) * _FAR
    mount = link_xml("world") + joint_xml("mount", "world", root, "fixed", shift)
    urdf.write_text(urdf.read_text().replace("</robot>", f"{mount}</robot>"))
    for obstacle in spec["obstacles"]:
        obstacle["xyz"] = obstacle["xyz"] + shift
    for plane in spec.get("half_planes", ()):
        plane[3] -= shift @ plane[:3]


def replace_zeros(rng: np.random.Generator, spec: dict[str, Any], urdf: Path) -> None:
    """Put tiny numbers in place of the zeros in poses, axes, joint values and the margin."""

    def nudged(values: Any) -> list[float]:
        return [value or rng.choice([-1, 1]) * tiny(rng) for value in map(float, values)]

    def nudged_attribute(found: re.Match[str]) -> str:
        return f'{found[1]}="{words(nudged(found[2].split()))}"'

    urdf.write_text(re.sub(r'(xyz|rpy)="(.*?)"', nudged_attribute, urdf.read_text()))
    for item in (*spec["obstacles"], *spec.get("attached", ())):
        item["rpy"] = nudged(item["rpy"])
    spec["reference"] = dict(zip(spec["reference"], nudged(spec["reference"].values())))
    spec["margin"] = spec["margin"] or tiny(rng)
