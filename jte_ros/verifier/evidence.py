"""Checking that the evidence covers every pair on every segment."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from jte_ros.errors import CertificateError
from jte_ros.verifier.boxes import pairs_apart
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.cover import Cell, leaves_of
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.leaves import LeafError, Leaves
from jte_ros.verifier.pairs import Margins
from jte_ros.verifier.regions import Region, Segments
from jte_ros.verifier.values import numbers, require
from jte_ros.verifier.world import World

Proof = dict[str, Any]
"""A `pair` of parts, with its `tree`."""

_MISSING = "there is no evidence for this pair"


def check_evidence(
    evidence: Any, world: World, segments: Segments, pairs: Margins, version: int, budget: Budget
) -> None:
    """Reject a certificate unless its evidence keeps all pairs apart around all segments."""
    leaves = Leaves(world, version, budget)
    if version > 3:
        proofs = _by_runs(evidence, world, segments, pairs, budget)
    else:
        proofs = _by_segments(evidence, world, segments, pairs)
    for proof, margin, region in proofs:
        body, other = proof["pair"]
        whole = Cell(region, range(world.count(body)), range(world.count(other)))
        with _naming(world, (body, other)):
            for leaf, cell in leaves_of(proof["tree"], whole, world.variables, version, budget):
                leaves.add((body, other), margin, leaf, cell)
    leaves.finish()


def _by_runs(
    runs: list[dict[str, Any]], world: World, segments: Segments, pairs: Margins, budget: Budget
) -> Iterator[tuple[Proof, float, Region]]:
    """The proofs of version 4, each with its margin and its region.

    A pair has `reached` a segment once all before it are covered. A run takes a pair further only
    if it starts where that pair has reached, or earlier. In the end, all must reach the last.
    """

    def enclosure(run: dict[str, Any]) -> Region:
        budget.check()
        first, end = run["segments"]
        is_sound = type(first) is type(end) is int and 0 <= first < end <= len(segments)
        require(is_sound, "a run lies outside the segments")
        return segments.enclosure(first, end)

    boxed = ((enclosure(run), run["boxes"]) for run in runs if "boxes" in run)
    apart = pairs_apart(world, pairs, boxed, budget)
    places = {pair: place for place, pair in enumerate(pairs)}
    reached = np.zeros(len(pairs), int)
    for run in runs:
        region, (first, end) = enclosure(run), run["segments"]
        covered = np.flatnonzero(next(apart)).tolist() if "boxes" in run else []
        for proof in run["proofs"]:
            pair = _pair_of(proof)
            require(pair in pairs, "there is evidence for a pair that is not claimed")
            yield proof, pairs[pair], region
            covered.append(places[pair])
        before = reached[covered]
        reached[covered] = np.where(before >= first, np.maximum(before, end), before)
    for pair, segment in zip(pairs, reached.tolist()):
        if segment < len(segments):
            where = f" on segment {segment}" * (len(segments) > 1)
            raise CertificateError(f"{world.names(pair)}: {_MISSING}{where}")


def _by_segments(
    evidence: list[list[Proof]], world: World, segments: Segments, pairs: Margins
) -> Iterator[tuple[Proof, float, Region]]:
    """Those of the earlier versions, which have one for each pair on each segment."""
    require(len(segments) == len(evidence), "a segment has no evidence")
    for index, listed in enumerate(evidence):
        claimed = segments.enclosure(index, index + 1)
        proofs = {_pair_of(proof): proof for proof in listed}
        for pair, margin in sorted(pairs.items()):
            with _naming(world, pair):
                require(pair in proofs, _MISSING)
                count = len(world.variables)
                lo, hi = (numbers(proofs[pair][side], count).lo for side in ("lower", "upper"))
                holds = [lo <= claimed.offsets.lo, hi >= claimed.offsets.hi]
                require(holds, "the evidence covers less than the claimed box")
            yield proofs[pair], margin, Region(claimed.curve, Interval(lo, hi))


def _pair_of(proof: Proof) -> tuple[int, int]:
    body, other = proof["pair"]
    require(type(body) is type(other) is int, "a part is unknown")
    return min(body, other), max(body, other)


@contextmanager
def _naming(world: World, pair: tuple[int, int]) -> Iterator[None]:
    try:
        yield
    except LeafError:  # It may be about a leaf that had waited, and names its own pair.
        raise
    except CertificateError as error:
        raise CertificateError(f"{world.names(pair)}: {error}") from None
