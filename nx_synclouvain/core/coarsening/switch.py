"""Switch, the maximal correction: a node moves next door and takes its tail along."""

from typing import NamedTuple

import numpy as np

from ..communities import Communities
from ..graph.interface import Graph, Spans
from ..graph.proposals import MoveProposals, propose_moves
from ..graph.rows import Rows, load_row, look_ahead, weight_at
from ..limits import allowed
from ..objective import expected, move_gain, plus, transfer, volume_of
from ..runtime.chance import draw_below
from ..runtime.chunks import Chunk
from ..runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Offset, Pairs, Volumes
from ..runtime.kernels import inline, kernel, shared
from ..runtime.machine import pick, prefetch
from .forest import Forest, plant

COIN = 2**31  # sides
TAIL_BUDGET = 32  # how often one round may read the rows for weighing tails

# Which switches one round may combine.
BLINDLY = -1  # any whose tails and anchors are apart, each priced as if it were the only one
FREELY = 0  # the same, but priced against the volumes as earlier switches left them
ONE_WAY = 1  # no community both gives and takes: with positive weights, gains are lower bounds
ONE_EACH = 2  # one for each community: gains are exact


class Proposals(NamedTuple):
    """The switches that nodes propose, in node order."""

    nodes: Ids
    target: Ids  # the community
    weights: Pairs  # from the tail to the rest of its community, and to the target
    anchor: Ids  # the best neighbour in the target
    link: Floats  # the weight of the edge to it


class Marks(NamedTuple):
    """What a round has done so far."""

    moved: Flags
    waiting: Flags  # held back by chance or by another switch
    held: Flags  # a tail has left or arrived below the node
    gave: Flags  # by community
    took: Flags


class Outcome(NamedTuple):
    switches: int
    moved: Flags
    waiting: Flags


def switch(
    graph: Graph, forest: Forest, nodes: Ids, p: float, rule: int, key: int, last: bool = False
) -> Outcome:
    """Let `nodes` switch. Updates pointers and labels; the rest of the forest goes stale.

    Nobody follows the pointers after the `last` round, so there the target's root is the anchor.
    """
    chance = max(int(p * COIN), 1)
    state = graph.communities(forest.label, forest.totals, forest.k)
    marks = Marks(*np.zeros((5, graph.n), np.bool_))
    if (proposals := propose(graph, forest, state, nodes, anchored=not last)) is None:
        return Outcome(0, marks.moved, marks.waiting)
    switches = _apply(forest, state, proposals, chance, rule, key, marks)
    return Outcome(switches, marks.moved, marks.waiting)


def propose(
    graph: Graph, forest: Forest, state: Communities, nodes: Ids, anchored: bool = True
) -> Proposals | None:
    """Find each node's best community and best neighbour there, and weigh its whole tail."""
    proposals = propose_moves(graph, state, nodes)
    if not len(proposing := nodes[proposals.target != NOBODY]):
        return None
    plant(graph, forest, forest.label.take(proposing))
    proposers, first, size = np.empty((3, len(nodes)), Id)
    count = _list_tails(forest, nodes, proposals, TAIL_BUDGET * graph.n, proposers, first, size)
    nodes, target, alone = proposers[:count], proposals.target[:count], proposals.weights[:count]

    tails, weights = Spans(forest.order, first[:count], size[:count]), np.empty((count, 2))
    given, reads = (
        (target, alone, tails.first, tails.size),
        (forest.label, forest.order, forest.position),
    )
    graph.scan(_weigh_tails, nodes, reads, (weights,), given=given, spans=tails)

    anchor, link = forest.root.take(target), np.zeros(count)
    if anchored:
        graph.scan(
            _find_anchors, nodes, (graph.volume, forest.label), (anchor, link), given=(target,)
        )
    return Proposals(nodes, target, weights, anchor, link)


@inline
def _top_of_tail(forest: Forest, i: Index) -> Index:
    """A cycle node's tail is its whole community."""
    return forest.root[forest.label[i]] if forest.on_cycle[i] else Id(i)


