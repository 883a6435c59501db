"""The steps that a pose and a path have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jte_ros.errors import InvalidInputError
from jte_ros.methods import METHODS, known_method
from jte_ros.model.numbers import Array, finite, store
from jte_ros.model.result import Limiting, Status
from jte_ros.proof.evidence import Claim
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Region, point_on
from jte_ros.search.deadline import Deadline
from jte_ros.search.tolerance import SMALLEST, Search

NO_OBSTACLES = "no obstacles to check against: the tolerance is just max_tolerance, not a finding"


@dataclass(frozen=True)
class Settings:
    """How to solve. `compute` explains the fields."""

    method: str
    precision: float
    time_budget: float

    def __post_init__(self) -> None:
        known_method(self.method)
        store(self, precision=finite(self.precision, "precision"))
        store(self, time_budget=finite(self.time_budget, "time_budget"))
        if not 1e-6 <= self.precision <= 0.5:
            raise InvalidInputError(f"precision must be from 1e-6 to 0.5, not {self.precision:g}")
        if self.time_budget <= 0:
            raise InvalidInputError(f"time_budget must be above 0, not {self.time_budget:g}")


@dataclass(frozen=True)
class Outcome:
    """A finished search, if there was a pair to search, and the fields of its `Answer`."""

    search: Search | None
    claim: Claim | None
    fields: dict[str, Any]


def run(
    layout: Layout, curve: Array, given: Sequence[int], settings: Settings, deadline: Deadline
) -> Outcome:
    """Find the tolerance around a curve, or a pose. A witness lists the `given` variables."""
    fields: dict[str, Any] = {"bodies": layout.bodies, "pairs": len(layout.pairs)}
    if not len(layout.pairs):
        cap = layout.problem.max_tolerance
        fields.update(status=Status.CERTIFIED, message=NO_OBSTACLES)
        fields.update(tolerance=cap, method=settings.method)
        return Outcome(None, Claim(cap, Region.around(curve, layout.weights, cap), {}), fields)

    search = Search(layout, curve, settings.precision, deadline)
    method = METHODS[settings.method](search)
    claim, witness = search.ledger.claim(search.target), search.witness
    index = search.limiting
    if claim.tolerance < search.target:
        index = int(search.ledger.proved.argmin())
    limiting = None
    if index is not None:
        pair = layout.pair(index)
        limiting = Limiting(pair.body.name, pair.other.name)
    if witness is not None:
        values = point_on(curve, witness.place.time) + witness.place.offset
        fields.update(upper_bound=witness.distance, witness=by_name(layout, values, given))
    status, message = _verdict(search, claim, limiting, method != settings.method)
    fields.update(status=status, message=message, limiting=limiting)
    fields.update(method=method, timed_out=search.timed_out)
    if status is not Status.CERTIFIED:
        return Outcome(search, None, fields)
    return Outcome(search, claim, fields | {"tolerance": claim.tolerance})


def by_name(layout: Layout, values: Array, variables: Sequence[int]) -> dict[str, float]:
    """Some variables' values, by joint name."""
    return {layout.robot.joint_names[variable]: float(values[variable]) for variable in variables}


def _verdict(
    search: Search, claim: Claim, limiting: Limiting | None, fell_back: bool
) -> tuple[Status, str]:
    body, obstacle = limiting or ("", "")
    if search.ledger.enclosed is not None:
        hint = "if it is an enclosure, turn its faces inward"
        return Status.IN_COLLISION, f"in collision: {body} is inside the mesh {obstacle}; {hint}"
    if search.witness is not None and search.witness.distance == 0:
        margin = search.layout.margin
        cause = f"is within the margin of {margin:g} m of" if margin else "touches"
        subject = "reference" if len(search.curve) == 1 else "path"
        return Status.IN_COLLISION, f"the {subject} is in collision: {body} {cause} {obstacle}"
    if claim.tolerance <= SMALLEST:
        cause = "the time budget ran out" if search.timed_out else "they all but touch"
        return Status.UNDECIDED, f"nothing could be proved for {body} and {obstacle}: {cause}"
    if search.timed_out:
        return Status.CERTIFIED, "the time budget ended the search: this is the best proved so far"
    if fell_back:
        return Status.CERTIFIED, "the sum-of-squares program proved nothing, so bernstein did"
    if claim.tolerance < search.target:
        return Status.CERTIFIED, f"{body} and {obstacle} could not be proved to the precision"
    if search.witness is None:
        return Status.CERTIFIED, "nothing is reached within max_tolerance, where the search stops"
    return Status.CERTIFIED, ""
