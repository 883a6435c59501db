"""Padded and scaled links, as docs/moveit.md describes them."""

from dataclasses import replace

import coal
import numpy as np

from benchmark.campaign.oracle import Part
from benchmark.campaign.solids import Concave, Convex


def can_scale(part: Part) -> bool:
    """A mesh is scaled about the mean of its corners, which the oracle has only for an STL."""
    entry = part.solid.entry
    return isinstance(part.solid, Convex) or entry.get("mesh", "").endswith(".stl")


def padded(part: Part, scale: float, padding: float) -> Part:
    """Boxes, cylinders and cones keep their edges. Other shapes grow all round."""
    solid = part.solid
    if isinstance(solid, Concave):
        centre = np.unique(solid.vertices[solid.triangles].reshape(-1, 3), axis=0).mean(axis=0)
        vertices, samples = (centre + (p - centre) * scale for p in (solid.vertices, solid.samples))
        solid = replace(solid, vertices=vertices, samples=samples)
        return part._replace(solid=solid, padding=padding)
    old = solid.shape
    if isinstance(old, coal.Box):
        shape = coal.Box(*2 * (old.halfSide * scale + padding))
    elif isinstance(old, coal.Sphere):
        shape = coal.Sphere(old.radius * scale + padding)
    else:
        ends = 0 if isinstance(old, coal.Capsule) else padding
        shape = type(old)(old.radius * scale + padding, 2 * (old.halfLength * scale + ends))
    return part._replace(solid=replace(solid, shape=shape))
