"""The motions that lead from a link to a solid.

Joint values and solids may have leading axes, so that one call serves many cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from jte_ros.verifier.angles import cos_sin
from jte_ros.verifier.interval import Interval, stack, vector
from jte_ros.verifier.shapes import Convex

_MANY_POINTS = 200
"""From here on, the points cost more than the moves. The boxes of version 4 rely on this number."""


@dataclass(frozen=True, eq=False)
class Move:
    """A fixed pose, then a turn or slide by `multiplier` times a variable plus `offset`."""

    fixed: Interval
    generator: Interval
    turns: bool
    variable: int
    multiplier: Interval
    offset: Interval

    def amount(self, values: Interval) -> Interval:
        """How far it turns or slides, given the variables."""
        return values[..., self.variable] * self.multiplier + self.offset

    def turned(self, cos: Interval, sin: Interval) -> Interval:
        """Its matrix by Rodrigues' formula, which is affine in (cos, sin)."""
        return (vector(1, sin, Interval(1) - cos) @ self._terms).arranged(_square)

    def at(self, amount: Interval) -> Interval:
        """Its matrix."""
        if self.turns:
            return self.turned(*cos_sin(amount))
        return (vector(1, amount, 0) @ self._terms).arranged(_square)

    @cached_property
    def length(self) -> Interval:
        """How far its fixed pose shifts."""
        return self.fixed[:3, 3].length()

    @cached_property
    def _terms(self) -> Interval:
        """The fixed pose times the generator's powers 0, 1 and 2, each as one row."""
        once = self.fixed @ self.generator
        return stack([self.fixed, once, once @ self.generator]).arranged(lambda a: a.reshape(3, 16))


@dataclass(frozen=True, eq=False)
class Side:
    """A solid, as seen from some link: through `moves`, and then the fixed pose `last`."""

    moves: tuple[Move, ...]
    last: Interval
    solid: Convex

    def __getitem__(self, chosen: Any) -> "Side":
        """Some of the sides that were `stacked`."""
        return Side(self.moves, self.last[chosen], Convex(*(item[chosen] for item in self.solid)))

    @cached_property
    def placed(self) -> Interval:
        """The solid's points after the fixed pose."""
        return self.solid.points @ self.last.transposed()

    @cached_property
    def reach(self) -> Interval:
        """How far the solid extends from the last move's joint, before it is grown."""
        return (self.placed[..., :3].length() + self.solid.rims).most()

    @cached_property
    def rough(self) -> "Side":
        """Itself, or a box around it if it has many points."""
        is_large = len(self.solid.points) > _MANY_POINTS
        return Side(self.moves, self.last, self.solid.boxed()) if is_large else self


def stacked(sides: Sequence[Side]) -> Side:
    """Sides that share their moves, along a new first axis. Points repeat to fill the rows."""
    places = {side: place for place, side in enumerate(dict.fromkeys(sides))}
    count = max(len(side.solid.points) for side in places)
    solids = zip(*(_filled(side.solid, count) for side in places))
    distinct = Side(sides[0].moves, stack([s.last for s in places]), Convex(*map(stack, solids)))
    return distinct[np.array([places[side] for side in sides])]


def _filled(solid: Convex, count: int) -> Convex:
    chosen = np.arange(count) % len(solid.points)
    rims = solid.rims.arranged(lambda array: np.broadcast_to(array, len(solid.points)))
    return Convex(solid.points[chosen], rims[chosen], solid.radius)


def _square(array: Any) -> Any:
    return array.reshape(*array.shape[:-1], 4, 4)
