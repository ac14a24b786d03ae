"""Refinement, as in Leiden: the communities fall into single nodes, which form pieces in them."""

import numpy as np

from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.rows import Rows, accumulate_row, look_ahead
from ..objective import add_volume, exceeds, expected, volume_of
from ..partition import Partition, group, lift, project, renumber, singletons
from ..runtime.chance import Keys, shuffle
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Flags, Ids, Offset, Pairs, every
from ..runtime.kernels import shared
from .local_moving import move_nodes
from .moves import Effort


def refine(graph: Graph, partition: Partition, sequential: bool, keys: Keys) -> Partition:
    """Leiden's merges go node by node. Where that cannot be had, two sweeps in batches stand in."""
    if sequential and isinstance(graph, LocalGraph) and not graph.layered:
        return _merge_single_nodes(graph, partition, keys())
    return move_nodes(graph.restrict(partition), singletons(graph.n), Effort(2), keys)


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
    (nodes, bounds), piece, alone = group(partition), every(graph.n), np.ones(graph.n, np.bool_)
    state = partition.label, piece, graph.volume.copy(), alone
    graph.spread(_merge, partition.k, (nodes, bounds, *state, key), bounds[1:])
    return renumber(piece, graph.n)


@shared
def _merge(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    bounds: Ids,
    community: Ids,
    piece: Ids,
    totals: Pairs,
    alone: Flags,
    key: int,
) -> None:
    """Each node that is still alone joins the piece where it gains most. A key shuffles them.

    A piece is named by a member, so whatever other threads write names another community's.
    """
    sums, seen, _ = chunk.accumulator
    for c in range(chunk.first, chunk.stop):
        members = nodes[bounds[c] : bounds[c + 1]]
        for place, i in enumerate(shuffle(members, key) if key else members):
            look_ahead(rows, members, place)
            if not alone[i]:
                continue
            own, best, best_gain = volume_of(totals, i), i, -np.inf
            for p in seen[: accumulate_row(rows, i, piece, sums, seen, Offset(0))]:
                weight, sums[p], null = sums[p], 0.0, expected(own, volume_of(totals, p))
                better = weight - null > best_gain  # seldom, so it is asked first
                if better and community[p] == c and weight > 0 and not exceeds(null, weight):
                    best, best_gain = p, weight - null
            if best != i:
                piece[i], alone[best] = best, False
                add_volume(totals, best, own)