@kernel
def _list_tails(
    forest: Forest,
    nodes: Ids,
    proposals: MoveProposals,
    budget: int,
    proposers: Ids,
    first: Ids,
    size: Ids,
) -> int:
    """Keep and count the nodes that propose a move, with their tails' spans. Compacts `proposals`.

    Weighing every tail of a very deep tree is quadratic, so there only some of the long ones stay.
    """
    count = total = 0
    for k in range(len(nodes)):
        proposers[count] = k
        count += proposals.target[k] != NOBODY
    for t in range(count):
        top = _top_of_tail(forest, nodes[proposers[t]])
        first[t], size[t] = forest.position[top], forest.size[top]
        total += size[t]
    kept = 0
    for t in range(count):
        if total <= budget or size[t] <= TAIL_BUDGET or t % (total // budget + 1) == 0:
            k = proposers[t]
            proposers[kept], first[kept], size[kept] = nodes[k], first[t], size[t]
            proposals.target[kept] = proposals.target[k]
            proposals.weights[kept, 0], proposals.weights[kept, 1] = (
                proposals.weights[k, 0],
                proposals.weights[k, 1],
            )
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
    """For a node that moves `alone`, the proposal's weights stand."""
    for k in range(chunk.first, chunk.stop):
        _load_first_rows(rows, order, first, size, k)
        left, joined = alone[k, 0], alone[k, 1]
        if size[k] > 1:
            source, left, joined = label[nodes[k]], 0.0, 0.0
            for p in range(np.int64(first[k]), np.int64(first[k] + size[k])):
                look_ahead(rows, order, p)
                for e in range(rows.start[order[p]], rows.stop[order[p]]):
                    j, weight = rows.neighbours[e], weight_at(rows, e)
                    beyond_tail = Id(position[j] - first[k]) >= size[k]
                    joined += pick(label[j] == target[k], weight, 0.0)
                    left += pick((label[j] == source) & beyond_tail, weight, 0.0)
        weights[k, 0], weights[k, 1] = left, joined


@inline
def _load_first_rows(rows: Rows, order: Ids, first: Ids, size: Ids, k: Index) -> None:
    """Most tails are over before `look_ahead` helps, so start on those that come next."""
    if k + 6 < len(first):
        prefetch(order, first[k + 6])
        prefetch(rows.start, order[first[k + 4]])
        if size[k + 2] > 1:
            for p in range(first[k + 2], first[k + 2] + min(size[k + 2], 6)):
                load_row(rows, order[p])


@shared
def _find_anchors(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    target: Ids,
    volume: Volumes,
    label: Ids,
    anchor: Ids,
    link: Floats,
) -> None:
    places = chunk.accumulator.places
    for k in range(chunk.first, chunk.stop):
        look_ahead(rows, nodes, k)
        i, best_gain, count = nodes[k], -np.inf, Offset(0)
        for e in range(rows.start[i], rows.stop[i]):  # list those in the target, without a branch
            places[count] = e - rows.start[i]
            count += Offset(label[rows.neighbours[e]] == target[k])
        for place in places[:count]:
            e = rows.start[i] + place
            j, weight = rows.neighbours[e], weight_at(rows, e)
            gain = weight - expected(volume_of(volume, i), volume_of(volume, j))
            if weight > 0 and (gain > best_gain or (gain == best_gain and j < anchor[k])):
                best_gain, anchor[k], link[k] = gain, j, weight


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
    """Make the switches that gain and that the rule allows, in node order.

    A node that is held has another tail than the one that was weighed, and must wait. That also
    keeps whole merges from forming chains.
    """
    moved, waiting, held, gave, took = marks
    switches = 0
    for k, i in enumerate(proposals.nodes):
        soon = min(k + 8, len(proposals.nodes) - 1)
        prefetch(forest.totals, forest.label[proposals.nodes[soon]])
        prefetch(forest.totals, proposals.target[soon])
        prefetch(forest.order, forest.position[proposals.nodes[soon]])
        prefetch(forest.pointer, proposals.anchor[soon])
        source, target, anchor = forest.label[i], proposals.target[k], proposals.anchor[k]
        top = _top_of_tail(forest, i)
        waiting[i] = True
        if moved[i] or moved[anchor] or held[top]:
            continue
        if rule >= ONE_WAY and (took[source] or gave[target]):
            continue
        if rule >= ONE_EACH and (gave[source] or took[target]):
            continue
        tail = forest.order[forest.position[top] : forest.position[top] + forest.size[top]]
        tail_volume, tail_load = (0.0, 0.0), 0
        for member in tail:
            tail_volume = plus(tail_volume, volume_of(state.volume, member))
            tail_load += state.limits.load[member] if len(state.loads) else 0
        left, joined = proposals.weights[k, 0], proposals.weights[k, 1]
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
            forest.label[member], moved[member] = target, True
        forest.pointer[i], forest.link[i] = anchor, proposals.link[k]
        gave[source] = took[target] = True
        switches += 1
    return switches


@inline
def _hold(pointer: Ids, i: Index, held: Flags) -> None:
    """Hold i and everything above it, the whole cycle included."""
    while not held[i]:
        held[i] = True
        i = pointer[i]
