"""Greedy merges of neighbouring communities, the cheapest first, also where they lose."""

import numpy as np

from ..graph.links import Links, links_between, links_of
from ..graph.local import LocalGraph
from ..graph.union_find import as_partition, name_of
from ..limits import FIXED_GROUP, Limits, allowed
from ..objective import out_and_in
from ..partition import Partition, project, total_volume
from ..runtime.dtypes import MAX_NODES, Flags, Floats, Id, Ids, Loads, every
from ..runtime.kernels import kernel

# Of the merges that are left, one in so many is made before the others are priced again.
ONE_IN = 4
ONE_BY_ONE = 500  # merges; for the last so many, that is affordable after each


def merged_down(graph: LocalGraph, partition: Partition, count: int, first: Flags) -> Partition:
    """Merge until `count` are left, or limits allow no more. The communities `first` go first."""
    if partition.k <= count:
        return partition
    links = community_links(graph, partition)
    while partition.k > count:
        urgent = first.take(links.a) | first.take(links.b)
        order = np.lexsort((merge_losses(graph, partition, links), ~urgent))
        most = max((partition.k - count - ONE_BY_ONE) // ONE_IN, 1)
        limits = graph.limits.contracted(*partition)
        merged = joined_in_order(links.a[order], links.b[order], most, limits, partition.k)
        if merged.k == partition.k:
            break
        partition, links = project(merged, partition), links_between(links, merged)
        first = np.bincount(merged.label, ~first) == 0
    return partition


def joined_in_order(
    a: np.ndarray, b: np.ndarray, most: int, limits: Limits, n: int, least: int = MAX_NODES
) -> Partition:
    """Join the ends of one link after another where the limits allow it, `most` times at most.

    One of the two must still have fewer nodes than `least`.
    """
    piece, load = every(n), limits.load.copy() if len(limits.load) else np.zeros(n, np.int64)
    _join_in_order(a.astype(Id), b.astype(Id), most, least, limits, load, piece)
    return as_partition(piece)


def community_links(graph: LocalGraph, partition: Partition) -> Links:
    if graph.signed:  # contraction drops a pair whose weights cancel, though they are neighbours
        return links_between(links_of(graph), partition)
    return links_of(graph.contract(partition))


def merge_losses(graph: LocalGraph, partition: Partition, links: Links) -> Floats:
    out, into = out_and_in(total_volume(graph.volume, *partition))
    return out[links.a] * into[links.b] + into[links.a] * out[links.b] - links.weight


@kernel
def _join_in_order(
    a: Ids, b: Ids, most: int, least: int, limits: Limits, load: Loads, piece: Ids
) -> None:
    for k in range(len(a)):
        one, other = name_of(piece, a[k]), name_of(piece, b[k])
        wanted = one != other and min(load[one] % FIXED_GROUP, load[other] % FIXED_GROUP) < least
        if most and wanted and allowed(limits, load[one] + load[other]):
            piece[max(one, other)] = piece[a[k]] = piece[b[k]] = min(one, other)
            load[min(one, other)] += load[max(one, other)]
            most -= 1
