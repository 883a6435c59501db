"""Saving a proof as self-contained JSON. docs/certificates.md describes the format."""

import json
from os import PathLike
from pathlib import Path

from jte_ros.errors import InvalidInputError
from jte_ros.model.result import Result, TrajectoryResult
from jte_ros.proof.claims import Proof
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.document import FORMAT
from jte_ros.writers.evidence import trees_for
from jte_ros.writers.statement import VERSION, offsets, statement_of


def save_certificate(result: Result | TrajectoryResult, path: str | PathLike[str]) -> None:
    """Save the proof behind a result, for `verify_certificate` to recheck.

    Raises:
        InvalidInputError: The result is not certified, or the file cannot be written.
    """
    proof: Proof | None = result._proof
    if proof is None:
        raise InvalidInputError("only a certified result has a certificate")
    layout, statement = proof.layout, statement_of(proof)
    evidence = [
        [
            {"pair": pair, **offsets(claim.region), "tree": tree}
            for pair, tree in zip(layout.indices, trees_for(layout, claim))
        ]
        for claim in proof.claims
    ]
    certificate = {"format": FORMAT, "version": VERSION, "method": result.method}
    certificate |= {"digest": digest_of(statement), "statement": statement, "evidence": evidence}
    try:
        Path(path).write_text(json.dumps(certificate, allow_nan=False) + "\n", encoding="ascii")
    except OSError as error:
        raise InvalidInputError(f"{path}: cannot be written: {error.strerror}") from None
