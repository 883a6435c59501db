"""Margins for one name or one pair, and which of several entries holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from jte_ros.errors import InvalidInputError, brief
from jte_ros.model.numbers import finite, store
from jte_ros.model.ownership import own_names


@dataclass(frozen=True)
class Margin:
    """The clearance that one pair must keep, or all pairs of one name.

    Attributes:
        between: One or two names, of links, points, obstacles or attached objects.
        margin: [m] A negative one is a depth: the pair may overlap, but only so far that a shift
            by that much would part them.
    """

    between: Sequence[str]
    margin: float

    def __post_init__(self) -> None:
        names = tuple(own_names(self.between, "between"))
        if len(names) not in (1, 2):
            raise InvalidInputError(f"between must be one name or two, not {brief(self.between)}")
        if len(set(names)) < len(names):
            raise InvalidInputError(
                f"between names {brief(names[0])} twice; for all of its pairs, name it once"
            )
        store(self, between=names, margin=finite(self.margin, "margin") + 0.0)  # Not -0.


def in_force(entries: Iterable[Margin]) -> list[Margin]:
    """The entries that no later one for the same names replaces."""
    return list({frozenset(entry.between): entry for entry in entries}.values())


def in_words(margin: float) -> str:
    """What a margin [m] asks of a pair."""
    if margin < 0:
        return f"may overlap by {-1e3 * margin:g} mm"
    return f"keeps {1e3 * margin:g} mm clear" if margin else "must not touch"
