"""The one set of dtypes that kernels are compiled for."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Unsigned, so that numba emits no test for negative indices.
Id = np.uint32
Offset = np.uint64

Ids = NDArray[np.uint32]
Offsets = NDArray[np.uint64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Index = int | np.integer[Any]

MAX_NODES = 2**31 - 1
NOBODY = 2**32 - 1


class Rows(NamedTuple):
    """Rows of A = W + Wᵀ without its diagonal. Row i is the entries `start[i]:stop[i]`.

    Gaps between rows let threads write a new graph with no copy at the end. A block of a
    distributed graph is the same thing, with every row outside the block empty.
    """

    start: Offsets
    stop: Offsets
    neighbours: Ids
    weights: Floats

    @classmethod
    def allocate(cls, n: int, capacity: int) -> "Rows":
        return cls(
            np.zeros(n, Offset), np.zeros(n, Offset), np.empty(capacity, Id), np.empty(capacity)
        )


class Tally(NamedTuple):
    """One thread's workspace: a sum for each community, zero between uses, and two lists."""

    weight: Floats
    ids: Ids
    places: Ids  # within one row

    @classmethod
    def allocate(cls, n: int) -> "Tally":
        return cls(np.zeros(n + 1), np.empty(n + 1, Id), np.empty(n + 1, Id))


def every(n: int) -> Ids:
    return np.arange(n, dtype=Id)


def where(flags: Flags) -> Ids:
    return flags.nonzero()[0].astype(Id)
