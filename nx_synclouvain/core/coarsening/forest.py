"""The assignment graph: its components, and an order in which every tail is an interval."""

from typing import Any, NamedTuple

import numpy as np

from ..graph.interface import Graph, Spans
from ..graph.union_find import join_singles
from ..objective import add_volume, set_volume, volume_of
from ..partition import Partition
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Offset, Volumes
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import inline, kernel, shared, subroutine
from ..runtime.native.machine import job_of
from ..runtime.threads.team import Team, share

NODE_WORK = 8  # Laying out a node takes as long as reading so many entries.


class Forest(NamedTuple):
    """Each community is one cycle with trees on it. Few are ever cut, so few are laid out.

    Once `plant` has laid a community out, it is a tree under one cycle node, its root. Node i and
    everything below it is then `order[position[i] : position[i] + size[i]]`. For a branch node
    that is its tail, and for the root it is the whole community.
    """

    pointer: Ids
    link: Floats  # the weight of the edge that the pointer follows
    label: Ids
    on_cycle: Flags
    order: Ids
    position: Ids  # NOBODY until the node is laid out
    size: Ids
    root: Ids  # by community; any member until it is laid out
    totals: Volumes  # by community
    k: Ids  # Its one element is the number of communities.
    planted: Ids  # Its one element counts the nodes that are laid out.


def forest_of(graph: Graph, pointer: Ids, link: Floats, known: Partition | None = None) -> Forest:
    """Return the forest of these pointers. Their components may be `known` already."""
    n = graph.n
    forest = Forest(
        pointer=pointer,
        link=link,
        label=np.empty(n, Id) if known is None else known.label,
        on_cycle=np.empty(n, np.bool_),
        order=np.zeros(n, Id),
        position=np.empty(n, Id),
        size=np.empty(n, Id),
        root=np.empty(n, Id),
        totals=np.zeros(graph.volume.shape),
        k=np.array([0 if known is None else known.k], Id),
        planted=np.zeros(1, Id),
    )
    _find_components(graph.threads.team(3 * n), forest, graph.volume, graph.nodes)
    return forest


@kernel
def _find_components(team: Team, forest: Forest, volume: Volumes, nodes: Ids) -> None:
    """Writes `position`, `root` and `totals`. While `k` is 0, it writes that and `label` too."""
    label = forest.label
    forest.position[:] = NOBODY
    if forest.k[0]:
        for i in nodes:
            forest.root[label[i]] = i
            add_volume(forest.totals, label[i], volume_of(volume, i))
        return
    join_singles(team, label, forest.pointer)
    k = Offset(0)
    for i in nodes:  # A node's entry is an earlier node, which has its number by now, or itself.
        above = label[i]
        label[i] = k  # A first node reads this back, which spares a branch.
        c = label[above]
        label[i] = c
        forest.root[k] = i
        k += Offset(above == i)
        add_volume(forest.totals, c, volume_of(volume, i))
    forest.k[0] = k


def plant(graph: Graph, forest: Forest, communities: Ids) -> None:
    """Lay out those of these communities that are not laid out yet. They may repeat."""
    team = graph.threads.team(NODE_WORK * graph.n)
    place = np.zeros(forest.k[0], Id)
    bounds = np.zeros(len(communities) + 2, Id)
    queue = np.empty(graph.n + 1, Id)
    _plant(team, forest, graph.volume, communities, place, bounds, queue)


@kernel
def _plant(
    team: Team,
    forest: Forest,
    volume: Volumes,
    communities: Ids,
    place: Ids,
    bounds: Ids,
    queue: Ids,
) -> None:
    """Sort the members into the free part of `forest.order`, and let the threads lay them out.

    The last three arguments are workspace. `place` numbers the wanted communities from 1.
    """
    wanted = 0
    for c in communities:
        if not place[c] and forest.position[forest.root[c]] == NOBODY:
            wanted += 1
            place[c] = wanted
    if not wanted:
        return
    count = Offset(0)
    for i in range(len(forest.label)):
        queue[count] = i
        count += Offset(place[forest.label[i]] != 0)
    for i in queue[:count]:
        bounds[place[forest.label[i]] + 1] += 1
    bounds[:2] = forest.planted[0]
    for number in range(2, wanted + 2):
        bounds[number] += bounds[number - 1]
    for i in queue[:count]:
        number = place[forest.label[i]]
        forest.order[bounds[number]] = i
        bounds[number] += 1
    forest.planted[0] += count
    job = job_of(_lay_out_some, (forest, volume, bounds, queue))
    share(team, job, wanted, NODE_WORK * int(np.int64(count)))


