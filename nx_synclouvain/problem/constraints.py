"""`fixed` and `max_size`, as groups that are contracted before the search, and as limits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.partition import Partition, completed, lift, renumber
from ..core.size_limits import FIXED_GROUP, NO_LIMITS, Limits, within
from ..inputs.per_node import read_labels
from ..model.labels import NodeIds, plain
from ..runtime.dtypes import MAX_NODES
from .options import Options


class Constraints(NamedTuple):
    groups: Partition | None = None  # The nodes of a group must end together.
    limits: Limits = NO_LIMITS  # These are of the nodes or, if there are any, of the groups.
    fixed: np.ndarray | None = None  # by node: its label's number, or -1

    def applied(self, graph: LocalGraph) -> LocalGraph:
        if self.groups is not None:
            graph = graph.contract(self.groups)
        return graph if self.limits is NO_LIMITS else replace(graph, limits=self.limits)

    def feasible(self, start: Partition) -> Partition:
        """Turn `start` into one for the open graph. Communities that break a limit dissolve."""
        if self.groups is not None:
            start = lift(start, self.groups)
        if self.limits is NO_LIMITS:
            return start
        is_broken = ~within(self.limits, self.limits.totals(*start))
        return completed(np.where(is_broken.take(start.label), -1, start.label.astype(np.int64)))


UNCONSTRAINED = Constraints()


def read_constraints(options: Options, ids: NodeIds) -> Constraints:
    n = len(ids.nodes)
    max_size = min(options.max_size or MAX_NODES, MAX_NODES)
    if options.fixed is not None:
        label, names = read_labels(options.fixed, ids, "fixed")
        if label.max(initial=-1) >= 0:
            return _with_fixed(label, names, max_size)
    if max_size >= n:
        return UNCONSTRAINED
    return Constraints(limits=Limits(load=np.ones(n, np.int64), max_size=max_size))


def _with_fixed(label: np.ndarray, names: Sequence[Any], max_size: int) -> Constraints:
    is_fixed = label >= 0
    sizes = np.bincount(label[is_fixed])
    if sizes.max() > max_size:
        raise ValueError(
            f"fixed gives {sizes.max()} nodes the label {plain(names[int(sizes.argmax())])!r}, "
            f"which contradicts max_size={max_size}"
        )
    groups = renumber(*completed(label))
    load = np.bincount(groups.label)
    # NumPy adds this once to each group, however often the index names it.
    load[groups.label[is_fixed]] += FIXED_GROUP
    return Constraints(groups, Limits(load=load, max_size=max_size), fixed=label)
