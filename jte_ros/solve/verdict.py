"""From what the kernel found around a curve, or pose, to the answer for it."""

import math

from jte_ros.proof.claims import Claim
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding
from jte_ros.proof.layout import Layout, Pair
from jte_ros.proof.question import Question
from jte_ros.proof.region import Curve
from jte_ros.solve.enclosure import enclosure_message
from jte_ros.solve.methods import conclude
from jte_ros.solve.results import AT_THE_CAP, NO_OBSTACLES, Answer, Limiting, Status
from jte_ros.solve.settings import Settings

_LEAST_DEPTH = 1e-4
"""[m] An overlap that is shallower is called a touch."""


def judge(
    question: Question,
    curve: Curve,
    finding: Finding,
    settings: Settings,
    deadline: Deadline,
    is_shared: bool = False,
) -> tuple[Answer, Claim | None]:
    """Finish the proof by the chosen method.

    The finding `is_shared` if it holds for other curves too.
    """
    layout = question.layout
    finding, claim, method, nlp = conclude(layout, curve, finding, settings, deadline, is_shared)
    witness, falls_short = finding.witness, finding.tolerance < finding.aim
    index = witness.pair if witness else None
    if falls_short and finding.undecided is not None:
        index = finding.undecided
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
        message = AT_THE_CAP
    else:
        message = ""
    verdict = Answer(
        status=status,
        message=message,
        tolerance=claim.tolerance if claim else 0.0,
        upper_bound=witness.distance if witness else None,
        witness=question.by_name(witness.values(curve)) if witness else None,
        limiting=limiting,
        bodies=layout.bodies,
        pairs=len(layout.pairs),
        method=method,
        nlp=nlp,
        timed_out=timed_out,
        witness_margin=layout.pairs[witness.pair].margin if witness else None,
    )
    return verdict, claim


def collision_message(layout: Layout, pair: Pair, subject: str, distance: float = math.inf) -> str:
    """Say that a pair breaks its margin. Its `distance` [m], if known, is negative in overlap."""
    body, other, margin = pair.body.name, pair.other.name, pair.margin
    if margin < 0:
        cause = f"{body} goes deeper into {other} than the {-1e3 * margin:g} mm that it may"
        is_told = distance < margin and _millimetres(-distance) != _millimetres(-margin)
        cause += f", about {_millimetres(-distance)}" if is_told else ""
    elif distance <= -_LEAST_DEPTH:
        cause = f"{body} touches {other}, and goes about {_millimetres(-distance)} into it"
    elif not margin or distance <= SMALLEST:
        cause = f"{body} touches {other}"
    else:
        cause = f"{body} is within the margin of {margin:g} m of {other}"
        is_known = distance < math.inf
        cause += f", about {_millimetres(distance)} from it" if is_known else ", or even inside it"
        is_inherited = layout.problem.self_margin is None and margin == layout.margin
        if pair.other.link is not None and is_inherited:
            cause += "; self_margin sets the margin between links apart"
    return f"the {subject} is in collision: {cause}"


def _millimetres(metres: float) -> str:
    return f"{1e3 * metres:.0f} mm" if metres >= 0.01 else f"{1e3 * metres:.2g} mm"


def _collision(layout: Layout, curve: Curve, finding: Finding) -> str:
    assert finding.witness
    if finding.enclosed and finding.enclosed.is_closed:
        return enclosure_message(layout, finding.enclosed)
    subject = "reference" if len(curve) == 1 else "path"
    return collision_message(layout, layout.pairs[finding.witness.pair], subject)
