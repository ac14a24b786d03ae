"""Sort the nodes by community, and the communities by size."""

import numpy as np

from .partition import CACHE_LINE, NODES_A_CELL, Partition
from .runtime.dtypes import Id, Ids, IdTable, Loads, Offset, for_kernels
from .runtime.native.chunks import Chunk
from .runtime.native.kernels import kernel, shared
from .runtime.native.machine import job_of
from .runtime.threads.pool import Threads
from .runtime.threads.team import Team, share


def group(partition: Partition, threads: Threads | None = None) -> tuple[Ids, Ids]:
    """Return `nodes` and `bounds`, such that community c is `nodes[bounds[c]:bounds[c + 1]]`."""
    label, k = partition
    team = (threads or Threads(count=1, n=0)).team(work=2 * len(label))
    parts = min(team.helpers, 2 * len(label) // max(k, 1) // NODES_A_CELL) + 1
    places = np.zeros((parts, k + CACHE_LINE), Id)
    nodes = np.empty(len(label), Id)
    bounds = np.empty(k + 1, Id)
    _group(team, label, places, nodes, bounds)
    return nodes, bounds


@kernel
def _group(team: Team, label: Ids, places: IdTable, nodes: Ids, bounds: Ids) -> None:
    """Write `nodes` and `bounds` by a stable counting sort.

    Each part of the nodes has a row of `places` as its workspace, which begins as 0.
    """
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
    """Adds to `counts`."""
    n = len(label)
    parts = len(counts)
    for part in range(chunk.first, chunk.stop):
        own = counts[part]
        for c in label[n * part // parts : n * (part + 1) // parts]:
            own[c] += 1


@shared
def _place_members(chunk: Chunk, label: Ids, places: IdTable, nodes: Ids) -> None:
    """Writes `nodes`, and advances `places`."""
    n = len(label)
    parts = len(places)
    for part in range(chunk.first, chunk.stop):
        own = places[part]
        for i in range(Offset(n * part // parts), Offset(n * (part + 1) // parts)):
            place = own[label[i]]
            own[label[i]] = place + 1
            nodes[place] = i


def by_falling_size(partition: Partition) -> np.ndarray:
    """Return the public numbering: the largest community first, and ties by their first node."""
    label = for_kernels(partition.label)
    sizes = np.zeros(partition.k, np.int64)
    first_node = np.zeros(partition.k, np.int64)
    _describe_communities(label, sizes, first_node)
    rank = np.empty(partition.k, np.int64)
    rank[np.lexsort((first_node, -sizes))] = np.arange(partition.k)
    membership = np.empty(len(label), np.int64)
    _look_up(rank, label, membership)
    return membership


@kernel
def _describe_communities(label: Ids, sizes: Loads, first_node: Loads) -> None:
    """Adds to `sizes`, and writes `first_node`."""
    for i in range(len(label) - 1, -1, -1):
        c = label[Offset(i)]
        sizes[c] += 1
        first_node[c] = i


@kernel
def _look_up(rank: Loads, label: Ids, membership: Loads) -> None:
    """Writes `membership`, which has the 64 bits that users get."""
    for i in range(len(label)):
        membership[i] = rank[label[i]]
