"""The ways to ask about constraints other than obstacles. Each imports SymPy when it is called."""

import math
from collections.abc import Mapping
from typing import Any

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.robot import Robot
from jte_ros.solve.results import ConstraintResult
from jte_ros.solve.settings import FOR_POSES, Settings


def compute_constraint(
    f: Any,
    reference: Mapping[Any, float],
    norm: float = math.inf,
    *,
    weights: Mapping[Any, float] | None = None,
    max_tolerance: float = math.pi,
    precision: float = FOR_POSES.precision,
    time_budget: float = FOR_POSES.time_budget,
) -> ConstraintResult:
    """Prove how far the symbols may stray from a reference before `f` can be negative.

    This is problem (1) of arXiv 2104.08896. When the result is certified with the tolerance λ, then
    f(reference + weights · u) ≥ 0 for every u whose norm is at most λ.

    Args:
        f: A SymPy expression or inequality, or several. Each must be a polynomial in its symbols,
            and in sines and cosines of linear forms of them. Text is refused, and never evaluated.
        reference: A value for each symbol, by the symbol or by its name.
        norm: `math.inf` for a box, or 2 for a ball.
        weights: Likewise by symbol. The default is 1, and 0 holds a symbol at its reference.
        max_tolerance: Where the search stops.
        precision: It stops within this share of the witness's distance.
        time_budget: [s] After about this long, the best proved value is returned.

    Raises:
        InvalidInputError: A term cannot be bounded, or an argument cannot be used.
    """
    from jte_ros.solve.constraint_answer import answer
    from jte_ros.sos.symbolic.arguments import check_arguments

    settings = Settings("sos", precision, time_budget)
    given = check_arguments(f, reference, norm, weights, max_tolerance)
    return answer(given, settings.precision, settings.time_budget)


def symbolic_pose(robot: Robot, link: str) -> Any:
    """A link's pose in the root frame, as a 4x4 SymPy matrix.

    Its symbols are `sympy.Symbol(name)` for the names in `robot.joint_names`. A mimic joint is
    written in terms of its leader.

    Raises:
        InvalidInputError: The robot has no such link.
    """
    from jte_ros.sos.symbolic.pose import link_pose

    if not isinstance(robot, Robot):
        raise InvalidInputError(f"robot must come from load_robot, not be {brief(robot)}")
    robot.require_link(link)
    return link_pose(robot, link)
