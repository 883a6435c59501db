"""One pair's evidence: a tree of cuts whose leaves cover a region.

A search keeps none of its planes, most of which belong to boxes that it has left behind. So the
final region is proved again here, with a record. For nearly every pair the kernel does that at
once. For the others, the search's own way is retraced: slab by slab if the box was widened, and by
lever arms where its broad phase was enough.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from jte_ros import _kernel
from jte_ros.errors import JteError
from jte_ros.proof.claims import Claim, Plane, SumOfSquares
from jte_ros.proof.layout import Layout
from jte_ros.proof.region import Cell, Region, halves_of, point_on, with_entry

Tree = dict[str, Any]

_AT_ONCE = 0.05
_BRIEFLY = 0.005
"""[s] for planes alone on a region, and on a part of it, before another way is tried."""

_PATIENTLY = 5.0
"""[s] for planes on a stretch that levers cannot help with, before it is halved all the same."""

_MOST_HALVINGS = 6
"""A curve is halved at most this often, as in the kernel's broad phase."""


@dataclass(frozen=True)
class EvidenceWriter:
    """Writes the trees for one layout.

    Attributes:
        layout: The pairs.
        accepts: Whether the checker takes a leaf for a cell.
        seconds: [s] after which one cell is given up.
    """

    layout: Layout
    accepts: Callable[[Tree, Cell], bool]
    seconds: float

    def attempt(self, pair: int, region: Region, seconds: float) -> Tree | None:
        """A tree for a region that need not be clear, if planes give one in time."""
        return self._by_planes(self._cell(pair, region), seconds)

    def tree(self, pair: int, claim: Claim) -> Tree:
        """The tree for a claim's region."""
        squares = next((item for item in claim.squares if item.cell.pair == pair), None)
        cell = self._cell(pair, claim.region)
        if not squares and (tree := self._by_planes(cell, _AT_ONCE)):
            return tree
        way = _Way(self.layout, cell, self._by_any_means)
        for core in reversed(claim.cores):
            way.narrow_to(core)
        if not squares:
            return way.end_with(self._by_any_means(way.cell))
        way.approach(squares)
        return way.end_with(_plane(self.layout, squares.plane) | {"squares": _squares(squares)})

    def _cell(self, pair: int, region: Region) -> Cell:
        body, other, _ = self.layout.pairs[pair]
        return Cell(pair, (0, body.solid.count), (0, other.solid.count), *region)

    def _by_any_means(
        self, cell: Cell, halvings: int = _MOST_HALVINGS, has_waited: bool = False
    ) -> Tree:
        if tree := self._by_planes(cell, _BRIEFLY) or self._by_levers(cell):
            return tree
        if len(cell.curve) > 1 and halvings:
            # Halving serves the levers. Where they fail even at a moment, it multiplies the planes.
            moment = cell._replace(curve=[point_on(cell.curve, 0.5)])
            waits = not has_waited and not self._by_levers(moment)
            if waits and (tree := self._by_planes(cell, _PATIENTLY)):
                return tree
            halves = (cell._replace(curve=half) for half in halves_of(cell.curve))
            low, high = (self._by_any_means(h, halvings - 1, has_waited or waits) for h in halves)
            return {"split": "time", "low": low, "high": high}
        if tree := self._by_planes(cell, self.seconds):
            return tree
        body, other, _ = self.layout.pairs[cell.pair]
        raise JteError(f"no certificate could be written for {body.name} and {other.name}")

    def _by_planes(self, cell: Cell, seconds: float) -> Tree | None:
        try:
            records = self.layout.scene.evidence(cell, seconds)
        except _kernel.TooManySharedError:  # Then the search needed no plane here either.
            return None
        nodes: list[Tree] = [{} for _ in records or ()]
        for number, kind, details, low in records or ():
            if kind == "plane":
                nodes[number].update(_plane(self.layout, Plane(*details)))
            else:
                split = _split(self.layout, kind, *details)
                nodes[number].update(split, low=nodes[low], high=nodes[low + 1])
        return nodes[0] if nodes else None

    def _by_levers(self, cell: Cell) -> Tree | None:
        """The best plane in the middle of the cell, fixed where the two parts' chains meet."""
        layout, (body, other, _) = self.layout, self.layout.pairs[cell.pair]
        middle = Region(cell.curve, cell.lower, cell.upper).bounding_box()[0].tolist()
        still = [0.0] * len(middle)
        point = cell._replace(curve=[middle], lower=still, upper=still)
        (frame, normal), _ = layout.scene.widest_plane(point)
        fork = layout.kinematics.fork(body.frame, other.frame)
        rotations = layout.kinematics.frames(middle)[:, :3, :3]
        turned = rotations[fork].T @ rotations[frame] @ normal
        leaf = _plane(layout, Plane(fork, turned.tolist())) | {"bound": "levers"}
        return leaf if self.accepts(leaf, cell) else None


