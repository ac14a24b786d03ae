"""Bookkeeping on partitions. Nothing here reads edges."""

from typing import NamedTuple

import numpy as np

from ..runtime.dtypes import MAX_NODES, Flags, Floats, Id, Ids, Offset, Volumes, every, for_kernels
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import kernel, shared
from ..runtime.native.machine import job_of
from ..runtime.threads.pool import Threads
from ..runtime.threads.team import Team, share
from .formula import add_volume, volume_of

PART_NODES = 30_000
NODES_A_CELL = 4  # Each part has a table by community, and those must stay small beside the nodes.
CACHE_LINE = 16  # Threads do not slow each other if they write so many ids apart.


class Partition(NamedTuple):
    """This gives each node's community. They are numbered 0..k-1, and none is empty."""

    label: Ids
    k: int


def singletons(n: int) -> Partition:
    return Partition(every(n), n)


def completed(label: np.ndarray) -> Partition:
    """Make a partition of labels, in which each node whose label is -1 stands alone."""
    alone = label < 0
    label = np.where(alone, label.max(initial=-1) + alone.cumsum(), label)
    used = np.bincount(label) > 0
    return Partition((used.cumsum() - 1).astype(Id).take(label), int(used.sum()))


def renumber(label: Ids, bound: int) -> Partition:
    """Number the communities by their first node. Every label is below `bound`."""
    compact = np.empty(len(label), Id)
    return Partition(compact, _renumber(for_kernels(label), np.zeros(bound, Id), compact))


@kernel
def _renumber(label: Ids, number_of: Ids, compact: Ids) -> int:
    """Write the new labels to `compact`, and count them.

    `number_of` is written too. It counts from 1, and is 0 for a label that has not been met.
    """
    k = 0
    for i in range(len(label)):
        known = number_of[label[i]]
        k += known == 0
        number = known | Id(k * (known == 0))  # A branch here could not be predicted.
        number_of[label[i]] = number
        compact[i] = number - 1
    return k


def partition_of_ids(ids: np.ndarray) -> Partition:
    """Number the communities in the order of their ids, which may have any size."""
    found, places = np.unique(ids, return_inverse=True)
    return Partition(places.astype(Id), len(found))


def compacted(threads: Threads, label: Ids, bound: int) -> Partition:
    """Close the gaps among labels below `bound`, and keep their order. Uses up `label`."""
    return Partition(label, close_gaps(threads.team(len(label)), label, np.empty(bound, Id)))


@kernel
def close_gaps(team: Team, label: Ids, new_label: Ids) -> int:
    """Write the new labels over `label`, and count them. `new_label` is a workspace by label."""
    new_label[:] = 0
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
    """Writes `is_used`."""
    for c in label[chunk.first : chunk.stop]:
        is_used[c] = 1  # Threads may race, but they all write the same.


@shared
def _relabel(chunk: Chunk, label: Ids, new_label: Ids) -> None:
    """Writes `label`."""
    for i in range(Offset(chunk.first), Offset(chunk.stop)):
        label[i] = new_label[label[i]]


def project(coarse: Partition, pieces: Partition) -> Partition:
    """Turn a partition of `pieces` into a partition of their nodes."""
    label = np.empty(len(pieces.label), Id)
    _project(coarse.label, pieces.label, label)
    return Partition(label, coarse.k)


@kernel
def _project(coarse: Ids, piece: Ids, label: Ids) -> None:
    """Writes `label`. NumPy's `take` would first copy the ids to 64 bits."""
    for i in range(len(piece)):
        label[i] = coarse[piece[i]]


@shared
def write_projection(chunk: Chunk, coarse: Ids, piece: Ids, label: Ids) -> None:
    """Writes `label`."""
    _project(coarse, piece[chunk.first : chunk.stop], label[chunk.first : chunk.stop])


def lift(fine: Partition, pieces: Partition) -> Partition:
    """Turn a partition that keeps each of `pieces` whole into a partition of the pieces."""
    label = np.empty(pieces.k, Id)
    _lift(for_kernels(fine.label), for_kernels(pieces.label), label)
    return Partition(label, fine.k)


@kernel
def _lift(fine: Ids, piece: Ids, label: Ids) -> None:
    """Writes `label`."""
    for i in range(len(piece)):
        label[piece[i]] = fine[i]


def overlay(a: Partition, b: Partition) -> Partition:
    """Return the groups of nodes that both partitions keep together."""
    if a.k * b.k <= min(16 * len(a.label), MAX_NODES):  # A table of all pairs spares the sort.
        return renumber(a.label * Id(b.k) + b.label, a.k * b.k)
    return partition_of_ids(a.label.astype(np.int64) * b.k + b.label)


def are_divided(coarse: Partition, fine: Partition) -> Flags:
    """Tell for each community of `coarse` whether `fine`, which refines it, has it in pieces."""
    return np.bincount(lift(coarse, fine).label) > 1


def same(a: Partition, b: Partition) -> bool:
    """Tell whether they group the nodes alike, under whichever labels."""
    return a.k == b.k and np.array_equal(lift(a, b).label.take(b.label), a.label)


def count_members(label: Ids, k: int) -> Ids:
    """Count each community's nodes. `np.bincount` would first copy the labels to 64 bits."""
    counts = np.zeros(k, Id)
    _count(label, counts)
    return counts


@kernel
def _count(label: Ids, counts: Ids) -> None:
    """Adds to `counts`."""
    for c in label:
        counts[c] += 1


def total_volume(volume: Volumes, label: Ids, length: int) -> Floats:
    """Return the volumes of `length` communities, of which some may be empty."""
    totals = np.zeros((length, volume.shape[1]))
    _total_volume(volume, label, totals)
    return totals


@kernel
def _total_volume(volume: Volumes, label: Ids, totals: Volumes) -> None:
    """Adds to `totals`."""
    for i in range(len(label)):
        add_volume(totals, label[i], volume_of(volume, i))


def community_volumes(
    threads: Threads, volume: Volumes, partition: Partition, length: int
) -> Volumes:
    """Do as `total_volume` does, on all threads.

    The parts do not depend on the threads, and so neither do the sums.
    """
    label, k = partition
    parts = min(len(label) // PART_NODES, len(label) // (NODES_A_CELL * max(k, 1)))
    if parts < 2:
        return total_volume(volume, label, length)
    sums = np.zeros((parts * k, volume.shape[1]))
    totals = np.zeros((length, volume.shape[1]))
    threads.run(_add_volumes_in_parts, parts, 2 * len(label), (volume, label, parts, sums))
    totals[:k] = sums.reshape(parts, k, -1).sum(axis=0)
    return totals


@shared
def _add_volumes_in_parts(
    chunk: Chunk, volume: Volumes, label: Ids, parts: int, sums: Volumes
) -> None:
    """Adds to `sums`, which has a table by community for each part of the nodes."""
    n = len(label)
    k = len(sums) // parts
    for part in range(chunk.first, chunk.stop):
        for i in range(Offset(n * part // parts), Offset(n * (part + 1) // parts)):
            add_volume(sums, Offset(part * k) + label[i], volume_of(volume, i))
