"""Small dense matrices: spans, and the factors and inverses of stiffnesses."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse

from fea.model import Array, SolveError
from fea.reduction import blas

UNRESTRAINED = "A body is free to move in a way that the model does not restrain."
_ROUND_OFF = 1e-9
"""A direction that is weaker than this fraction of the largest column is not really in the columns' span."""
_BAND = 64
"""Rows that are transposed at once, which the processor's cache can hold."""


def span(columns: np.ndarray, scale: float = 1.0) -> np.ndarray:
    """Return an orthonormal basis of the columns, leaving out what is round-off beside `scale`."""
    basis, sizes, _ = linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > _ROUND_OFF * scale]


def cholesky(stiffness: np.ndarray) -> np.ndarray:
    """Return the lower factor of a Hermitian stiffness."""
    try:
        return linalg.cholesky(stiffness, lower=True, check_finite=False)
    except linalg.LinAlgError:
        raise SolveError(UNRESTRAINED) from None


def invert_stiffness(stiffness: Array, null: Array | None = None) -> Array:
    """Return the inverse of a symmetric stiffness, which is overwritten, with springs on its `null` space."""
    stiffness = np.ascontiguousarray(stiffness)
    if null is not None and null.size:
        stiffness += (stiffness.diagonal().mean() * null) @ null.T
    if not blas.invert(stiffness):
        raise SolveError(UNRESTRAINED)
    blas.fill_lower(stiffness)
    return stiffness


def transformed(operators: Sequence[sparse.csr_array], matrices: Sequence[Array] | Array) -> Array:
    """Return Σ P·X·Pᵀ over pairs of a sparse operator P and a symmetric matrix X."""
    side_by_side = sparse.hstack(operators, format="csr")
    size = side_by_side.shape[0]
    total = np.empty((size, size))
    for start in range(0, size, _BAND):
        band = slice(start, start + _BAND)
        rows = np.hstack(
            [operator[band] @ matrix for operator, matrix in zip(operators, matrices, strict=True)]
        )
        total[:, band] = side_by_side @ rows.T
    return total
