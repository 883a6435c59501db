"""Constraints in SymPy: the authors' long planar arms, and a cup that the GP50 keeps level."""

import math
from collections.abc import Iterator

import sympy as sp

import jte_ros
from benchmark.measure import figure, percent, show, timed

_GAP = 0.09
"""[m] Between a planar arm's tip and the wall."""

_Question = tuple[str, sp.Basic, dict]


def run() -> None:
    """Print the time of each answer, with SymPy's expansion, but without its import."""
    jte_ros.compute_constraint(1 - sp.Symbol("x"), {"x": 0})
    rows = []
    for name, f, reference in _questions():
        for shape, norm in (("box", math.inf), ("ball", 2)):
            result, spent = timed(jte_ros.compute_constraint, f, reference, norm, time_budget=60)
            share = percent(result.tolerance / result.upper_bound)
            is_split = result.nlp is None or result.nlp.coverage < 1
            row = [
                figure(result.tolerance),
                figure(1e3 * spent),
                share,
                "yes" if is_split else "no",
            ]
            rows.append([name, shape, *row])
    show("Constraints", ["constraint", "norm", "λ", "time [ms]", "share", "split"], rows)


def _questions() -> Iterator[_Question]:
    for count in (2, 6, 20):
        angles = sp.symbols(f"x0:{count}")
        f = count * math.sqrt(0.5) + _GAP - sum(map(sp.cos, angles))
        yield f"{count} links before a wall", f, dict.fromkeys(angles, math.pi / 4)
    robot = jte_ros.load_robot("gp50")
    upright = jte_ros.symbolic_pose(robot, "link_6")[2, 2] >= math.cos(math.radians(5))
    reference = dict(zip(robot.joint_names, [0.3, 0.4, 0.1, 0.0, 0.3, 0.0]))
    yield "the GP50 tilts a cup by 5° at most", upright, reference
