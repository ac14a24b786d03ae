"""Whether arrays from outside are rows that the kernels can read."""

import numpy as np

from ..runtime.chance import draw_for_pair
from ..runtime.dtypes import Ids, Offsets
from ..runtime.native.kernels import kernel


@kernel
def are_rows(indptr: Offsets, columns: Ids, mirrored: bool) -> bool:
    """Tell whether each row rises, within range and off the diagonal.

    With `mirrored`, each entry (i, j) must also have its (j, i).
    """
    n = len(indptr) - 1
    upper = np.uint64(0)
    lower = np.uint64(0)
    if indptr[0] != 0 or indptr[n] != len(columns):
        return False
    for i in range(n):
        if not indptr[i] <= indptr[i + 1] <= len(columns):
            return False
        last = np.int64(-1)
        for e in range(indptr[i], indptr[i + 1]):
            j = np.int64(columns[e])
            if j <= last or j >= n or j == i:
                return False
            last = j
            bits = draw_for_pair(0, i, j)
            upper += bits * np.uint64(i < j)
            lower += bits * np.uint64(i > j)
    return bool(upper == lower or not mirrored)
