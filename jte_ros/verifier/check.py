"""Checking that a certificate's evidence covers every pair and all joint values of its claim."""

import hashlib
import json
from dataclasses import dataclass
from itertools import combinations, pairwise, product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.errors import CertificateError, InvalidInputError, about
from jte_ros.verifier.bounds import Cell, lowest, separation
from jte_ros.verifier.interval import Interval, stack
from jte_ros.verifier.squares import check_squares
from jte_ros.verifier.world import World, numbers, require

FORMAT = "jte_ros certificate"
VERSION = 1
_MOST_BYTES = 1 << 30


@dataclass(frozen=True)
class Verified:
    """What a certificate was found to prove.

    Attributes:
        tolerance: [rad] λ.
        statement: The robot, shapes and claim, as docs/certificates.md describes them.
        digest: The statement's SHA-256.
        pairs: How many pairs of shapes it keeps apart.
    """

    tolerance: float
    statement: dict[str, Any]
    digest: str
    pairs: int


def verify_certificate(path: str | PathLike[str]) -> Verified:
    """Recheck a certificate in interval arithmetic.

    Raises:
        InvalidInputError: The file cannot be read as a certificate of a known version.
        CertificateError: It does not prove its claim.
    """
    with about(path):
        certificate = _load(Path(path))
    try:
        with np.errstate(all="ignore"):
            return _verify(certificate)
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as e:
        raise CertificateError(f"it is malformed ({type(e).__name__}: {e})") from None


def digest_of(statement: dict[str, Any]) -> str:
    """The SHA-256 that names a statement."""
    return hashlib.sha256(json.dumps(statement, sort_keys=True).encode()).hexdigest()


def _load(path: Path) -> dict[str, Any]:
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise OSError("no such file, or larger than 1 GiB")
        certificate = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InvalidInputError(f"cannot be read as whole JSON: {error}") from None
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise InvalidInputError("not a certificate")
    if certificate.get("version") != VERSION:
        raise InvalidInputError(f"only version {VERSION} is known; a newer release may read it")
    return certificate


def _verify(certificate: dict[str, Any]) -> Verified:
    statement = certificate["statement"]
    world, count = World(statement), len(statement["variables"])
    margin, tolerance = numbers(statement["margin"]), numbers(statement["tolerance"])
    weights = numbers(statement["weights"], count)
    require([margin.lo >= 0, tolerance.lo > 0, *(weights.lo >= 0)], "a negative number is claimed")
    texts = [statement["robot"], *world.variables, *(part["name"] for part in world.parts)]
    texts += [source[key] for source in statement["sources"] for key in ("name", "sha256")]
    require([isinstance(text, str) for text in texts], "a name is not text")
    listed = [*statement["checked"], *statement["obstacles"], *statement["self_checked"]]
    listed += [index for first, second in statement["exempt"] for index in (first, second)]
    require([type(i) is int and 0 <= i < len(world.parts) for i in listed], "a part is unknown")
    pairs = {*product(statement["checked"], statement["obstacles"])}
    pairs |= {p for p in combinations(sorted(statement["self_checked"]), 2) if not world.welded(*p)}
    pairs -= {tuple(pair) for pair in statement["exempt"]}

    segments = statement["segments"]
    require(0 < len(segments) == len(certificate["evidence"]), "a segment has no evidence")
    for before, after in pairwise(segments):
        require(before["curve"][-1] == after["curve"][0], "the path has a gap")
    for segment, evidence in zip(segments, certificate["evidence"]):
        claimed, own = _offsets(segment, count), numbers(segment["tolerance"])
        reach = np.where(weights.lo > 0, (weights * own).hi, 0)
        holds = [tolerance.lo <= own.lo, *(claimed.lo <= -reach), *(claimed.hi >= reach)]
        require(holds, "the tolerance exceeds the box that is claimed")
        curve = numbers(segment["curve"], -1, count)
        proofs = {frozenset(proof["pair"]): proof for proof in evidence}
        for pair in sorted(pairs):
            try:
                require(frozenset(pair) in proofs, "there is no evidence for this pair")
                proof = proofs[frozenset(pair)]
                offsets = _offsets(proof, count)
                holds = [offsets.lo <= claimed.lo, offsets.hi >= claimed.hi]
                require(holds, "the evidence covers less than the claimed box")
                body, other = proof["pair"]
                checker = _PairChecker(world, body, other, margin)
                checker.check(proof["tree"], Cell(curve, offsets), range(world.count(other)))
            except CertificateError as error:
                names = " and ".join(repr(world.parts[part]["name"]) for part in pair)
                raise CertificateError(f"{names}: {error}") from None
    require(certificate["digest"] == digest_of(statement), "the statement was edited after saving")
    return Verified(float(tolerance.lo), statement, certificate["digest"], len(pairs))


