"""Saving a proof as self-contained JSON. docs/certificates.md describes the format."""

import json
import math
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from jte_ros.certificates.evidence import EvidenceWriter, Tree
from jte_ros.certificates.runs import Run, RunWriter
from jte_ros.certificates.statement import VERSION, statement_of
from jte_ros.errors import CertificateError, InvalidInputError
from jte_ros.proof.layout import Layout
from jte_ros.proof.question import files_of
from jte_ros.proof.region import Cell
from jte_ros.solve.results import RepairResult, Result, TrajectoryResult, question_of
from jte_ros.verifier import cover, regions
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.check import text_and_digest
from jte_ros.verifier.document import FORMAT
from jte_ros.verifier.interval import Interval
from jte_ros.verifier.leaves import Leaves
from jte_ros.verifier.world import World
from jte_ros.writers.staging import check_outputs, staged

_LEAST_SECONDS = 30.0
_PATIENCE = 10
"""Proving one cell again may take those seconds, and this many times the whole solve."""

_text = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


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
    question, claims = question_of(result), list(result._claims)
    layout, statement = question.layout, statement_of(question, claims)
    text, digest = text_and_digest(statement)
    head = {"format": FORMAT, "version": VERSION, "method": result.method, "digest": digest}
    with (
        np.errstate(all="ignore"),
        staged(Path(path)) as draft,
        draft.open("w", encoding="ascii") as file,
    ):
        world, seconds = World(statement, VERSION), _LEAST_SECONDS + _PATIENCE * result.seconds
        trees = EvidenceWriter(layout, _rehearsal(layout, world), seconds)
        file.writelines([_opened(head, "statement"), text, ',"evidence":['])
        for number, run in enumerate(RunWriter(trees, claims, statement, world).runs()):
            file.write("," * (number > 0) + _run_text(run, layout))
        file.write("]}\n")


def _rehearsal(layout: Layout, world: World) -> Callable[[Tree, Cell], bool]:
    """A way to ask the checker about single leaves. Most certificates need none."""

    def accepts(leaf: Tree, cell: Cell) -> bool:
        leaves = Leaves(world, VERSION, Budget(math.inf))
        values = regions.Region(Interval(cell.curve), Interval(cell.lower, cell.upper))
        checked = cover.Cell(values, range(*cell.body), range(*cell.other))
        try:
            leaves.add(layout.indices[cell.pair], layout.pairs[cell.pair].margin, leaf, checked)
            leaves.finish()
        except CertificateError:
            return False
        return True

    return accepts


def _run_text(run: Run, layout: Layout) -> str:
    head: dict[str, Any] = {"segments": run.segments}
    if run.halvings is not None:
        head["boxes"] = run.halvings
    proofs = (
        _opened({"pair": layout.indices[pair]}, "tree") + "".join(_tree_text(tree)) + "}"
        for pair, tree in run.trees.items()
    )
    return f"{_opened(head, 'proofs')}[{','.join(proofs)}]}}"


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
            pending += ["}", item["high"], ',"high":', item["low"]]


def _opened(fields: dict[str, Any], key: str) -> str:
    """An object's text, up to where the value of one more key begins."""
    return f'{_text(fields)[:-1]},"{key}":'
