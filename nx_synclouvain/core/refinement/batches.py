"""One sweep in batches: all nodes of a batch propose at once, and then their moves are applied.

Later batches see the moves of earlier ones.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..graph.interface import Graph
from ..graph.proposals import ALONE, Communities, MoveProposals, propose_moves
from ..runtime.chance import draw_below
from ..runtime.dtypes import NOBODY, Id, Ids, Index, Offset
from ..runtime.kernels import inline, kernel
from ..runtime.machine import prefetch
from .moves import move

FEWEST_BATCHES, MOST_BATCHES = 4, 8
BATCH_WORK = 100_000  # in entries; smaller batches spend their time between kernels
# No whole number, where rounding would decide between nodes of one size.
SMALL = 12.3  # in so small a community, another mover is likely the neighbour that counted
RUN = 32  # this many nodes in a row share a batch, which keeps reads sequential
FEWEST_FOR_RUNS = 8192  # fewer nodes would make too few runs


class Traffic(NamedTuple):
    """By community, the last batch in which it gave a node, and took one.

    If no community both gives and takes in a batch, a proposal can only understate a gain.
    """

    gave: NDArray[np.uint8]
    took: NDArray[np.uint8]
    small: float  # that rule holds for a community of up to this many times the mover's volume


def sweep(
    graph: Graph, state: Communities, nodes: Ids, key: int, careful: bool
) -> tuple[float, Ids, int]:
    """Returns the gain, the nodes that moved or were held back, and how many others were refused.

    Neighbours in one batch may spoil each other's gain. A `careful` sweep rules that out.
    """
    gain, count, proposed, movers = 0.0, 0, 0, np.empty(len(nodes), Id)
    fewest = 1 if careful else FEWEST_BATCHES
    batches = min(max(graph.work(len(nodes)) // BATCH_WORK, fewest), MOST_BATCHES)
    gave, took = np.zeros((2, len(state.totals)), np.uint8)
    # Negative weights void the bound of one-way traffic, so then a community takes part once.
    traffic = Traffic(gave, gave if graph.signed else took, np.inf if careful else SMALL)
    for number, batch in enumerate(_deal(nodes, batches, key), 1):
        proposals = propose_moves(graph, state, batch)
        gained, moved, asked = _apply(state, batch, proposals, traffic, number, movers[count:])
        gain, count, proposed = gain + gained, count + moved, proposed + asked
    return gain, movers[:count], proposed - count


def _deal(nodes: Ids, count: int, key: int) -> list[Ids]:
    """Random batches, each in rising order. None is empty."""
    run = RUN if len(nodes) >= FEWEST_FOR_RUNS else 1
    dealt, bounds = np.empty(len(nodes), Id), np.zeros(count + 2, Id)
    _deal_runs(nodes, run, key, dealt, bounds)
    return [dealt[a:b] for a, b in pairwise(bounds[:-1].tolist()) if a < b]


@kernel
def _deal_runs(nodes: Ids, run: int, key: int, dealt: Ids, bounds: Ids) -> None:
    count = len(bounds) - 2
    for first in range(0, len(nodes), run):
        bounds[draw_below(key, first, count) + 2] += min(run, len(nodes) - first)
    for b in range(2, len(bounds)):
        bounds[b] += bounds[b - 1]
    for first in range(0, len(nodes), run):
        batch, members = draw_below(key, first, count), nodes[first : first + run]
        free = dealt[bounds[batch + 1] :]
        for k in range(len(members)):
            free[k] = members[k]
        bounds[batch + 1] += len(members)


@kernel
def _apply(
    state: Communities, nodes: Ids, found: MoveProposals, traffic: Traffic, batch: int, movers: Ids
) -> tuple[float, int, int]:
    """Make the moves that still gain, and list the movers. Also counts those, and the proposals."""
    (target, weights), proposers, proposed, gained, count = found, movers, Offset(0), 0.0, 0
    for k in range(len(nodes)):
        proposers[proposed] = k
        proposed += Offset(target[k] != NOBODY)
    for w in range(np.int64(proposed)):
        k, soon = proposers[w], proposers[min(w + 8, int(np.int64(proposed)) - 1)]
        prefetch(state.totals, state.label[nodes[soon]])
        prefetch(state.totals, target[soon])
        i, source, c = nodes[k], state.label[nodes[k]], target[k]
        movers[count] = i
        bound = traffic.small * (state.volume[i, 0] + state.volume[i, 1])
        crossed = _crossed(state, traffic.took, source, batch, bound)
        if crossed or (c != ALONE and _crossed(state, traffic.gave, c, batch, bound)):
            count += 1
            continue
        gain = move(state, i, c, weights[k, 0], weights[k, 1], len(state.layers.bounds) > 0)
        if gain > 0:
            traffic.gave[source] = traffic.took[state.label[i]] = batch
        gained += gain
        count += gain > 0
    return gained, count, int(proposed)


@inline
def _crossed(
    state: Communities, last: NDArray[np.uint8], c: Index, batch: int, bound: float
) -> bool:
    return bool((last[c] == batch) & ~(state.totals[c, 0] + state.totals[c, 1] > bound))
