"""The Gram matrix, and the check that decides.

If g(y) − Σ αᵢ(1 − yᵢ²) = (y, 1)ᵀ Q (y, 1) with α ≥ 0 and Q positive definite, then the quadratic g
is positive on the box [-1, 1]ⁿ. With the single term α(1 − |y|²) instead, it is positive on the
unit ball. So n multipliers stand for the box here, and one stands for the ball.
"""

import numpy as np

from jte_ros.model.numbers import Array

_SHIFT = 1e-11
"""Of the sum of a matrix's entries. Cholesky's backward error is far below it."""


def gram_matrices(quadratics: Array, multipliers: Array) -> Array:
    """Subtract the multipliers' terms from quadratics in the basis (y, 1)."""
    diagonal = np.empty(quadratics.shape[:-1])
    diagonal[..., :-1] = multipliers
    diagonal[..., -1] = -multipliers.sum(axis=-1)
    return quadratics + diagonal[..., None] * np.eye(quadratics.shape[-1])


def proves(quadratics: Array, multipliers: Array) -> bool:
    """Check proposed multipliers, one row for each quadratic, whoever found them."""
    gram = gram_matrices(quadratics, multipliers)
    if not (np.isfinite(gram).all() and (multipliers >= 0).all()):
        return False
    shift = _SHIFT * np.abs(gram).sum(axis=(1, 2), keepdims=True)
    try:
        np.linalg.cholesky(gram - shift * np.eye(gram.shape[-1]))
    except np.linalg.LinAlgError:
        return False
    return True


def will_pass(quadratics: Array, multipliers: Array) -> Array:
    """For each quadratic, whether its multipliers will pass that check with room to spare."""
    gram = gram_matrices(quadratics, multipliers)
    return np.linalg.eigvalsh(gram)[..., 0] > 10 * _SHIFT * np.abs(gram).sum(axis=(-2, -1))
