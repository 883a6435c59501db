"""From what is found for two links to what is said of them."""

from collections.abc import Iterator
from dataclasses import replace

from jte_ros import _kernel
from jte_ros.model.pair_rules import PairRules
from jte_ros.model.problem import Problem
from jte_ros.model.robot import Contacts
from jte_ros.pairs.contact import Contact, find_contact
from jte_ros.pairs.design import Relation, design_reason, relation_of
from jte_ros.pairs.ranges import JointRanges, Motion
from jte_ros.pairs.results import NEVER, NEVER_REASON, TOUCHES, UNDECIDED, LinkPair, says_never
from jte_ros.pairs.shapes import LinkShapes, PairShapes
from jte_ros.proof.deadline import Deadline

_OUT_OF_TIME = "the time budget ran out"


class Judge:
    """Decides the pairs of one problem's robot."""

    def __init__(self, problem: Problem) -> None:
        self._robot, self._is_exact = problem.robot, problem.link_meshes == "exact"
        self.ranges, self._shapes = JointRanges(problem), LinkShapes(problem.robot)
        # Without exemptions, the rules give the margin that a pair has whenever it is checked.
        self._rules = PairRules(replace(problem, allowed=(), collision_matrix=Contacts()))

    def open_pair(self, links: tuple[str, str]) -> LinkPair:
        """A pair that has not been looked at."""
        semantics, reason = self._robot.semantics, None
        if semantics and semantics.contacts.allows(*links):
            reasons = semantics.reasons.get(frozenset(links), [""])
            reason = next(filter(says_never, reasons), reasons[0])
        return LinkPair(links, UNDECIDED, srdf_reason=reason, message=_OUT_OF_TIME)

    def decide(self, links: tuple[str, str], deadline: Deadline) -> tuple[LinkPair, bool]:
        """The verdict, and whether more time might tell more."""
        pair = self.open_pair(links)
        try:
            return self._decide(pair, deadline)
        except _kernel.TooManySharedError as error:
            return replace(pair, message=str(error)), False

    def _decide(self, pair: LinkPair, deadline: Deadline) -> tuple[LinkPair, bool]:
        motion = self.ranges.motion(*pair.links)
        shapes = PairShapes(self._shapes, pair.links, self._is_exact)
        contact = find_contact(shapes, motion, deadline)
        if contact.is_never:
            return self._apart(pair, motion, deadline)
        if contact.witness is not None:
            return self._touching(pair, motion, shapes, contact, deadline)
        cause = _OUT_OF_TIME if contact.timed_out else "they all but touch"
        return replace(pair, message=motion.gap or cause), contact.timed_out and not motion.gap

    def _apart(self, pair: LinkPair, motion: Motion, deadline: Deadline) -> tuple[LinkPair, bool]:
        """Disabling a pair also ends the check of its margin, so that must be proved too."""
        margin = self._rules.on_robot(*pair.links, has_object=True, is_touch_link=False) or 0.0
        if margin > 0 and not relation_of(self._robot, pair.links, motion).is_close:
            shapes = PairShapes(self._shapes, pair.links, self._is_exact, margin)
            if not shapes.is_clear(motion.whole, deadline):
                message = f"they are not proved to keep their margin of {1e3 * margin:g} mm"
                return replace(pair, status=NEVER, message=message), deadline.has_passed()
        return replace(pair, status=NEVER, reason=NEVER_REASON, message=""), False

    def _touching(
        self,
        pair: LinkPair,
        motion: Motion,
        shapes: PairShapes,
        checked: Contact,
        deadline: Deadline,
    ) -> tuple[LinkPair, bool]:
        """A witness on the true meshes is preferred, as it holds for their hulls too."""
        meshes = checked
        if not self._is_exact and any(map(self._shapes.has_hull, pair.links)):
            meshes = find_contact(PairShapes(self._shapes, pair.links, True), motion, deadline)
        witness = checked.witness if meshes.witness is None else meshes.witness
        assert witness is not None
        relation = relation_of(self._robot, pair.links, motion)
        at_an_end = relation.is_jaws and any(shapes.touch(end, deadline) for end in motion.whole)
        reason = design_reason(relation, checked, meshes, at_an_end)
        remarks = [*_on_hulls(meshes), *(() if reason else _why_checked(relation, checked))]
        if not self.ranges.is_planned(witness):
            remarks.append("the witness is past a soft limit, joint_limits or a mimic's own limit")
        verdict = replace(
            pair,
            status=TOUCHES,
            witness=dict(zip(self._robot.joint_names, witness.tolist())),
            hulls_only=meshes.witness is None,
            reason=reason,
            message="; ".join(remarks),
        )
        return verdict, checked.timed_out or meshes.timed_out


def _on_hulls(meshes: Contact) -> Iterator[str]:
    if meshes.is_never:
        yield "only convex hulls touch: with link_meshes set to exact, the pair is proved apart"
    elif meshes.witness is None:
        yield "the witness is of convex hulls, and the meshes themselves are undecided"


def _why_checked(relation: Relation, checked: Contact) -> Iterator[str]:
    """For a pair that one might expect to touch by design."""
    if checked.is_always:
        yield "their hulls overlap in every sample, but not their meshes: set link_meshes to exact"
    elif relation.is_adjacent and not checked.timed_out:
        yield "they are adjacent, but touch only in some poses"
