"""Finishing a search by the method that was asked for."""

from typing import NamedTuple

from jte_ros.model.nlp import NlpReport
from jte_ros.proof.claims import Claim
from jte_ros.proof.clear import is_clear
from jte_ros.proof.deadline import Deadline
from jte_ros.proof.findings import SMALLEST, Finding
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Curve, Region
from jte_ros.solve.settings import Settings
from jte_ros.sos import algorithm
from jte_ros.sos.program import Programs

_MOST_CUTS = 400
"""The kernel may cut a cell this often, to clear the rest of a box that a program has found."""


class Conclusion(NamedTuple):
    """What is proved, if anything, and by which `method`. The `finding` is brought up to date."""

    finding: Finding
    claim: Claim | None
    method: str
    nlp: NlpReport | None = None


def conclude(
    layout: Layout,
    curve: Curve,
    finding: Finding,
    settings: Settings,
    deadline: Deadline,
    is_shared: bool = False,
) -> Conclusion:
    """Prove a tolerance around a curve. With nothing that limits, no program is needed.

    A finding `is_shared` if it holds for other curves too. No more than it is then claimed.
    """
    if finding.collides or (finding.tolerance <= SMALLEST and layout.pairs):
        return Conclusion(finding, None, settings.method)
    method, optimum = settings.method, None
    if method == "sos" and finding.witness:
        optimum = _optimum(layout, curve, finding, Programs(settings.precision, deadline))
        if optimum is None:
            method = "bernstein"
        elif optimum.tolerance < finding.tolerance or not is_shared:
            finding = finding._replace(tolerance=optimum.tolerance)
    region = Region.around(curve, layout.weights, finding.tolerance)
    claim = Claim(finding.tolerance, region, optimum.squares if optimum else ())
    return Conclusion(finding, claim, method, optimum.nlp if optimum else None)


def _optimum(
    layout: Layout, curve: Curve, finding: Finding, programs: Programs
) -> algorithm.Optimum | None:
    """What the programs find, as far as it is proved for all pairs."""
    assert finding.witness
    cleared = finding.tolerance
    if algorithm.is_papers_problem(layout, curve):
        optimum = algorithm.for_all_pairs(layout, curve, programs)
        if optimum and optimum.tolerance >= cleared:
            return optimum
    optimum = algorithm.for_limiting_pair(layout, curve, finding.witness, cleared, programs)
    if optimum is None or optimum.tolerance <= cleared:
        return optimum
    # The program has found more than the search had cleared, so the kernel must clear that too.
    region = Region.around(curve, layout.weights, optimum.tolerance)
    if is_clear(layout, region, programs.deadline, _MOST_CUTS):
        return optimum
    return optimum._replace(tolerance=cleared)
