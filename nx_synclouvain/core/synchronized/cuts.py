"""What each cut of a community's assignment graph would gain, and making the best."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Flags, Floats, Id, Ids, Index, Offset, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared, step
from ..formula import add_volume, exceeds, expected, minus, set_volume, volume_of
from ..graph.reader import Reader, Spans, scatter_spans
from ..graph.rows import Rows, look_ahead, weight_at
from .forest import Forest, plant, replant


class Prices(NamedTuple):
    """The first three are by position, and describe the subtree under the node there.

    Under a branch node the subtree is its tail. Under a cycle node it is the part that comes off
    when the pointers of that node and of the root are both removed.
    """

    cut_weight: Floats  # that ties the subtree to its community
    tail_volume: Volumes
    gain: Floats
    # The others are by community that is priced.
    roots: Ids
    first: Ids
    size: Ids
    was_cut: Flags
    has_long_cycle: Flags

    @classmethod
    def allocate(cls, volume: Volumes) -> "Prices":
        n = len(volume)
        roots, first, size = np.empty((3, n), Id)
        was_cut, has_long_cycle = np.empty((2, n), np.bool_)
        by_position = np.empty(n), np.empty_like(volume), np.empty(n)
        return cls(*by_position, roots, first, size, was_cut, has_long_cycle)


@step
def cut_best(
    reader: Reader, forest: Forest, volume: Volumes, communities: Ids, prices: Prices, many: bool
) -> int:
    """Cut each community's best branch pointer, or else its best pair of cycle pointers.

    Moves those that were cut to the front of `communities`, and counts them. Their layout is stale
    until they are replanted.
    """
    plant(reader.team, forest, volume, communities)
    price_cuts(reader, forest, volume, communities, prices)
    if _cut_short_cycles_and_branches(forest, communities, prices, many):
        for k in range(len(communities)):
            if prices.has_long_cycle[k]:
                community = communities[k : k + 1]
                prices.was_cut[k] = _cut_long_cycle(reader, forest, volume, community, prices)
    return _keep_flagged(communities, prices.was_cut)


@kernel
def _keep_flagged(items: Ids, flags: Flags) -> int:
    """Move the flagged `items` to the front, and count them."""
    count = 0
    for k in range(len(items)):
        items[count] = items[k]
        count += int(flags[k])
    return count


@step
def price_cuts(
    reader: Reader, forest: Forest, volume: Volumes, communities: Ids, prices: Prices
) -> None:
    """Write `prices` for these communities, which are laid out."""
    count = len(communities)
    _list_spans(forest, communities, prices)
    roots = prices.roots[:count]
    spans = Spans(forest.order, prices.first[:count], prices.size[:count])
    layout = (forest.order, forest.position, forest.size)
    scatter_spans(reader, _mark_paths, roots, spans, layout, prices.cut_weight)
    _sum_subtrees(forest, volume, roots, prices.cut_weight, prices.tail_volume, prices.gain)


@kernel
def _list_spans(forest: Forest, communities: Ids, prices: Prices) -> None:
    """Write the roots and spans of these communities, and clear their cut weights."""
    for k, c in enumerate(communities):
        root = forest.root[c]
        prices.roots[k] = root
        prices.first[k] = forest.position[root]
        prices.size[k] = forest.size[root]
        prices.cut_weight[prices.first[k] : prices.first[k] + prices.size[k]] = 0.0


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
def _cut_short_cycles_and_branches(
    forest: Forest, communities: Ids, prices: Prices, many: bool
) -> bool:
    """Cut pointers in `forest`, and write the flags of `prices`. Tell if long cycles are left."""
    cut_weight, tail_volume, gain, _, _, _, was_cut, long_cycle = prices
    are_left = False
    for k, c in enumerate(communities):
        was_cut[k] = False
        long_cycle[k] = False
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
            are_left = True
        elif best_on_cycle != first:
            _cut(forest, root)
            _cut(forest, forest.order[best_on_cycle])
            was_cut[k] = True
    return are_left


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


@step
def _cut_long_cycle(
    reader: Reader, forest: Forest, volume: Volumes, community: Ids, prices: Prices
) -> bool:
    """Price every pair of cycle pointers, by making each cycle node the root in turn."""
    start = forest.root[community[0]]
    first = forest.position[start]
    best_gain = 0.0
    best_pair = start, start
    root = start
    while True:
        forest.order[forest.position[root]] = forest.order[first]
        forest.order[first] = root
        replant(forest, volume, community)
        price_cuts(reader, forest, volume, community, prices)
        other = forest.pointer[root]
        while other != root:
            if prices.gain[forest.position[other]] > best_gain:
                best_gain = prices.gain[forest.position[other]]
                best_pair = root, other
            other = forest.pointer[other]
        root = forest.pointer[root]
        if root == start:
            break
    if best_gain > 0:
        _cut(forest, best_pair[0])
        _cut(forest, best_pair[1])
    return bool(best_gain > 0)
