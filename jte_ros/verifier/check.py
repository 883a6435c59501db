"""Checking a certificate, from its file to what it was found to prove."""

import hashlib
import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import MALFORMED, CertificateError, about
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.document import read_certificate
from jte_ros.verifier.evidence import check_evidence
from jte_ros.verifier.pairs import Margins, claimed_pairs, margins_of, own_margins
from jte_ros.verifier.regions import Segments
from jte_ros.verifier.values import require
from jte_ros.verifier.world import World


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
    return text_and_digest(statement)[1]


def text_and_digest(statement: dict[str, Any]) -> tuple[str, str]:
    """The one way of writing a statement that is hashed, and its SHA-256."""
    text = json.dumps(statement, sort_keys=True)
    return text, hashlib.sha256(text.encode()).hexdigest()


def _verify(certificate: dict[str, Any], budget: Budget) -> Verified:
    statement, version = certificate["statement"], int(certificate["version"])
    _check_kinds(statement)
    world, pairs = World(statement, version), claimed_pairs(statement, version, budget)
    check_evidence(certificate["evidence"], world, Segments(statement), pairs, version, budget)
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