@shared
def _lay_out_some(chunk: Chunk, forest: Forest, volume: Volumes, bounds: Ids, queue: Ids) -> None:
    """Writes the part of `forest` that belongs to these communities."""
    first = np.int64(bounds[chunk.first])
    stop = bounds[chunk.stop]
    _lay_out(forest, volume, first, queue[first:stop])


def replant(graph: Graph, forest: Forest, communities: Ids) -> None:
    """Lay out these communities again after pointers were cut. New parts get new labels."""
    _replant(forest, graph.volume, communities, np.empty(graph.n, Id))


@kernel
def _replant(forest: Forest, volume: Volumes, communities: Ids, queue: Ids) -> None:
    """Writes `forest`."""
    for c in communities:
        root = forest.root[c]
        _lay_out(forest, volume, np.int64(forest.position[root]), queue[: forest.size[root]])


@subroutine
def _lay_out(forest: Forest, volume: Volumes, first: Any, queue: Ids) -> None:
    """Lay out the `len(queue)` nodes from `order[first]` on, which are whole communities.

    If a community has several components, all but the first get new labels.
    """
    pointer = forest.pointer
    label = forest.label
    position = forest.position
    members = forest.order[first : first + len(queue)]
    queued = _peel_branches(forest, members, queue)
    roots = 0

    # What is left are cycles. The first node met on each becomes the root.
    previous = Id(NOBODY)
    for root in members:
        if not forest.on_cycle[root] or position[root] != NOBODY:
            continue
        if label[root] == previous:
            label[root] = forest.k[0]
            forest.k[0] += 1
        else:
            previous = label[root]
        i = pointer[root]
        while i != root:
            _hang(forest, i)
            queue[queued] = i
            queued += 1
            i = pointer[i]
        position[root] = first
        first += forest.size[root]
        forest.root[label[root]] = root
        set_volume(forest.totals, label[root], volume_of(volume, root))
        roots += 1
        queue[len(members) - roots] = root

    for k in range(queued - 1, -1, -1):  # Parents come before their children.
        i = queue[k]
        label[i] = label[pointer[i]]
        position[i] += position[pointer[i]]
        add_volume(forest.totals, label[i], volume_of(volume, i))
    for i in queue:
        forest.order[position[i]] = i


@inline
def _peel_branches(forest: Forest, members: Ids, queue: Ids) -> int:
    """Queue and hang the nodes that are on no cycle, children before parents. Returns how many.

    The others are left with NOBODY as their position.
    """
    children = forest.position  # This is borrowed: a node's count is spent before it is hung.
    for i in members:
        forest.size[i] = 1
        forest.on_cycle[i] = True
        children[i] = 0
    for i in members:
        children[forest.pointer[i]] += 1
    queued = 0
    hung = 0
    for i in members:
        queue[queued] = i
        queued += children[i] == 0
    while hung < queued:
        i = queue[hung]
        hung += 1
        parent = forest.pointer[i]
        forest.on_cycle[i] = False
        _hang(forest, i)
        children[parent] -= 1
        queue[queued] = parent
        queued += children[parent] == 0
    for i in members:
        forest.position[i] |= Id(NOBODY * forest.on_cycle[i])
    return queued


@inline
def _hang(forest: Forest, i: Index) -> None:
    """Put i's finished subtree after its siblings, at a position relative to its parent."""
    parent = forest.pointer[i]
    forest.position[i] = forest.size[parent]
    forest.size[parent] += forest.size[i]


def spans_of(forest: Forest, tops: Ids) -> Spans:
    """Return the subtrees under these nodes."""
    return Spans(forest.order, forest.position.take(tops), forest.size.take(tops))


def members_of(forest: Forest, communities: Ids) -> Ids:
    """Return the nodes of these communities, one community after another."""
    return forest.order.take(spans_of(forest, forest.root.take(communities)).places())
