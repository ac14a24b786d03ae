"""Passes that tell positive weights from negative ones."""

from dataclasses import replace

import numpy as np

from ...runtime.dtypes import Floats, Ids, Pairs
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import shared
from .interface import Graph
from .local import LocalGraph
from .rows import Rows, weight_at


def strengths_by_sign(graph: Graph) -> Floats:
    """Return for each row the sum of its positive weights, and minus that of the others."""
    sums = np.empty((graph.n, 2))
    graph.scan(_sum_by_sign, graph.nodes, (), (sums,))
    return sums


@shared
def _sum_by_sign(chunk: Chunk, rows: Rows, nodes: Ids, sums: Pairs) -> None:
    """Writes `sums`."""
    for k in range(chunk.first, chunk.stop):
        positive = 0.0
        negative = 0.0
        for e in range(rows.start[nodes[k]], rows.stop[nodes[k]]):
            positive += max(weight_at(rows, e), 0.0)
            negative -= min(weight_at(rows, e), 0.0)
        sums[k, 0] = positive
        sums[k, 1] = negative


def with_negatives_scaled(graph: LocalGraph, factor: Floats) -> LocalGraph:
    """Copy the weights, and multiply each row's negative ones by its factor."""
    weights = np.empty(len(graph.rows.neighbours))
    graph.threads.run(_scale_negatives, graph.n, graph.entries, (graph.rows, factor, weights))
    rows = graph.rows
    return replace(graph, rows=Rows.of(rows.start, rows.stop, rows.neighbours, weights))


@shared
def _scale_negatives(chunk: Chunk, rows: Rows, factor: Floats, weights: Floats) -> None:
    """Writes `weights`."""
    for i in range(chunk.first, chunk.stop):
        for e in range(rows.start[i], rows.stop[i]):
            weight = weight_at(rows, e)
            # A branch on the sign could not be predicted.
            weights[e] = max(weight, 0.0) + min(weight, 0.0) * factor[i]
