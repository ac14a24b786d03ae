"""One level of the paper's Algorithm 1."""

from typing import NamedTuple

import numpy as np

from ...runtime.chance import SeedSource
from ...runtime.dtypes import Id, Ids, where
from ...runtime.log import debug, log_warning
from ...runtime.native.kernels import kernel, step
from ...tuning import (
    ASK_ONE_IN,
    BLIND_ROUNDS,
    BUSY,
    CREEPING,
    FREE_ROUNDS,
    MAX_ROUNDS,
    MOST_SLOWDOWN,
    USUAL_ROUNDS,
)
from ..communities import Communities, tally
from ..graph.active_set import unsettled_by
from ..graph.interface import Graph
from ..graph.reader import Reader, scan
from ..graph.workspace import workspace
from ..partition import Partition, compacted
from .assign import assign, keep_clear, point_to_best
from .forest import Forest, allocate_forest, find_trees, forest_for
from .split import SplitSpace, split
from .switch import BLINDLY, FREELY, ONE_EACH, ONE_WAY, Proposals, switch, toss


class LevelSpace(NamedTuple):
    """This is the workspace of the three steps."""

    forest: Forest
    split: SplitSpace
    proposals: Proposals


def allocate_level(graph: Graph) -> LevelSpace:
    n = graph.n
    return LevelSpace(allocate_forest(n), SplitSpace.allocate(graph.volume), Proposals.allocate(n))


class Beginning(NamedTuple):
    """These settings say how a level begins."""

    nodes: Ids  # This lists all nodes.
    p: float
    trusts_large_shares: bool
    seed: int


@step
def begin_level(
    reader: Reader, state: Communities, space: LevelSpace, beginning: Beginning
) -> bool:
    """Write to `state` what Assign and one round of Split and Switch make of the nodes.

    Tells whether any two nodes gain by joining. If none do, no step has anything to do.
    """
    nodes, p, trusts_large_shares, seed = beginning
    forest = forest_for(state, space.forest)
    best = forest.order  # These two are borrowed until the forest begins.
    clear = forest.on_cycle
    reads = (state.volume, state.layers, seed, trusts_large_shares)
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
    sample = space.split.members[: _sample(len(nodes), seed, space.split.members)]
    switch(reader, forest, state, space.proposals, sample, p, FREELY, seed ^ 1)
    return True


@kernel
def _sample(n: int, seed: int, sample: Ids) -> int:
    """List in `sample` the nodes that Switch asks, and count them."""
    count = 0
    for i in range(seed % ASK_ONE_IN, n, ASK_ONE_IN):
        sample[count] = i
        count += 1
    return count


def find_level(graph: Graph, p: float, next_seed: SeedSource) -> Partition | None:
    """Run Assign, and then Split and Switch until a steady state.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link = assign(graph, graph.nodes, next_seed())
    if not (np.count_nonzero(link) or graph.signed_null_model):
        return None
    space = workspace(graph, allocate_level)
    state = graph.communities(np.empty(graph.n, Id), np.empty_like(graph.volume), np.empty(1, Id))
    forest = forest_for(state, space.forest._replace(pointer=pointer, link=link))
    most_rounds = int(MAX_ROUNDS * min(1 / p, MOST_SLOWDOWN))
    nodes = graph.nodes
    partition = Partition(state.label, k=0)
    is_busy = True
    for number in range(1, most_rounds + 1):
        reader = graph.reader()
        find_trees(reader.team, forest, graph.volume, graph.nodes, partition.k)
        splits = split(reader, forest, state, space.split, graph.nodes, nodes)
        seed = next_seed()
        # While many switch, the coin comes first. That spares the rows of those that it stops.
        asked, stopped = toss(nodes, p, seed) if is_busy else (nodes, nodes[:0])
        chance = 1.0 if is_busy else p
        rule = _rule(graph, number)
        switches = switch(reader, forest, state, space.proposals, asked, chance, rule, seed)
        space.proposals.marks.waiting[stopped] = True
        is_busy = switches > BUSY * len(nodes)
        partition = compacted(graph.threads, forest.label, int(forest.k[0]))
        debug("%d nodes, round %d: %d splits, %d switches", graph.n, number, splits, switches)
        nodes = _nodes_to_ask(graph, forest, nodes, space)
        if not len(nodes) or (number > USUAL_ROUNDS and switches < int(CREEPING * graph.n)):
            return partition
        if number >= USUAL_ROUNDS:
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
    With negative weights, only the very last rule makes sure of that.
    """
    if number <= FREE_ROUNDS:
        return FREELY
    if number <= FREE_ROUNDS + BLIND_ROUNDS:
        return BLINDLY
    return ONE_EACH if graph.signed and number > USUAL_ROUNDS else ONE_WAY
