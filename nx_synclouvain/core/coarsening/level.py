"""One level of the paper's Algorithm 1."""

import numpy as np

from ..communities import Communities
from ..graph.active_set import active_set
from ..graph.interface import Graph
from ..partition import Partition, compacted
from ..runtime.chance import Keys
from ..runtime.dtypes import Flags, Ids, where
from ..runtime.log import debug, log_warning
from .assign import assign, keep_clear
from .forest import Forest, components
from .split import split
from .switch import BLINDLY, FREELY, ONE_EACH, ONE_WAY, Outcome, switch, toss

MAX_ROUNDS = 2000  # at p = 1. The last resort: ordinary graphs settle in tens or hundreds
# By then boundaries creep, each moved by the volume behind it and not by a neighbour: so ask all.
NEARBY_ROUNDS = 200
FREE_ROUNDS = 8  # most of a level is settled by then
BLIND_ROUNDS = 6  # each about halves the nodes that running totals held back
SIGNED_ONE_WAY_ROUNDS = 200  # negative weights void that rule's bound, but it mostly ends by then
BUSY = 0.02  # of the nodes that were asked. After so many switches, many more rounds follow.
FEWEST_TO_SPLIT = 12  # nodes, where local moving follows. That takes a smaller community apart.
ONE_IN = 16  # nodes that Switch asks where local moving follows


def begin_level(
    graph: Graph, p: float, trusts_large_shares: bool, keys: Keys
) -> Communities | None:
    """Assign, and one round of Split and Switch. Local moving goes on from there.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link, clear = assign(graph, keys(), trusts_large_shares)
    if not (np.count_nonzero(link) or graph.attracts):
        return None
    if graph.layered:  # a tail's volume by layer costs too much, so only pairs: they need no Split
        clear[:] = False
    pointer = keep_clear(graph, pointer, link, clear)  # One round could not undo a weak pointer.
    forest = components(graph, pointer, link)
    if not graph.layered:
        splits, _ = split(graph, forest, suspects=None, fewest_nodes=FEWEST_TO_SPLIT)
        sample = graph.nodes[keys() % ONE_IN :: ONE_IN].copy()
        switches = switch(graph, forest, sample, p, FREELY, keys()).switches
        debug("%d nodes, round 1: %d splits, %d switches", graph.n, splits, switches)
    return graph.communities(forest.label, forest.totals, forest.k)


def find_level(graph: Graph, p: float, keys: Keys) -> Partition | None:
    """Assign, and then Split and Switch until a steady state.

    Returns None if no two nodes gain by joining, since then no step has anything to do.
    """
    pointer, link, _ = assign(graph, keys())
    if not (np.count_nonzero(link) or graph.attracts):
        return None
    nodes, partition, cap = graph.nodes, None, int(MAX_ROUNDS / max(p, 0.1))
    is_busy = True
    for round_ in range(1, cap + 1):
        forest = components(graph, pointer, link, partition)
        splits, parted = split(graph, forest, suspects=nodes)
        rule, key = _rule(graph, round_), keys()
        if is_busy:  # The coin comes first, which spares reading the rows of those that it stops.
            drawn, stopped = toss(nodes, p, key)
            switched = switch(graph, forest, drawn, 1.0, rule, key)
            switched.waiting[stopped] = True
        else:
            switched = switch(graph, forest, nodes, p, rule, key)
        is_busy = switched.switches > BUSY * len(nodes)
        partition = compacted(graph.threads, forest.label, int(forest.k[0]))
        debug(
            "%d nodes, round %d: %d splits, %d switches", graph.n, round_, splits, switched.switches
        )
        if not len(nodes := _unsettled(graph, forest, nodes, parted, switched)):
            break
        if round_ >= NEARBY_ROUNDS:
            nodes = graph.nodes
    else:
        log_warning("a level of %d nodes did not settle in %d rounds", graph.n, cap)
    return partition


def _unsettled(graph: Graph, forest: Forest, asked: Ids, parted: Flags, switched: Outcome) -> Ids:
    """The nodes to ask in the next round: none in a steady state."""
    if switched.waiting.any():
        active = active_set(graph, forest.label, where(switched.moved))
        return where(active | switched.moved | switched.waiting | parted)
    # Totals changed for everyone, so only a quiet round of all nodes proves the end.
    return graph.nodes[: graph.n if len(asked) < graph.n else 0]


def _rule(graph: Graph, round_: int) -> int:
    """The last rule combines only switches whose gains hold together: quality rises, so rounds end.

    Running totals hold back many nodes that head for one community, as in a complete graph, because
    they count the newcomers' volume but not their edges. The blind rounds let it through.
    """
    if round_ <= FREE_ROUNDS:
        return FREELY
    if round_ <= FREE_ROUNDS + BLIND_ROUNDS:
        return BLINDLY
    return ONE_EACH if graph.signed and round_ > SIGNED_ONE_WAY_ROUNDS else ONE_WAY