class _Way:
    """Cuts that lead from a cell to a smaller one. Each part that is cut off gets its proof."""

    def __init__(self, layout: Layout, cell: Cell, prove: Callable[[Cell], Tree]) -> None:
        self.cell, self._layout, self._prove = cell, layout, prove
        self._root: Tree = {}
        self._node = self._root

    def narrow_to(self, goal: Region | Cell, variables: Sequence[int] | None = None) -> None:
        """Cut the offsets of some variables, by default all, down to those of `goal`."""
        for variable in range(len(goal.lower)) if variables is None else variables:
            for at, is_lower_side in ((goal.lower[variable], True), (goal.upper[variable], False)):
                cell = self.cell
                if cell.lower[variable] < at < cell.upper[variable]:
                    low = cell._replace(upper=with_entry(cell.upper, variable, at))
                    high = cell._replace(lower=with_entry(cell.lower, variable, at))
                    self._cut(_split(self._layout, "joint", variable, at), low, high, is_lower_side)

    def approach(self, squares: SumOfSquares) -> None:
        """Cut down to the cell that a sum of squares proves."""
        time, goal = squares.time, squares.cell
        for _ in range(squares.halvings):
            early, late = (self.cell._replace(curve=half) for half in halves_of(self.cell.curve))
            self._cut({"split": "time"}, early, late, time >= 0.5)
            time = 2 * time - (time >= 0.5)
        self.narrow_to(goal, squares.variables)
        body, other, _ = self._layout.pairs[goal.pair]
        while (cell := self.cell).other != goal.other:
            (first, last), at = cell.other, other.solid.compiled.middle(cell.other)
            low, high = cell._replace(other=(first, at)), cell._replace(other=(at, last))
            self._cut({"split": "pieces", "at": at}, low, high, goal.other[0] >= at)
        while (cell := self.cell).body != goal.body:
            (first, last), at = cell.body, body.solid.compiled.middle(cell.body)
            low, high = cell._replace(body=(first, at)), cell._replace(body=(at, last))
            self._cut({"split": "body_pieces", "at": at}, low, high, goal.body[0] >= at)

    def end_with(self, tree: Tree) -> Tree:
        """The whole tree, given that of the cell that is left."""
        self._node.update(tree)
        return self._root

    def _cut(self, split: Tree, low: Cell, high: Cell, keeps_high: bool) -> None:
        rest, kept = ("low", "high") if keeps_high else ("high", "low")
        self._node.update(split, **{rest: self._prove(low if keeps_high else high), kept: {}})
        self._node, self.cell = self._node[kept], high if keeps_high else low


def _squares(squares: SumOfSquares) -> Tree:
    arrays = ("middle", "radii", "corner", "multipliers")
    return {name: getattr(squares, name).tolist() for name in arrays} | {
        "variables": list(squares.variables),
        "order": squares.order,
        "phase": squares.phase,
    }


def _split(layout: Layout, kind: str, *details: Any) -> Tree:
    if kind == "joint":
        return {"split": kind, "joint": layout.robot.joint_names[details[0]], "at": details[1]}
    return {"split": kind, "at": details[0]} if details else {"split": kind}


def _plane(layout: Layout, plane: Plane) -> Tree:
    return {"frame": layout.kinematics.frame_links[plane.frame], "normal": list(plane.normal)}
