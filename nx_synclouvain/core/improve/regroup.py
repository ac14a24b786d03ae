"""Regroup: take communities apart into pieces, and move the pieces as wholes."""

from collections.abc import Callable, Iterator

from ..edges.local import G, LocalGraph
from ..edges.seam import Graph
from ..edges.tower import Level
from ..partition import Partition, contract, singletons
from ..runtime.chance import Keys
from .in_turn import Until, move_within
from .moves import Effort, frozen, movable
from .refine import Refine, refine

REGROW_SWEEPS = 2
PROGRESS = 0.1  # of the merges that are left; levels that make fewer, as in a clique, would pile up

Regrow = Callable[[G, Partition, Keys], Partition]


def regroup(
    graph: G, partition: Partition, effort: Effort, keys: Keys, refine: Refine[G], regrow: Regrow[G]
) -> Iterator[Level[G]]:
    """Levels of ever larger pieces, up to whole communities or until they barely grow."""
    while partition.k < graph.n:
        pieces = regrow(graph, partition, keys)
        if graph.n - pieces.k < PROGRESS * (graph.n - partition.k):
            return
        level = Level(graph, pieces, graph.collapse(pieces))
        yield level
        graph = level.coarse
        partition = refine(graph, contract(partition, pieces), effort, keys)


def regrow(graph: Graph, partition: Partition, keys: Keys) -> Partition:
    """Dissolve each community into single nodes, and let them form pieces by single moves."""
    return refine(graph.restrict(partition), singletons(graph.n), Effort(REGROW_SWEEPS), keys)


def regrow_locally(graph: LocalGraph, partition: Partition, keys: Keys) -> Partition:
    """Like `regrow`, but each community node by node on one thread, so nothing is admitted."""
    state = movable(graph, singletons(graph.n))
    move_within(graph.restrict(partition), state, partition, Until(REGROW_SWEEPS, 0.0), keys())
    return frozen(state)
