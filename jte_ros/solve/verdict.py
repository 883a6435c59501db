"""From what the kernel found around a curve, or pose, to the answer for it."""

from collections.abc import Sequence
from typing import NamedTuple

from jte_ros.model.nlp import NlpReport
from jte_ros.model.result import Limiting, Status
from jte_ros.proof.claims import Claim
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import Finding
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Values
from jte_ros.solve.enclosure import enclosure_message
from jte_ros.solve.methods import conclude
from jte_ros.solve.settings import Settings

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
    nlp: NlpReport | None = None


def judge(
    layout: Layout,
    curve: Curve,
    given: Sequence[int],
    finding: Finding,
    settings: Settings,
    deadline: Deadline,
) -> tuple[Verdict, Claim | None]:
    """Finish the proof by the chosen method. A witness lists the `given` variables."""
    finding, claim, method, nlp = conclude(layout, curve, finding, settings, deadline)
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
        nlp=nlp,
    )
    return verdict, claim


def by_name(layout: Layout, values: Values, variables: Sequence[int]) -> dict[str, float]:
    """Some variables' values, by joint name."""
    names = layout.robot.joint_names
    if len(variables) == len(names):
        return dict(zip(names, values))
    return {names[variable]: values[variable] for variable in variables}


def _collision(layout: Layout, curve: Curve, finding: Finding) -> str:
    assert finding.witness
    body, other, margin = layout.pairs[finding.witness.pair]
    if finding.enclosed and finding.enclosed.is_closed:
        return enclosure_message(layout, finding)
    cause = f"is within the margin of {margin:g} m of" if margin else "touches"
    subject = "reference" if len(curve) == 1 else "path"
    is_shared = margin and other.link is not None and layout.problem.self_margin is None
    hint = "; self_margin sets the margin between links apart" if is_shared else ""
    return f"the {subject} is in collision: {body.name} {cause} {other.name}{hint}"
