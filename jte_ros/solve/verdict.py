"""From what the kernel found around a curve, or pose, to the answer for it."""

from collections.abc import Sequence
from typing import NamedTuple

from jte_ros.model.result import Limiting, Status
from jte_ros.proof.claims import Claim
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Region, Values
from jte_ros.solve.settings import Settings
from jte_ros.sos import algorithm

NO_OBSTACLES = "no obstacles to check against: the tolerance is just max_tolerance, not a finding"


class Verdict(NamedTuple):
    """The fields of an `Answer` that a search decides, under the same names."""

    status: Status
    message: str
    method: str
    timed_out: bool = False
    tolerance: float = 0.0
    upper_bound: float | None = None
    witness: dict[str, float] | None = None
    limiting: Limiting | None = None


def judge(
    layout: Layout,
    curve: Curve,
    given: Sequence[int],
    finding: Finding,
    settings: Settings,
    deadline: Deadline,
) -> tuple[Verdict, Claim | None]:
    """Finish the proof by the chosen method. A witness lists the `given` variables."""
    claim, method = _claim(layout, curve, finding, settings, deadline)
    witness, falls_short = finding.witness, finding.tolerance < finding.aim
    index = witness.pair if witness else None
    if falls_short and finding.obstinate is not None:
        index = finding.obstinate
    pair = None if index is None else layout.pairs[index]
    limiting = pair and Limiting(pair.body.name, pair.other.name)
    timed_out = finding.timed_out or (method != settings.method and deadline.has_passed())
    body, obstacle = limiting or ("", "")

    status = Status.CERTIFIED
    if finding.collides:
        status, message = Status.IN_COLLISION, _collision(layout, curve, finding)
    elif claim is None:
        cause = "the time budget ran out" if timed_out else "they all but touch"
        subject = f" for {body} and {obstacle}" if limiting else ""
        status, message = Status.UNDECIDED, f"nothing could be proved{subject}: {cause}"
    elif not layout.pairs:
        message = NO_OBSTACLES
    elif timed_out:
        message = "the time budget ended the search: this is the best proved so far"
    elif method != settings.method:
        message = "the sum-of-squares program proved nothing, so bernstein did"
    elif falls_short:
        message = f"{body} and {obstacle} could not be proved to the precision"
    elif witness is None:
        message = "nothing is reached within max_tolerance, where the search stops"
    else:
        message = ""
    verdict = Verdict(
        status,
        message,
        method,
        timed_out,
        tolerance=claim.tolerance if claim else 0.0,
        upper_bound=witness.distance if witness else None,
        witness=by_name(layout, witness.values(curve), given) if witness else None,
        limiting=limiting,
    )
    return verdict, claim


def by_name(layout: Layout, values: Values, variables: Sequence[int]) -> dict[str, float]:
    """Some variables' values, by joint name."""
    names = layout.robot.joint_names
    if len(variables) == len(names):
        return dict(zip(names, values))
    return {names[variable]: values[variable] for variable in variables}


def enclosure_doubts(layout: Layout, finding: Finding) -> tuple[str, ...]:
    """A warning about a mesh that all but encloses a part, yet is only a surface."""
    if finding.enclosed is None or finding.enclosed.is_closed:
        return ()
    inner, outer = _enclosed_names(layout, finding)
    return (
        f"{inner} lies within the mesh {outer}, which is not closed and so counts as a surface; "
        "if it is meant to be solid, close its holes",
    )


def _claim(
    layout: Layout, curve: Curve, finding: Finding, settings: Settings, deadline: Deadline
) -> tuple[Claim | None, str]:
    """What is proved, and by which method. With nothing that limits, no program is needed."""
    tolerance, method = finding.tolerance, settings.method
    if finding.collides or (tolerance <= SMALLEST and layout.pairs):
        return None, method
    if method == "sos" and finding.witness:
        precision = settings.precision
        if claim := algorithm.prove(layout, curve, finding.witness, tolerance, precision, deadline):
            return claim, method
        method = "bernstein"
    return Claim(tolerance, Region.around(curve, layout.weights, tolerance)), method


def _collision(layout: Layout, curve: Curve, finding: Finding) -> str:
    assert finding.witness
    body, other, margin = layout.pairs[finding.witness.pair]
    if finding.enclosed and finding.enclosed.is_closed:
        inner, outer = _enclosed_names(layout, finding)
        is_obstacle = finding.enclosed.is_body and other.link is None
        hint = "; if it is an enclosure, turn its faces inward" if is_obstacle else ""
        return f"in collision: {inner} is inside the mesh {outer}{hint}"
    cause = f"is within the margin of {margin:g} m of" if margin else "touches"
    subject = "reference" if len(curve) == 1 else "path"
    is_shared = margin and other.link is not None and layout.problem.self_margin is None
    hint = "; self_margin sets the margin between links apart" if is_shared else ""
    return f"the {subject} is in collision: {body.name} {cause} {other.name}{hint}"


def _enclosed_names(layout: Layout, finding: Finding) -> tuple[str, str]:
    """The inner part's name, and the outer's."""
    assert finding.enclosed
    body, other, _ = layout.pairs[finding.enclosed.pair]
    return (body.name, other.name) if finding.enclosed.is_body else (other.name, body.name)
