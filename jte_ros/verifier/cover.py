"""Following one pair's tree. Each split leaves two halves, so the leaves cover the whole."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from jte_ros.errors import CertificateError
from jte_ros.verifier.budget import Budget
from jte_ros.verifier.regions import Region
from jte_ros.verifier.values import numbers, require

Node = dict[str, Any]


class Cell(NamedTuple):
    """What a node of the tree answers for: some joint values, and some pieces of each part."""

    region: Region
    body_pieces: range
    pieces: range


def leaves_of(
    tree: Node | None, whole: Cell, variables: list[str], version: int, budget: Budget
) -> Iterator[tuple[Node, Cell]]:
    """Each leaf, with the cell that it must prove."""
    pending = [(tree, whole)]
    while pending:
        budget.check()
        node, cell = pending.pop()
        if not node:
            raise CertificateError("there is a gap in the cover")
        if "split" in node:
            low, high = _halves(node, cell, variables, version)
            pending += [(node.get("high"), high), (node.get("low"), low)]
        else:
            yield node, cell


def _halves(node: Node, cell: Cell, variables: list[str], version: int) -> list[Cell]:
    kind = node["split"]
    if kind == "pieces":
        return [cell._replace(pieces=span) for span in _divided(cell.pieces, node["at"])]
    if kind == "body_pieces" and version > 1:
        return [cell._replace(body_pieces=span) for span in _divided(cell.body_pieces, node["at"])]
    if kind == "time":
        return [cell._replace(region=region) for region in cell.region.early_and_late()]
    require(kind == "joint", "a split is of an unknown kind")
    variable, at = variables.index(node["joint"]), float(numbers(node["at"]).lo)
    return [cell._replace(region=region) for region in cell.region.below_and_above(variable, at)]


def _divided(span: range, at: Any) -> tuple[range, range]:
    require(type(at) is int and span.start < at < span.stop, "a split lies outside its pieces")
    return range(span.start, at), range(at, span.stop)
