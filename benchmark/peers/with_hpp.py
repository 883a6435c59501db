"""HPP's continuous validation of the chords, which bounds how fast each distance can shrink."""

import os
import sys
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import numpy as np
import pinocchio as pin
import pyhpp
from serving import Cell, Check, require_same, serve
from with_coal import use_hulls

_PENETRATION = 1e-6
"""[m] What its progressive method may overlook. With none, it would never reach a contact."""


def prepare(cell: Cell, waypoints: np.ndarray) -> dict[str, Check]:
    """Both of its methods. The table takes the faster."""
    from pyhpp import core
    from pyhpp.pinocchio import Device, urdf

    robot, texts = Device("cell"), [Path(cell[kind]).read_text() for kind in ("urdf", "srdf")]
    urdf.loadModelFromString(robot, 0, "", "anchor", *texts, pin.SE3.Identity())
    use_hulls(robot.geomModel())
    require_same(cell, list(robot.model().names)[1:], len(robot.geomModel().collisionPairs))
    problem = core.Problem(robot)
    straight = core.Straight(problem)
    chords = [straight(start, end) for start, end in pairwise(waypoints) if (start != end).any()]

    def check(method: core.PathValidation, _: object = problem) -> bool:
        return all(method.validate(chord, False)[0] for chord in chords)

    methods = {
        "dichotomy": core.Dichotomy(robot, 0.0),
        "progressive": core.Progressive(robot, _PENETRATION),
    }
    return {
        f"HPP's continuous validation|{name}": lambda method=method: check(method)
        for name, method in methods.items()
    }


def _find_libraries() -> None:
    """The bindings in its wheel do not say where its libraries lie, so start again with that."""
    known = os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)
    for folder in Path(pyhpp.__file__).parents:
        if (folder / "libhpp-core.so").exists() and str(folder) not in known:
            os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, [str(folder), *known]))
            os.execv(sys.executable, sys.orig_argv)


if __name__ == "__main__":
    _find_libraries()
    import_module("pyhpp.core")  # Now, so that a broken install is skipped.
    serve(prepare)
