"""Asking the kernel directly whether it clears what is known to collide.

An answer rests on few of a cell's boxes, so these meet a wrong one far sooner than an attack does.
"""

from collections.abc import Mapping

import numpy as np

import jte_ros
from benchmark.campaign.faults import require
from jte_ros import _kernel
from jte_ros.model.parts import Part
from jte_ros.proof.layout import Layout

_AROUND = 1e-6
"""[rad or m] The half side of the box around a witness."""

_MOST_CUTS, _SECONDS = 8, 0.3
_CORNERS = 3
"""Of each mesh."""

_NO_JOINTS, _POINT = _kernel.Tree([], 0), jte_ros.Sphere(0)


def probe_witness(problem: jte_ros.Problem, witness: Mapping[str, float]) -> None:
    """Raise a `FaultError` if the test of a given box passes one around a collision."""
    layout = Layout(problem)
    values = [witness.get(name, 0.0) for name in problem.robot.joint_names]
    lower, upper = [-_AROUND] * len(values), [_AROUND] * len(values)
    clears = layout.scene.clears([values], lower, upper, _MOST_CUTS, _SECONDS)
    require(not clears, "UNSAFE: a box around the witness is cleared")


def probe_meshes(problem: jte_ros.Problem, rng: np.random.Generator) -> None:
    """Raise a `FaultError` if a point on a corner of an obstacle's mesh is found to be clear."""
    for obstacle in problem.obstacles:
        if not isinstance(mesh := obstacle.shape, jte_ros.Mesh):
            continue
        for corner in mesh.vertices[rng.permutation(mesh.triangles.ravel())[:_CORNERS]]:
            point = Part.place("", None, _POINT, obstacle.pose @ jte_ros.pose(corner))
            scene = _kernel.Scene(
                _NO_JOINTS, [point.compiled, obstacle.part.compiled], [(0, 1, 0.0)]
            )
            clears = scene.clears([[]], [], [], _MOST_CUTS, _SECONDS)
            require(not clears, f"UNSAFE: the corner {corner.tolist()} of {obstacle.id} is cleared")
