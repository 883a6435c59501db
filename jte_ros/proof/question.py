"""What an answer is about: a problem's pairs, and a pose or a path over all of its variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import about
from jte_ros.model.problem import problem_sources
from jte_ros.model.reference import Reference, named_reference
from jte_ros.model.robot import Source
from jte_ros.model.spline import Spline
from jte_ros.model.trajectory import Trajectory, spline_of, trajectory_sources
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Values


@dataclass(eq=False)
class Question:
    """A pose.

    Attributes:
        layout: The problem, with its pairs.
        curves: Bezier control points. A pose is one curve of one point.
        given: The variables that have values. The others move nothing that is checked.
        reference: The one that was asked about in place of the problem's, if any.
    """

    layout: Layout
    curves: Sequence[Curve]
    given: list[int]
    reference: Reference | None

    @property
    def start(self) -> Values:
        """The pose, or the first point of the path."""
        return self.curves[0][0]

    def by_name(self, values: Values) -> dict[str, float]:
        """The values of the given variables, by joint name."""
        names = self.layout.robot.joint_names
        if len(self.given) == len(names):
            return dict(zip(names, values))
        return {names[variable]: values[variable] for variable in self.given}


@dataclass(eq=False)
class PathQuestion(Question):
    """A path, with a curve for each segment.

    Attributes:
        trajectory: As it was given.
        linear: Whether its velocities and accelerations are ignored.
        spline: The same curves, over the trajectory's own joints.
    """

    trajectory: Trajectory
    linear: bool
    spline: Spline

    @property
    def times(self) -> Sequence[float]:
        """[s] Of the waypoints. A path without times counts one second for each segment."""
        return self.trajectory.times or range(len(self.trajectory.positions))

    def time_at(self, segment: int, share: float) -> float:
        """[s] When the path is a `share` of the way through a segment."""
        start, end = self.times[segment], self.times[min(segment + 1, len(self.times) - 1)]
        return start + share * (end - start)


def pose_question(layout: Layout, reference: Reference | None = None) -> Question:
    """About a reference, by default the problem's."""
    chosen = layout.problem.reference if reference is None else reference
    values, given = layout.configuration(chosen)
    return Question(layout, [[values]], given, reference)


def path_question(
    layout: Layout, trajectory: Trajectory, linear: bool = False, reference: Reference | None = None
) -> PathQuestion:
    """The `reference`, by default the problem's, sets the joints that the trajectory omits."""
    robot, chosen = layout.robot, layout.problem.reference if reference is None else reference
    with about("the trajectory"):
        columns = [robot.variable(name) for name in trajectory.joint_names]
    named = named_reference(robot, chosen) if len(chosen) else {}
    # A mimic joint's value in the reference says nothing once its leader moves.
    named = {name: value for name, value in named.items() if not layout.kinematics.is_mimic(name)}
    start = dict(zip(trajectory.joint_names, trajectory.positions[0]))
    values, given = layout.configuration(named | start)
    spline = spline_of(trajectory, linear)
    curves = _Curves(spline, columns, values)
    return PathQuestion(layout, curves, given, reference, trajectory, linear, spline)


def sources_of(question: Question) -> list[Source]:
    """The files that describe a question. With another reference, the problem's do not."""
    problem = question.layout.problem
    own = problem_sources(problem) if question.reference is None else ()
    path = trajectory_sources(question.trajectory) if isinstance(question, PathQuestion) else ()
    return [*own, *path, *problem.robot.sources]


def files_of(question: Question) -> list[Path]:
    """All files that were read for a question, which no output may replace."""
    origin = question.trajectory._origin if isinstance(question, PathQuestion) else None
    problem = question.layout.problem
    return [*problem.robot.files, *problem._provenance.files, *(origin.files if origin else ())]


class _Curves(Sequence[Curve]):
    """Makes each curve when it is asked for, as the time budget may reach few of a long path's."""

    def __init__(self, spline: Spline, columns: list[int], values: Values) -> None:
        self._spline, self._columns = spline, np.array(columns)
        self._rows = np.array([values] * spline.controls.shape[1])

    def __len__(self) -> int:
        return len(self._spline.degrees)

    def __getitem__(self, index: Any) -> Any:
        controls = self._spline.curve(index)
        points = self._rows[: len(controls)].copy()
        points[:, self._columns] = controls
        curve = points.tolist()
        return curve[:1] if curve.count(curve[0]) == len(curve) else curve
