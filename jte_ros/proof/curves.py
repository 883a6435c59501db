"""A trajectory as curves over all of a robot's variables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jte_ros.errors import about
from jte_ros.model.reference import Reference, named_reference
from jte_ros.model.spline import Spline
from jte_ros.model.trajectory import Trajectory, spline_of
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Values


class PathCurves(NamedTuple):
    """Each segment's control points, and the variables that have values.

    The `spline` has the same curves, over the trajectory's own joints.
    """

    curves: Sequence[Curve]
    given: list[int]
    spline: Spline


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
    spline = spline_of(trajectory, linear)
    return PathCurves(_Curves(spline, columns, values), given, spline)


class _Curves(Sequence[Curve]):
    """Makes each curve when it is asked for, as the time budget may reach few of a long path's."""

    def __init__(self, spline: Spline, columns: list[int], values: Values) -> None:
        self._spline, self._columns = spline, np.array(columns)
        self._rows = np.array([values] * spline.controls.shape[1])

    def __len__(self) -> int:
        return len(self._spline.degrees)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        controls = self._spline.curve(index)
        points = self._rows[: len(controls)].copy()
        points[:, self._columns] = controls
        curve = points.tolist()
        return curve[:1] if curve.count(curve[0]) == len(curve) else curve
