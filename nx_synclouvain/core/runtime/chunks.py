"""What a thread gets of a job: a range of its items, and a workspace."""

from typing import NamedTuple

import numpy as np

from .dtypes import Floats, Id, Ids

SUMS_EACH = 4  # at most. Memory that a kernel never touches costs nothing.


class Accumulator(NamedTuple):
    """One thread's workspace: sums by community, which are zero between uses, and two lists."""

    weight: Floats
    ids: Ids
    places: Ids

    @classmethod
    def allocate(cls, n: int) -> "Accumulator":
        return cls(np.zeros(SUMS_EACH * (n + 1)), np.empty(n + 1, Id), np.empty(n + 1, Id))


class Chunk(NamedTuple):
    """One thread's share of a job: the items `first:stop`."""

    first: int
    stop: int
    thread: int  # 0 is the caller
    accumulator: Accumulator
