"""Split, the positive correction: cut a community in two along its assignment graph."""

from itertools import count

import numpy as np

from ..graph.interface import Graph
from ..graph.rows import Rows, look_ahead, weight_at
from ..objective import add_volume, exceeds, expected, minus, set_volume, volume_of
from ..partition import count_members
from ..runtime.dtypes import Flags, Floats, Id, Ids, Index, Offset, Volumes, where
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import inline, kernel, shared
from ..runtime.native.machine import pick
from .forest import Forest, members_of, plant, replant, spans_of

# One cut a pass is quadratic on a star that sheds its leaves, so later passes make many.
SINGLE_CUT_PASSES = 16


def split(
    graph: Graph, forest: Forest, suspects: Ids | None, fewest_nodes: int = 1
) -> tuple[int, Flags]:
    """Split until no split gains. Returns the number of splits and flags the nodes involved.

    As in the paper, a community is only examined if one of `suspects` has a negative local gain
    in it. With None, every community is, and one pass may make many cuts.
    A community of under `fewest_nodes` is left whole.
    """
    before = int(forest.k[0])
    involved = np.zeros(graph.n, np.bool_)
    nodes = graph.nodes
    for passes in count():
        fragile = np.zeros(forest.k[0], np.bool_)
        arguments = (forest.link, forest.label, forest.totals, nodes, graph.signed, fragile)
        graph.threads.run(_flag_fragile, len(nodes), len(nodes), arguments)
        if fewest_nodes > 1 and np.count_nonzero(fragile):
            label = forest.label.take(nodes) if passes else forest.label
            fragile &= count_members(label, len(fragile)) >= fewest_nodes
        if suspects is not None:
            fragile = _with_negative_node(graph, forest, suspects, fragile)
        communities = where(fragile)
        if len(communities):
            many = suspects is None or passes >= SINGLE_CUT_PASSES
            communities = cut_best(graph, forest, communities, many=many)
        if not len(communities):
            break
        nodes = members_of(forest, communities)
        replant(graph, forest, communities)
        involved[nodes] = True
        suspects = None if suspects is None else nodes
    return int(forest.k[0]) - before, involved


@shared
def _flag_fragile(
    chunk: Chunk,
    link: Floats,
    label: Ids,
    totals: Volumes,
    nodes: Ids,
    signed: bool,
    fragile: Flags,
) -> None:
    """Flag in `fragile` the communities in which a cut may gain.

    A cut loses at least its pointer's edge, and saves at most the community's null term.
    """
    for i in nodes[chunk.first : chunk.stop]:
        c = label[i]
        out, into = volume_of(totals, c)
        most_saved = np.inf if signed else out * into
        if pick(link[i] > 0, link[i], np.inf) < most_saved:  # This branch is seldom taken.
            fragile[c] = True


def _with_negative_node(graph: Graph, forest: Forest, suspects: Ids, among: Flags) -> Flags:
    """Flag those communities `among` in which one of `suspects` has a negative local gain."""
    negative = np.empty(len(suspects), np.bool_)
    flags = np.zeros(len(among), np.bool_)
    reads = (graph.volume, forest.label, forest.totals[: len(among)], among, graph.signed)
    graph.scan(_flag_negative, suspects, reads, (negative,), given=(forest.link.take(suspects),))
    flags[forest.label.take(suspects[negative])] = True
    return flags


@shared
def _flag_negative(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    link: Floats,
    volume: Volumes,
    label: Ids,
    totals: Volumes,
    among: Flags,
    signed: bool,
    negative: Flags,
) -> None:
    """Writes `negative`.

    Mostly the pointer alone outweighs a node's null term, or else the start of its row does.
    """
    for k in range(chunk.first, chunk.stop):
        i = nodes[k]
        inside = 0.0
        negative[k] = False
        own = volume_of(volume, i)
        home = label[i]
        null = expected(own, minus(volume_of(totals, home), own))
        if among[home] and (signed or null > link[k]):
            for e in range(rows.start[i], rows.stop[i]):
                inside += pick(label[rows.neighbours[e]] == home, weight_at(rows, e), 0.0)
                if inside >= null and not signed:
                    break
            negative[k] = exceeds(null, inside)


def cut_best(graph: Graph, forest: Forest, communities: Ids, many: bool) -> Ids:
    """Cut each community's best branch pointer, or else its best pair of cycle pointers.

    Returns the communities that were cut. Their layout is stale until they are replanted.
    """
    plant(graph, forest, communities)
    cut_weight, tail_volume, gain = price_cuts(graph, forest, communities)
    was_cut, long_cycle = np.zeros((2, len(communities)), np.bool_)
    _cut_best(forest, communities, cut_weight, tail_volume, gain, many, was_cut, long_cycle)
    for k in long_cycle.nonzero()[0]:
        was_cut[k] = _cut_long_cycle(graph, forest, communities[k : k + 1])
    return communities[was_cut]


def price_cuts(graph: Graph, forest: Forest, communities: Ids) -> tuple[Floats, Floats, Floats]:
    """Return by position the weight that ties a subtree to its community, its volume, and the cut's
    gain.

    Under a branch node the subtree is its tail. Under a cycle node it is the part that comes off
    when the pointers of that node and of the root are both removed.
    """
    roots = forest.root.take(communities)
    cut_weight = np.zeros(graph.n)
    gain = np.empty(graph.n)
    tail_volume = np.empty_like(graph.volume)
    layout = (forest.order, forest.position, forest.size)
    graph.scatter(_mark_paths, roots, layout, cut_weight, spans_of(forest, roots))
    _sum_subtrees(forest, graph.volume, roots, cut_weight, tail_volume, gain)
    return cut_weight, tail_volume, gain


