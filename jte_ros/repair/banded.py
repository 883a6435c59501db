"""Matrices whose rows each touch only a few neighbouring columns.

A symmetric matrix is kept as its *band*: row k of that is the k-th diagonal below the main one.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import blas, lapack

from jte_ros.model.numbers import Array

_NARROW = 8
"""Rows of up to this width are multiplied each by itself, and wider ones in blocks."""


@dataclass(eq=False)
class BandedRows:
    """Each row has its `values` in the columns from its entry of `firsts` on."""

    firsts: Array
    values: Array

    @cached_property
    def columns(self) -> Array:
        """The column of each value."""
        return self.firsts[:, None] + np.arange(self.values.shape[1])

    def only(self, chosen: Array) -> "BandedRows":
        """Some of the rows, by their indices."""
        return BandedRows(self.firsts[chosen], self.values.take(chosen, axis=0))

    def followed_by(self, other: "BandedRows") -> "BandedRows":
        """These rows, and then the other's."""
        firsts = np.concatenate([self.firsts, other.firsts])
        return BandedRows(firsts, np.concatenate([self.values, other.values]))

    def times(self, x: Array) -> Array:
        """A x, for a vector or a matrix."""
        return np.einsum("rc,rc...->r...", self.values, x.take(self.columns, axis=0))

    def transposed_times(self, y: Array, size: int) -> Array:
        """Aᵀ y, where A has `size` columns."""
        return np.bincount(self.columns.ravel(), (self.values * y[:, None]).ravel(), size)

    def gram(self, weights: Array, size: int) -> Array:
        """The band of Aᵀ diag(weights) A."""
        firsts, values, width = self.firsts, self.values, self.values.shape[1]
        weighted = values * weights[:, None]
        if width <= _NARROW or not len(firsts):
            blocks = weighted[:, :, None] * values[:, None]
        else:  # Neighbours with the same first column share a block.
            starts = [0, *((firsts[1:] != firsts[:-1]).nonzero()[0] + 1).tolist()]
            firsts, blocks = firsts.take(starts), np.empty((len(starts), width, width))
            for block, start, end in zip(blocks, starts, [*starts[1:], None]):
                weighted[start:end].T.dot(values[start:end], out=block)
        in_block, in_band = _triangle(width)
        entries = blocks.reshape(-1, width * width).take(in_block, axis=1)
        places = (width * firsts)[:, None] + in_band
        return np.bincount(places.ravel(), entries.ravel(), size * width).reshape(size, width).T


def band_times(band: Array, x: Array) -> Array:
    """The product of a symmetric matrix and a vector."""
    return blas.dsbmv(len(band) - 1, 1.0, band, x, lower=1)


def solve_band(band: Array, y: Array) -> Array:
    """The x that a positive definite matrix takes to y. Both arguments may be overwritten."""
    _, x, failure = lapack.dpbsv(band, y, lower=1, overwrite_ab=1, overwrite_b=1)
    if failure:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return x


@cache
def _triangle(width: int) -> tuple[Array, Array]:
    """Where each entry of a symmetric block's triangle lies in the block, and in its band.

    The band counts column by column, as LAPACK stores it.
    """
    earlier, later = np.triu_indices(width)
    return earlier * width + later, earlier * width + later - earlier
