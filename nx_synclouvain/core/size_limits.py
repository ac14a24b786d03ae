"""Limits on what one community may hold: so many nodes, and one group of fixed nodes.

A load counts both: nodes in its low bits, and fixed groups from FIXED_GROUP up. So loads add.
"""

from typing import Any, NamedTuple

import numpy as np

from ..runtime.dtypes import MAX_NODES, Ids, Index, Loads
from ..runtime.native.kernels import inline

FIXED_GROUP = 2**32


class Limits(NamedTuple):
    load: Loads  # by node; empty if there are no limits
    max_size: int
    min_size: int = 1  # No move takes a community below it, unless it takes all of it.
    may_leave: bool = True  # whether a node may found a community of its own

    def totals(self, label: Ids, length: int) -> Loads:
        """Return the load of each of `length` communities."""
        if not len(self.load):
            return self.load
        totals = np.zeros(length, np.int64)
        np.add.at(totals, label, self.load)
        return totals

    def contracted(self, label: Ids, k: int) -> "Limits":
        return self._replace(load=self.totals(label, k)) if len(self.load) else self


NO_LIMITS = Limits(np.empty(0, np.int64), MAX_NODES)


def within(limits: Limits, load: Any) -> Any:
    """Do as `allowed` does, for Python and its arrays."""
    return (load < 2 * FIXED_GROUP) & (load % FIXED_GROUP <= limits.max_size)


@inline
def allowed(limits: Limits, load: Index) -> bool:
    """Tell whether one community may have this load."""
    return bool(load < 2 * FIXED_GROUP and load % FIXED_GROUP <= limits.max_size)
