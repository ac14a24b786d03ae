"""`fixed` and `max_size`, as groups that are contracted before the search, and limits. Private."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adapters.errors import plain
from ..adapters.per_node import completed, read_labels
from ..core.graph.local import LocalGraph
from ..core.limits import FIXED_GROUP, NO_LIMITS, Limits
from ..core.partition import Partition, lift, renumber
from ..core.runtime.dtypes import MAX_NODES
from ..graph import Nodes
from .options import Options


class Constraints(NamedTuple):
    groups: Partition | None  # each label's fixed nodes, and every other node alone
    limits: Limits  # of the nodes or, if there are any, of the groups

    def applied(self, graph: LocalGraph) -> LocalGraph:
        if not len(self.limits.load):
            return graph
        return replace(
            graph if self.groups is None else graph.contract(self.groups), limits=self.limits
        )

    def feasible(self, start: Partition) -> Partition:
        """`start` for the graph that is searched. Communities that break a limit are dissolved."""
        if not len(self.limits.load):
            return start
        label, k = start if self.groups is None else lift(start, self.groups)
        loads = self.limits.totals(label, k)
        broken = (loads >= 2 * FIXED_GROUP) | (loads % FIXED_GROUP > self.limits.max_size)
        return completed(np.where(broken.take(label), -1, label.astype(np.int64)))


UNCONSTRAINED = Constraints(None, NO_LIMITS)


def read_constraints(options: Options, nodes: Nodes) -> Constraints:
    n, max_size = len(nodes), min(options.max_size or MAX_NODES, MAX_NODES)
    label, names = (
        (None, ()) if options.fixed is None else read_labels(options.fixed, nodes, "fixed")
    )
    if label is None or label.max(initial=-1) < 0:
        return (
            UNCONSTRAINED
            if max_size >= n
            else Constraints(None, Limits(np.ones(n, np.int64), max_size))
        )
    sizes = np.bincount(label[label >= 0])
    if sizes.max() > max_size:
        raise ValueError(
            f"fixed gives {sizes.max()} nodes the label {plain(names[int(sizes.argmax())])!r}, "
            f"which contradicts max_size={max_size}"
        )
    groups = renumber(*completed(label))
    load = np.bincount(groups.label)
    load[groups.label[label >= 0]] += FIXED_GROUP  # once for each group, however often it is named
    return Constraints(groups, Limits(load, max_size))


def check_count(count: int, fewest: int, graph: LocalGraph, n: int) -> None:
    """`graph` has the constraints applied, and had n nodes before."""
    fixed = bool((graph.limits.load >= FIXED_GROUP).any())
    if count > graph.n:
        have = (
            f"fixed leaves {graph.n} groups and free nodes"
            if graph.n < n
            else f"the graph has {n} nodes"
        )
        raise ValueError(f"n_communities={count} is too many: {have}")
    if count < fewest:
        need = (
            f"the labels of fixed and the components need {fewest}"
            if fixed
            else f"the graph has {fewest} components"
        )
        raise ValueError(f"n_communities={count} is too few for connected communities: {need}")
    if count * graph.limits.max_size < n:
        raise ValueError(
            f"n_communities={count} contradicts max_size={graph.limits.max_size}: "
            f"the graph has {n} nodes"
        )
