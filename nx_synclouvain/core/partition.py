"""Bookkeeping on partitions. Nothing here reads edges."""

from typing import NamedTuple

import numpy as np

from .objective import add_volume, volume_of
from .runtime.dtypes import MAX_NODES, Floats, Id, Ids, Pairs, every, for_kernels
from .runtime.kernels import kernel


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
    label[pieces.label] = fine.label
    return Partition(label, fine.k)


def overlay(a: Partition, b: Partition) -> Partition:
    """The groups of nodes that both partitions keep together."""
    if a.k * b.k <= min(16 * len(a.label), MAX_NODES):  # a table of all pairs spares the sort
        return renumber(a.label * Id(b.k) + b.label, a.k * b.k)
    pairs, label = np.unique(a.label.astype(np.int64) * b.k + b.label, return_inverse=True)
    return Partition(label.astype(Id), len(pairs))


def same(a: Partition, b: Partition) -> bool:
    """Whether they group the nodes alike, under whichever labels."""
    return a.k == b.k and np.array_equal(lift(a, b).label.take(b.label), a.label)


def total_volume(volume: Pairs, label: Ids, length: int) -> Floats:
    totals = np.zeros((length, 2))
    _total_volume(volume, label, totals)
    return totals


@kernel
def _total_volume(volume: Pairs, label: Ids, totals: Pairs) -> None:
    for i in range(len(label)):
        add_volume(totals, label[i], volume_of(volume, i))


def group(partition: Partition) -> tuple[Ids, Ids]:
    """The nodes sorted by community, and bounds: community c is `nodes[bounds[c]:bounds[c+1]]`."""
    nodes, bounds = np.empty(len(partition.label), Id), np.zeros(partition.k + 2, Id)
    _group(partition.label, nodes, bounds)
    return nodes, bounds[:-1]


@kernel
def _group(label: Ids, nodes: Ids, bounds: Ids) -> None:
    for c in label:
        bounds[c + 2] += 1
    for c in range(2, len(bounds)):
        bounds[c] += bounds[c - 1]
    for i in range(len(label)):
        nodes[bounds[label[i] + 1]] = i
        bounds[label[i] + 1] += 1


def by_falling_size(partition: Partition) -> np.ndarray:
    """The public numbering: largest community first, ties by first node."""
    label, k = renumber(*partition)
    rank = np.empty(k, np.int64)
    rank[np.argsort(-np.bincount(label, minlength=k), kind="stable")] = np.arange(k)
    return rank.take(label)
