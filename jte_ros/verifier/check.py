"""Checking that a certificate's evidence covers every pair and all joint values of its claim."""

import hashlib
import json
from dataclasses import dataclass, field
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import MALFORMED, CertificateError, about
from jte_ros.verifier.bounds import Region
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.cover import PairChecker
from jte_ros.verifier.document import read_certificate
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.pairs import Margins, claimed_pairs, margins_of, own_margins
from jte_ros.verifier.values import numbers, require
from jte_ros.verifier.world import World

_MOST_CONTROL_POINTS = 32
"""Controllers draw curves of up to six."""


@dataclass(frozen=True)
class Verified:
    """What a certificate was found to prove.

    Attributes:
        tolerance: [rad] λ.
        statement: The robot, shapes and claim, as docs/certificates.md describes them.
        digest: The statement's SHA-256.
        pairs: How many pairs of shapes it keeps apart.
        margin: [m] the clearance that is kept to obstacles.
        self_margin: [m] the clearance that is kept between the robot's own parts.
        margins: Two names and a margin [m], for the pairs that have another. A depth is negative.
    """

    tolerance: float
    statement: dict[str, Any]
    digest: str
    pairs: int
    margin: float = 0.0
    self_margin: float = 0.0
    margins: tuple[tuple[str, str, float], ...] = ()
    _margins: Margins = field(default_factory=dict, repr=False)


def verify_certificate(path: str | PathLike[str], *, time_budget: float | None = None) -> Verified:
    """Recheck a certificate in interval arithmetic.

    Args:
        path: The file.
        time_budget: [s] of processor time, after which it is rejected. The default grows with
            the file's size.

    Raises:
        InvalidInputError: The file cannot be read as a certificate of a known version.
        CertificateError: It does not prove its claim.
    """
    with about(path):
        certificate, size = read_certificate(Path(path))
    budget = Budget.for_file(size) if time_budget is None else Budget(time_budget)
    try:
        with np.errstate(all="ignore"):
            return _verify(certificate, budget)
    except MALFORMED as e:
        raise CertificateError(f"it is malformed ({type(e).__name__}: {e})") from None


def digest_of(statement: dict[str, Any]) -> str:
    """The SHA-256 that names a statement."""
    return hashlib.sha256(json.dumps(statement, sort_keys=True).encode()).hexdigest()


def _verify(certificate: dict[str, Any], budget: Budget) -> Verified:
    statement, version = certificate["statement"], int(certificate["version"])
    _check_kinds(statement)
    world, pairs = World(statement, version), claimed_pairs(statement, version, budget)
    regions = _claimed_regions(statement)
    require(len(regions) == len(certificate["evidence"]), "a segment has no evidence")
    for claimed, evidence in zip(regions, certificate["evidence"]):
        proofs = {tuple(sorted(proof["pair"])): proof for proof in evidence}
        for pair, margin in sorted(pairs.items()):
            try:
                require(pair in proofs, "there is no evidence for this pair")
                body, other = proofs[pair]["pair"]
                offsets = _offsets(proofs[pair], len(world.variables))
                holds = [offsets.lo <= claimed.offsets.lo, offsets.hi >= claimed.offsets.hi]
                require(holds, "the evidence covers less than the claimed box")
                checker = PairChecker(world, body, other, Interval(margin), version, budget)
                checker.check(proofs[pair]["tree"], Region(claimed.curve, offsets))
            except CertificateError as error:
                names = " and ".join(repr(world.parts[part]["name"]) for part in pair)
                raise CertificateError(f"{names}: {error}") from None
    digest = digest_of(statement)
    require(certificate["digest"] == digest, "the statement was edited after saving")
    tolerance, margins = float(statement["tolerance"]), margins_of(statement, version)
    parts, own = statement["parts"], own_margins(statement, version)
    named = dict.fromkeys((parts[a]["name"], parts[b]["name"], m) for (a, b), m in own.items())
    return Verified(tolerance, statement, digest, len(pairs), *margins, tuple(named), pairs)


def _check_kinds(statement: dict[str, Any]) -> None:
    """Lists must be lists and names text, or a reader could see another claim than we check."""
    indices = ("checked", "obstacles", "self_checked", "exempt")
    for key in ("sources", "variables", "joints", "parts", "segments", *indices):
        require(isinstance(statement[key], list), f"{key!r} is not a list")
    names = [statement["robot"], statement["root"], *statement["variables"]]
    names += [part[key] for part in statement["parts"] for key in ("name", "link")]
    names += [joint[key] for joint in statement["joints"] for key in ("name", "parent", "child")]
    names += [source[key] for source in statement["sources"] for key in ("name", "sha256")]
    require([isinstance(name, str) for name in names], "a name is not text")


def _claimed_regions(statement: dict[str, Any]) -> list[Region]:
    """Each segment's joint values. They must join up, and hold the weights times the tolerance."""
    count, regions = len(statement["variables"]), []
    tolerance, weights = numbers(statement["tolerance"]), numbers(statement["weights"], count)
    require([tolerance.lo > 0, *(weights.lo >= 0)], "a negative number is claimed")
    for segment in statement["segments"]:
        claimed, own = _offsets(segment, count), numbers(segment["tolerance"])
        reach = np.where(weights.lo > 0, (weights * own).hi, 0)
        holds = [tolerance.lo <= own.lo, *(claimed.lo <= -reach), *(claimed.hi >= reach)]
        require(holds, "the tolerance exceeds the box that is claimed")
        regions.append(Region(numbers(segment["curve"], -1, count), claimed))
        require(len(regions[-1].curve) <= _MOST_CONTROL_POINTS, "a curve has too many points")
    require(len(regions) > 0, "there is no segment")
    for before, after in pairwise(regions):
        require(before.curve.lo[-1] == after.curve.lo[0], "the path has a gap")
    return regions


def _offsets(item: dict[str, Any], count: int) -> Interval:
    return Interval(numbers(item["lower"], count).lo, numbers(item["upper"], count).lo)
