"""Saving a proof as self-contained JSON. docs/certificates.md describes the format."""

import json
import math
from collections.abc import Callable, Iterator
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from jte_ros.certificates.evidence import EvidenceWriter, Tree
from jte_ros.certificates.statement import offsets, statement_of, version_of
from jte_ros.errors import CertificateError, InvalidInputError
from jte_ros.proof.claims import Claim
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import files_of
from jte_ros.proof.region import Cell
from jte_ros.solve.results import RepairResult, Result, TrajectoryResult, question_of
from jte_ros.verifier import bounds, cover
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.check import digest_of
from jte_ros.verifier.document import FORMAT
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.world import World
from jte_ros.writers.staging import check_outputs, staged

_LEAST_SECONDS = 30.0
_PATIENCE = 10
"""Proving one cell again may take those seconds, and this many times the whole solve."""

_text = json.JSONEncoder(allow_nan=False).encode


def save_certificate(result: Result | TrajectoryResult, path: str | PathLike[str]) -> None:
    """Save the proof behind a result, for `verify_certificate` to recheck.

    Raises:
        InvalidInputError: The result is not certified, or the file cannot be written, or the
            problem or the path was read from it. A file that was there is then left as it was.
        JteError: The proof could not be found again, to be written down.
    """
    if not result._claims:
        raise InvalidInputError("only a certified result has a certificate")
    given = result.before if isinstance(result, RepairResult) else result
    check_outputs([Path(path)], files_of(question_of(given)))
    question = question_of(result)
    statement = statement_of(question, result._claims)
    accepts = _rehearsal(question.layout, statement)
    writer = EvidenceWriter(question.layout, accepts, _LEAST_SECONDS + _PATIENCE * result.seconds)
    head = {"format": FORMAT, "version": version_of(statement), "method": result.method}
    head |= {"digest": digest_of(statement), "statement": statement}
    evidence = ", ".join(_evidence_text(writer, claim) for claim in result._claims)
    with staged(Path(path)) as draft:
        draft.write_text(f"{_opened(head, 'evidence')}[{evidence}]}}\n", encoding="ascii")


def _rehearsal(layout: Layout, statement: dict[str, Any]) -> Callable[[Tree, Cell], bool]:
    """A way to ask the checker about single leaves. Most certificates need none."""
    version = version_of(statement)
    world = cache(lambda: World(statement, version))

    def accepts(leaf: Tree, cell: Cell) -> bool:
        body, other = layout.indices[cell.pair]
        margin = Interval(layout.pairs[cell.pair].margin)
        checker = cover.PairChecker(world(), body, other, margin, version, Budget(math.inf))
        values = bounds.Region(Interval(cell.curve), Interval(cell.lower, cell.upper))
        try:
            checker.check_leaf(leaf, cover.Cell(values, range(*cell.body), range(*cell.other)))
        except CertificateError:
            return False
        return True

    return accepts


def _evidence_text(writer: EvidenceWriter, claim: Claim) -> str:
    box = offsets(claim.region)
    entries = (
        _opened({"pair": pair, **box}, "tree") + "".join(_tree_text(tree)) + "}"
        for pair, tree in zip(writer.layout.indices, writer.trees(claim))
    )
    return f"[{', '.join(entries)}]"


def _tree_text(tree: Tree) -> Iterator[str]:
    """A tree may be deeper than the `json` module can go."""
    pending: list[Tree | str] = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
        elif "split" not in item:
            yield _text(item)
        else:
            yield _opened({key: item[key] for key in item if key not in ("low", "high")}, "low")
            pending += ["}", item["high"], ', "high": ', item["low"]]


def _opened(fields: dict[str, Any], key: str) -> str:
    """An object's text, up to where the value of one more key begins."""
    return f'{_text(fields)[:-1]}, "{key}": '
