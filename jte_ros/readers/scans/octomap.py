"""The occupied cells of a serialised OcTree, from a message or from a `.bt` or `.ot` file.

A tree is a run of records, depth first. In the full form every node has one: its log odds, and a
bit for each child. In the binary form only inner nodes have one, with two bits for each child.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jte_ros import limits
from jte_ros.errors import InvalidInputError, about, brief
from jte_ros.model.numbers import Array, finite, finite_array
from jte_ros.model.shapes import Voxels
from jte_ros.readers.notes import Notes
from jte_ros.readers.syntax.text import parse_count, parse_number

_LEVELS = 16
_OCTANTS = np.array([[octant >> axis & 1 for axis in range(3)] for octant in range(8)], np.int32)
_DEEPEST_STACK = 7 * _LEVELS + 1
"""Each level leaves at most seven siblings waiting."""

_IS_BINARY = {b"# Octomap OcTree binary file": True, b"# Octomap OcTree file": False}
_RECORD_BYTES = {"OcTree": 5, "1": 5, "OcTreeStamped": 5, "ColorOcTree": 8}
"""In the full form, by the header's id. "1" is an old name for OcTree."""

_HEADER_END = re.compile(rb"^data[ \t\r]*\n", re.M)


class _Records(NamedTuple):
    """A tree's records. A flag for a child is at its octant, in an array of shape (n, 8).

    Attributes:
        inner: Which children have a record of their own.
        filled: Which children are occupied leaves that have none.
        occupied: Whether the record's own node is an occupied leaf.
        nodes: How many nodes the tree has, free ones included.
    """

    inner: Array
    filled: Array
    occupied: Array
    nodes: int


def read_octomap(data: bytes, resolution: float, binary: bool) -> Voxels | None:
    """The occupied leaves, or None if there are none. Unknown space counts as free."""
    limits.require_at_most(len(data), limits.OCTOMAP_BYTES, "bytes of octomap")
    return _cells(_binary(data) if binary else _full(data, _RECORD_BYTES["OcTree"]), resolution)


def read_octomap_file(path: Path) -> tuple[Voxels | None, Notes]:
    """The occupied leaves of a file, whose first line tells the form."""
    with about(f"octomap {path}"):
        notes = Notes()
        data = notes.read(path, limits.OCTOMAP_BYTES)
        binary = next((form for line, form in _IS_BINARY.items() if data.startswith(line)), None)
        end = _HEADER_END.search(data, 0, limits.HEADER_BYTES)
        if binary is None or end is None:
            raise InvalidInputError("it lacks the header of a .bt or .ot file")
        words = re.sub("#.*", "", data[: end.start()].decode("latin-1")).split()
        header = dict(pairwise(words))
        kind, body = header.get("id", ""), data[end.end() :]
        if not binary and kind not in _RECORD_BYTES:
            raise InvalidInputError(f"a tree of the type {brief(kind)} is not read")
        size = parse_count(header.get("size", ""), "the header's size")
        if not size and not body.strip():
            return None, notes
        records = _binary(body) if binary else _full(body, _RECORD_BYTES[kind])
        cells = _cells(records, parse_number(header.get("res", ""), "the header's res"))
        if records.nodes != size:
            raise InvalidInputError(f"it has {records.nodes:,} nodes, but its header says {size:,}")
        return cells, notes


def _binary(data: bytes) -> _Records:
    bits = _bits(_rows(data, 2)).reshape(-1, 8, 2)
    low, high = bits[..., 0], bits[..., 1]
    nodes = 1 + int(np.count_nonzero(low | high))
    return _Records(low & high, high & ~low, np.zeros(len(bits), bool), nodes)


def _full(data: bytes, record_bytes: int) -> _Records:
    rows = _rows(data, record_bytes)
    log_odds, children = rows[:, :4].copy().view("<f4")[:, 0], rows[:, -1]
    inner = _bits(children).reshape(-1, 8)
    with np.errstate(invalid="ignore"):
        occupied = (children == 0) & ~(log_odds < 0)  # NaN is not known to be free.
    return _Records(inner, np.zeros_like(inner), occupied, len(rows))


