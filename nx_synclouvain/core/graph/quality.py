"""The quality of a partition."""

import numpy as np

from ...runtime.dtypes import Floats, Id, Ids
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import shared
from ...runtime.native.machine import pick, prefetch
from ...runtime.sums import exact_sum
from ..formula import expected_inside, out_and_in
from ..partition import Partition, community_volumes, total_volume
from .interface import Graph
from .rows import Rows, neighbour_ahead, weight_at


def quality(graph: Graph, partition: Partition) -> float:
    """Return the paper's equation 1, in the graph's own units."""
    if graph.layered:
        totals = graph.layers.totals(*partition).volume
    else:
        totals = total_volume(graph.volume, *partition)
    return weight_in_communities(graph, partition) - expected_inside(totals)


def quality_by_community(graph: Graph, partition: Partition, loops: Floats) -> Floats:
    """Return the terms that add up to `quality`. A graph knows only the sum of its `loops`."""
    by_node = weight_inside(graph, partition.label, graph.nodes) + loops
    inside = np.bincount(partition.label, by_node, partition.k) / 2
    return inside - null_terms(graph, partition)


def null_terms(graph: Graph, partition: Partition) -> Floats:
    """Return for each community the weight that the null model expects inside it."""
    if graph.layered:
        bounds, _, volume = graph.layers.contracted(*partition)
        return np.add.reduceat(volume[:, 0] * volume[:, 1], bounds[:-1])
    out, into = out_and_in(community_volumes(graph.threads, graph.volume, partition, partition.k))
    return out * into


def weight_in_communities(graph: Graph, partition: Partition) -> float:
    return graph.inner + exact_sum(weight_inside(graph, partition.label, graph.nodes)) / 2


def row_sums(graph: Graph) -> Floats:
    return weight_inside(graph, np.zeros(graph.n, Id), graph.nodes)


def weight_inside(graph: Graph, label: Ids, nodes: Ids) -> Floats:
    """Return for each of `nodes` the weight of its edges into its own community."""
    inside = np.empty(len(nodes))
    graph.scan(_weight_inside, nodes, (label,), (inside,))
    return inside


@shared
def _weight_inside(chunk: Chunk, rows: Rows, nodes: Ids, label: Ids, inside: Floats) -> None:
    """Writes `inside`."""
    for k in range(chunk.first, chunk.stop):
        i = nodes[k]
        weight = 0.0
        for e in range(rows.start[i], rows.stop[i]):
            prefetch(label, neighbour_ahead(rows, e))
            weight += pick(label[rows.neighbours[e]] == label[i], weight_at(rows, e), 0.0)
        inside[k] = weight