@shared
def _mark_paths(
    chunk: Chunk, rows: Rows, roots: Ids, order: Ids, position: Ids, size: Ids, marks: Floats
) -> None:
    """In `marks`, add each inner edge's weight at its ends, and take it off twice at their common
    ancestor.

    The marks in a subtree then sum to the weight of the edges that leave it.
    """
    _, ancestors, places = chunk.accumulator
    for root in roots[chunk.first : chunk.stop]:
        first = position[root]
        depth = 0
        for p in range(first, first + size[root]):
            look_ahead(rows, order, p)
            while depth and ancestors[depth - 1] + size[order[ancestors[depth - 1]]] <= p:
                depth -= 1
            start = rows.start[order[p]]
            found = 0
            for e in range(start, rows.stop[order[p]]):  # This lists the edges to earlier members.
                places[Offset(found)] = e - start
                found += Id(position[rows.neighbours[e]] - first) < p - first
            for place in places[:found]:
                q = position[rows.neighbours[start + place]]
                weight = weight_at(rows, start + place)
                marks[p] += weight
                marks[q] += weight
                marks[_last_up_to(ancestors, depth, q)] -= 2 * weight
            ancestors[depth] = p
            depth += 1


@inline
def _last_up_to(rising: Ids, length: int, limit: Index) -> Index:
    """Return the last of the first `length` values that does not exceed `limit`."""
    low = 0
    while length > 1:
        half = length // 2
        low += half * (rising[low + half] <= limit)
        length -= half
    return rising[low]


@kernel
def _sum_subtrees(
    forest: Forest,
    volume: Volumes,
    roots: Ids,
    cut_weight: Floats,
    tail_volume: Volumes,
    gain: Floats,
) -> None:
    """Sum the marks in `cut_weight` over each subtree, and write `tail_volume` and `gain`."""
    for root in roots:
        first = np.int64(forest.position[root])
        total = volume_of(forest.totals, forest.label[root])
        for p in range(first, first + forest.size[root]):
            set_volume(tail_volume, p, volume_of(volume, forest.order[p]))
        gain[first] = 0.0
        for p in range(first + forest.size[root] - 1, first, -1):
            tail = volume_of(tail_volume, p)
            parent = forest.position[forest.pointer[forest.order[p]]]
            saved = expected(tail, minus(total, tail))
            gain[p] = saved - cut_weight[p] if exceeds(saved, cut_weight[p]) else 0.0
            cut_weight[parent] += cut_weight[p]
            add_volume(tail_volume, parent, tail)


@kernel
def _cut_best(
    forest: Forest,
    communities: Ids,
    cut_weight: Floats,
    tail_volume: Volumes,
    gain: Floats,
    many: bool,
    was_cut: Flags,
    long_cycle: Flags,
) -> None:
    """Cut pointers in `forest`, and write `was_cut`.

    `long_cycle` flags the communities whose cycle is too long to be cut here.
    """
    for k, c in enumerate(communities):
        root = forest.root[c]
        first = np.int64(forest.position[root])
        # These are positions. The root's gain is 0, so its own stands for no cut.
        best_branch = first
        best_on_cycle = first
        cycle_length = 1
        for p in range(first + 1, first + forest.size[root]):
            if forest.on_cycle[forest.order[p]]:
                cycle_length += 1
                if gain[p] > gain[best_on_cycle]:
                    best_on_cycle = np.int64(p)
            elif gain[p] > gain[best_branch]:
                best_branch = np.int64(p)
        if best_branch != first:
            _cut(forest, forest.order[best_branch])
            was_cut[k] = True
            if many:
                _cut_further_tails(forest, c, best_branch, cut_weight, tail_volume)
        elif cycle_length > 2:
            long_cycle[k] = True
        elif best_on_cycle != first:
            _cut(forest, root)
            _cut(forest, forest.order[best_on_cycle])
            was_cut[k] = True


@inline
def _cut_further_tails(
    forest: Forest, c: Id, cut: np.int64, cut_weight: Floats, tail_volume: Volumes
) -> None:
    """Cut tails that lie apart from the one at position `cut`, and from each other.

    Each is priced against the volume that is left.
    """
    root = forest.root[c]
    rest = minus(volume_of(forest.totals, c), volume_of(tail_volume, cut))
    p = np.int64(forest.position[root]) + 1
    while p < forest.position[root] + forest.size[root]:
        i = forest.order[p]
        tail = volume_of(tail_volume, p)
        if p == cut:
            p += forest.size[i]
        elif forest.on_cycle[i] or p < cut < p + forest.size[i]:
            p += 1
        elif exceeds(expected(tail, minus(rest, tail)), cut_weight[p]):
            _cut(forest, i)
            rest = minus(rest, tail)
            p += forest.size[i]
        else:
            p += 1


@inline
def _cut(forest: Forest, i: Index) -> None:
    forest.pointer[i] = i
    forest.link[i] = 0.0


def _cut_long_cycle(graph: Graph, forest: Forest, community: Ids) -> bool:
    """Price every pair of cycle pointers, by making each cycle node the root in turn."""
    members = members_of(forest, community)
    cycle = members[forest.on_cycle[members]]
    first = forest.position[members[0]]
    best_gain = 0.0
    best_pair = []
    for root in cycle:
        forest.order[forest.position[root]] = forest.order[first]
        forest.order[first] = root
        replant(graph, forest, community)
        _, _, gain_by_position = price_cuts(graph, forest, community)
        gains = gain_by_position[forest.position[cycle]]
        if gains.max() > best_gain:
            best_gain = gains.max()
            best_pair = [root, cycle[gains.argmax()]]
    forest.pointer[best_pair] = best_pair
    forest.link[best_pair] = 0.0
    return bool(best_pair)
