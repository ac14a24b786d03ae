"""Contraction: one node for each community. Also its complement, the edges inside communities."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Floats, Ids, Offset, Offsets, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared
from ...runtime.native.machine import job_of, prefetch
from ...runtime.sums import exact_sum
from ...runtime.threads.team import CHUNK_WORK, SIGNAL_WORK, chunks_for, share, share_by_size
from ..formula import plus, set_volume, volume_of
from ..grouping import Groups, sort_members
from ..partition import Partition
from .interface import Graph
from .reader import Reader
from .rows import Rows, accumulate_row, count_entries, look_ahead
from .workspace import workspace

# A chunk writes its rows back to back. The gap after them costs no memory, but for the rest of a
# page, which may have 2 MB. So chunks are few, and only short enough for a prompt Ctrl-C.
CHUNKS_PER_THREAD = 8
MOST_CHUNK_WORK = 10 * SIGNAL_WORK


class Members(NamedTuple):
    """The row of community c fits from `room[c]` on, and `inner[c]` is the weight inside it."""

    groups: Groups
    room: Offsets
    inner: Floats


class Contracted(NamedTuple):
    rows: Rows  # of C·A·Cᵀ, without its diagonal
    volume: Volumes
    inner: float  # the weight of W that is now on the diagonal
    entries: int


def allocate_members(graph: Graph) -> Members:
    n = graph.n
    return Members(Groups.allocate(n, n), room=np.empty(n + 1, Offset), inner=np.empty(n))


def contract_rows(graph: Graph, partition: Partition) -> Contracted:
    label, k = partition
    # With negative weights a row may list a community again. See `accumulate_row`.
    longest_row = 1 + (graph.entries if graph.signed else k)
    coarse = Rows.allocate(k, capacity=min(graph.entries, k * longest_row))
    totals = np.empty((k, graph.volume.shape[1]))
    members = workspace(graph, allocate_members)
    arguments = (graph.volume, label, longest_row, members, coarse, totals)
    inner, entries = _group_and_contract(graph.reader(), *arguments)
    return Contracted(coarse, volume=totals, inner=inner, entries=entries)


@kernel
def _group_and_contract(
    reader: Reader,
    volume: Volumes,
    label: Ids,
    longest_row: int,
    members: Members,
    coarse: Rows,
    totals: Volumes,
) -> tuple[float, int]:
    """Writes the last three arguments. Returns the inner weight and the entries."""
    k = len(totals)
    sort_members(reader.team, label, k, members.groups)
    _reserve(reader.rows, label, longest_row, members.room[: k + 1])
    return contract_members(reader, volume, label, members, coarse, totals)


@inline
def _reserve(rows: Rows, label: Ids, longest: int, room: Offsets) -> None:
    """Set `room[c]` to an offset that the rows of the communities before c cannot reach."""
    room[:] = 0
    for i in range(len(label)):
        room[label[i] + Offset(1)] += rows.stop[i] - rows.start[i]
    reserved = Offset(0)
    for c in range(1, len(room)):
        reserved += min(room[c], Offset(longest))
        room[c] = reserved


@kernel
def contract_members(
    reader: Reader, volume: Volumes, label: Ids, members: Members, coarse: Rows, totals: Volumes
) -> tuple[float, int]:
    """Do as `_group_and_contract` does, for members that are sorted and have their room."""
    k = len(totals)
    chunk_work = _long_chunk_work(reader, len(label) * reader.row_work)
    job = job_of(_contract, (reader.rows, volume, label, members, coarse, totals))
    share_by_size(reader.team, job, members.groups.size[:k], reader.row_work, chunk_work)
    return exact_sum(members.inner[:k]) / 2, count_entries(coarse)


@shared
def _contract(
    chunk: Chunk,
    rows: Rows,
    volume: Volumes,
    label: Ids,
    members: Members,
    coarse: Rows,
    totals: Volumes,
) -> None:
    """Write the communities' rows to `coarse`, and their `totals` and inner weights."""
    (nodes, bounds, _, _), room, inner = members
    nodes = nodes[: bounds[len(totals)]]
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


def restrict_rows(reader: Reader, partition: Partition) -> Rows:
    """Return the rows without their entries between communities."""
    rows = reader.rows
    capacity = int(rows.stop[-1] - rows.start[0])
    kept = Rows.allocate(len(rows.start), capacity, weights=None if rows.mask else rows.weights)
    _restrict_all(reader, partition.label, kept)
    return kept


@kernel
def _restrict_all(reader: Reader, label: Ids, kept: Rows) -> None:
    """Writes `kept`."""
    work = len(label) * reader.row_work
    stripes = chunks_for(len(label), work, _long_chunk_work(reader, work))
    share(reader.team, job_of(_restrict, (reader.rows, label, stripes, kept)), stripes, work)


@shared
def _restrict(chunk: Chunk, rows: Rows, label: Ids, stripes: int, kept: Rows) -> None:
    """Write some of so many `stripes` of the rows to `kept`."""
    first = len(label) * chunk.first // stripes
    end = rows.start[first] - rows.start[0]
    for i in range(first, len(label) * chunk.stop // stripes):
        kept.start[i] = end
        own = label[i]
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            kept.neighbours[end] = j
            if rows.mask:
                kept.weights[end] = rows.weights[e]
            end += Offset(label[j] == own)
        kept.stop[i] = end


@inline
def _long_chunk_work(reader: Reader, work: int) -> int:
    even_share = work // (CHUNKS_PER_THREAD * (reader.team.helpers + 1))
    return min(max(even_share, CHUNK_WORK), MOST_CHUNK_WORK)
