"""The assignment graph: its components, and an order in which every tail is an interval."""

from typing import Any, NamedTuple

import numpy as np

from ...runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Offset, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared, subroutine
from ...runtime.native.machine import job_of
from ...runtime.threads.team import Team, share
from ..communities import Communities
from ..formula import add_volume, set_volume, volume_of
from ..graph.union_find import join_singles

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
    # These three are the workspace of `plant`.
    place: Ids
    bounds: Ids
    queue: Ids


def allocate_forest(n: int) -> Forest:
    """The communities' arrays are left empty, for `forest_for` to fill in."""
    pointer, order, position, size, root, place, bounds, queue = np.empty((8, n + 2), Id)
    return Forest(
        pointer=pointer,
        link=np.empty(n),
        label=root[:0],
        on_cycle=np.empty(n, np.bool_),
        order=order,
        position=position,
        size=size,
        root=root,
        totals=np.empty((0, 1)),
        k=root[:0],
        planted=np.empty(1, Id),
        place=place,
        bounds=bounds,
        queue=queue,
    )


@inline
def forest_for(state: Communities, space: Forest) -> Forest:
    """Return a forest that shares these communities, and borrows the rest from `space`."""
    n = len(state.label)
    return Forest(
        pointer=space.pointer[:n],
        link=space.link[:n],
        label=state.label,
        on_cycle=space.on_cycle[:n],
        order=space.order[:n],
        position=space.position[:n],
        size=space.size[:n],
        root=space.root[:n],
        totals=state.totals,
        k=state.k,
        planted=space.planted,
        place=space.place,
        bounds=space.bounds,
        queue=space.queue,
    )


@kernel
def find_trees(team: Team, forest: Forest, volume: Volumes, nodes: Ids, k: int) -> None:
    """Begin the forest of its pointers. With k above 0, its labels are known already."""
    forest.k[0] = k
    forest.planted[0] = 0
    forest.order[:] = 0  # Its entries are read ahead of their use.
    forest.totals[:] = 0.0
    label = forest.label
    forest.position[:] = NOBODY
    if k:
        for i in nodes:
            forest.root[label[i]] = i
            add_volume(forest.totals, label[i], volume_of(volume, i))
        return
    join_singles(team, label, forest.pointer)
    trees = Offset(0)
    for i in nodes:  # A node's entry is an earlier node, which has its number by now, or itself.
        above = label[i]
        label[i] = trees  # A first node reads this back, which spares a branch.
        c = label[above]
        label[i] = c
        forest.root[trees] = i
        trees += Offset(above == i)
        add_volume(forest.totals, c, volume_of(volume, i))
    forest.k[0] = trees


@kernel
def plant(team: Team, forest: Forest, volume: Volumes, communities: Ids) -> None:
    """Lay out those of these communities that are not laid out yet. They may repeat.

    Their members are sorted into the free part of `forest.order`, for the threads to lay out.
    """
    place = forest.place[: forest.k[0]]  # This numbers the wanted communities from 1.
    place[:] = 0
    bounds = forest.bounds
    queue = forest.queue
    wanted = 0
    for c in communities:
        if not place[c] and forest.position[forest.root[c]] == NOBODY:
            wanted += 1
            place[c] = wanted
    if not wanted:
        return
    bounds[: wanted + 2] = 0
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


@kernel
def replant(forest: Forest, volume: Volumes, communities: Ids) -> None:
    """Lay out these communities again after pointers were cut. New parts get new labels."""
    for c in communities:
        root = forest.root[c]
        queue = forest.queue[: forest.size[root]]
        _lay_out(forest, volume, np.int64(forest.position[root]), queue)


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
