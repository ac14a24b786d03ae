"""The quality of a partition."""

from dataclasses import dataclass

import numpy as np

from ..partition import Partition, total_mass
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Floats, Ids, Pairs
from ..runtime.kernels import shared
from ..runtime.lazy import lazy
from ..runtime.machine import pick
from .rows import Rows, weight_at
from .seam import Graph


@dataclass(frozen=True)
class Scored:
    """A partition that knows its quality. The edges are read once, when it is first asked for."""

    graph: Graph
    partition: Partition

    @lazy
    def quality(self) -> float:
        return quality(self.graph, self.partition)


def quality(graph: Graph, partition: Partition) -> float:
    """The paper's equation 1, in the graph's own units."""
    null = expected_inside(total_mass(graph.mass, *partition))
    return weight_in_communities(graph, partition) - null


def quality_alone(graph: Graph) -> float:
    """The quality of leaving every node alone."""
    return graph.inner - expected_inside(graph.mass)


def expected_inside(totals: Pairs) -> float:
    return float((totals[:, 0] * totals[:, 1]).sum())


def weight_in_communities(graph: Graph, partition: Partition) -> float:
    return graph.inner + float(weight_inside(graph, partition.label, graph.nodes).sum()) / 2


def weight_inside(graph: Graph, label: Ids, nodes: Ids) -> Floats:
    """For each of `nodes`, the weight of its edges into its own community."""
    inside = np.empty(len(nodes))
    graph.scan(_weight_inside, nodes, (label,), (inside,))
    return inside


@shared
def _weight_inside(chunk: Chunk, rows: Rows, nodes: Ids, label: Ids, inside: Floats) -> None:
    for k in range(chunk.first, chunk.stop):
        i, total = nodes[k], 0.0
        for e in range(rows.start[i], rows.stop[i]):
            total += pick(label[rows.neighbours[e]] == label[i], weight_at(rows, e), 0.0)
        inside[k] = total
