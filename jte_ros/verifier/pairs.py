"""Which pairs of parts a statement keeps apart, and by what margin."""

from collections.abc import Iterator
from typing import Any

from jte_ros.verifier.budget import Budget
from jte_ros.verifier.values import indices, numbers, require

_MOST_PAIRS = 1_000_000
"""Five times what the solvers take."""

Margins = dict[tuple[int, int], float]
"""[m] by pair of indices into the parts, the lesser first."""


def margins_of(statement: dict[str, Any], version: int) -> tuple[float, float]:
    """[m] The margin to obstacles, and that between the robot's own parts."""
    keys = ("margin", "self_margin" if version > 1 else "margin")
    outer, inner = (float(numbers(statement[key]).lo) for key in keys)
    require(min(outer, inner) >= 0, "a negative number is claimed")
    return outer, inner


def claimed_pairs(statement: dict[str, Any], version: int, budget: Budget) -> Margins:
    """Every pair of the claim. One that is claimed in both ways must keep both margins."""
    listed = [*statement["checked"], *statement["obstacles"], *statement["self_checked"]]
    listed += [index for first, second in statement["exempt"] for index in (first, second)]
    count = len(statement["parts"])
    require([type(index) is int and 0 <= index < count for index in listed], "a part is unknown")
    exempt, pairs = {tuple(pair) for pair in statement["exempt"]}, Margins()
    for body, others, margin in _rows(statement, *margins_of(statement, version)):
        budget.check()
        for other in others:
            if (body, other) not in exempt:
                pair = min(body, other), max(body, other)
                pairs[pair] = max(margin, pairs.get(pair, 0.0))
        require(len(pairs) <= _MOST_PAIRS, f"more than {_MOST_PAIRS:,} pairs are claimed")
    own = own_margins(statement, version)
    require(own.keys() <= pairs.keys(), "a margin is given for a pair that is not claimed")
    return pairs | own


def own_margins(statement: dict[str, Any], version: int) -> Margins:
    """The margins of single pairs, which replace the two general ones. A depth is negative."""
    is_in_place = version > 3 or ("margins" in statement) == (version == 3)
    require(is_in_place, "margins by pair belong to version 3, and to later ones")
    entries, margins = statement.get("margins", []), Margins()
    require(isinstance(entries, list), "'margins' is not a list")
    for entry in entries:
        low, high = sorted(indices(entry["pair"], len(statement["parts"]), 2).tolist())
        require((low, high) not in margins, "a pair has two margins")
        margins[low, high] = float(numbers(entry["margin"]).lo)
    return margins


def _rows(
    statement: dict[str, Any], outer: float, inner: float
) -> Iterator[tuple[int, list[int], float]]:
    """Each part, with the parts that it must clear unless they are exempt, and the margin."""
    for body in statement["checked"]:
        yield body, statement["obstacles"], outer
    welded_to = {statement["root"]: statement["root"]}
    for joint in statement["joints"]:
        is_fixed = joint["type"] == "fixed"
        welded_to[joint["child"]] = welded_to[joint["parent"]] if is_fixed else joint["child"]
    groups = {i: welded_to[statement["parts"][i]["link"]] for i in statement["self_checked"]}
    for body, group in groups.items():
        yield body, [other for other in groups if other > body and groups[other] != group], inner
