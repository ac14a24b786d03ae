"""Refinement, as in Leiden: the communities fall into single nodes, which form pieces in them."""

import numpy as np

from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.rows import Rows, accumulate, look_ahead, weight_at
from ..graph.sweeps.state import FIRST_IN_RUNS
from ..objective import TOLERANCE, add_volume, expected, volume_of
from ..partition import Partition, compacted, group, lift, project, singletons
from ..runtime.chance import Keys, shuffle_nearby
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Flags, Ids, Offset, Volumes, every
from ..runtime.kernels import shared
from ..runtime.machine import pick, prefetch
from .local_moving import Effort, move_nodes

WINDOW = 64  # Nodes are shuffled among so many, so that rows are still read nearly in order.
NEARLY_ONE = 1 + 2 * TOLERANCE


def refine(graph: Graph, partition: Partition, by_merges: bool, keys: Keys) -> Partition:
    """Leiden's merges go node by node. Where that cannot be had, two sweeps stand in."""
    if by_merges and isinstance(graph, LocalGraph) and not graph.layered:
        return _merge_single_nodes(graph, partition, keys())
    return move_nodes(
        graph.restrict(partition),
        singletons(graph.n),
        Effort(max_sweeps=2, shuffle=FIRST_IN_RUNS),
        keys,
    )


def gamma_connected(graph: LocalGraph, partition: Partition) -> Partition:
    """Refine and contract for as long as a merge inside a community does not lose.

    If one piece is left, the merges prove it γ-connected. If several are, parting them gains.
    """
    pieces = singletons(graph.n)
    while partition.k < graph.n and (merged := _merge_single_nodes(graph, partition)).k < graph.n:
        graph, partition = graph.contract(merged), lift(partition, merged)
        pieces = project(merged, pieces)
    return pieces


def _merge_single_nodes(graph: LocalGraph, partition: Partition, key: int = 0) -> Partition:
    (nodes, bounds), piece, alone = (
        group(partition, graph.threads),
        every(graph.n),
        np.ones(graph.n, np.bool_),
    )
    state = partition.label, piece, graph.volume.copy(), alone
    graph.spread(_merge, partition.k, (nodes, bounds, *state, key), bounds[1:])
    return compacted(graph.threads, piece, graph.n)


@shared
def _merge(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    bounds: Ids,
    community: Ids,
    piece: Ids,
    totals: Volumes,
    alone: Flags,
    key: int,
) -> None:
    """Each node that is still alone joins the piece where it gains most. A key shuffles them.

    A piece is named by a member, so whatever other threads write names another community's.
    """
    sums, seen, _ = chunk.accumulator
    for c in range(chunk.first, chunk.stop):
        members = nodes[bounds[c] : bounds[c + 1]]
        if key:
            shuffle_nearby(members, key, WINDOW)
        for place in range(np.int64(bounds[c]), np.int64(bounds[c + 1])):
            look_ahead(rows, nodes, place)
            i = nodes[Offset(place)]
            if not alone[i]:
                continue
            own, best, best_gain = volume_of(totals, i), i, -np.inf
            count = Offset(0)
            for e in range(rows.start[i], rows.stop[i]):
                p = piece[rows.neighbours[e]]
                prefetch(totals, p)
                prefetch(community, p)
                count = accumulate(p, weight_at(rows, e), sums, seen, count)
            for p in seen[:count]:
                weight, sums[p] = sums[p], 0.0
                null = expected(own, volume_of(totals, p))
                # A tie counts as a gain. Branches here could not be predicted.
                may_join = (community[p] == c) & (weight > 0) & (null <= weight * NEARLY_ONE)
                gain = pick(may_join, weight - null, -np.inf)
                best = p if gain > best_gain else best
                best_gain = best_gain if best_gain > gain else gain
            if best != i:
                piece[i], alone[best] = best, False
                add_volume(totals, best, own)
