"""Switch, the maximal correction: a node moves next door and takes its tail along."""

from typing import NamedTuple

import numpy as np

from ..communities import Communities
from ..graph.interface import Graph, Spans
from ..graph.rows import Rows, load_row, look_ahead, weight_at
from ..limits import allowed
from ..objective import move_gain, plus, transfer, volume_of
from ..runtime.chance import draw_below
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Loads, Pairs
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import inline, kernel, shared
from ..runtime.native.machine import pick, prefetch
from .forest import Forest, plant
from .proposals import propose_moves

COIN = 2**31  # A coin is a random integer below this.
TAIL_BUDGET = 32  # One round may read the rows so often to weigh tails.

# A rule says which switches one round may combine. Their tails and anchors must always be apart.
BLINDLY = -1  # Each is priced as if it were the only one.
FREELY = 0  # Each is priced against the volumes as the earlier switches have left them.
ONE_WAY = 1  # No community both gives and takes. With positive weights, gains are lower bounds.
ONE_EACH = 2  # Each community takes part in one switch, so gains are exact.


class Proposals(NamedTuple):
    """These are the switches that nodes propose, in the order of the nodes."""

    nodes: Ids
    target: Ids  # the community
    weights: Pairs  # from the tail to the rest of its community, and to the target
    anchor: Ids  # the best neighbour in the target
    link: Floats  # the weight of the edge to it


class Marks(NamedTuple):
    """These record what a round has done so far."""

    moved: Flags
    waiting: Flags  # held back by chance or by another switch
    held: Flags  # A tail has left or arrived below the node.
    gave: Flags  # by community
    took: Flags


class Outcome(NamedTuple):
    switches: int
    moved: Flags
    waiting: Flags


def switch(graph: Graph, forest: Forest, nodes: Ids, p: float, rule: int, key: int) -> Outcome:
    """Let `nodes` switch. Updates pointers and labels; the rest of the forest goes stale."""
    state = graph.communities(forest.label, forest.totals, forest.k)
    marks = Marks(*np.zeros((5, graph.n), np.bool_))
    proposals = propose(graph, forest, state, nodes)
    if proposals is None:
        return Outcome(0, marks.moved, marks.waiting)
    switches = _apply(forest, state, proposals, _winning_sides(p), rule, key, marks)
    return Outcome(switches, marks.moved, marks.waiting)


def _winning_sides(p: float) -> int:
    return max(int(p * COIN), 1)


def toss(nodes: Ids, p: float, key: int) -> tuple[Ids, Ids]:
    """Return the nodes that a coin of probability p lets switch, and the others."""
    is_drawn = np.empty(len(nodes), np.bool_)
    _toss(nodes, _winning_sides(p), key, is_drawn)
    return nodes[is_drawn], nodes[~is_drawn]


@kernel
def _toss(nodes: Ids, chance: int, key: int, is_drawn: Flags) -> None:
    """Writes `is_drawn`."""
    for k in range(len(nodes)):
        is_drawn[k] = draw_below(key, nodes[k], COIN) < chance


def propose(graph: Graph, forest: Forest, state: Communities, nodes: Ids) -> Proposals | None:
    """Find each node's best community and best neighbour there, and weigh its whole tail."""
    asked = propose_moves(graph, state, nodes)
    places = np.flatnonzero(asked.target != NOBODY)
    if not len(places):
        return None
    plant(graph, forest, forest.label.take(nodes.take(places)))
    first = np.empty(len(places), Id)
    size = np.empty(len(places), Id)
    count = _list_tails(forest, nodes, TAIL_BUDGET * graph.n, places, first, size)
    tails = Spans(forest.order, first[:count], size[:count])
    places = places[:count]
    nodes = nodes.take(places)
    target = asked.target.take(places)
    weights = np.empty((count, 2))
    given = (target, asked.weights.take(places, axis=0), tails.first, tails.size)
    reads = (forest.label, forest.order, forest.position)
    graph.scan(_weigh_tails, nodes, reads, (weights,), given=given, spans=tails)
    return Proposals(nodes, target, weights, asked.anchor.take(places), asked.link.take(places))


@inline
def _top_of_tail(forest: Forest, i: Index) -> Index:
    """A cycle node's tail is its whole community."""
    return forest.root[forest.label[i]] if forest.on_cycle[i] else Id(i)


