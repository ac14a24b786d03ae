"""What a thread gets of a job: a range of its items, and a workspace."""

from typing import NamedTuple

import numpy as np

from ..dtypes import Floats, Id, Ids

SUMS_EACH = 4  # A community has at most so many. Memory that is never touched costs nothing.


class Accumulator(NamedTuple):
    """This is one thread's workspace. It has two lists, and sums that are zero between uses."""

    weight: Floats
    ids: Ids
    places: Ids

    @classmethod
    def allocate(cls, n: int) -> "Accumulator":
        return cls(
            weight=np.zeros(SUMS_EACH * (n + 1)),
            ids=np.empty(n + 1, Id),
            places=np.empty(n + 1, Id),
        )


class Chunk(NamedTuple):
    """This is one thread's share of a job: the items `first:stop`."""

    first: int
    stop: int
    thread: int  # The caller is thread 0.
    accumulator: Accumulator
