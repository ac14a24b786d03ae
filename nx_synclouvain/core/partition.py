"""Bookkeeping on partitions. Nothing here reads edges."""

from typing import NamedTuple

import numpy as np

from .objective import add_volume, volume_of
from .runtime.chunks import Chunk
from .runtime.dtypes import (
    MAX_NODES,
    Floats,
    Id,
    Ids,
    IdTable,
    Loads,
    Offset,
    Volumes,
    every,
    for_kernels,
)
from .runtime.kernels import kernel, shared
from .runtime.machine import job_of
from .runtime.team import Team, share
from .runtime.threads import Threads

PART_NODES = 30_000
NODES_A_CELL = 4  # Each part has a table by community, and those must stay small beside the nodes.
CACHE_LINE = 16  # in ids. So far apart, threads do not slow each other.


class Partition(NamedTuple):
    """Each node's community, numbered 0..k-1 with none empty."""

    label: Ids
    k: int


def singletons(n: int) -> Partition:
    return Partition(every(n), n)


def completed(label: np.ndarray) -> Partition:
    """Nodes whose label is -1 stand alone."""
    alone = label < 0
    label = np.where(alone, label.max(initial=-1) + alone.cumsum(), label)
    used = np.bincount(label) > 0
    return Partition((used.cumsum() - 1).astype(Id).take(label), int(used.sum()))


def renumber(label: Ids, bound: int) -> Partition:
    """Number the communities by their first node. Every label is below `bound`."""
    compact = np.empty(len(label), Id)
    return Partition(compact, _renumber(for_kernels(label), np.zeros(bound, Id), compact))


@kernel
def _renumber(label: Ids, new_id: Ids, compact: Ids) -> int:
    """`new_id` counts from 1, and is 0 for a label that has not been met."""
    k = 0
    for i in range(len(label)):
        known = new_id[label[i]]
        k += known == 0
        new_id[label[i]] = known = known | Id(k * (known == 0))  # a branch could not be predicted
        compact[i] = known - 1
    return k


def compacted(threads: Threads, label: Ids, bound: int) -> Partition:
    """Close the gaps among labels below `bound`, and keep their order. Uses up `label`."""
    return Partition(label, _compact(threads.team(len(label)), label, np.zeros(bound, Id)))


@kernel
def _compact(team: Team, label: Ids, new_label: Ids) -> int:
    share(team, job_of(_mark_used, (label, new_label)), len(label), len(label))
    k = 0
    for c in range(len(new_label)):
        is_used = new_label[c]
        new_label[c] = k
        k += is_used
    if k < len(new_label):
        share(team, job_of(_relabel, (label, new_label)), len(label), len(label))
    return k


@shared
def _mark_used(chunk: Chunk, label: Ids, is_used: Ids) -> None:
    for c in label[chunk.first : chunk.stop]:
        is_used[c] = 1  # Threads may race, but they all write the same.


@shared
def _relabel(chunk: Chunk, label: Ids, new_label: Ids) -> None:
    for i in range(Offset(chunk.first), Offset(chunk.stop)):
        label[i] = new_label[label[i]]


def project(coarse: Partition, pieces: Partition) -> Partition:
    """A partition of `pieces`, as a partition of their nodes."""
    label = np.empty(len(pieces.label), Id)
    _project(coarse.label, pieces.label, label)
    return Partition(label, coarse.k)


@kernel
def _project(coarse: Ids, piece: Ids, label: Ids) -> None:
    """NumPy's `take` would first copy the ids to 64 bits."""
    for i in range(len(piece)):
        label[i] = coarse[piece[i]]


def lift(fine: Partition, pieces: Partition) -> Partition:
    """A partition of nodes that keeps each of `pieces` whole, as a partition of the pieces."""
    label = np.empty(pieces.k, Id)
    _lift(for_kernels(fine.label), for_kernels(pieces.label), label)
    return Partition(label, fine.k)


@kernel
def _lift(fine: Ids, piece: Ids, label: Ids) -> None:
    for i in range(len(piece)):
        label[piece[i]] = fine[i]


def overlay(a: Partition, b: Partition) -> Partition:
    """The groups of nodes that both partitions keep together."""
    if a.k * b.k <= min(16 * len(a.label), MAX_NODES):  # a table of all pairs spares the sort
        return renumber(a.label * Id(b.k) + b.label, a.k * b.k)
    pairs, label = np.unique(a.label.astype(np.int64) * b.k + b.label, return_inverse=True)
    return Partition(label.astype(Id), len(pairs))


def same(a: Partition, b: Partition) -> bool:
    """Whether they group the nodes alike, under whichever labels."""
    return a.k == b.k and np.array_equal(lift(a, b).label.take(b.label), a.label)


