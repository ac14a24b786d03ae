"""The ties that join each node with itself across layers."""

import math

import numpy as np

from ..core.grouping import group
from ..core.partition import Partition
from ..runtime.dtypes import Ids, every, joined_ranges
from .reading import Layers

# Without an order, the ties grow with the square of the layers, and each is stored as an edge.
MOST_TIES = 10_000_000
TIES_AN_EDGE = 10  # A larger graph may have so many ties for each edge.


def coupled_pairs(node: Ids, layer: Ids, ordered: bool) -> tuple[Ids, Ids]:
    """Return the state nodes that are tied, each pair once and with the earlier layer first."""
    states, bounds = group(Partition(node, int(node.max(initial=0)) + 1))
    if ordered:
        a = states[:-1]
        b = states[1:]
        are_tied = (node.take(a) == node.take(b)) & (layer.take(a) + 1 == layer.take(b))
        return a[are_tied], b[are_tied]
    next_place = np.arange(1, len(states) + 1)
    later_states = bounds[1:].take(node.take(states)) - next_place
    return states.repeat(later_states), states.take(joined_ranges(next_place, later_states))


def ties_of(layers: Layers, coupling: float, ordered: bool) -> tuple[Ids, Ids]:
    """An infinite coupling needs none, since each node is then contracted."""
    if not 0 < coupling < math.inf:
        return every(0), every(0)
    if not ordered:
        counts = np.bincount(layers.node)
        ties = int((counts * (counts - 1) // 2).sum())
        edges = sum(graph.linked_pairs for graph in layers.graphs)
        limit = max(MOST_TIES, TIES_AN_EDGE * edges)
        if ties > limit:
            raise ValueError(
                f"with ordered=False these {len(layers.keys):,} layers need {ties:,} couplings, "
                f"but the limit is {limit:,}. Pass ordered=True or coupling=math.inf, or merge "
                "some layers"
            )
    return coupled_pairs(layers.node, layers.layer, ordered)
