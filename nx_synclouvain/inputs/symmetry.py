"""What a matrix is: symmetric, perhaps only up to rounding, a triangle, or similarities."""

from typing import Any

import numpy as np

from ..runtime.chance import draw, draw_for_pair
from ..runtime.dtypes import Floats, Ids, Offsets
from ..runtime.native.kernels import kernel

SAMPLED_ROWS = 10
CONSTANT = 1e-4  # Entries that differ by this share are equal but for rounding, as in cosines.


@kernel
def is_symmetric(indptr: Offsets, indices: Ids, weight_bits: Offsets) -> bool:
    """Compare hash sums of the two triangles. They agree by accident once in 2⁶⁴ matrices."""
    upper = np.uint64(0)
    lower = np.uint64(0)
    for i in range(len(indptr) - 1):
        for e in range(indptr[i], indptr[i + 1]):
            j = indices[e]
            bits = draw(draw_for_pair(0, i, j) ^ weight_bits[e], 1) * np.uint64(weight_bits[e] != 0)
            upper += bits * np.uint64(i < j)
            lower += bits * np.uint64(i > j)
    return bool(upper == lower)


def precision_of(weights: Floats, dtype: np.dtype) -> float:
    """Return the precision of the floats that the weights were stored in, before any widening."""
    was_narrow = dtype.kind == "f" and dtype.itemsize < 8
    narrow = dtype if was_narrow else np.dtype(np.float32)
    with np.errstate(over="ignore"):
        fits = (weights.astype(narrow) == weights).all()
    are_counts = fits and not was_narrow and (weights.round() == weights).all()
    return float(np.finfo(narrow if fits and not are_counts else np.float64).eps)


def asymmetric_entry(matrix: Any, precision: float) -> tuple[int, int] | None:
    """Find an entry that differs from its mirror image by more than rounding."""
    # A look at a few rows spares most directed graphs the transpose.
    rows = np.flatnonzero(np.diff(matrix.indptr))
    for i in rows[:: 1 + len(rows) // SAMPLED_ROWS].tolist():
        row = slice(matrix.indptr[i], matrix.indptr[i + 1])
        j = int(matrix.indices[row][np.abs(matrix.data[row]).argmax()])
        if abs(matrix[i, j] - matrix[j, i]) > abs(matrix[i, j]) / 2:
            return i, j
    difference = (matrix - matrix.T).tocoo()
    if not difference.count_nonzero():
        return None
    i = difference.row
    j = difference.col
    # An entry near zero keeps the error of the larger terms that have cancelled in it.
    largest = abs(matrix).max(axis=1).toarray().ravel()
    allowed = 8 * precision * np.minimum(largest[i], largest[j])
    allowed += precision**0.6 * np.abs(matrix[i, j])
    excess = np.abs(difference.data) - allowed
    worst = excess.argmax()
    return (int(i[worst]), int(j[worst])) if excess[worst] > 0 else None


def is_triangle(matrix: Any) -> bool:
    rows, first, last = _ends_of_rows(matrix)
    return bool((first >= rows).all() or (last <= rows).all())


def is_corner(matrix: Any) -> bool:
    """Tell whether all arcs lead from the first nodes to the last or back, as in two-mode data."""
    rows, first, last = _ends_of_rows(matrix)
    return bool(rows.max() < first.min() or rows.min() > last.max())


def _ends_of_rows(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the rows that have entries, and the first and the last column of each."""
    rows = np.flatnonzero(np.diff(matrix.indptr))
    return rows, matrix.indices[matrix.indptr[rows]], matrix.indices[matrix.indptr[rows + 1] - 1]


def has_self_similarity(matrix: Any) -> bool:
    """Tell whether the diagonal only says that each node is most like itself, as in correlations.

    A matrix whose other weights are all 1, or all as its diagonal, is that of an unweighted graph.
    """
    rows = np.flatnonzero(np.diff(matrix.indptr))
    least = np.abs(matrix.data).max(initial=0) * (1 - CONSTANT)
    # The first entry spares most graphs the search for the diagonal.
    if len(rows) < 3 or not 0 < least <= matrix[rows[0], rows[0]]:
        return False
    diagonal = matrix.diagonal()[rows]
    weighted = np.count_nonzero(matrix.data != 1) - np.count_nonzero(diagonal != 1)
    return bool(diagonal.min() >= least and weighted and matrix.data.min() < least)
