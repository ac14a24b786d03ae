"""One level of the paper's Algorithm 1."""

from typing import NamedTuple

import numpy as np

from ..communities import Communities, tally
from ..graph.active_set import unsettled_by
from ..graph.interface import Graph
from ..graph.reader import Reader, scan
from ..graph.workspace import workspace
from ..partition import Partition, compacted
from ..runtime.chance import Keys
from ..runtime.dtypes import Id, Ids, where
from ..runtime.log import debug, log_warning
from ..runtime.native.kernels import kernel, step
from .assign import assign, keep_clear, point_to_best
from .forest import Forest, allocate_forest, find_trees, forest_for
from .split import SplitSpace, split
from .switch import BLINDLY, FREELY, ONE_EACH, ONE_WAY, Proposals, switch, toss

MAX_ROUNDS = 2000  # This is the last resort, at p = 1. Ordinary graphs settle in tens or hundreds.
# In later rounds a node mostly switches because a community's volume has changed, and not because
# a neighbour has moved. So all nodes are asked.
NEARBY_ROUNDS = 200
# If fewer nodes than this share still switch by then, boundaries are creeping along a chain, a node
# a round. The level ends, and the next one moves whole stretches.
CREEPING = 0.01
FREE_ROUNDS = 8  # Most of a level is settled by then.
BLIND_ROUNDS = 6  # Each about halves the nodes that running totals have held back.
SIGNED_ONE_WAY_ROUNDS = 200  # Negative weights void that rule's bound, but most levels end by then.
BUSY = 0.02  # If this share of the nodes that were asked has switched, many more rounds follow.
ASK_ONE_IN = 16  # Where local moving follows, Switch asks only one node in so many.


class LevelSpace(NamedTuple):
    """This is the workspace of the three steps."""

    forest: Forest
    split: SplitSpace
    proposals: Proposals


def allocate_level(graph: Graph) -> LevelSpace:
    n = graph.n
    return LevelSpace(allocate_forest(n), SplitSpace.allocate(graph.volume), Proposals.allocate(n))


@step
def begin_level(
    reader: Reader,
    state: Communities,
    space: LevelSpace,
    nodes: Ids,
    p: float,
    trusts_large_shares: bool,
    key: int,
) -> bool:
    """Write to `state` what Assign and one round of Split and Switch make of all `nodes`.

    Tells whether any two nodes gain by joining. If none do, no step has anything to do.
    """
    forest = forest_for(state, space.forest)
    best = forest.order  # These two are borrowed until the forest begins.
    clear = forest.on_cycle
    reads = (state.volume, state.layers, key, trusts_large_shares)
    scan(reader, point_to_best, nodes, (), reads, (best, forest.link, clear))
    # One round could not undo the pointers that are not clear.
    if not keep_clear(reader.team, best, clear, state, forest):
        return False
    find_trees(reader.team, forest, state.volume, nodes, 0)
    if len(state.layers.bounds):  # Then there are only pairs, which have no tails to weigh.
        tally(state)
        return True
    split(reader, forest, state, space.split, nodes, nodes[:0])
    tally(state)
    sample = space.split.members[: _sample(len(nodes), key, space.split.members)]
    switch(reader, forest, state, space.proposals, sample, p, FREELY, key ^ 1)
    return True


@kernel
def _sample(n: int, key: int, sample: Ids) -> int:
    """List in `sample` the nodes that Switch asks, and count them."""
    count = 0
    for i in range(key % ASK_ONE_IN, n, ASK_ONE_IN):
        sample[count] = i
        count += 1
    return count


def find_level(graph: Graph, p: float, keys: Keys) -> Partition | None:
    """Run Assign, and then Split and Switch until a steady state.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link, _ = assign(graph, keys())
    if not (np.count_nonzero(link) or graph.attracts):
        return None
    space = workspace(graph, allocate_level)
    state = graph.communities(np.empty(graph.n, Id), np.empty_like(graph.volume), np.empty(1, Id))
    forest = forest_for(state, space.forest._replace(pointer=pointer, link=link))
    most_rounds = int(MAX_ROUNDS / max(p, 0.1))
    nodes = graph.nodes
    partition = Partition(state.label, k=0)
    is_busy = True
    for number in range(1, most_rounds + 1):
        reader = graph.reader()
        find_trees(reader.team, forest, graph.volume, graph.nodes, partition.k)
        splits = split(reader, forest, state, space.split, graph.nodes, nodes)
        key = keys()
        # While many switch, the coin comes first. That spares the rows of those that it stops.
        asked, stopped = toss(nodes, p, key) if is_busy else (nodes, nodes[:0])
        chance = 1.0 if is_busy else p
        rule = _rule(graph, number)
        switches = switch(reader, forest, state, space.proposals, asked, chance, rule, key)
        space.proposals.marks.waiting[stopped] = True
        is_busy = switches > BUSY * len(nodes)
        partition = compacted(graph.threads, forest.label, int(forest.k[0]))
        debug("%d nodes, round %d: %d splits, %d switches", graph.n, number, splits, switches)
        nodes = _nodes_to_ask(graph, forest, nodes, space)
        if not len(nodes) or (number > NEARBY_ROUNDS and switches < int(CREEPING * graph.n)):
            return partition
        if number >= NEARBY_ROUNDS:
            nodes = graph.nodes
    log_warning("a level of %d nodes did not settle in %d rounds", graph.n, most_rounds)
    return partition


def _nodes_to_ask(graph: Graph, forest: Forest, asked: Ids, space: LevelSpace) -> Ids:
    """Return the nodes of the next round. In a steady state there are none."""
    moved = space.proposals.marks.moved[: graph.n]
    waiting = space.proposals.marks.waiting[: graph.n]
    if waiting.any():
        beside_movers = unsettled_by(graph, forest.label, where(moved))
        return where(beside_movers | moved | waiting | space.split.parted[: graph.n])
    # The totals have changed for everyone, so only a quiet round of all nodes proves the end.
    return graph.nodes if len(asked) < graph.n else graph.nodes[:0]


def _rule(graph: Graph, number: int) -> int:
    """Choose which switches this round may combine.

    Running totals hold back many nodes that head for one community, as in a complete graph, because
    they count the newcomers' volume but not their edges. The blind rounds let those through. The
    last rules combine only switches whose gains hold together, so the rounds come to an end.
    """
    if number <= FREE_ROUNDS:
        return FREELY
    if number <= FREE_ROUNDS + BLIND_ROUNDS:
        return BLINDLY
    return ONE_EACH if graph.signed and number > SIGNED_ONE_WAY_ROUNDS else ONE_WAY
