"""Refinement, as in Leiden: the communities fall into single nodes, which form pieces in them."""

import numpy as np

from ...runtime.chance import SeedSource, shuffle_nearby
from ...runtime.dtypes import Flags, Id, Ids, Offset, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import kernel, shared
from ...runtime.native.machine import job_of, pick, prefetch
from ...runtime.threads.team import CHUNK_WORK, share_by_size
from ...tuning import REFINING_SWEEPS, SHUFFLE_WINDOW
from ..formula import TOLERANCE, add_volume, expected, volume_of
from ..graph.contraction import allocate_members
from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.reader import Reader
from ..graph.rows import Rows, accumulate, look_ahead, weight_at
from ..graph.sweeps.state import FIRST_IN_RUNS
from ..graph.workspace import workspace
from ..grouping import Groups, sort_members
from ..partition import Partition, close_gaps, lift, project, singletons
from .local_moving import LocalMoving, move_nodes

NEARLY_ONE = 1 + 2 * TOLERANCE


def refine(graph: Graph, partition: Partition, by_merges: bool, next_seed: SeedSource) -> Partition:
    """Leiden's merges go node by node. Where that cannot be had, sweeps stand in."""
    if by_merges and isinstance(graph, LocalGraph) and not graph.layered:
        return _merge_single_nodes(graph, partition, next_seed())
    return move_nodes(
        graph.restrict(partition),
        singletons(graph.n),
        LocalMoving(max_sweeps=REFINING_SWEEPS, shuffle=FIRST_IN_RUNS),
        next_seed,
    )


def gamma_connected(graph: LocalGraph, partition: Partition) -> Partition:
    """Refine and contract for as long as a merge inside a community does not lose.

    If one piece is left, the merges prove it γ-connected. If several are, parting them gains.
    """
    pieces = singletons(graph.n)
    while partition.k < graph.n:
        merged = _merge_single_nodes(graph, partition)
        if merged.k == graph.n:
            break
        graph = graph.contract(merged)
        partition = lift(partition, merged)
        pieces = project(merged, pieces)
    return pieces


def _merge_single_nodes(graph: LocalGraph, partition: Partition, seed: int = 0) -> Partition:
    groups = workspace(graph, allocate_members).groups
    piece = np.empty(graph.n, Id)
    alone = np.ones(graph.n, np.bool_)
    k = _merge_all(graph.reader(), *partition, groups, piece, graph.volume.copy(), alone, seed)
    return Partition(piece, k)


@kernel
def _merge_all(
    reader: Reader,
    community: Ids,
    k: int,
    groups: Groups,
    piece: Ids,
    totals: Volumes,
    alone: Flags,
    seed: int,
) -> int:
    """Write the pieces, and count them. `totals` begins as the volumes, and `alone` as true."""
    n = len(piece)
    sort_members(reader.team, community, k, groups)
    for i in range(n):
        piece[i] = i
    nodes = groups.nodes[:n]
    job = job_of(_merge, (reader.rows, nodes, groups.bounds, community, piece, totals, alone, seed))
    share_by_size(reader.team, job, groups.size[:k], reader.row_work, CHUNK_WORK)
    return close_gaps(reader.team, piece, nodes)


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
    seed: int,
) -> None:
    """Let each node that is still alone join the piece where it gains most.

    Writes `piece`, `totals` and `alone`. With a seed, it also shuffles `nodes`. A piece is named by
    a member, so whatever other threads write names a piece of another community.
    """
    sums, seen, _ = chunk.accumulator
    for c in range(chunk.first, chunk.stop):
        members = nodes[bounds[c] : bounds[c + 1]]
        if seed:
            shuffle_nearby(members, seed, SHUFFLE_WINDOW)
        for place in range(np.int64(bounds[c]), np.int64(bounds[c + 1])):
            look_ahead(rows, nodes, place)
            i = nodes[Offset(place)]
            if not alone[i]:
                continue
            own = volume_of(totals, i)
            best = i
            best_gain = -np.inf
            count = Offset(0)
            for e in range(rows.start[i], rows.stop[i]):
                p = piece[rows.neighbours[e]]
                prefetch(totals, p)
                prefetch(community, p)
                count = accumulate(p, weight_at(rows, e), sums, seen, count)
            for p in seen[:count]:
                weight = sums[p]
                sums[p] = 0.0
                null = expected(own, volume_of(totals, p))
                # A tie counts as a gain. Branches here could not be predicted.
                may_join = (community[p] == c) & (weight > 0) & (null <= weight * NEARLY_ONE)
                gain = pick(may_join, weight - null, -np.inf)
                best = p if gain > best_gain else best
                best_gain = best_gain if best_gain > gain else gain
            if best != i:
                piece[i] = best
                alone[best] = False
                add_volume(totals, best, own)
