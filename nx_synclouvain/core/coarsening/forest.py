"""The assignment graph: its components, and an order in which every tail is an interval."""

from typing import Any, NamedTuple

import numpy as np

from ..graph.interface import Graph, Spans
from ..graph.union_find import as_partition, join
from ..objective import add_volume, volume_of
from ..partition import Partition, group
from ..runtime.chunks import Chunk
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Pairs, every
from ..runtime.kernels import inline, kernel, shared, subroutine

NODE_WORK = 8  # laying out a node, in entries


class Forest(NamedTuple):
    """Each community is one cycle with trees on it, laid out as a tree under one cycle node.

    Node i and everything below it is `order[position[i] : position[i] + size[i]]`. For a branch
    node that is its tail; for the root, the whole community.
    """

    pointer: Ids
    link: Floats  # the weight of the edge that the pointer follows
    label: Ids
    on_cycle: Flags
    order: Ids
    position: Ids
    size: Ids
    root: Ids  # by community
    totals: Pairs  # volume by community
    k: Ids  # one element: the number of communities


def components(graph: Graph, pointer: Ids, link: Floats, known: Partition | None = None) -> Forest:
    """The forest of these pointers. `known` spares finding their components."""
    n = graph.n
    if known is None:
        piece = every(n)
        join(graph.threads, piece, graph.nodes, pointer)
        known = as_partition(piece)
    (order, bounds), (position, size, root, queue) = group(known), np.empty((4, n), Id)
    on_cycle, totals, k = np.empty(n, np.bool_), np.empty((n, 2)), np.array([known.k], Id)
    forest = Forest(pointer, link, known.label, on_cycle, order, position, size, root, totals, k)
    arguments = (forest, graph.volume, bounds, queue)
    graph.threads.run(_plant, known.k, NODE_WORK * n, arguments, bounds[1:])
    return forest


@shared
def _plant(chunk: Chunk, forest: Forest, volume: Pairs, bounds: Ids, queue: Ids) -> None:
    first, stop = np.int64(bounds[chunk.first]), bounds[chunk.stop]
    _lay_out(forest, volume, first, queue[first:stop], chunk.first, chunk.first + 1)


def replant(graph: Graph, forest: Forest, communities: Ids) -> None:
    """Lay out these communities again after pointers were cut. New parts get new labels."""
    _replant(forest, graph.volume, communities, np.empty(graph.n, Id))


@kernel
def _replant(forest: Forest, volume: Pairs, communities: Ids, queue: Ids) -> None:
    for c in communities:
        first, size = np.int64(forest.position[forest.root[c]]), forest.size[forest.root[c]]
        forest.k[0] = _lay_out(
            forest, volume, first, queue[:size], np.int64(c), np.int64(forest.k[0])
        )


@subroutine
def _lay_out(forest: Forest, volume: Pairs, first: Any, queue: Ids, part: Any, fresh: Any) -> int:
    """Lay out the `len(queue)` nodes from `order[first]` on, which are whole components.

    The first of them is labelled `part`, and the others from `fresh` up. Returns the next label.
    """
    pointer, label, position = forest.pointer, forest.label, forest.position
    members = forest.order[first : first + len(queue)]
    queued, roots = _peel_branches(forest, members, queue), 0

    # What is left are cycles. The first node met on each becomes the root.
    for root in members:
        if forest.on_cycle[root] and label[root] == NOBODY:
            if roots:
                part, fresh = fresh, fresh + 1
            roots += 1
            i = pointer[root]
            while i != root:
                _hang(forest, i)
                label[i], queue[queued] = part, i
                queued += 1
                i = pointer[i]
            label[root], position[root], forest.root[part] = part, first, root
            forest.totals[part, 0], forest.totals[part, 1] = volume_of(volume, root)
            first += forest.size[root]
            queue[len(members) - roots] = root

    for k in range(queued - 1, -1, -1):  # parents before children
        i = queue[k]
        label[i] = label[pointer[i]]
        position[i] += position[pointer[i]]
        add_volume(forest.totals, label[i], volume_of(volume, i))
    for i in queue:
        forest.order[position[i]] = i
    return fresh


@inline
def _peel_branches(forest: Forest, members: Ids, queue: Ids) -> int:
    """Queue and hang the nodes that are on no cycle, children before parents. Returns how many."""
    children = forest.position  # borrowed: a node's count is spent by the time it is hung
    for i in members:
        forest.size[i], forest.label[i], forest.on_cycle[i], children[i] = 1, NOBODY, True, 0
    for i in members:
        children[forest.pointer[i]] += 1
    queued = hung = 0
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
    return queued


@inline
def _hang(forest: Forest, i: Index) -> None:
    """Put i's finished subtree after its siblings, at a position relative to its parent."""
    parent = forest.pointer[i]
    forest.position[i] = forest.size[parent]
    forest.size[parent] += forest.size[i]


def spans_of(forest: Forest, tops: Ids) -> Spans:
    """The subtrees under these nodes."""
    return Spans(forest.order, forest.position.take(tops), forest.size.take(tops))


def members_of(forest: Forest, communities: Ids) -> Ids:
    """The nodes of these communities, one community after another."""
    return forest.order.take(spans_of(forest, forest.root.take(communities)).places())
