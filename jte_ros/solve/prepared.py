"""All that can be known of a problem before its reference is."""

from dataclasses import replace
from functools import cached_property

from jte_ros.errors import InvalidInputError
from jte_ros.model.problem import Problem
from jte_ros.model.shapes import Hull
from jte_ros.model.warnings.limits import LimitCheck
from jte_ros.model.warnings.margins import margin_warnings
from jte_ros.model.warnings.problems import allowed_warnings, problem_warnings
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, search
from jte_ros.proof.layout import Layout
from jte_ros.solve.accuracy import accuracy_warnings
from jte_ros.solve.pairs import PairGroups
from jte_ros.solve.results import A, Status
from jte_ros.solve.settings import PRECISIONS


class PreparedProblem:
    """A problem's pairs, and the warnings about it.

    It keeps a copy, so that changing the problem's lists later cannot change an answer's meaning.
    """

    def __init__(self, problem: Problem) -> None:
        self.layout = Layout(replace(problem))
        self.layout.scene  # noqa: B018 (built now, rather than within some solve's budget)
        self.pairs = PairGroups(self.layout)
        self.limits = LimitCheck(problem.robot, problem.joint_limits)
        checked = ((pair.body.name, pair.other.name) for pair in self.layout.pairs)
        unchecked = allowed_warnings(problem, self.layout.bodies, checked)
        margins = margin_warnings(problem, self.layout.pairs)
        accuracy = accuracy_warnings(self.layout)
        self.warnings = (*problem_warnings(problem), *unchecked, *margins, *accuracy)

    def explained(self, verdict: A, deadline: Deadline) -> A:
        """Say so, if a collision is only that of convex hulls."""
        if verdict.status is not Status.IN_COLLISION or deadline.has_passed():
            return verdict
        names = verdict.limiting or ()
        shapes = (part.shape for part in self.layout.parts if part.name in names)
        if not any(isinstance(shape, Hull) and shape.pieces for shape in shapes):
            return verdict
        if self._exact is None:
            return verdict
        pose = self._exact.configuration(verdict.witness or {}).values
        finding = search(self._exact, [[pose]], PRECISIONS[1], deadline, clearance=True)
        if not finding.tolerance:
            return verdict
        hint = "only a convex hull touches there, not the mesh itself: set link_meshes to exact"
        return replace(verdict, message=f"{verdict.message}; {hint}")

    @cached_property
    def _exact(self) -> Layout | None:
        """For telling whether a pose is clear at all on the true triangles, if its depths allow."""
        problem = self.layout.problem
        try:
            return Layout(replace(problem, link_meshes="exact", max_tolerance=10 * SMALLEST))
        except InvalidInputError:
            return None
