"""A random shape of any kind."""

from pathlib import Path

import numpy as np

from benchmark.campaign import extremes, flaws, scans, solids
from benchmark.campaign.solids import Solid

_PLAIN = dict.fromkeys(("box", "sphere", "cylinder", "capsule", "mesh"), 1.0)
LINK_KINDS = _PLAIN | dict.fromkeys(flaws.FLAWS, 0.08)
CARRIED_KINDS = LINK_KINDS | dict.fromkeys(("cone", "prism", "bin", "sheet"), 1.0)
CARRIED_KINDS |= {"cloud": 0.5, "octomap": 0.5}
OBSTACLE_KINDS = CARRIED_KINDS | dict.fromkeys(flaws.NESTS, 0.12)
OBSTACLE_KINDS |= {"hole": 0.6, "wire": 1.0, "foil": 0.2, "ground": 0.1, "remote mesh": 0.1}
"""Each with how often it is drawn."""

_SLIM_SHARE, _FINE_SHARE = 0.15, 0.1
"""Of shapes with a side a hundred times thinner, and of meshes with many triangles."""

_ORIGIN = np.zeros(3)


def random_kind(rng: np.random.Generator, kinds: dict[str, float]) -> str:
    """One of them."""
    return str(rng.choice(list(kinds), p=np.divide(list(kinds.values()), sum(kinds.values()))))


def random_solid(
    rng: np.random.Generator, kind: str, size: float, stem: Path, spot: np.ndarray = _ORIGIN
) -> Solid:
    """A shape of up to about `size` [m]. Any file that it needs is `stem` with a suffix.

    The `spot` [m] is where the robot is near, in the shape's frame.
    """
    sides, is_fine = rng.uniform(0.2, 1, 3) * size, rng.random() < _FINE_SHARE
    if rng.random() < _SLIM_SHARE:
        sides[rng.integers(3)] /= 100
    if kind in flaws.FLAWS:
        return flaws.flawed(rng, kind, sides, spot, stem)
    if kind in flaws.NESTS:
        return flaws.nested(rng, kind, sides, spot, stem)
    if kind in ("cloud", "octomap"):
        return getattr(scans, kind)(rng, 60 if is_fine else 6, size / 5, stem)
    if kind in ("mesh", "bin", "sheet"):
        return solids.plain_mesh(rng, kind, sides, is_fine, stem)
    special = {
        "prism": lambda: solids.prism(rng, sides),
        "wire": lambda: extremes.wire(rng, sides, stem),
        "foil": lambda: extremes.foil(rng, sides),
        "ground": lambda: extremes.ground(rng, stem),
        "remote mesh": lambda: extremes.remote(rng, sides, stem),
    }
    return special[kind]() if kind in special else solids.primitive(kind, sides)
