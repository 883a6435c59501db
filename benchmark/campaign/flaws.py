"""Meshes with flaws, and shells within shells. The oracle knows them from how they were made.

A `spot` [m] is where a part of the robot is, in the mesh's frame. Holes and blocks are put there,
where they matter.
"""

from pathlib import Path

import numpy as np

from benchmark.campaign.solids import Concave, save_exactly, star
from support import meshes

FLAWS = ("hole", "flipped face", "double face", "T-junctions", "cracks")
NESTS = ("block in a room", "block in two rooms", "block in a cavity", "cavity", "two blocks")

_CRACK = 1e-8
"""[m] Far less than the oracle can tell."""

_ROOM = 20.0
"""[m] The side of a room that holds any arm."""


def flawed(
    rng: np.random.Generator, flaw: str, sides: np.ndarray, spot: np.ndarray, stem: Path
) -> Concave:
    """The file has the flaw, and the oracle has the sound mesh."""
    vertices, triangles = meshes.box((1, 1, 1)) if rng.random() < 0.5 else star(rng, 6)
    vertices = vertices * sides
    corners = vertices[triangles]
    nearest = np.linalg.norm(corners.mean(axis=1) - spot, axis=1).argmin()
    face, rest = corners[[nearest]], np.delete(corners, nearest, axis=0)
    if flaw == "hole":
        corners = rest
    elif flaw == "flipped face":
        corners = np.concatenate([rest, face[:, ::-1]])
    elif flaw == "double face":
        corners = np.concatenate([corners, face])
    elif flaw == "T-junctions":
        is_divided = rng.random(len(corners)) < 0.5
        corners = np.concatenate([corners[~is_divided], meshes.quartered(corners[is_divided])])
    else:
        corners = corners + rng.uniform(-_CRACK, _CRACK, corners.shape)
    entry = save_exactly(stem, *meshes.soup(rng.permutation(corners)))
    return Concave(entry, vertices, triangles, [triangles], vertices[:1])


def nested(
    rng: np.random.Generator, nest: str, sides: np.ndarray, spot: np.ndarray, stem: Path
) -> Concave:
    """Boxes in one file. The block or cavity lies around the spot, or beside it."""
    block = meshes.box(sides, spot * rng.choice([0, 1]) + rng.uniform(-0.1, 0.1, 3) * sides)
    room, hall = (meshes.box([side] * 3) for side in (_ROOM, 2 * _ROOM))
    inward = meshes.inside_out
    shells, volumes = {  # A volume is a shell with its cavities. A room is none.
        "block in a room": ([block, inward(room)], [[0]]),
        "block in two rooms": ([inward(hall), block, inward(room)], [[1]]),
        "block in a cavity": ([hall, inward(room), block], [[0, 1], [2]]),
        "cavity": ([inward(block), room], [[0, 1]]),
        "two blocks": ([block, (block[0] + sides / 3, block[1])], [[0], [1]]),
    }[nest]
    vertices, triangles = meshes.together(*shells)
    faces = triangles.reshape(len(shells), -1, 3)
    entry = save_exactly(stem, vertices, rng.permutation(triangles))
    filled = [np.concatenate(faces[volume]) for volume in volumes]
    return Concave(entry, vertices, triangles, filled, vertices[::8])
