"""The gap before a move that does not start where the last one ended.

Nothing says how the arm gets across. So the whole box between the two poses must be clear, and
around it what the move requires.
"""

from dataclasses import replace

from jte_ros.model.trajectory import Trajectory
from jte_ros.program.results import Gap
from jte_ros.program.stages import Stage
from jte_ros.proof.claims import Claim
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.question import pose_question
from jte_ros.proof.region import Region
from jte_ros.solve.results import Result, Status

_LEAST_TOLERANCE = 1e-9
"""[rad] What is proved if nothing is required, as a certificate must claim more than 0."""

_OUTWARD = 1e-14
"""The box that is proved grows by this share of its ends, which covers all rounding here."""


def gap_before(stage: Stage) -> Gap | None:
    """The gap, still to be proved; None if the moves join."""
    # A joint that had no value so far has moved nothing that was checked.
    ends = {name: (stage.before.get(name, to), to) for name, to in stage.start.items()}
    jumps = {name: abs(to - was) for name, (was, to) in ends.items()}
    joint = max(jumps, key=jumps.__getitem__)
    if not jumps[joint]:
        return None
    reach = {name: stage.solver.weights[name] * stage.required for name in ends}
    unit = "m" if stage.solver.problem.robot.joints[joint].kind == "prismatic" else "rad"
    return Gap(
        joint=joint,
        distance=jumps[joint],
        lower={name: min(pair) - reach[name] for name, pair in ends.items()},
        upper={name: max(pair) + reach[name] for name, pair in ends.items()},
        proved=False,
        message=f"it starts {jumps[joint]:.3g} {unit} from where the last move ended, in {joint}",
    )


def missing_move(stage: Stage) -> str:
    """Why a gap is too large to be proved at all; empty if it is not.

    A controller takes up a small difference as it does any error. No search for a tolerance goes
    past `max_tolerance`, and neither does this. Held joints, such as a gripper's, are exempt.
    """
    cap, weights = stage.solver.problem.max_tolerance, stage.solver.weights
    far = (name for name, was in stage.before.items() if abs(stage.start[name] - was) > cap)
    if any(weights[name] for name in far):
        return f"that is more than max_tolerance ({cap:g}), so a move is missing"
    return ""


def middle_of(gap: Gap) -> dict[str, float]:
    """The pose that a gap's certificate is about."""
    return {name: (low + gap.upper[name]) / 2 for name, low in gap.lower.items()}


def prove_gap(stage: Stage, time_budget: float) -> Gap | None:
    """The gap with its verdict."""
    if (gap := gap_before(stage)) is None:
        return None
    if cause := missing_move(stage):
        return replace(gap, message=f"{gap.message}; {cause}")
    layout, tolerance = stage.layout, stage.required or _LEAST_TOLERANCE
    question = pose_question(layout, middle_of(gap))
    least = Region.around(question.curves[0], layout.weights, tolerance)
    radii = []
    for name, radius in zip(layout.robot.joint_names, least.upper):
        low, high = gap.lower.get(name, 0.0), gap.upper.get(name, 0.0)
        radii.append(max(radius, (high - low) / 2 + (low < high) * _OUTWARD * max(-low, high)))
    region = Region(least.curve, [-radius for radius in radii], radii)
    if not is_clear(layout, region, Deadline.after(time_budget)):
        cause = f"the box between the two is not proved clear{_in_the_way(stage, time_budget)}"
        return replace(gap, message=f"{gap.message}; {cause}")
    proof = Result(
        status=Status.CERTIFIED,
        tolerance=tolerance,
        method="bernstein",
        _question=question,
        _claims=[Claim(tolerance, region)],
    )
    message = f"{gap.message}; the box between the two is proved clear"
    return replace(gap, proved=True, message=message, _proof=proof)


def _in_the_way(stage: Stage, time_budget: float) -> str:
    """The end of a message, if even the straight line across the gap lacks what is required."""
    poses = {**stage.start, **stage.before}, stage.start
    line = Trajectory(list(stage.start), [[pose[name] for name in stage.start] for pose in poses])
    result = stage.solver.compute_trajectory(line, reference=stage.start, time_budget=time_budget)
    if not result.limiting or (result.certified and result.tolerance >= stage.required):
        return ""
    return f", for {' against '.join(result.limiting)}"