@kernel
def _list_tails(
    forest: Forest, nodes: Ids, budget: int, places: Loads, first: Ids, size: Ids
) -> int:
    """Write the spans of the tails of `nodes[places]`. Compacts all three, and counts those kept.

    Weighing every tail of a very deep tree is quadratic, so there only some of the long ones stay.
    """
    total = 0
    for t, place in enumerate(places):
        top = _top_of_tail(forest, nodes[place])
        first[t] = forest.position[top]
        size[t] = forest.size[top]
        total += size[t]
    if total <= budget:
        return len(places)
    kept = 0
    for t in range(len(places)):
        if size[t] <= TAIL_BUDGET or t % (total // budget + 1) == 0:
            places[kept] = places[t]
            first[kept] = first[t]
            size[kept] = size[t]
            kept += 1
    return kept


@shared
def _weigh_tails(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    target: Ids,
    alone: Pairs,
    first: Ids,
    size: Ids,
    label: Ids,
    order: Ids,
    position: Ids,
    weights: Pairs,
) -> None:
    """Writes `weights`. For a node that moves without a tail, those of its proposal stand."""
    for k in range(chunk.first, chunk.stop):
        _load_first_rows(rows, order, first, size, k)
        left = alone[k, 0]
        joined = alone[k, 1]
        if size[k] > 1:
            source = label[nodes[k]]
            left = 0.0
            joined = 0.0
            for p in range(np.int64(first[k]), np.int64(first[k] + size[k])):
                look_ahead(rows, order, p)
                for e in range(rows.start[order[p]], rows.stop[order[p]]):
                    j = rows.neighbours[e]
                    weight = weight_at(rows, e)
                    beyond_tail = Id(position[j] - first[k]) >= size[k]
                    joined += pick(label[j] == target[k], weight, 0.0)
                    left += pick((label[j] == source) & beyond_tail, weight, 0.0)
        weights[k, 0] = left
        weights[k, 1] = joined


@inline
def _load_first_rows(rows: Rows, order: Ids, first: Ids, size: Ids, k: Index) -> None:
    """Most tails are over before `look_ahead` helps, so start on those that come next."""
    if k + 6 < len(first):
        prefetch(order, first[k + 6])
        prefetch(rows.start, order[first[k + 4]])
        if size[k + 2] > 1:
            for p in range(first[k + 2], first[k + 2] + min(size[k + 2], 6)):
                load_row(rows, order[p])


@kernel
def _apply(
    forest: Forest,
    state: Communities,
    proposals: Proposals,
    chance: int,
    rule: int,
    key: int,
    marks: Marks,
) -> int:
    """Make the switches that gain and that the rule allows, in the order of the nodes.

    Writes `forest`, `state` and `marks`. A node that is held has another tail than the one that was
    weighed, and must wait. That also keeps whole merges from forming chains.
    """
    moved, waiting, held, gave, took = marks
    switches = 0
    for k, i in enumerate(proposals.nodes):
        soon = min(k + 8, len(proposals.nodes) - 1)
        prefetch(forest.totals, forest.label[proposals.nodes[soon]])
        prefetch(forest.totals, proposals.target[soon])
        prefetch(forest.order, forest.position[proposals.nodes[soon]])
        prefetch(forest.pointer, proposals.anchor[soon])
        source = forest.label[i]
        target = proposals.target[k]
        anchor = proposals.anchor[k]
        top = _top_of_tail(forest, i)
        waiting[i] = True
        if moved[i] or moved[anchor] or held[top]:
            continue
        if rule >= ONE_WAY and (took[source] or gave[target]):
            continue
        if rule >= ONE_EACH and (gave[source] or took[target]):
            continue
        tail = forest.order[forest.position[top] : forest.position[top] + forest.size[top]]
        tail_volume = (0.0, 0.0)
        tail_load = 0
        for member in tail:
            tail_volume = plus(tail_volume, volume_of(state.volume, member))
            tail_load += state.limits.load[member] if len(state.loads) else 0
        left = proposals.weights[k, 0]
        joined = proposals.weights[k, 1]
        waiting[i] = move_gain(forest.totals, tail_volume, source, target, left, joined) > 0
        if not waiting[i] or draw_below(key, i, COIN) >= chance:
            continue
        if len(state.loads):
            if not allowed(state.limits, state.loads[target] + tail_load):
                continue
            state.loads[source] -= tail_load
            state.loads[target] += tail_load
        _hold(forest.pointer, i, held)
        _hold(forest.pointer, anchor, held)
        if rule != BLINDLY:
            transfer(forest.totals, tail_volume, source, target)
        for member in tail:
            forest.label[member] = target
            moved[member] = True
        forest.pointer[i] = anchor
        forest.link[i] = proposals.link[k]
        gave[source] = True
        took[target] = True
        switches += 1
    return switches


@inline
def _hold(pointer: Ids, i: Index, held: Flags) -> None:
    """Hold i and everything above it, the whole cycle included."""
    while not held[i]:
        held[i] = True
        i = pointer[i]
