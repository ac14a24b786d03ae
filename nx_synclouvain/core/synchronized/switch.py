"""Switch, the maximal correction: a node moves next door and takes its tail along."""

from typing import NamedTuple

import numpy as np

from ...runtime.chance import draw_below
from ...runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Index, Pairs, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared, step
from ...runtime.native.machine import pick, prefetch
from ...runtime.threads.team import Team
from ...tuning import TAIL_BUDGET
from ..communities import Communities
from ..formula import move_gain, plus, transfer, volume_of
from ..graph.reader import Reader, Spans, scan, scan_spans
from ..graph.rows import Rows, load_row, look_ahead, weight_at
from ..size_limits import allowed
from .forest import Forest, plant
from .proposals import propose_moves

COIN = 2**31  # A coin is a random integer below this.

# A rule says which switches one round may combine. Their tails and anchors must always be apart.
BLINDLY = -1  # Each is priced as if it were the only one.
FREELY = 0  # Each is priced against the volumes as the earlier switches have left them.
ONE_WAY = 1  # No community both gives and takes. With positive weights, gains are lower bounds.
ONE_EACH = 2  # Each community takes part in one switch, so gains are exact.


class Marks(NamedTuple):
    """These record what a round has done so far."""

    moved: Flags
    waiting: Flags  # held back by chance or by another switch
    held: Flags  # A tail has left or arrived below the node.
    gave: Flags  # by community
    took: Flags


class Proposals(NamedTuple):
    """This is Switch's workspace. It lists the proposed switches, in the order of the nodes."""

    nodes: Ids
    target: Ids  # the community
    anchor: Ids  # the best neighbour in the target
    first: Ids  # of the tail, in the forest's order
    size: Ids
    link: Floats  # the weight of the edge to the anchor
    alone: Pairs  # the weights from the node to the rest of its community, and to the target
    weights: Pairs  # the same from its whole tail
    marks: Marks

    @classmethod
    def allocate(cls, n: int) -> "Proposals":
        nodes, target, anchor, first, size = np.empty((5, n), Id)
        alone, weights = np.empty((2, n, 2))
        marks = Marks(*np.empty((5, n), np.bool_))
        return cls(nodes, target, anchor, first, size, np.empty(n), alone, weights, marks)


@step
def switch(
    reader: Reader,
    forest: Forest,
    state: Communities,
    space: Proposals,
    nodes: Ids,
    p: float,
    rule: int,
    seed: int,
) -> int:
    """Let `nodes` switch, and count those that do. The forest's layout goes stale."""
    count = propose(reader, forest, state, space, nodes)
    return _apply(forest, state, space, count, _winning_sides(p), rule, seed)


@inline
def _winning_sides(p: float) -> int:
    return max(int(p * COIN), 1)


def toss(nodes: Ids, p: float, seed: int) -> tuple[Ids, Ids]:
    """Return the nodes that a coin of probability p lets switch, and the others."""
    is_drawn = np.empty(len(nodes), np.bool_)
    _toss(nodes, _winning_sides(p), seed, is_drawn)
    return nodes[is_drawn], nodes[~is_drawn]


@kernel
def _toss(nodes: Ids, chance: int, seed: int, is_drawn: Flags) -> None:
    """Writes `is_drawn`."""
    for k in range(len(nodes)):
        is_drawn[k] = draw_below(seed, nodes[k], COIN) < chance


@step
def propose(
    reader: Reader, forest: Forest, state: Communities, space: Proposals, nodes: Ids
) -> int:
    """Find each node's best community and best neighbour there, and weigh its whole tail.

    Lists in `space` the nodes that would do better there, and counts them.
    """
    asked = len(nodes)
    answers = (space.target[:asked], space.alone[:asked], space.anchor[:asked], space.link[:asked])
    scan(reader, propose_moves, nodes, (), (state,), answers)
    count = _list_tails(reader.team, forest, state.volume, nodes, space)
    tails = Spans(forest.order, space.first[:count], space.size[:count])
    given = (space.target[:count], space.alone[:count], tails.first, tails.size)
    reads = (forest.label, forest.order, forest.position)
    weights = space.weights[:count]
    scan_spans(reader, _weigh_tails, space.nodes[:count], tails, given, reads, (weights,))
    return count


@inline
def _top_of_tail(forest: Forest, i: Index) -> Index:
    """A cycle node's tail is its whole community."""
    return forest.root[forest.label[i]] if forest.on_cycle[i] else Id(i)


@kernel
def _list_tails(team: Team, forest: Forest, volume: Volumes, nodes: Ids, space: Proposals) -> int:
    """Keep in `space` only the nodes that have a target, write their tails, and count them.

    Weighing every tail of a very deep tree is quadratic, so there only some of the long ones stay.
    """
    count = 0
    for k, i in enumerate(nodes):
        if space.target[k] != NOBODY:
            _copy_proposal(space, i, k, count)
            space.first[count] = forest.label[i]
            count += 1
    plant(team, forest, volume, space.first[:count])
    total = 0
    for i in space.nodes[:count]:
        total += int(forest.size[_top_of_tail(forest, i)])
    one_in = (total - 1) // (TAIL_BUDGET * len(forest.label)) + 1
    kept = 0
    for k in range(count):
        top = _top_of_tail(forest, space.nodes[k])
        if forest.size[top] <= TAIL_BUDGET or k % one_in == 0:
            _copy_proposal(space, space.nodes[k], k, kept)
            space.first[kept] = forest.position[top]
            space.size[kept] = forest.size[top]
            kept += 1
    return kept


@inline
def _copy_proposal(space: Proposals, i: Id, old: int, new: int) -> None:
    space.nodes[new] = i
    space.target[new] = space.target[old]
    space.anchor[new] = space.anchor[old]
    space.link[new] = space.link[old]
    space.alone[new, 0] = space.alone[old, 0]
    space.alone[new, 1] = space.alone[old, 1]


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
    count: int,
    chance: int,
    rule: int,
    seed: int,
) -> int:
    """Make the switches that gain and that the rule allows, in the order of the nodes.

    Writes `forest`, `state` and the marks. A node that is held has another tail than the one that
    was weighed, and must wait. That also keeps whole merges from forming chains.
    """
    moved, waiting, held, gave, took = proposals.marks
    for flags in (moved, waiting, held, gave, took):
        flags[: len(forest.label)] = False
    switches = 0
    for k, i in enumerate(proposals.nodes[:count]):
        soon = min(k + 8, count - 1)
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
        if not waiting[i] or draw_below(seed, i, COIN) >= chance:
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
