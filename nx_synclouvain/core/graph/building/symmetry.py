"""Tell a symmetric matrix from a directed graph in one pass, without transposing it."""

import numpy as np

from ...runtime.chance import draw, draw_for_pair
from ...runtime.dtypes import Ids, Offsets
from ...runtime.native.kernels import kernel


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
