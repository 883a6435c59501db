"""Matrices whose rows each touch only a few neighbouring columns.

A symmetric matrix is kept as its *band*: row k of that is the k-th diagonal below the main one.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas

from jte_ros.model.numbers import Array

_lower_triangle = cache(np.tril_indices)


class BandedRows(NamedTuple):
    """Each row has its `values` in the columns from its entry of `firsts` on."""

    firsts: Array
    values: Array

    def only(self, chosen: Array) -> "BandedRows":
        """Some of the rows, by a mask or by their indices."""
        return BandedRows(self.firsts[chosen], self.values[chosen])

    def columns(self) -> Array:
        """The column of each value."""
        return self.firsts[:, None] + np.arange(self.values.shape[1])

    def times(self, x: Array) -> Array:
        """A x, for a vector or a matrix."""
        width = self.values.shape[1]
        runs = x[np.arange(len(x) - width + 1)[:, None] + np.arange(width)]
        return np.einsum("rc,rc...->r...", self.values, runs.take(self.firsts, axis=0))

    def transposed_times(self, y: Array, size: int) -> Array:
        """Aᵀ y, where A has `size` columns."""
        return np.bincount(self.columns().ravel(), (self.values * y[:, None]).ravel(), size)

    def gram(self, weights: Array, size: int) -> Array:
        """The band of Aᵀ diag(weights) A."""
        width = self.values.shape[1]
        later, earlier = _lower_triangle(width)
        starts = np.flatnonzero(np.diff(self.firsts, prepend=-1))  # Where the first column changes.
        weighted = self.values * weights[:, None]
        blocks = np.empty((len(starts), width, width))
        for block, start, end in zip(blocks, starts, [*starts[1:], None]):
            np.dot(weighted[start:end].T, self.values[start:end], out=block)
        places = self.firsts[starts, None] + ((later - earlier) * size + earlier)
        sums = np.bincount(places.ravel(), blocks[:, later, earlier].ravel(), width * size)
        return sums.reshape(width, size)


def band_times(band: Array, x: Array) -> Array:
    """The product of a symmetric matrix and a vector."""
    return blas.dsbmv(len(band) - 1, 1.0, band, x, lower=1)
