"""`fixed` and `max_size`, as groups that are contracted before the search, and limits. Private."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.limits import FIXED_GROUP, NO_LIMITS, Limits, within
from ..core.multilevel.count import Count
from ..core.multilevel.min_size import MinSize, sizes_of
from ..core.partition import Partition, completed, lift, renumber
from ..core.runtime.dtypes import MAX_NODES
from ..inputs.per_node import read_labels
from ..model.labels import NodeIds, plain
from .options import Options


class Constraints(NamedTuple):
    groups: Partition | None  # each label's fixed nodes, and every other node alone
    limits: Limits  # of the nodes or, if there are any, of the groups
    fixed: np.ndarray | None = None  # by node: its label's number, or -1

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
        broken = ~within(self.limits, loads)
        return completed(np.where(broken.take(label), -1, label.astype(np.int64)))


UNCONSTRAINED = Constraints(None, NO_LIMITS)


def read_constraints(options: Options, ids: NodeIds) -> Constraints:
    n, max_size = len(ids.nodes), min(options.max_size or MAX_NODES, MAX_NODES)
    label, names = (None, ()) if options.fixed is None else read_labels(options.fixed, ids, "fixed")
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
    return Constraints(groups, Limits(load, max_size), label)


class CountError(ValueError):
    """`n_communities` cannot be had."""


def check_count(wanted: Count, n: int) -> None:
    """Its graph has the constraints applied, and had n nodes before."""
    graph, count, least = wanted.graph, wanted.count - wanted.exempt, wanted.min_size.size
    sizes = sizes_of(graph, wanted.min_size.components)[~wanted.min_size.exempt]
    fewest, max_size = wanted.fewest - wanted.exempt, graph.limits.max_size
    if count > graph.n:
        have = f"fixed leaves {graph.n} groups and free" if graph.n < n else f"the graph has {n}"
        raise CountError(f"n_communities={count} is too many: {have} nodes")
    if count < fewest:
        need = f"the graph has {fewest} components"
        if (graph.limits.load >= FIXED_GROUP).any():
            need = f"the labels of fixed and the components need {fewest}"
        raise CountError(f"n_communities={count} is too few for connected communities: {need}")
    if count * max_size < sizes.sum():
        raise CountError(
            f"n_communities={count} contradicts max_size={max_size}: the graph has {n} nodes"
        )
    if count > (most := int((sizes // least).sum())):
        raise CountError(
            f"n_communities={count} contradicts min_size={least}: the graph's nodes are enough "
            f"for {most} such communities"
        )


def check_sizes(graph: LocalGraph, options: Options) -> None:
    """Refuse what `min_size` rules out with the other constraints, as far as counting shows it."""
    if not options.min_size or not _others(options):
        return
    least = MinSize(graph, min(options.min_size, MAX_NODES))
    most = graph.limits.max_size
    sizes = sizes_of(graph, least.components)[~least.exempt]
    indivisible = sizes[sizes // least.size * most < sizes]
    if len(indivisible):
        raise ValueError(
            f"min_size={least.size} contradicts max_size={most}: no such communities add up to "
            f"the {indivisible[0]} nodes of a component"
        )
    groups = least.forced_groups()
    loads = least.loads(groups)[~least.in_exempt(groups)]
    sizes = loads % FIXED_GROUP
    cause = "the nodes that hang on a single neighbour must join it"
    if sizes.max(initial=0) > most:
        raise ValueError(f"min_size={least.size} contradicts max_size={most}: {cause}")
    if (loads >= 2 * FIXED_GROUP).any():
        raise ValueError(f"min_size={least.size} contradicts the labels of fixed: {cause}")
    possible = least.most_communities(groups)
    room = f"the edges leave room for only {possible} such connected communities"
    if (count := options.n_communities or 0) > possible:
        raise CountError(f"n_communities={count} contradicts min_size={least.size}: {room}")
    if possible * most < sizes.sum():
        raise ValueError(f"min_size={least.size} contradicts max_size={most}: {room}")


def check_min_size(graph: LocalGraph, found: Partition, options: Options) -> None:
    """Alone it can always be met. With other constraints, no way may exist, or none be found."""
    if not MinSize(graph, options.min_size or 1).holds(found):
        raise (CountError if options.n_communities else ValueError)(
            f"found no connected communities that have min_size={options.min_size} together with "
            f"{' and '.join(_others(options))}; loosen one of them"
        )


def missed_count(options: Options, found: int) -> CountError:
    limits = [name for name in _others(options) if not name.startswith("n_communities")]
    limits += [f"min_size={options.min_size}"] if options.min_size else []
    return CountError(
        f"found no way to have n_communities={options.n_communities} under "
        f"{' and '.join(limits)}; the nearest number of connected communities found was {found}"
    )


def _others(options: Options) -> list[str]:
    """The constraints beside `min_size`, as the user has written them."""
    given = {"max_size": options.max_size, "n_communities": options.n_communities}
    named = [f"{name}={value}" for name, value in given.items() if value]
    return named + ["fixed"] * (options.fixed is not None)
