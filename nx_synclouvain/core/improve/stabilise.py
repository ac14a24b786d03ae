"""Leiden's guarantees: repeat moves, partings and merges until none of them has anything to do."""

import sys
from collections.abc import Callable

import numpy as np

from ..edges.local import G
from ..edges.seam import Graph
from ..objective import TOLERANCE
from ..partition import Partition, expand, singletons
from ..runtime.chance import Keys
from ..runtime.dtypes import Floats
from .moves import SETTLE, Effort
from .refine import Refine

Part = Callable[[G, Partition], Partition]  # takes communities apart without a loss

# Only where the null model attracts can parting lose, and the steps go round in a circle.
MOST_LOSING_TURNS = 6
BARELY_COOL = 1 - 100 * TOLERANCE  # makes a tie a gain that is not taken for rounding


def settle_and_part(
    graph: G, partition: Partition, effort: Effort, keys: Keys, refine: Refine[G], part: Part[G]
) -> Partition:
    """No node gains by moving, and `part` leaves every community whole."""
    effort = effort._replace(settles=True)
    for _ in _turns(graph):
        settled = refine(graph, partition, effort, keys)
        partition, effort = part(graph, settled), SETTLE
        if partition.k == settled.k:
            break
    return partition


def stabilise(
    graph: G, partition: Partition, keys: Keys, refine: Refine[G], part: Part[G]
) -> Partition:
    """The same, and no two communities gain by merging."""
    for turn in _turns(graph):
        partition = settle_and_part(graph, partition, SETTLE, keys, refine, part)
        coarse = graph.collapse(partition)
        if turn == 0 and partition.k < graph.n:  # only once, since ties could go round for ever
            coarse = coarse.heated(_heats_for_ties(partition))
        merged = refine(coarse, singletons(partition.k), SETTLE, keys)
        if merged.k == partition.k:
            return partition
        partition = expand(merged, partition)
    return part(graph, partition)


def _heats_for_ties(partition: Partition) -> Floats:
    """By community. Under these, a lone node joins a neighbour where that neither gains nor loses.

    Such ties abound under CPM with whole weights, and taking them opens moves that do gain.
    """
    return np.where(np.bincount(partition.label) == 1, BARELY_COOL, 1.0)[:, None]


def _turns(graph: Graph) -> range:
    return range(MOST_LOSING_TURNS if graph.attracts else sys.maxsize)
