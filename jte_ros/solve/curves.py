"""A trajectory as curves over all of a robot's variables."""

from typing import NamedTuple

import numpy as np

from jte_ros.errors import about
from jte_ros.model.reference import Reference, named_reference
from jte_ros.model.trajectory import Trajectory, segment_curves
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve


class PathCurves(NamedTuple):
    """Each segment's control points, and the variables that have values."""

    curves: list[Curve]
    given: list[int]


def path_curves(
    layout: Layout, trajectory: Trajectory, linear: bool, reference: Reference | None = None
) -> PathCurves:
    """The `reference`, by default the problem's, sets the joints that the trajectory omits."""
    robot, reference = layout.robot, layout.problem.reference if reference is None else reference
    with about("the trajectory"):
        columns = [robot.variable(name) for name in trajectory.joint_names]
    named = named_reference(robot, reference) if len(reference) else {}
    # A mimic joint's value in the reference says nothing once its leader moves.
    named = {name: value for name, value in named.items() if not layout.kinematics.is_mimic(name)}
    values, given = layout.configuration(
        named | dict(zip(trajectory.joint_names, trajectory.positions[0]))
    )
    curves, rows = [], np.array(values)[None]
    for controls in segment_curves(trajectory, linear):
        points = rows.repeat(len(controls), axis=0)
        points[:, columns] = controls
        curve = points.tolist()
        curves.append(curve[:1] if curve.count(curve[0]) == len(curve) else curve)
    return PathCurves(curves, given)
