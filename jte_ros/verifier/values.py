"""Taking values from a certificate, and rejecting it where one is not what it must be."""

from typing import Any

import numpy as np

from jte_ros.errors import CertificateError
from jte_ros.verifier.interval import Interval


def require(condition: Any, failure: str) -> None:
    """Reject the certificate unless `condition` holds throughout."""
    if condition is not True and not np.all(condition):
        raise CertificateError(failure)


def numbers(values: Any, *shape: int) -> Interval:
    """Finite numbers from the certificate, taken as exact. In `shape`, -1 is any length but 0."""
    array = _shaped(values, shape)
    require(array.dtype.kind in "if" and np.isfinite(array), "a number is not finite")
    return Interval(array)


def indices(values: Any, count: int, *shape: int) -> Any:
    """Indices into a list of `count` items."""
    array = _shaped(values, shape)
    require(array.dtype.kind == "i" and (array >= 0) & (array < count), "an index is unknown")
    return array


def _shaped(values: Any, shape: tuple[int, ...]) -> Any:
    try:
        if len(shape) > 1:  # Only so does an older NumPy refuse rows that differ in length.
            np.array(values, dtype=float)
        array = np.array(values)
    except ValueError:
        raise CertificateError("an array has the wrong shape") from None
    fits = [found == wanted or wanted < 0 < found for found, wanted in zip(array.shape, shape)]
    require(array.ndim == len(shape) and all(fits), "an array has the wrong shape")
    return array
