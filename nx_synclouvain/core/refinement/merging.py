"""Greedy merges of neighbouring communities, the cheapest first, also where they lose."""

import numpy as np

from ...runtime.dtypes import MAX_NODES, Flags, Floats, Id, Ids, Loads, every
from ...runtime.native.kernels import kernel
from ...tuning import MERGE_ONE_IN, ONE_BY_ONE
from ..formula import out_and_in
from ..graph.links import Links, links_between, links_of
from ..graph.local import LocalGraph
from ..graph.union_find import name_of, numbered_pieces
from ..partition import Partition, project, total_volume
from ..size_limits import FIXED_GROUP, NO_LIMITS, Limits, allowed


def merged_down(graph: LocalGraph, partition: Partition, count: int, first: Flags) -> Partition:
    """Merge until `count` are left, or limits allow no more. The communities `first` go first."""
    if partition.k <= count:
        return partition
    links = community_links(graph, partition)
    while partition.k > count:
        urgent = first.take(links.a) | first.take(links.b)
        order = np.lexsort((merge_losses(graph, partition, links), ~urgent))
        most = max((partition.k - count - ONE_BY_ONE) // MERGE_ONE_IN, 1)
        limits = graph.limits.contracted(*partition)
        merged = joined_in_order(
            links.a[order], links.b[order], partition.k, limits=limits, most=most
        )
        if merged.k == partition.k:
            break
        partition = project(merged, partition)
        links = links_between(links, merged)
        first = np.bincount(merged.label, ~first) == 0
    return partition


def joined_in_order(
    a: np.ndarray,
    b: np.ndarray,
    n: int,
    *,
    limits: Limits = NO_LIMITS,
    most: int = MAX_NODES,
    least_size: int = MAX_NODES,
) -> Partition:
    """Among n single nodes, join the ends of one link after another, `most` times at most.

    The limits must allow a join, and one of the two pieces must still be under `least_size`.
    """
    piece = every(n)
    load = limits.load.copy() if len(limits.load) else np.zeros(n, np.int64)
    _join_in_order(a.astype(Id), b.astype(Id), most, least_size, limits, load, piece)
    return numbered_pieces(piece)


def community_links(graph: LocalGraph, partition: Partition) -> Links:
    if graph.signed:  # Contraction would drop two neighbours whose weights cancel.
        return links_between(links_of(graph), partition)
    return links_of(graph.contract(partition))


def merge_losses(graph: LocalGraph, partition: Partition, links: Links) -> Floats:
    """Return for each link what merging its two communities would lose."""
    out, into = out_and_in(total_volume(graph.volume, *partition))
    return out[links.a] * into[links.b] + into[links.a] * out[links.b] - links.weight


@kernel
def _join_in_order(
    a: Ids, b: Ids, most: int, least_size: int, limits: Limits, load: Loads, piece: Ids
) -> None:
    """Writes `load` and `piece`."""
    for k in range(len(a)):
        one = name_of(piece, a[k])
        other = name_of(piece, b[k])
        smaller_size = min(load[one] % FIXED_GROUP, load[other] % FIXED_GROUP)
        is_wanted = one != other and smaller_size < least_size
        if most and is_wanted and allowed(limits, load[one] + load[other]):
            name = min(one, other)
            absorbed = max(one, other)
            piece[absorbed] = name
            load[name] += load[absorbed]
            # These two keep the paths to the name short.
            piece[a[k]] = name
            piece[b[k]] = name
            most -= 1
