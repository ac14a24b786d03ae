"""Move proposals: which nodes would do better next door. Switch and local moving use them."""

from typing import NamedTuple

import numpy as np

from ..layered import LayerTotals, LayerVolumes, expected_in_layers
from ..limits import Limits, allowed
from ..objective import Volume, drift, exceeds, expected, minus, volume_of
from ..runtime.chunks import Accumulator, Chunk
from ..runtime.dtypes import NOBODY, Id, Ids, Index, Loads, Offset, Pairs
from ..runtime.kernels import inline, shared
from ..runtime.machine import prefetch
from .interface import Graph
from .rows import Rows, accumulate, look_ahead, neighbour_ahead, weight_at

ALONE = NOBODY - 1  # as a target: a new, empty community


class Communities(NamedTuple):
    """A partition that is being changed, with all that a move's gain depends on."""

    volume: Pairs  # by node
    label: Ids
    totals: Pairs  # volume by community, with room for more communities
    k: Ids  # one element: the first unused label
    limits: Limits
    loads: Loads  # by community; empty if there are no limits
    layers: LayerVolumes
    layer_totals: LayerTotals
    attracts: bool
    may_leave: bool  # whether being alone is one of a node's choices

    @classmethod
    def of(cls, graph: Graph, label: Ids, totals: Pairs, k: Ids, may_leave: bool) -> "Communities":
        limits = graph.limits, graph.limits.totals(label, len(totals))
        layers = graph.layers, graph.layers.totals(label, len(totals))
        return cls(graph.volume, label, totals, k, *limits, *layers, graph.attracts, may_leave)


class MoveProposals(NamedTuple):
    """For each node that was asked."""

    target: Ids  # the community, or NOBODY if the node is content
    weights: Pairs  # of its edges into its own community, and into the target


def propose_moves(graph: Graph, state: Communities, nodes: Ids) -> MoveProposals:
    proposals = MoveProposals(np.empty(len(nodes), Id), np.empty((len(nodes), 2)))
    job = _propose_moves_in_layers if graph.layered else _propose_moves
    graph.scan(job, nodes, (state,), proposals)
    return proposals


@shared
def _propose_moves(
    chunk: Chunk, rows: Rows, nodes: Ids, state: Communities, target: Ids, weights: Pairs
) -> None:
    _propose_each(chunk, rows, nodes, state, MoveProposals(target, weights), False)


@shared
def _propose_moves_in_layers(
    chunk: Chunk, rows: Rows, nodes: Ids, state: Communities, target: Ids, weights: Pairs
) -> None:
    """A kernel of its own, so that the plain one keeps its registers."""
    _propose_each(chunk, rows, nodes, state, MoveProposals(target, weights), True)


@inline
def _propose_each(
    chunk: Chunk, rows: Rows, nodes: Ids, state: Communities, found: MoveProposals, layered: bool
) -> None:
    target, weights = found
    for k in range(chunk.first, chunk.stop):
        look_ahead(rows, nodes, k)
        at = Offset(k)  # unsigned, which spares the tests for a negative index
        target[at], weights[at, 0], weights[at, 1] = best_community(
            rows, chunk.accumulator, nodes[at], state, layered
        )


@inline
def best_community(
    rows: Rows, accumulator: Accumulator, i: Index, state: Communities, layered: bool
) -> tuple[Id, float, float]:
    """Node i's entry in `MoveProposals`. Ties go to the lower label, in any order of the row."""
    own = volume_of(state.volume, i)
    null_at_home = expected_at_home(state, i, own, layered)
    left, count = _accumulate_others(rows, i, state, accumulator)
    if not count and left > null_at_home:  # an interior node, as most are in the end
        return Id(NOBODY), left, 0.0

    at_home = left - null_at_home
    best, best_gain = (Id(ALONE), 0.0) if state.may_leave and at_home < 0 else (Id(NOBODY), at_home)
    joined = 0.0
    along_any = state.attracts and state.may_leave  # a negative edge may beat expectations
    for k in range(count):
        c = accumulator.ids[k]
        weight, accumulator.weight[c] = accumulator.weight[c], 0.0
        gain = weight - expected_with(state, i, own, c, layered, weight - best_gain)
        if gain >= best_gain and (gain > best_gain or (c < best and best != ALONE)):
            linked = weight > 0 or (along_any and weight < 0)
            if linked and has_room(state, i, c):
                best, best_gain, joined = c, gain, weight
    gains = exceeds(joined + null_at_home, left + (joined - best_gain) + drift(own))
    return (best if gains else Id(NOBODY)), left, joined


@inline
def expected_at_home(state: Communities, i: Index, own: Volume, layered: bool) -> float:
    """Between node i, whose volume is `own`, and the rest of its community."""
    if layered:
        return expected_in_layers(state.layers, state.layer_totals, i, state.label[i], True, np.inf)
    return expected(own, minus(volume_of(state.totals, state.label[i]), own))


@inline
def expected_with(
    state: Communities, i: Index, own: Volume, c: Index, layered: bool, enough: float
) -> float:
    """The same for another community. Beyond `enough`, it may be understated."""
    if layered:
        return expected_in_layers(state.layers, state.layer_totals, i, c, False, enough)
    return expected(own, volume_of(state.totals, c))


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


@inline
def has_room(state: Communities, i: Index, c: Index) -> bool:
    return not len(state.loads) or allowed(state.limits, state.loads[c] + state.limits.load[i])
