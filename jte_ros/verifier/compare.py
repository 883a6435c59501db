"""What a certificate's statement says that differs from one made from the user's files.

Only meaning counts. Parts are known by the space that they fill, not by their names or order.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from jte_ros.errors import listed
from jte_ros.verifier.congruence import CLOSE, PartGeometry, close, matrix_of, unit
from jte_ros.verifier.pairs import Margins

_MOST_VALUES = 5


class Subject(NamedTuple):
    """A statement, of which no tolerance or box is read, and the pairs that it keeps apart."""

    statement: dict[str, Any]
    margins: Margins


def differences(proved: Subject, wanted: Subject) -> list[str]:
    """A sentence for each way in which what was `proved` is not what the files say."""
    found = list(_robot(proved.statement, wanted.statement))
    if sorted(proved.statement["variables"]) == sorted(wanted.statement["variables"]):
        found += _motion(proved.statement, wanted.statement)
    return found + list(_parts_and_pairs(proved, wanted))


def _robot(proved: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    if proved["root"] != wanted["root"]:
        yield f"the root link is {wanted['root']} in the files, {proved['root']} in the certificate"
    yield from _one_sided("the variables", proved["variables"], wanted["variables"])
    ours, theirs = ({joint["name"]: joint for joint in s["joints"]} for s in (proved, wanted))
    yield from _one_sided("the joints", ours, theirs)
    if odd := [name for name in theirs if name in ours and not _same(ours[name], theirs[name])]:
        yield f"these joints differ: {listed(odd)}"


def _same(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two joints are the same."""
    if any(first[key] != second[key] for key in ("type", "parent", "child")):
        return False
    return close(matrix_of(first), matrix_of(second)) and (
        first["type"] == "fixed"
        or (
            first["variable"] == second["variable"]
            and close(unit(first["axis"]), unit(second["axis"]))
            and all(close(first[key], second[key]) for key in ("multiplier", "offset"))
        )
    )


def _motion(proved: dict[str, Any], wanted: dict[str, Any]) -> Iterator[str]:
    """Differences in the weights, and in the reference or the path."""
    names = wanted["variables"]
    order = [proved["variables"].index(name) for name in names]
    yield from _values("the weight", names, np.array(proved["weights"])[order], wanted["weights"])
    ours = [_curve(segment)[:, order] for segment in proved["segments"]]
    theirs = [_curve(segment) for segment in wanted["segments"]]
    if _extent(ours) != _extent(theirs):
        yield f"the files give {_extent(theirs)}, the certificate {_extent(ours)}"
    elif len(ours) == len(ours[0]) == 1:
        yield from _values("the reference", names, ours[0][0], theirs[0][0])
    elif odd := [index for index, pair in enumerate(zip(ours, theirs)) if not close(*pair)]:
        yield f"the path differs in these segments: {listed(map(str, odd))}"
        first, second = ours[odd[0]], theirs[odd[0]]
        if len(first) != len(second) and close(first[[0, -1]], second[[0, -1]]):
            yield (
                f"the curve of segment {odd[0]} is of degree {len(second) - 1} in the files, "
                f"{len(first) - 1} in the certificate (see --curve)"
            )


def _curve(segment: dict[str, Any]) -> Any:
    """A segment's control points; only one if it stays in place."""
    curve = np.array(segment["curve"], dtype=float)
    return curve[:1] if np.ptp(curve, axis=0).max(initial=0) <= CLOSE else curve


def _extent(curves: Sequence[Any]) -> str:
    if len(curves) == len(curves[0]) == 1:
        return "a pose"
    return f"a path of {len(curves)} segment{'s' * (len(curves) > 1)}"


def _values(what: str, names: Sequence[str], proved: Any, wanted: Any) -> Iterator[str]:
    odd = [
        f"{name} is {theirs:.12g} in the files, {ours:.12g} in the certificate"
        for name, ours, theirs in zip(names, proved, wanted)
        if not close(ours, theirs)
    ]
    yield from (f"{what} of {text}" for text in odd[:_MOST_VALUES])


def _parts_and_pairs(proved: Subject, wanted: Subject) -> Iterator[str]:
    catalogue = _Catalogue()
    theirs, ours = catalogue.pairs(wanted), catalogue.pairs(proved)
    our_parts, their_parts = ({part for pair in side for part in pair} for side in (ours, theirs))
    extra, missing = (
        [catalogue.names[part] for part in sorted(parts)]
        for parts in (our_parts - their_parts, their_parts - our_parts)
    )
    if changed := [name for name in missing if name in extra]:
        yield f"these parts differ in shape or place: {listed(changed)}"
    yield from _one_sided("the parts", extra, missing)

    def named(pairs: Iterable[tuple[int, int]]) -> list[str]:
        """Leave out the pairs of a part that has been named already."""
        known = (pair for pair in sorted(pairs) if {*pair} <= shared)
        return ["/".join(catalogue.names[part] for part in pair) for pair in known]

    shared = our_parts & their_parts
    for side, pairs in (("files", theirs.keys() - ours), ("certificate", ours.keys() - theirs)):
        if names := named(pairs):
            yield f"the pairs {listed(names)} are only in the {side}"
    margins = {(theirs[pair], ours[pair]) for pair in ours.keys() & theirs}
    for there, here in sorted(pair for pair in margins if not close(*pair)):
        yield f"a margin is {there:.12g} m in the files, {here:.12g} m in the certificate"


class _Catalogue:
    """Gives one number to all parts that fill the same space on the same link."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._geometries: list[PartGeometry] = []
        self._numbers: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._outlines: dict[tuple[str, str], Any] = defaultdict(lambda: np.empty((0, 7)))

    def pairs(self, subject: Subject) -> Margins:
        """A statement's margins, by the numbers of its parts."""
        used = sorted({index for pair in subject.margins for index in pair})
        numbers = {index: self._number(subject.statement["parts"][index]) for index in used}
        margins = Margins()
        for pair, margin in subject.margins.items():
            low, high = sorted(numbers[index] for index in pair)
            margins[low, high] = max(margin, margins.get((low, high), margin))
        return margins

    def _number(self, part: dict[str, Any]) -> int:
        geometry = PartGeometry.of(part)
        key = geometry.link, geometry.kind
        near = (np.abs(self._outlines[key] - geometry.outline) <= CLOSE).all(axis=1)
        for number in (self._numbers[key][place] for place in np.flatnonzero(near)):
            if geometry.is_congruent(self._geometries[number]):
                return number
        self._outlines[key] = np.vstack([self._outlines[key], geometry.outline])
        self._numbers[key].append(len(self.names))
        self._geometries.append(geometry)
        self.names.append(part["name"])
        return len(self.names) - 1


def _one_sided(what: str, proved: Iterable[str], wanted: Iterable[str]) -> Iterator[str]:
    ours, theirs = dict.fromkeys(proved), dict.fromkeys(wanted)
    for side, names, others in (("files", theirs, ours), ("certificate", ours, theirs)):
        if only := [name for name in names if name not in others]:
            yield f"{what} {listed(only)} are only in the {side}"
