"""Finishing a search by the method that was asked for."""

from typing import NamedTuple

from jte_ros.model.nlp import NlpReport
from jte_ros.proof.claims import Claim
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Region
from jte_ros.solve.settings import Settings
from jte_ros.sos import algorithm


class Conclusion(NamedTuple):
    """What is proved, if anything, and by which `method`. The `finding` is brought up to date."""

    finding: Finding
    claim: Claim | None
    method: str
    nlp: NlpReport | None = None


def conclude(
    layout: Layout, curve: Curve, finding: Finding, settings: Settings, deadline: Deadline
) -> Conclusion:
    """Prove a tolerance around a curve. With nothing that limits, no program is needed."""
    tolerance, method = finding.tolerance, settings.method
    if finding.collides or (tolerance <= SMALLEST and layout.pairs):
        return Conclusion(finding, None, method)
    if method == "sos" and finding.witness:
        precision = settings.precision
        if claim := algorithm.prove(layout, curve, finding.witness, tolerance, precision, deadline):
            return Conclusion(finding, claim, method)
        method = "bernstein"
    claim = Claim(tolerance, Region.around(curve, layout.weights, tolerance))
    return Conclusion(finding, claim, method)
