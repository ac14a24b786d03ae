"""Bookkeeping on partitions. Nothing here reads edges."""

from typing import NamedTuple

import numpy as np

from .objective import add_volume, volume_of
from .runtime.chunks import Chunk
from .runtime.dtypes import MAX_NODES, Floats, Id, Ids, Loads, Offset, Volumes, every, for_kernels
from .runtime.kernels import kernel, shared
from .runtime.machine import job_of
from .runtime.team import Team, share
from .runtime.threads import Threads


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
    for c in label:
        new_label[c] = 1
    k = 0
    for c in range(len(new_label)):
        is_used = new_label[c]
        new_label[c] = k
        k += is_used
    if k < len(new_label):
        share(team, job_of(_relabel, (label, new_label)), len(label), len(label))
    return k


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


def total_volume(volume: Volumes, label: Ids, length: int) -> Floats:
    totals = np.zeros((length, volume.shape[1]))
    _total_volume(volume, label, totals)
    return totals


@kernel
def _total_volume(volume: Volumes, label: Ids, totals: Volumes) -> None:
    for i in range(len(label)):
        add_volume(totals, label[i], volume_of(volume, i))


def group(partition: Partition) -> tuple[Ids, Ids]:
    """The nodes sorted by community, and bounds: community c is `nodes[bounds[c]:bounds[c+1]]`."""
    nodes, bounds = np.empty(len(partition.label), Id), np.zeros(partition.k + 2, Id)
    sort_by_community(partition.label, nodes, bounds)
    return nodes, bounds[:-1]


@kernel
def sort_by_community(label: Ids, nodes: Ids, bounds: Ids) -> None:
    """Writes `nodes`, and `bounds`, which must be k + 2 zeros. See `group`."""
    for c in label:
        bounds[c + 2] += 1
    for c in range(2, len(bounds)):
        bounds[c] += bounds[c - 1]
    for i in range(len(label)):
        nodes[bounds[label[i] + 1]] = i
        bounds[label[i] + 1] += 1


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
