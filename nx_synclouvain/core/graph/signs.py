"""Passes that tell positive weights from negative ones."""

from dataclasses import replace

import numpy as np

from ..runtime.chunks import Chunk
from ..runtime.dtypes import Floats, Ids, Pairs
from ..runtime.kernels import shared
from .interface import Graph
from .local import LocalGraph
from .rows import Rows, weight_at


def strengths_by_sign(graph: Graph) -> Floats:
    """For each node, the sum of its row's positive weights, and of its negative ones negated."""
    sums = np.empty((graph.n, 2))
    graph.scan(_sum_by_sign, graph.nodes, (), (sums,))
    return sums


@shared
def _sum_by_sign(chunk: Chunk, rows: Rows, nodes: Ids, sums: Pairs) -> None:
    for k in range(chunk.first, chunk.stop):
        positive = negative = 0.0
        for e in range(rows.start[nodes[k]], rows.stop[nodes[k]]):
            positive += max(weight_at(rows, e), 0.0)
            negative -= min(weight_at(rows, e), 0.0)
        sums[k, 0], sums[k, 1] = positive, negative


def with_negatives_scaled(graph: LocalGraph, factor: Floats) -> LocalGraph:
    """A copy of the weights, with each row's negative ones times its factor."""
    weights = np.empty(len(graph.rows.neighbours))
    graph.spread(_scale_negatives, graph.n, (factor, weights))
    return replace(graph, rows=Rows.of(*graph.rows[:3], weights))


@shared
def _scale_negatives(chunk: Chunk, rows: Rows, factor: Floats, weights: Floats) -> None:
    for i in range(chunk.first, chunk.stop):
        for e in range(rows.start[i], rows.stop[i]):
            weight = weight_at(rows, e)
            # No branch, since the signs cannot be predicted.
            weights[e] = max(weight, 0.0) + min(weight, 0.0) * factor[i]
