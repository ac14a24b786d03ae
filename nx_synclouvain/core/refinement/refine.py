"""Refinement, as in Leiden: the communities fall into single nodes, which form pieces in them."""

from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..partition import Partition, singletons
from ..runtime.chance import Keys
from .local_moving import move_nodes
from .moves import Effort, frozen, movable
from .sequential import move_within

SWEEPS = 2


def refine(graph: Graph, partition: Partition, sequential: bool, keys: Keys) -> Partition:
    """With `sequential`, each community is swept node by node on one thread."""
    inside = graph.restrict(partition)
    # Threads cannot share the hash tables of a layered graph's totals.
    if graph.layered or not (sequential and isinstance(inside, LocalGraph)):
        return move_nodes(inside, singletons(graph.n), Effort(SWEEPS), keys)
    state = movable(graph, singletons(graph.n))
    move_within(inside, state, partition, SWEEPS, keys())
    return frozen(state)
