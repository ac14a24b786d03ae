"""Communities as graphs of their own."""

import numpy as np

from ..partition import Partition, renumber
from ..runtime.dtypes import Flags, Id
from .interface import Graph
from .quality import null_terms, weight_inside


def on_their_own(graph: Graph, partition: Partition, chosen: Flags) -> Graph:
    """Only the edges inside the `chosen` nodes' communities, each expecting the weight it has."""
    label, k = renumber(
        np.where(chosen, partition.label, graph.nodes + Id(partition.k)), partition.k + graph.n
    )
    inside = np.bincount(label, weight_inside(graph, label, graph.nodes)).clip(0) / 2
    expected = null_terms(graph, Partition(label, k))
    factor = np.divide(inside, expected, out=np.ones(k), where=expected > 0)
    return graph.restrict(Partition(label, k)).at_resolution(factor.take(label)[:, None])