def count_members(label: Ids, k: int) -> Ids:
    """By community. `np.bincount` would first copy the labels to 64 bits."""
    counts = np.zeros(k, Id)
    _count(label, counts)
    return counts


@kernel
def _count(label: Ids, counts: Ids) -> None:
    for c in label:
        counts[c] += 1


def total_volume(volume: Volumes, label: Ids, length: int) -> Floats:
    totals = np.zeros((length, volume.shape[1]))
    _total_volume(volume, label, totals)
    return totals


@kernel
def _total_volume(volume: Volumes, label: Ids, totals: Volumes) -> None:
    for i in range(len(label)):
        add_volume(totals, label[i], volume_of(volume, i))


def community_volumes(
    threads: Threads, volume: Volumes, partition: Partition, length: int
) -> Volumes:
    """The same on all threads. The parts do not depend on those, and so neither do the sums."""
    label, k = partition
    parts = min(len(label) // PART_NODES, len(label) // (NODES_A_CELL * max(k, 1)))
    if parts < 2:
        return total_volume(volume, label, length)
    sums, totals = np.zeros((parts * k, volume.shape[1])), np.zeros((length, volume.shape[1]))
    threads.run(_add_volumes_in_parts, parts, 2 * len(label), (volume, label, parts, sums))
    totals[:k] = sums.reshape(parts, k, -1).sum(axis=0)
    return totals


@shared
def _add_volumes_in_parts(
    chunk: Chunk, volume: Volumes, label: Ids, parts: int, sums: Volumes
) -> None:
    n, k = len(label), len(sums) // parts
    for part in range(chunk.first, chunk.stop):
        for i in range(Offset(n * part // parts), Offset(n * (part + 1) // parts)):
            add_volume(sums, Offset(part * k) + label[i], volume_of(volume, i))


def group(partition: Partition, threads: Threads | None = None) -> tuple[Ids, Ids]:
    """The nodes sorted by community, and bounds: community c is `nodes[bounds[c]:bounds[c+1]]`."""
    label, k = partition
    team = (threads or Threads(1, 0)).team(2 * len(label))
    parts = min(team.helpers, 2 * len(label) // max(k, 1) // NODES_A_CELL) + 1
    nodes, bounds = np.empty(len(label), Id), np.empty(k + 1, Id)
    _group(team, label, np.zeros((parts, k + CACHE_LINE), Id), nodes, bounds)
    return nodes, bounds


@kernel
def _group(team: Team, label: Ids, places: IdTable, nodes: Ids, bounds: Ids) -> None:
    """A stable counting sort. Each part of the nodes has a row of `places`, which begins as 0."""
    parts = len(places)
    share(team, job_of(_count_members, (label, places)), parts, 2 * len(label))
    place = Id(0)
    for c in range(len(bounds) - 1):
        bounds[c] = place
        for part in range(parts):
            members = places[part, c]
            places[part, c] = place
            place = Id(place + members)
    bounds[-1] = place
    share(team, job_of(_place_members, (label, places, nodes)), parts, 2 * len(label))


@shared
def _count_members(chunk: Chunk, label: Ids, counts: IdTable) -> None:
    n, parts = len(label), len(counts)
    for part in range(chunk.first, chunk.stop):
        own = counts[part]
        for c in label[n * part // parts : n * (part + 1) // parts]:
            own[c] += 1


@shared
def _place_members(chunk: Chunk, label: Ids, places: IdTable, nodes: Ids) -> None:
    n, parts = len(label), len(places)
    for part in range(chunk.first, chunk.stop):
        own = places[part]
        for i in range(Offset(n * part // parts), Offset(n * (part + 1) // parts)):
            place = own[label[i]]
            own[label[i]] = place + 1
            nodes[place] = i


def by_falling_size(partition: Partition) -> np.ndarray:
    """The public numbering: largest community first, ties by first node."""
    label, k = for_kernels(partition.label), partition.k
    keys = np.zeros(k, np.int64)
    _size_keys(label, keys)
    rank, membership = np.empty(k, np.int64), np.empty(len(label), np.int64)
    rank[keys.argsort()] = np.arange(k)
    _look_up(rank, label, membership)
    return membership


@kernel
def _size_keys(label: Ids, keys: Loads) -> None:
    """A key has minus the community's size in its high half, and its first node in the low one."""
    for i in range(len(label) - 1, -1, -1):
        c = label[Offset(i)]
        keys[c] = ((keys[c] >> 32) - 1) << 32 | i


@kernel
def _look_up(rank: Loads, label: Ids, membership: Loads) -> None:
    for i in range(len(label)):
        membership[i] = rank[label[i]]
