"""One level of the paper's Algorithm 1."""

import numpy as np

from ..communities import Communities
from ..graph.active_set import unsettled_by
from ..graph.interface import Graph
from ..partition import Partition, compacted
from ..runtime.chance import Keys
from ..runtime.dtypes import Flags, Ids, where
from ..runtime.log import debug, log_warning
from .assign import assign, keep_clear
from .forest import Forest, forest_of
from .split import split
from .switch import BLINDLY, FREELY, ONE_EACH, ONE_WAY, Outcome, switch, toss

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

# These two apply where local moving follows, which does the rest of their work.
FEWEST_TO_SPLIT = 12  # Split leaves a community of fewer nodes whole.
ASK_ONE_IN = 16  # Switch asks only one node in so many.


def begin_level(
    graph: Graph, p: float, trusts_large_shares: bool, keys: Keys
) -> Communities | None:
    """Run Assign, and one round of Split and Switch. Local moving goes on from there.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link, clear = assign(graph, keys(), trusts_large_shares)
    if not (np.count_nonzero(link) or graph.attracts):
        return None
    if graph.layered:
        # A tail's volume by layer would cost too much. Mutual pairs have no tails to weigh.
        clear[:] = False
    pointer = keep_clear(graph, pointer, link, clear)  # One round could not undo a weak pointer.
    forest = forest_of(graph, pointer, link)
    if not graph.layered:
        splits, _ = split(graph, forest, suspects=None, fewest_nodes=FEWEST_TO_SPLIT)
        sample = graph.nodes[keys() % ASK_ONE_IN :: ASK_ONE_IN].copy()
        switched = switch(graph, forest, sample, p=p, rule=FREELY, key=keys())
        debug("%d nodes, round 1: %d splits, %d switches", graph.n, splits, switched.switches)
    return graph.communities(forest.label, forest.totals, forest.k)


def find_level(graph: Graph, p: float, keys: Keys) -> Partition | None:
    """Run Assign, and then Split and Switch until a steady state.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link, _ = assign(graph, keys())
    if not (np.count_nonzero(link) or graph.attracts):
        return None
    most_rounds = int(MAX_ROUNDS / max(p, 0.1))
    nodes = graph.nodes
    partition = None
    is_busy = True
    for number in range(1, most_rounds + 1):
        forest = forest_of(graph, pointer, link, known=partition)
        splits, parted = split(graph, forest, suspects=nodes)
        rule = _rule(graph, number)
        key = keys()
        if is_busy:  # The coin comes first, which spares reading the rows of those that it stops.
            drawn, stopped = toss(nodes, p, key)
            switched = switch(graph, forest, drawn, p=1.0, rule=rule, key=key)
            switched.waiting[stopped] = True
        else:
            switched = switch(graph, forest, nodes, p=p, rule=rule, key=key)
        switches = switched.switches
        is_busy = switches > BUSY * len(nodes)
        partition = compacted(graph.threads, forest.label, int(forest.k[0]))
        debug("%d nodes, round %d: %d splits, %d switches", graph.n, number, splits, switches)
        nodes = _nodes_to_ask(graph, forest, nodes, parted, switched)
        if not len(nodes):
            return partition
        if number > NEARBY_ROUNDS and switches < int(CREEPING * graph.n):
            return partition
        if number >= NEARBY_ROUNDS:
            nodes = graph.nodes
    log_warning("a level of %d nodes did not settle in %d rounds", graph.n, most_rounds)
    return partition


def _nodes_to_ask(
    graph: Graph, forest: Forest, asked: Ids, parted: Flags, switched: Outcome
) -> Ids:
    """Return the nodes of the next round. In a steady state there are none."""
    if switched.waiting.any():
        beside_movers = unsettled_by(graph, forest.label, where(switched.moved))
        return where(beside_movers | switched.moved | switched.waiting | parted)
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
