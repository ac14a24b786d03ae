"""Contraction: one node for each community. Also its complement, the edges inside communities."""

from typing import Any, NamedTuple

import numpy as np

from ..grouping import group
from ..objective import plus, set_volume, volume_of
from ..partition import Partition
from ..runtime.dtypes import Floats, Ids, Offset, Offsets, Volumes
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import kernel, shared
from ..runtime.native.machine import prefetch
from ..runtime.native.registry import Shared
from ..runtime.sums import exact_sum
from ..runtime.threads.team import CHUNK_WORK, SIGNAL_WORK
from .interface import Graph
from .rows import Rows, accumulate_row, count_entries, look_ahead

# A chunk writes its rows back to back, and the pages of the gap after them are never touched.
CHUNKS_PER_THREAD = 8


class Members(NamedTuple):
    """Community c is `nodes[bounds[c]:bounds[c + 1]]`, and its row fits `room[c:]`."""

    label: Ids
    nodes: Ids
    bounds: Ids
    room: Offsets


class Contracted(NamedTuple):
    rows: Rows  # of C·A·Cᵀ, without its diagonal
    volume: Volumes
    inner: float  # the weight of W that is now on the diagonal
    entries: int


def contract_rows(graph: Graph, rows: Rows, partition: Partition) -> Contracted:
    label, k = partition
    nodes, bounds = group(partition, graph.threads)
    members = Members(label, nodes, bounds, room=np.zeros(k + 1, Offset))
    # With negative weights a row may list a community again. See `accumulate_row`.
    longest_row = graph.entries if graph.signed else k
    _reserve(rows, label, longest_row, members.room)
    return contract_members(graph, rows, members)


def contract_members(graph: Graph, rows: Rows, members: Members) -> Contracted:
    k = len(members.bounds) - 1
    coarse = Rows.allocate(k, int(members.room[k]))
    totals = np.empty((k, graph.volume.shape[1]))
    inner = np.empty(k)
    arguments = (rows, graph.volume, members, coarse, totals, inner)
    _run_in_few_chunks(graph, _contract, k, arguments, members.bounds[1:])
    return Contracted(
        rows=coarse, volume=totals, inner=exact_sum(inner) / 2, entries=count_entries(coarse)
    )


def _run_in_few_chunks(
    graph: Graph, job: Shared, items: int, arguments: tuple[Any, ...], ends: Ids | None = None
) -> None:
    work = graph.work(graph.n)
    chunk_work = max(work // (CHUNKS_PER_THREAD * graph.threads.count), CHUNK_WORK)
    chunk_work = min(chunk_work, SIGNAL_WORK)
    graph.threads.run(job, items, work, arguments, ends, chunk_work)


@kernel
def _reserve(rows: Rows, label: Ids, longest: int, room: Offsets) -> None:
    """Set `room[c]` to an offset that the rows of the communities before c cannot reach."""
    for i in range(len(label)):
        room[label[i] + Offset(1)] += rows.stop[i] - rows.start[i]
    reserved = Offset(0)
    for c in range(1, len(room)):
        reserved += min(room[c], Offset(longest + 1))
        room[c] = reserved


@shared
def _contract(
    chunk: Chunk,
    rows: Rows,
    volume: Volumes,
    members: Members,
    coarse: Rows,
    totals: Volumes,
    inner: Floats,
) -> None:
    """Write the communities' rows to `coarse`, and their `totals` and `inner` weights."""
    label, nodes, bounds, room = members
    sums = chunk.accumulator.weight
    end = room[chunk.first]
    for c in range(chunk.first, chunk.stop):
        coarse.start[c] = end
        listed = end
        own_total = (0.0, 0.0)
        for k in range(np.int64(bounds[c]), np.int64(bounds[c + 1])):
            look_ahead(rows, nodes, k)
            prefetch(volume, nodes[Offset(min(k + 8, len(nodes) - 1))])
            listed = accumulate_row(rows, nodes[k], label, sums, coarse.neighbours, listed)
            own_total = plus(own_total, volume_of(volume, nodes[k]))
        set_volume(totals, c, own_total)
        own = label[nodes[bounds[c]]]
        inner[c] = sums[own]
        sums[own] = 0.0
        for e in range(coarse.start[c], listed):
            other = coarse.neighbours[e]
            weight = sums[other]
            sums[other] = 0.0
            coarse.neighbours[end] = other
            coarse.weights[end] = weight
            end += Offset(weight != 0)
        coarse.stop[c] = end


def restrict_rows(graph: Graph, rows: Rows, partition: Partition) -> Rows:
    """Return the rows without their entries between communities."""
    capacity = int(rows.stop[-1] - rows.start[0])
    kept = Rows.allocate(graph.n, capacity, weights=None if rows.mask else rows.weights)
    _run_in_few_chunks(graph, _restrict, graph.n, (rows, partition.label, kept))
    return kept


@shared
def _restrict(chunk: Chunk, rows: Rows, label: Ids, kept: Rows) -> None:
    """Writes `kept`."""
    end = rows.start[chunk.first] - rows.start[0]
    for i in range(chunk.first, chunk.stop):
        kept.start[i] = end
        own = label[i]
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            kept.neighbours[end] = j
            if rows.mask:
                kept.weights[end] = rows.weights[e]
            end += Offset(label[j] == own)
        kept.stop[i] = end
