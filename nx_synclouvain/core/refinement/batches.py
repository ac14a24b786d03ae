"""One sweep in batches: all nodes of a batch propose at once, and then their moves are applied.

Later batches see the moves of earlier ones.
"""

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
RUNS, LONGEST_RUN = 2048, 128  # a run of successive nodes shares a batch, and is read in order


class Traffic(NamedTuple):
    """A sweep's moves so far.

    If no community both gives and takes in a batch, a proposal can only understate a gain. Without
    that rule, along a path whose weights rise, each node would follow the next for ever.
    """

    gave: NDArray[np.uint8]  # by community, the last batch in which it did
    took: NDArray[np.uint8]
    small: float  # that rule holds for a community of up to this many times the mover's volume
    movers: Ids  # and the nodes that were held back


class Swept(NamedTuple):
    gain: float = 0.0
    inside: float = 0.0  # the weight inside communities, as each node saw it
    proposed: int = 0
    moved: int = 0
    listed: int = 0  # in `Traffic.movers`


def sweep(
    graph: Graph, state: Communities, nodes: Ids, key: int, careful: bool
) -> tuple[Swept, Ids]:
    """Also returns the movers. Those of one batch may spoil each other's gain, unless `careful`."""
    swept, (movers, room) = Swept(), np.empty((2, len(nodes)), Id)
    fewest = 1 if careful else FEWEST_BATCHES
    batches = min(max(graph.work(len(nodes)) // BATCH_WORK, fewest), MOST_BATCHES)
    gave, took = np.zeros((2, len(state.totals)), np.uint8)
    # Negative weights void the bound of one-way traffic, so then a community takes part once.
    traffic = Traffic(gave, gave if graph.signed else took, np.inf if careful else SMALL, movers)
    for number in range(1, batches + 1):
        batch = room[: _deal(nodes, number, batches, key, room)]
        proposals = propose_moves(graph, state, batch)
        swept = Swept(*_apply(state, batch, proposals, number, traffic, swept))
    return swept, movers[: swept.listed]


@kernel
def _deal(nodes: Ids, number: int, batches: int, key: int, batch: Ids) -> int:
    """List and count one batch. Runs are dealt like cards, each round from a random batch on."""
    size, run = 0, min(1 + len(nodes) // RUNS, LONGEST_RUN)
    for first in range(0, len(nodes), batches * run):
        start = first + (int(draw_below(key, first, batches)) + number) % batches * run
        for k in range(start, min(start + run, len(nodes))):
            batch[Offset(size)], size = nodes[Offset(k)], size + 1
    return size


@kernel
def _apply(
    state: Communities, nodes: Ids, found: MoveProposals, batch: int, traffic: Traffic, swept: Swept
) -> tuple[float, float, int, int, int]:
    """Make the moves that still gain, and add them to `traffic` and `swept`."""
    (target, weights), (gained, inside, proposed, moved, listed) = found, swept
    gave, took, small, movers = traffic
    proposers, count = movers[listed:], 0
    for k in range(len(nodes)):
        proposers[Offset(count)], inside = k, inside + weights[k, 0] / 2
        count += target[k] != NOBODY
    for place in range(count):
        k, soon = proposers[place], proposers[min(place + 8, count - 1)]
        prefetch(state.totals, state.label[nodes[soon]])
        prefetch(state.totals, target[soon])
        i, source, c = nodes[k], state.label[nodes[k]], target[k]
        movers[listed], bound = i, small * (state.volume[i, 0] + state.volume[i, 1])
        crossed = (took[source] == batch) & ~_above(state, source, bound)
        if crossed or (c != ALONE and (gave[c] == batch) & ~_above(state, c, bound)):
            listed += 1
            continue
        gain = move(state, i, c, weights[k, 0], weights[k, 1], len(state.layers.bounds) > 0)
        if gain > 0:
            gave[source] = took[state.label[i]] = batch
            gained, moved, listed = gained + gain, moved + 1, listed + 1
    return gained, inside, proposed + count, moved, listed


@inline
def _above(state: Communities, c: Index, volume: float) -> np.bool_:
    return state.totals[c, 0] + state.totals[c, 1] > volume
