"""Outsize communities, which may be several real ones that no step has told apart.

Once the clear communities have formed, the rest of the graph is denser than the null model expects,
so even random pieces of it gain by merging. All of it then ends as one community, and regrouping
only puts the same pieces together again. Under a null model of its own, it falls apart.
"""

import numpy as np

from ..edges.local import G
from ..edges.quality import Scored, quality_alone, weight_inside
from ..partition import Partition, renumber, total_mass
from ..runtime.dtypes import Flags, Id

FEWEST_NODES = 100  # in a smaller community, pieces are too large to be random


def in_outsize(found: Scored, share: float) -> Flags:
    """By node. Parting a community gains its null term at most, so a small term is no risk."""
    graph, (label, k) = found.graph, found.partition
    expected = total_mass(graph.mass, label, k).prod(axis=1)
    outsize = expected > share * abs(found.quality - quality_alone(graph))
    return (outsize & (np.bincount(label) >= FEWEST_NODES)).take(label)


def on_their_own(graph: G, partition: Partition, chosen: Flags) -> G:
    """Only the edges inside the `chosen` nodes' communities, each expecting the weight it has."""
    label, k = renumber(
        np.where(chosen, partition.label, graph.nodes + Id(partition.k)), partition.k + graph.n
    )
    inside = np.bincount(label, weight_inside(graph, label, graph.nodes)).clip(0) / 2
    expected = total_mass(graph.mass, label, k).prod(axis=1)
    heat = np.divide(inside, expected, out=np.ones(k), where=expected > 0)
    return graph.restrict(Partition(label, k)).heated(heat.take(label)[:, None])
