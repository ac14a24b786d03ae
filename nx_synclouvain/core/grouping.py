"""Sort the nodes by community, and the communities by size."""

from typing import NamedTuple

import numpy as np

from ..runtime.dtypes import Id, Ids, Loads, Offset, for_kernels
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import kernel, shared
from ..runtime.native.machine import job_of
from ..runtime.threads.pool import Threads
from ..runtime.threads.team import Team, share
from .partition import CACHE_LINE, NODES_A_CELL, Partition


class Groups(NamedTuple):
    """Community c has the `size[c]` members `nodes[bounds[c]:bounds[c + 1]]`."""

    nodes: Ids
    bounds: Ids
    size: Ids
    places: Ids  # a workspace

    @classmethod
    def allocate(cls, n: int, k: int) -> "Groups":
        return cls(
            nodes=np.empty(n, Id),
            bounds=np.empty(k + 1, Id),
            size=np.empty(k, Id),
            places=np.empty(k + CACHE_LINE + 2 * n // NODES_A_CELL, Id),
        )


def group(partition: Partition) -> tuple[Ids, Ids]:
    """Return `nodes` and `bounds`, such that community c is `nodes[bounds[c]:bounds[c + 1]]`."""
    label, k = partition
    groups = Groups.allocate(len(label), k)
    sort_members(Threads(count=1, n=0).team(work=0), label, k, groups)
    return groups.nodes, groups.bounds


@kernel
def sort_members(team: Team, label: Ids, k: int, groups: Groups) -> None:
    """Write `groups` by a stable counting sort. Each part of the nodes has a row of `places`."""
    stride = k + CACHE_LINE
    parts = min(team.helpers, 2 * len(label) // NODES_A_CELL // stride) + 1
    places = groups.places[: parts * stride]
    places[:] = 0
    share(team, job_of(_count_members, (label, places, parts)), parts, 2 * len(label))
    place = Id(0)
    for c in range(k):
        groups.bounds[c] = place
        for part in range(parts):
            members = places[Offset(part * stride + c)]
            places[Offset(part * stride + c)] = place
            place = Id(place + members)
        groups.size[c] = place - groups.bounds[c]
    groups.bounds[k] = place
    share(team, job_of(_place_members, (label, places, parts, groups.nodes)), parts, 2 * len(label))


@shared
def _count_members(chunk: Chunk, label: Ids, counts: Ids, parts: int) -> None:
    """Adds to `counts`."""
    n = len(label)
    for part in range(chunk.first, chunk.stop):
        own = counts[len(counts) // parts * part :]
        for c in label[n * part // parts : n * (part + 1) // parts]:
            own[c] += 1


@shared
def _place_members(chunk: Chunk, label: Ids, places: Ids, parts: int, nodes: Ids) -> None:
    """Writes `nodes`, and advances `places`."""
    n = len(label)
    for part in range(chunk.first, chunk.stop):
        own = places[len(places) // parts * part :]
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
