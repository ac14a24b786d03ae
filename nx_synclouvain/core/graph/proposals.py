"""Move proposals: which nodes would do better next door, if each were the only one to move."""

from typing import NamedTuple

import numpy as np

from ..communities import Communities, has_room
from ..objective import drift, exceeds, expected, minus, volume_of
from ..runtime.chunks import Accumulator, Chunk
from ..runtime.dtypes import NOBODY, Id, Ids, Index, Offset, Pairs
from ..runtime.kernels import inline, shared
from ..runtime.machine import prefetch
from .interface import Graph
from .rows import Rows, accumulate, look_ahead, neighbour_ahead, weight_at


class MoveProposals(NamedTuple):
    """For each node that was asked."""

    target: Ids  # the community, or NOBODY if the node is content
    weights: Pairs  # of its edges into its own community, and into the target


def propose_moves(graph: Graph, state: Communities, nodes: Ids) -> MoveProposals:
    proposals = MoveProposals(np.empty(len(nodes), Id), np.empty((len(nodes), 2)))
    graph.scan(_propose_moves, nodes, (state,), proposals)
    return proposals


@shared
def _propose_moves(
    chunk: Chunk, rows: Rows, nodes: Ids, state: Communities, target: Ids, weights: Pairs
) -> None:
    for k in range(chunk.first, chunk.stop):
        look_ahead(rows, nodes, k)
        at = Offset(k)  # unsigned, which spares the tests for a negative index
        target[at], weights[at, 0], weights[at, 1] = _best_community(
            rows, chunk.accumulator, nodes[at], state
        )


@inline
def _best_community(
    rows: Rows, accumulator: Accumulator, i: Index, state: Communities
) -> tuple[Id, float, float]:
    """Node i's entry in `MoveProposals`. Ties go to the lower label, in any order of the row."""
    own = volume_of(state.volume, i)
    null_at_home = expected(own, minus(volume_of(state.totals, state.label[i]), own))
    left, count = _accumulate_others(rows, i, state, accumulator)
    if not count:  # an interior node, as most are in the end
        return Id(NOBODY), left, 0.0

    best, best_gain = Id(NOBODY), left - null_at_home
    joined = 0.0
    for k in range(count):
        c = accumulator.ids[k]
        weight, accumulator.weight[c] = accumulator.weight[c], 0.0
        gain = weight - expected(own, volume_of(state.totals, c))
        better = gain >= best_gain and (gain > best_gain or c < best)
        if better and weight > 0 and has_room(state, i, c):
            best, best_gain, joined = c, gain, weight
    gains = exceeds(joined + null_at_home, left + (joined - best_gain) + drift(own))
    return (best if gains else Id(NOBODY)), left, joined


@inline
def _accumulate_others(
    rows: Rows, i: Index, state: Communities, accumulator: Accumulator
) -> tuple[float, Offset]:
    """Sum i's edges by community. Returns the sum for its own, and how many are listed.

    Up to the first edge that leaves, the sum stays in a register, which is far quicker.
    """
    (sums, seen, _), label, home = accumulator, state.label, state.label[i]
    first, left, count = rows.start[i], 0.0, Offset(0)
    while first < rows.stop[i] and label[rows.neighbours[first]] == home:
        prefetch(label, neighbour_ahead(rows, first))
        left, first = left + weight_at(rows, first), first + Offset(1)
    sums[home] = left
    for e in range(first, rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e))
        c = label[rows.neighbours[e]]
        prefetch(state.totals, c)
        count = accumulate(c, weight_at(rows, e), sums, seen, count)
    left, sums[home] = sums[home], 0.0
    return left, count