def _offsets(item: dict[str, Any], count: int) -> Interval:
    return Interval(numbers(item["lower"], count).lo, numbers(item["upper"], count).lo)


@dataclass(frozen=True)
class _PairChecker:
    world: World
    body: int
    other: int
    margin: Interval

    def check(self, tree: dict[str, Any] | None, cell: Cell, span: range) -> None:
        """Each split leaves two halves that make up the whole, so the leaves cover it."""
        if not tree:
            raise CertificateError("there is a gap in the cover")
        if "split" not in tree:
            return self._check_leaf(tree, cell, span)
        cells, spans = (cell, cell), (span, span)
        if tree["split"] == "pieces":
            require(span.start < tree["at"] < span.stop, "a split lies outside its pieces")
            spans = range(span.start, tree["at"]), range(tree["at"], span.stop)
        elif tree["split"] == "time":
            rows, early, late = cell.curve, [], []
            while len(rows):  # De Casteljau's algorithm, at the middle.
                early.append(rows[0])
                late.append(rows[-1])
                rows = (rows[:-1] + rows[1:]) * 0.5
            cells = Cell(stack(early), cell.offsets), Cell(stack(late[::-1]), cell.offsets)
        else:
            lo, hi = cell.offsets.lo, cell.offsets.hi
            variable, below, above = self.world.variables.index(tree["joint"]), hi.copy(), lo.copy()
            require(lo[variable] <= tree["at"] <= hi[variable], "a split lies outside its cell")
            below[variable] = above[variable] = tree["at"]
            cells = Cell(cell.curve, Interval(lo, below)), Cell(cell.curve, Interval(above, hi))
        self.check(tree.get("low"), cells[0], spans[0])
        return self.check(tree.get("high"), cells[1], spans[1])

    def _check_leaf(self, leaf: dict[str, Any], cell: Cell, span: range) -> None:
        world, needed = self.world, self.margin
        body = world.side(leaf["frame"], self.body, range(world.count(self.body)))
        other = world.side(leaf["frame"], self.other, span)
        shapes = [world.parts[part]["shape"] for part in (self.body, self.other)]
        require(shapes[0]["type"] != "half_plane", "a half plane is listed as a body")
        normal = numbers(leaf["normal"], 3)
        if shapes[1]["type"] == "half_plane":  # Only its own normal separates it from anything.
            require(not other.moves, "a half plane is seen from a moving link")
            plane = numbers(shapes[1]["coefficients"], 4)
            normal, needed = (
                (other.last[:3, :3] * plane[:3]).sum(),
                needed - plane[3] / plane[:3].norm(),
            )
        normal = normal / normal.norm()
        if "squares" not in leaf:
            gap = separation(body, other, normal, cell)
            return require(gap.lo >= needed.hi, "a plane does not keep the margin")
        moving, still, normal = (other, body, -normal) if other.moves else (body, other, normal)
        require(not still.moves, "a polynomial's plane is fixed to neither shape")
        slack = lowest(still, -normal, cell.hull()) - needed
        return check_squares(leaf["squares"], moving, normal, slack, cell)