def _rows(data: bytes, record_bytes: int) -> Array:
    if not data or len(data) % record_bytes:
        raise InvalidInputError("the octomap's data is cut off")
    return np.frombuffer(data, np.uint8).reshape(-1, record_bytes)


def _bits(values: Array) -> Array:
    return np.unpackbits(values, bitorder="little").view(bool)


def _cells(records: _Records, resolution: float) -> Voxels | None:
    """Walk down the tree, a whole level at a time. Corners count in the level's own cubes."""
    if finite(resolution, "the resolution") <= 0:
        raise InvalidInputError("the resolution must be above 0")
    count = int(np.count_nonzero(records.filled) + np.count_nonzero(records.occupied))
    limits.require_at_most(count, limits.CELLS, "occupied cells")
    finder = _ChildFinder(records.inner)
    level, corners = np.zeros(1, int), np.zeros((1, 3), np.int32)
    leaves = [corners[:0]] * (_LEVELS + 2)
    for depth in range(_LEVELS + 1):
        leaves[depth] = np.concatenate([leaves[depth], corners[records.occupied[level]]])
        leaves[depth + 1] = _children(corners, records.filled.take(level, axis=0))[1]
        parents, corners = _children(corners, records.inner.take(level, axis=0))
        level = finder.children(level, parents)
    if len(level) or len(leaves.pop()):
        raise InvalidInputError(f"the octomap is deeper than {_LEVELS} levels")
    if not count:
        return None
    sides = np.repeat(2.0 ** np.arange(_LEVELS, -1, -1), [len(found) for found in leaves])
    centres = (np.concatenate(leaves) + 0.5) * sides[:, None] - 2 ** (_LEVELS - 1)
    sides = finite_array(sides * resolution, (-1,), "a cell's size")
    return Voxels(finite_array(centres * resolution, (-1, 3), "a cell's position"), sides)


def _children(corners: Array, flags: Array) -> tuple[Array, Array]:
    """For each flagged child: the row of its parent, and its corner."""
    flagged = np.flatnonzero(flags)
    parents, octants = flagged >> 3, flagged & 7
    return parents, 2 * corners.take(parents, axis=0) + _OCTANTS.take(octants, axis=0)


class _ChildFinder:
    """Finds the records of a node's children, without reading the records one by one.

    A reader that did so would keep a stack of waiting nodes: each record pops one and pushes its
    children, the last first. The stack's height before each record is thus a running sum. A child
    with k younger siblings lies k above where its parent lay, so its record is the first after
    its parent's that is read at that height.
    """

    def __init__(self, inner: Array) -> None:
        self._counts = np.einsum("ij->i", inner.view(np.int8))
        after = 1 + np.cumsum(self._counts - 1, dtype=np.int32)
        if after[:-1].min(initial=1) < 1:
            raise InvalidInputError("the octomap's data goes on past its last node")
        if after[-1] or after.max() > _DEEPEST_STACK:
            raise InvalidInputError(f"the octomap is cut off, or deeper than {_LEVELS} levels")
        self._heights = np.concatenate([[1], after[:-1]]).astype(np.uint8)
        self._order = np.argsort(self._heights, kind="stable")
        self._keys = self._key(self._heights[self._order].astype(int), self._order)

    def children(self, level: Array, parents: Array) -> Array:
        """The records of all children of the records `level`; `parents` indexes into those."""
        younger = np.cumsum(self._counts[level], dtype=int)[parents] - np.arange(len(parents)) - 1
        records = level[parents]
        wanted = self._key(self._heights[records] + younger, records)
        return self._order[np.searchsorted(self._keys, wanted, side="right")]

    def _key(self, heights: Array, records: Array) -> Array:
        """A number that sorts by height, and then by place in the data."""
        return heights * len(self._heights) + records
